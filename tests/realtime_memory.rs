//! What the real-time receivers keep, under input that is made to fill them. The counts are exact.

use fastcobs::realtime::rfc2687::bundle;
use fastcobs::realtime::{Lane, Schedule, ppp_cobs, rfc2687};
use fastcobs::stream::Receive;
use testkit::counting::{self, Counting};
use testkit::realtime::hdlc_like::{line, with_fcs};
use testkit::realtime::script::pull;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const LIMIT: usize = 1 << 20;

/// The most that the heap has grown by after any call of `receive`, which returns whether it gave an item. Also
/// returns how many did.
fn peak(mut wire: &[u8], mut receive: impl FnMut(&mut &[u8]) -> bool) -> (usize, usize) {
    let (before, mut most, mut items) = (counting::live(), 0, 0);
    loop {
        let gave = receive(&mut wire);
        most = most.max(counting::live() - before);
        if !gave {
            return (most as usize, items);
        }
        items += 1;
    }
}

#[test]
fn a_frame_of_very_many_fragments_takes_no_more_than_the_frame() {
    let mut config = rfc2687::Config::default();
    config.codec = config.codec.with_max_frame(LIMIT);
    let (wire, mut receiver) =
        (line(&[with_fcs(&[0x01, 0xDE].repeat(655_000), 2)], false), rfc2687::Receiver::new(&config).unwrap());
    let (bytes, items) = peak(&wire, |wire| receiver.receive(wire).is_some());
    assert!(bytes < LIMIT * 13 / 10 && items == 654_999, "{bytes} bytes, {items} items");
}

#[test]
fn cut_frames_without_end_take_no_more_than_a_few_packets() {
    let mut config = ppp_cobs::Config::default();
    (config.codec, config.options.zxe) = (config.codec.with_max_frame(LIMIT), true);
    for zeros in [0, LIMIT / 10, LIMIT] {
        // The code `DF` stands for 15 zeros.
        let cut = [&vec![0xDF; zeros / 15][..], &[0x05, 0x7E]].concat();
        let wire = [&cut[..], &cut, &cut, &[0xD1], &cut].concat().repeat(40);
        let mut receiver = ppp_cobs::Receiver::new(&config).unwrap();
        let (bytes, items) = peak(&wire, |wire| receiver.receive(wire).is_some());
        assert!(bytes < 4 * LIMIT + (128 << 10) && items > 80, "{bytes} bytes, {items} items");
    }
}

#[test]
fn a_bundle_with_a_dead_link_holds_no_more_than_its_window() {
    for data in [0, 1000] {
        let fragment = |number: usize| {
            let (class, sequence) = (number % 7, 2 * (number / 7) % 1024 + 1);
            let header = [(sequence % 8 * 16 + class * 2) as u8, (sequence / 8 * 2 + 1) as u8];
            with_fcs(&[&header[..], &vec![0x55; data]].concat(), 2)
        };
        let wire = line(&(0..10_000).map(fragment).collect::<Vec<_>>(), false);
        let mut receiver = bundle::Receiver::new(&bundle::Config::new(2)).unwrap();
        let (bytes, items) = peak(&wire, |wire| receiver.receive(0, wire).is_some());
        assert!(bytes < 400 << 10 && items > 8000, "{bytes} bytes, {items} items");
    }
}

/// A line on which a packet of `LIMIT` bytes in each class is suspended for the next, so the first ends last.
fn nested_packets(sender: &mut dyn Schedule, classes: u16) -> Vec<u8> {
    let mut wire = Vec::new();
    for class in 0..classes {
        sender.enqueue(Lane::Class(class), vec![0x55; LIMIT]).unwrap();
        wire.extend(pull(sender, LIMIT / 2));
    }
    sender.pause(&mut wire);
    wire
}

/// Checks that a receiver which has given all it had goes down to each size, and to where it began.
fn assert_gives_back(before: isize, mut shrink_to: impl FnMut(usize)) {
    let held = counting::live() - before;
    assert!(held > 2 * LIMIT as isize);
    shrink_to(usize::MAX);
    assert!(counting::live() - before > held - 8192, "it gave back what it might have kept");
    for bytes in [LIMIT, 4000, 0] {
        shrink_to(bytes);
        let held = (counting::live() - before) as usize;
        assert!(held <= bytes, "{held} bytes are kept where {bytes} were allowed");
    }
}

#[test]
fn a_receiver_for_rfc_2687_gives_memory_back_but_for_a_suspended_packet() {
    for bit_stuffed in [false, true] {
        let mut config = rfc2687::Config::default();
        (config.bit_stuffed, config.mru) = (bit_stuffed, LIMIT);
        let wire = nested_packets(&mut rfc2687::Sender::new(&config).unwrap(), 7);
        let (mut head, mut tail) = wire.split_at(wire.len() - 100);
        let mut receiver = rfc2687::Receiver::new(&config).unwrap();
        let before = counting::live();
        while receiver.receive(&mut head).is_some() {}
        receiver.shrink_to(0);
        assert!(counting::live() - before <= LIMIT as isize + 100);
        while receiver.receive(&mut tail).is_some() {}
        assert_eq!((receiver.stats().packets(), receiver.stats().damaged()), (7, 0));
        assert_gives_back(before, |bytes| receiver.shrink_to(bytes));
    }
}

#[test]
fn a_receiver_for_ppp_cobs_gives_memory_back() {
    let config = ppp_cobs::Config::default();
    let mut sender = ppp_cobs::Sender::new(&config).unwrap();
    let mut wire = nested_packets(&mut sender, 2);
    sender.send_in(Lane::Plain, &vec![0xFF; LIMIT], &mut wire).unwrap();
    wire.extend(b"\xFF damage\x7E");
    let mut receiver = ppp_cobs::Receiver::new(&config).unwrap();
    let (before, mut input) = (counting::live(), &wire[..]);
    while receiver.receive(&mut input).is_some() {}
    assert_eq!((receiver.stats().packets(), receiver.stats().damaged()), (3, 1));
    assert_gives_back(before, |bytes| receiver.shrink_to(bytes));
}

#[test]
fn a_receiver_for_a_bundle_gives_memory_back() {
    let mut config = bundle::Config::new(2);
    (config.link.mru, config.fragment_len, config.window) = (LIMIT, LIMIT / 2, 2 * LIMIT);
    let mut sender = bundle::Sender::new(&config).unwrap();
    sender.push(0, vec![0x55; LIMIT]).unwrap();
    let mut lines = [vec![0; LIMIT], vec![0; LIMIT]];
    let begun = sender.pull(0, &mut lines[0][..10]);
    let second = sender.pull(1, &mut lines[1]);
    let first = begun + sender.pull(0, &mut lines[0][begun..]);
    let mut receiver = bundle::Receiver::new(&config).unwrap();
    let before = counting::live();
    assert!(receiver.receive(1, &mut &lines[1][..second]).is_none());
    assert_eq!(receiver.receive(0, &mut &lines[0][..first]).unwrap().unwrap().data.len(), LIMIT);
    assert_gives_back(before, |bytes| receiver.shrink_to(bytes));
}
