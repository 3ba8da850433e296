//! A bundle of links that differ in speed and delay.

use fastcobs::realtime::rfc2687::bundle::{Config, Receiver, Sender};

use super::checks::all_arrive_in_order;
use super::script::Step;
use crate::framings::{Delivered, Item, damage};
use crate::traffic::Rng;

/// A bundle of one to four links, with any stuffing and fragment length.
pub fn any_config(rng: &mut Rng) -> Config {
    let mut config = Config::new(1 + rng.below(4));
    config.fragment_len = [4, 5, 64, 2000][rng.below(4)];
    config.link.mru = [16, 1500][rng.below(2)];
    config.link.bit_stuffed = rng.below(2) == 0;
    config.link.queue_len = usize::MAX;
    config
}

/// Plays `steps` while the links ask for bytes in any order. Returns each piece that a link sent, in time's order.
pub fn play(config: &Config, steps: &[Step], rng: &mut Rng) -> Vec<(usize, Vec<u8>)> {
    let (mut sender, mut pieces) = (Sender::new(config).unwrap(), Vec::new());
    let mut pull = |sender: &mut Sender, link: usize, count: usize| {
        let mut out = vec![0; count];
        let len = sender.pull(link, &mut out);
        pieces.push((link, out[..len].to_vec()));
        len
    };
    for (index, step) in steps.iter().enumerate() {
        sender.push(step.class, step.packet.clone()).unwrap();
        // Every link has a turn now and then, or it would lag by more than the numbers can tell.
        pull(&mut sender, index % config.links, 16);
        pull(&mut sender, rng.below(config.links), step.pull);
    }
    while (0..config.links).map(|link| pull(&mut sender, link, 16 + rng.below(100))).sum::<usize>() > 0 {}
    pieces
}

/// Delays each link by a number of pieces of its own.
pub fn skew(pieces: Vec<(usize, Vec<u8>)>, rng: &mut Rng) -> Vec<(usize, Vec<u8>)> {
    let delays = [(); 4].map(|()| rng.below(12));
    let mut timed: Vec<_> = pieces.into_iter().enumerate().collect();
    timed.sort_by_key(|(time, (link, _))| time + delays[*link]);
    timed.into_iter().map(|(_, piece)| piece).collect()
}

/// Everything that `receiver` gives for these bytes of a link.
pub fn feed(receiver: &mut Receiver, link: usize, mut bytes: &[u8]) -> Vec<Item> {
    std::iter::from_fn(|| Some(receiver.receive(link, &mut bytes)?.map(Delivered::from))).collect()
}

/// Everything that `receiver` gives at the end of input.
pub fn finish(receiver: &mut Receiver) -> Vec<Item> {
    std::iter::from_fn(|| Some(receiver.finish()?.map(Delivered::from))).collect()
}

/// Every packet arrives over skewed links, before the input ends, and in order within its class.
pub fn skew_costs_nothing(steps: &[Step], rng: &mut Rng) {
    let config = any_config(rng);
    let pieces = skew(play(&config, steps, rng), rng);
    let mut receiver = Receiver::new(&config).unwrap();
    let items: Vec<Item> = pieces.iter().flat_map(|(link, bytes)| feed(&mut receiver, *link, bytes)).collect();
    assert_eq!((damage(&items), finish(&mut receiver)), (vec![], vec![]), "{config:?}");
    all_arrive_in_order(steps, items.iter().flatten().map(|packet| &packet.data[..]));
}

/// Takes `data` as frames without an FCS, each after a byte that picks its link and what the host does first.
pub fn any_frames_are_survived(data: &[u8]) {
    let mut config = Config::new(3);
    config.link.codec = config.link.codec.with_checksum(fastcobs::Checksum::NONE).with_max_frame(100);
    config.window = 200;
    let (mut receiver, mut items) = (Receiver::new(&config).unwrap(), Vec::new());
    for (&choice, frame) in data.split_inclusive(|&byte| byte == 0x7E).filter_map(<[u8]>::split_first) {
        let link = usize::from(choice % 3);
        match choice / 16 {
            13 => receiver.expire(),
            14 | 15 => receiver.set_link_up(link, choice / 16 == 15),
            _ => {}
        }
        items.extend(feed(&mut receiver, link, frame));
    }
    items.extend(finish(&mut receiver));
    assert!(items.iter().flatten().all(|packet| packet.data.len() <= 100));
    assert_eq!(receiver.stats().packets() + receiver.stats().damaged(), items.len() as u64);
}
