//! What the real-time receivers keep, under input that is made to fill them. The counts are exact.

use fastcobs::realtime::rfc2687::bundle;
use fastcobs::realtime::{ppp_cobs, rfc2687};
use fastcobs::stream::Receive;
use testkit::counting::{self, Counting};
use testkit::realtime::hdlc_like::{line, with_fcs};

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
