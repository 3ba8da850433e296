use std::io::{self, Cursor, ErrorKind, Read, Write};

use fastcobs::stream::{Interruption, Reader, Receive, Receiver, Sender, Writer};
use fastcobs::{Batch, Checksum, Codec, Scheme};
use testkit::batches::assert_holds;
use testkit::framings::{self, Delivered, Framing};
use testkit::packets::{damage, numbered};
use testkit::traffic::Rng;

/// Moves a few bytes a call, and fails every other one in a way that allows a retry.
struct Flaky<T>(T, Rng);

impl<T> Flaky<T> {
    fn allowance(&mut self, len: usize) -> io::Result<usize> {
        let stalls = [ErrorKind::Interrupted, ErrorKind::WouldBlock, ErrorKind::TimedOut];
        stalls.get(self.1.below(6)).map_or_else(|| Ok(len.min(1 + self.1.below(40))), |&kind| Err(kind.into()))
    }
}

impl<T: Read> Read for Flaky<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.allowance(buffer.len())?;
        self.0.read(&mut buffer[..len])
    }
}

impl<T: Write> Write for Flaky<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.allowance(bytes.len())?;
        self.0.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allowance(0).map(drop)
    }
}

fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Ok(value) => return value,
            Err(error) => assert!(matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut), "{error}"),
        }
    }
}

#[test]
fn stalls_and_short_transfers_lose_and_repeat_nothing() {
    let mut rng = Rng(5);
    let packets = numbered(&mut rng, 40);
    for (name, framing) in framings::all(Checksum::FCS16, 20_000) {
        let mut writer = Writer::new(Flaky(Vec::new(), Rng(6)), framing.sender());
        packets.iter().for_each(|packet| retry(|| writer.write_packet(packet)));
        retry(|| writer.flush());
        let mut wire = writer.into_inner().0;
        assert_eq!(wire, framing.encode(&packets), "{name}");

        damage(&mut rng, &mut wire);
        let mut reader = Reader::new(Flaky(&wire[..], Rng(7)), framing.receiver());
        let items = std::iter::from_fn(|| retry(|| Ok(reader.read_packet()?.map(|item| item.map(Delivered::from)))));
        assert_eq!(items.collect::<Vec<_>>(), framing.decode(&wire), "{name}");
    }
}

#[test]
fn a_refused_packet_is_invalid_input() {
    let mut writer = Writer::new(Vec::new(), Sender::new(Codec::default().with_max_frame(1)));
    assert_eq!(writer.write_packet(b"ab").unwrap_err().kind(), ErrorKind::InvalidInput);
    assert!(writer.into_inner().is_empty());
}

#[test]
fn workers_share_a_file_by_ranges_and_read_little_past_their_own() {
    let framing = Framing::Bytes(Codec::default());
    let wire = framing.encode(&numbered(&mut Rng(8), 1500));
    let mut items = Vec::new();
    for start in (0..wire.len() as u64).step_by(50_000) {
        let mut reader =
            Reader::seek_range(Cursor::new(&wire), Receiver::new(Codec::default()), start..start + 50_000).unwrap();
        while let Some(item) = reader.read_packet().unwrap() {
            items.push(item.map(Delivered::from));
        }
        assert!(reader.get_mut().position() <= start + (64 << 10));
    }
    assert_eq!(items, framing.decode(&wire));
}

/// Gives each answer in turn: how many bytes it takes, or an error. After the last it takes all.
#[derive(Default)]
struct Scripted {
    answers: Vec<io::Result<usize>>,
    taken: Vec<u8>,
    flushes: usize,
}

impl Write for Scripted {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = if self.answers.is_empty() { bytes.len() } else { self.answers.remove(0)? };
        self.taken.extend(&bytes[..len]);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.flushes += 1;
        self.write(&[]).map(drop)
    }
}

fn scripted(answers: Vec<io::Result<usize>>) -> Writer<Scripted> {
    Writer::new(Scripted { answers, ..Scripted::default() }, Sender::new(Codec::default()))
}

#[test]
fn a_hard_write_error_is_returned_by_the_call_that_met_it() {
    let mut writer = scripted(vec![Ok(2), Err(ErrorKind::BrokenPipe.into()), Err(ErrorKind::StorageFull.into())]);
    assert_eq!(writer.write_packet(b"one").unwrap_err().kind(), ErrorKind::BrokenPipe);
    assert_eq!(writer.flush().unwrap_err().kind(), ErrorKind::StorageFull);
    writer.write_packet(b"two").unwrap();
    assert_eq!(writer.into_inner().taken, b"\x04one\0\x04two\0");

    let mut writer = scripted(vec![Err(ErrorKind::Interrupted.into()), Err(ErrorKind::StorageFull.into())]);
    assert_eq!(writer.flush().unwrap_err().kind(), ErrorKind::StorageFull);
    assert_eq!(writer.get_mut().flushes, 2);
}

#[test]
fn an_output_that_takes_no_more_is_write_zero() {
    let mut writer = scripted(vec![Ok(2), Ok(0), Ok(0)]);
    assert_eq!(writer.write_packet(b"one").unwrap_err().kind(), ErrorKind::WriteZero);
    assert_eq!(writer.flush().unwrap_err().kind(), ErrorKind::WriteZero);
    writer.shrink_to(0);
    writer.flush().unwrap();
    assert_eq!(writer.into_inner().taken, b"\x04one\0");
}

#[test]
fn after_a_pause_the_next_ppp_frame_has_its_own_flag() {
    let ppp = Framing::Bytes(Codec::new(Scheme::Ppp));
    let mut writer = Writer::new(Scripted::default(), ppp.sender());
    writer.write_packet(b"one").unwrap();
    writer.pause().unwrap();
    assert_eq!(writer.get_mut().flushes, 1);
    writer.write_packet(b"two").unwrap();
    writer.write_packet(b"three").unwrap();
    assert_eq!(writer.into_inner().taken, [ppp.encode(&["one"]), ppp.encode(&["two", "three"])].concat());
}

/// Gives each piece or error in turn, and fails the test if it is read after the last.
struct Pieces(Vec<io::Result<&'static [u8]>>);

impl Read for Pieces {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.remove(0)?.read(buffer)
    }
}

#[test]
fn a_readers_receiver_can_be_told_of_an_outage() {
    let line = Pieces(vec![Ok(b"\x04on"), Err(ErrorKind::ConnectionReset.into()), Ok(b"\x04two\0")]);
    let mut reader = Reader::new(line, Framing::Bytes(Codec::default()).receiver());
    assert_eq!(reader.read_packet().unwrap_err().kind(), ErrorKind::ConnectionReset);
    let lost = reader.receiver_mut().interrupt(Interruption::Outage).unwrap().unwrap_err();
    assert_eq!((lost.kind(), lost.offset()), (fastcobs::ErrorKind::Unfinished, 0));
    assert_eq!(reader.read_packet().unwrap().unwrap().unwrap().data, b"two");
    assert_eq!(reader.receiver().stats().packets(), 1);
}

#[test]
fn a_reader_gives_back_its_input_and_shows_what_it_read_ahead() {
    let line = Pieces(vec![Ok(b"\x04one\0raw"), Ok(b"more")]);
    let mut reader = Reader::new(line, Receiver::new(Codec::default()));
    assert_eq!(reader.read_packet().unwrap().unwrap().unwrap().data, b"one");
    assert_eq!(reader.buffer(), b"raw");
    assert_eq!(reader.into_inner().0.len(), 1);
}

#[test]
fn a_batch_is_given_as_soon_as_it_has_a_packet_or_damage_and_the_end_is_read_once() {
    let line = Pieces(vec![Ok(b"\x04o"), Ok(b"ne\0"), Ok(b"\x05\0\x04t"), Ok(b"")]);
    let mut reader = Reader::new(line, Receiver::new(Codec::default()));
    let mut batch = Batch::new();
    for (packets, damage, reads_left) in [(1, 0, 2), (0, 1, 1), (0, 1, 0)] {
        assert!(reader.read_batch(&mut batch).unwrap());
        assert_eq!((batch.len(), batch.errors().len(), reader.get_mut().0.len()), (packets, damage, reads_left));
    }
    assert!(!reader.read_batch(&mut batch).unwrap());

    // A file that has grown since can be read on.
    reader.get_mut().0.push(Ok(b"\x04two\0"));
    assert!(reader.read_batch(&mut batch).unwrap() && batch.iter().eq([b"two"]));
}

#[test]
fn batches_of_a_range_survive_stalls_and_stop_at_its_end() {
    let codec = Codec::default();
    let mut wire = Framing::Bytes(codec).encode(&numbered(&mut Rng(8), 60));
    wire[500] = 0;
    let mut expected = Framing::Bytes(codec).decode(&wire);
    expected.retain(|item| item.as_ref().map_or_else(|damage| damage.offset(), |packet| packet.offset) < 5000);

    let mut reader = Reader::new(Flaky(&wire[..], Rng(7)), Receiver::new(codec).with_range(0..5000));
    let (mut batch, mut rest) = (Batch::new(), &expected[..]);
    while retry(|| reader.read_batch(&mut batch)) {
        assert_holds(&batch, rest.split_off(..batch.len() + batch.errors().len()).unwrap(), &codec);
    }
    assert!(rest.is_empty() && !reader.into_inner().0.is_empty());
}
