use std::io::{self, Write};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use fastcobs::bits::{self, Line};
use fastcobs::realtime::{Lane, Pace, PacedWriter, Pacer, Refused, Schedule, Whole, rfc2687};
use fastcobs::stream::{self, Transmit};
use fastcobs::{Checksum, Codec, ErrorKind, Scheme};
use testkit::framings::{Framing, good};
use testkit::realtime::checks::framings;
use testkit::realtime::script::{self, pull};
use testkit::traffic::Rng;

use crate::support::fault;

const MS: Duration = Duration::from_millis(1);

#[test]
fn a_pacer_keeps_the_rate_exactly_and_never_runs_further_ahead_than_its_lead() {
    for (bits_per_second, bits_per_byte) in [(300, 11), (28_800, 8), (115_200, 10), (10_000_000_019, 8)] {
        let mut pace = Pace::new(bits_per_second);
        pace.bits_per_byte = bits_per_byte;
        let rate = bits_per_second as f64 / f64::from(bits_per_byte);
        let (mut pacer, mut now, mut written) = (Pacer::new(pace).unwrap(), Duration::ZERO, 0);
        for _ in 0..100_000 {
            let room = pacer.room(now);
            pacer.record(now, room);
            written += room as u64;
            let ahead = written as f64 - now.as_secs_f64() * rate;
            let lead = (0.004 * rate).max(2.0);
            assert!(room > 0 && (lead - 1.01..lead + 0.01).contains(&ahead), "{pace:?}: {ahead} at {now:?}");
            now = pacer.due();
        }
    }
}

#[test]
fn idle_time_is_not_made_up_for_and_extremes_do_not_overflow() {
    let mut pacer = Pacer::new(Pace::new(32_000)).unwrap();
    pacer.record(10 * MS, 16);
    assert_eq!([0, 10, 11, 14, 5000].map(|ms| pacer.room(ms * MS)), [0, 0, 4, 16, 16]);
    for bits_per_second in [1, u64::MAX] {
        let mut pace = Pace::new(bits_per_second);
        pace.lead = Duration::MAX;
        let mut pacer = Pacer::new(pace).unwrap();
        assert!(pacer.room(Duration::MAX) > 1 << 30);
        pacer.record(Duration::MAX, usize::MAX);
        assert!(pacer.due() > Duration::ZERO);
    }
    assert_eq!(fault(Pacer::new(Pace::new(0))).0, ErrorKind::Unsupported);
}

#[test]
fn in_simulated_time_voice_arrives_within_15_ms_on_a_full_line_though_the_writer_wakes_late() {
    let byte_time = Duration::from_secs(1) / 3600;
    for (name, mut framing) in framings(Checksum::FCS16) {
        if let Framing::Rfc2687(config) = &mut framing {
            config.codec = config.codec.with_control_maps(0, 0);
        }
        let (mut sender, mut receiver, mut rng) = (script::sender(&framing), framing.receiver(), Rng(288));
        let (mut pacer, mut now) = (Pacer::new(Pace::new(28_800)).unwrap(), Duration::ZERO);
        let (mut line_time, mut spoken, mut delays) = (Duration::ZERO, 0, Vec::new());
        while delays.len() < 500 {
            while sender.enqueue(Lane::Class(0), vec![0x55; 1500]).is_ok() {}
            if now >= spoken * 20 * MS {
                sender.enqueue(Lane::Class(7), rng.bytes(20, 256)).unwrap();
                spoken += 1;
            }
            let bytes = pull(&mut sender, pacer.room(now));
            pacer.record(now, bytes.len());
            assert!(line_time >= now, "{name}: the line was idle at {now:?}");
            for byte in bytes {
                line_time += byte_time;
                if receiver.receive(&mut &[byte][..]).is_some_and(|item| item.unwrap().data.len() == 20) {
                    delays.push(line_time - delays.len() as u32 * 20 * MS);
                }
            }
            now = pacer.due() + Duration::from_micros(rng.below(2000) as u64);
        }
        delays.sort();
        assert!(delays[250] < 13 * MS && delays[499] < 16 * MS, "{name}: {:?}, {:?}", delays[250], delays[499]);
    }
}

#[test]
fn whole_frames_go_by_urgency_and_a_refused_packet_is_handed_back_at_once() {
    let codec = Codec::new(Scheme::Ppp);
    let mut sender = Whole::new(bits::Sender::new(codec, Line::Hdlc).unwrap(), 1).unwrap();
    sender.enqueue(Lane::Class(0), b"begun".to_vec()).unwrap();
    let mut wire = pull(&mut sender, 2);
    assert_eq!(sender.enqueue(Lane::Class(0), vec![1]).unwrap_err().error.kind(), ErrorKind::TooShort);
    sender.enqueue(Lane::Class(0), b"later".to_vec()).unwrap();
    assert_eq!(sender.enqueue(Lane::Class(0), b"never".to_vec()).unwrap_err().error.kind(), ErrorKind::QueueFull);
    sender.enqueue(Lane::Class(1), b"voice".to_vec()).unwrap();
    assert!(sender.send(&[1], &mut wire).is_err() && wire.len() == 2);
    sender.send(b"final", &mut wire).unwrap();
    wire.extend(pull(&mut sender, 9));
    assert_eq!(wire, Framing::Bits(codec, Line::Hdlc).encode(&[b"begun", b"voice", b"later", b"final"]));
}

/// An output that hands each write over, and waits until the test takes it.
struct Handover(mpsc::SyncSender<Vec<u8>>);

impl Write for Handover {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes.to_vec()).map(|()| bytes.len()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn handing_over(queue_len: usize) -> (PacedWriter<Handover, rfc2687::Sender>, mpsc::Receiver<Vec<u8>>) {
    let (mut config, (output, writes)) = (rfc2687::Config::default(), mpsc::sync_channel(0));
    config.queue_len = queue_len;
    (PacedWriter::new(Handover(output), rfc2687::Sender::new(&config).unwrap(), Pace::new(32_000)).unwrap(), writes)
}

#[test]
fn the_writer_writes_little_at_a_time_no_faster_than_its_pace_and_lets_voice_overtake() {
    let (start, (writer, writes)) = (Instant::now(), handing_over(1));
    writer.send(Lane::Class(0), vec![0x55; 400]).unwrap();
    let mut pieces = vec![writes.recv().unwrap()];
    writer.send(Lane::Class(7), b"voice".to_vec()).unwrap();
    let finishing = std::thread::spawn(move || writer.finish().map(drop));
    pieces.extend(writes);
    finishing.join().unwrap().unwrap();
    assert!(pieces.iter().all(|piece| piece.len() <= 16) && start.elapsed() >= 96 * MS);
    let (framing, wire) = (Framing::Rfc2687(Default::default()), pieces.concat());
    assert_eq!(good(&framing.decode(&wire[..50])), [b"voice"]);
    assert_eq!(good(&framing.decode(&wire))[1], [0x55; 400]);
}

#[test]
fn a_full_lane_blocks_only_its_own_senders_and_a_failed_output_wakes_them() {
    let (writer, writes) = handing_over(1);
    writer.send(Lane::Class(0), vec![0x55; 400]).unwrap();
    writer.send(Lane::Class(0), vec![0x56; 400]).unwrap();
    let full = writer.try_send(Lane::Class(0), vec![0x57]).unwrap_err();
    assert_eq!((full.kind(), full.downcast::<Refused>().unwrap().packet), (io::ErrorKind::WouldBlock, vec![0x57]));
    assert_eq!(writer.send(Lane::Class(99), vec![1]).unwrap_err().kind(), io::ErrorKind::InvalidInput);
    std::thread::scope(|scope| {
        let blocked = scope.spawn(|| writer.send(Lane::Class(0), vec![0x57]));
        writer.send(Lane::Class(7), b"voice".to_vec()).unwrap();
        drop(writes);
        assert_eq!(blocked.join().unwrap().unwrap_err().kind(), io::ErrorKind::BrokenPipe);
    });
    assert_eq!(writer.finish().err().unwrap().kind(), io::ErrorKind::BrokenPipe);
}

#[test]
fn a_dropped_writer_stops_and_lets_go_of_its_output() {
    let (writer, writes) = handing_over(1);
    writer.send(Lane::Class(0), vec![0x55; 1 << 20]).unwrap();
    drop(writer);
    assert!(writes.iter().count() <= 1);
}

#[test]
fn stalls_and_short_writes_lose_and_repeat_nothing() {
    struct Stalling(Vec<u8>, Rng);
    impl Write for Stalling {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.flush()?;
            self.0.write(&bytes[..1 + self.1.below(bytes.len())])
        }

        fn flush(&mut self) -> io::Result<()> {
            let kinds = [io::ErrorKind::Interrupted, io::ErrorKind::WouldBlock, io::ErrorKind::TimedOut];
            kinds.get(self.1.below(6)).map_or(Ok(()), |&kind| Err(kind.into()))
        }
    }
    let sender = Whole::new(stream::Sender::new(Codec::default()), 2).unwrap();
    let writer = PacedWriter::new(Stalling(Vec::new(), Rng(5)), sender, Pace::new(100_000_000)).unwrap();
    let packets = testkit::packets::numbered(&mut Rng(6), 20);
    packets.iter().for_each(|packet| writer.send(Lane::Class(0), packet.clone()).unwrap());
    assert!(writer.with_sender(Schedule::take_unsent).is_empty());
    assert_eq!(writer.finish().unwrap().0.0, Framing::Bytes(Codec::default()).encode(&packets));
}

#[test]
fn the_backlog_counts_the_packets_that_have_not_begun_and_can_be_waited_for() {
    let (writer, writes) = handing_over(8);
    (0..3).for_each(|_| writer.send(Lane::Class(0), vec![0x55; 100]).unwrap());
    writer.wait_for_backlog(2 * 164).unwrap();
    assert_eq!(writer.with_sender(|sender| sender.backlog()), 2 * 164);
    drop(writes);
    assert_eq!(writer.wait_for_backlog(0).unwrap_err().kind(), io::ErrorKind::BrokenPipe);
}
