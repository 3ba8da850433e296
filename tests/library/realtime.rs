//! What both real-time framings promise, over random arrivals and suspensions.

use fastcobs::realtime::rfc2687::bundle;
use fastcobs::realtime::{Lane, ppp_cobs, rfc2687};
use fastcobs::stream::{Interruption, Receive};
use fastcobs::{Checksum, ErrorKind};
use testkit::framings::{Delivered, Framing, Item, damage, good, receive_all};
use testkit::packets::numbered;
use testkit::realtime::checks::{self, any_framing, framings};
use testkit::realtime::script::{self, pull};
use testkit::traffic::Rng;

use crate::support::{Seed, kinds, property};

fn any_fcs(rng: &mut Rng) -> Checksum {
    [Checksum::NONE, Checksum::FCS16, Checksum::CRC32][rng.below(3)]
}

fn feed(receiver: &mut dyn Receive, mut bytes: &[u8]) -> Vec<Item> {
    std::iter::from_fn(|| Some(receiver.receive(&mut bytes)?.map(Delivered::from))).collect()
}

fn interrupt(receiver: &mut impl Receive, cause: Interruption) -> Vec<Item> {
    std::iter::from_fn(|| Some(receiver.interrupt(cause)?.map(Delivered::from))).collect()
}

#[test]
fn every_packet_arrives_once_and_in_order_within_its_class_as_the_models_find() {
    let (mut suspended, mut rng) = (0, Rng(2687));
    for _ in 0..600 {
        let checksum = any_fcs(&mut rng);
        let (framing, steps) = (any_framing(&mut rng, checksum), script::random(&mut rng, 0..30, 2));
        let (_, found) = checks::both_ends_agree_with_the_model(&framing, &steps, &mut rng);
        suspended += found.iter().filter(|packet| packet.frames.len() > 1).count();
    }
    assert!(suspended > 2000, "only {suspended} packets were suspended");
}

#[test]
fn the_receivers_take_every_line_that_the_models_may_send() {
    fn check(seed: Seed) {
        let mut rng = seed.rng();
        let checksum = any_fcs(&mut rng);
        let (mut framing, steps) = (any_framing(&mut rng, checksum), script::random(&mut rng, 0..20, 2));
        let wire = match &mut framing {
            Framing::Rfc2687(config) => {
                config.mru = 1 << 16;
                let packets: Vec<_> = steps.iter().map(|step| (step.class, step.packet.clone())).collect();
                checks::rfc2687_model(config).encode(&packets, &mut rng)
            }
            Framing::PppCobs(config) => {
                let packets: Vec<_> = steps.iter().map(|step| step.packet.clone()).collect();
                let (wire, ended) = checks::ppp_cobs_model(config).encode(&packets, Some(&mut rng));
                let items = framing.decode(&wire);
                return assert!(good(&items) == ended && damage(&items).is_empty());
            }
            _ => unreachable!(),
        };
        let items = framing.decode(&wire);
        assert_eq!(damage(&items), []);
        checks::all_arrive_in_order(&steps, items.iter().flatten().map(|packet| &packet.data[..]));
    }
    property(600, check as fn(Seed));
}

#[test]
fn every_packet_that_damage_did_not_hit_arrives_with_either_fcs_and_either_header() {
    fn check(seed: Seed, wide: bool) {
        let mut rng = seed.rng();
        let framing = any_framing(&mut rng, if wide { Checksum::CRC32 } else { Checksum::FCS16 });
        let (steps, hits) = (script::random(&mut rng, 0..40, 8), 1 + rng.below(12));
        assert_eq!(checks::damage_costs_only_what_it_hit(&framing, &steps, hits, &mut rng), 0);
    }
    property(2000, check as fn(Seed, bool));
}

#[test]
fn with_whole_frames_lost_no_wrong_packet_arrives_and_all_others_do() {
    fn check(seed: Seed) {
        let mut rng = seed.rng();
        let framing = framings(Checksum::FCS16).swap_remove([0, 2, 3][rng.below(3)]).1;
        let steps = script::random(&mut rng, 0..40, 4);
        let (mut wire, found) = checks::both_ends_agree_with_the_model(&framing, &steps, &mut rng);
        let mut lost = testkit::realtime::hdlc_like::between_flags(&wire);
        lost.retain(|_| rng.below(8) == 0);
        lost.iter().rev().for_each(|(_, place)| _ = wire.drain(place.start + 1..place.end));
        let spared = found.iter().filter(|packet| lost.iter().all(|(_, place)| !packet.frames.contains(place)));
        let arrived: Vec<Delivered> = framing.decode(&wire).into_iter().flatten().collect();
        assert!(checks::spared_packets_arrive(&found, &spared.collect::<Vec<_>>(), &arrived).is_empty());
    }
    property(400, check as fn(Seed));
}

#[test]
fn the_fuzz_target_holds_for_random_input() {
    let mut rng = Rng(14);
    for _ in 0..300 {
        testkit::fuzz::realtime(&[rng.word().to_le_bytes().to_vec(), numbered(&mut rng, 3).concat()].concat());
    }
}

#[test]
fn an_urgent_packet_overtakes_within_a_few_bytes_wherever_it_arrives() {
    for (name, framing) in framings(Checksum::FCS16) {
        let bulk = [&[0xDE, 0x7E, 0, 0, 0, 0xDE, 1][..], &[0x55; 300]].concat();
        for at in 2..290 {
            let mut sender = script::sender(&framing);
            sender.enqueue(Lane::Class(0), bulk.clone()).unwrap();
            let mut wire: Vec<u8> = (0..at).flat_map(|_| pull(&mut sender, 1)).collect();
            sender.enqueue(Lane::Class(7), b"voice".to_vec()).unwrap();
            wire.extend(pull(&mut sender, 20));
            assert_eq!(good(&framing.decode(&wire)), [b"voice"], "{name}, at {at}");
            wire.extend(pull(&mut sender, 1000));
            assert_eq!(good(&framing.decode(&wire)), [&b"voice"[..], &bulk], "{name}, at {at}");
        }
    }
}

#[test]
fn a_full_queue_hands_the_packet_back() {
    for (_, framing) in framings(Checksum::FCS16) {
        let mut sender = script::sender(&framing);
        (0..64).for_each(|_| sender.enqueue(Lane::Class(1), vec![1, 2]).unwrap());
        let refused = sender.enqueue(Lane::Class(1), vec![3, 4]).unwrap_err();
        assert_eq!((refused.error.kind(), &refused.packet[..]), (ErrorKind::QueueFull, &[3, 4][..]));
        sender.enqueue(Lane::Class(0), vec![1, 2]).unwrap();
        pull(&mut sender, 3);
        sender.enqueue(Lane::Class(1), refused.packet).unwrap();
        assert_eq!(sender.enqueue(Lane::Plain, vec![1, 2]).unwrap_err().error.kind(), ErrorKind::WrongPrefix);
    }
}

#[test]
fn noise_on_an_idle_line_costs_no_packet() {
    for (name, framing) in framings(Checksum::FCS16) {
        let (mut sender, mut wire) = (script::sender(&framing), Vec::new());
        sender.send_in(Lane::Class(7), b"one", &mut wire).unwrap();
        sender.pause(&mut wire);
        wire.push(0x55);
        for packet in [b"two", b"end"] {
            sender.enqueue(Lane::Class(0), packet.to_vec()).unwrap();
            wire.extend(pull(&mut sender, 100));
            wire.push(0x55);
        }
        assert_eq!(good(&framing.decode(&wire)), [b"one", b"two", b"end"], "{name}");
    }
}

#[test]
fn an_interruption_drops_what_is_suspended_and_nothing_else() {
    let framings = [Checksum::NONE, Checksum::FCS16].into_iter().flat_map(framings);
    for (name, framing) in framings {
        let mut sender = script::sender(&framing);
        sender.enqueue(Lane::Class(0), vec![0x55; 100]).unwrap();
        let mut before = pull(&mut sender, 10);
        sender.enqueue(Lane::Class(7), b"voice".to_vec()).unwrap();
        before.extend(pull(&mut sender, 30));
        let mut after = Vec::new();
        sender.send(b"next", &mut after).unwrap();
        sender.flush(&mut after);

        let mut receiver = framing.receiver();
        assert_eq!(good(&feed(&mut receiver, &before)), [b"voice"], "{name}");
        assert_eq!(kinds(&interrupt(&mut receiver, Interruption::Silence)), [ErrorKind::Interrupted], "{name}");
        let items = receive_all(&mut receiver, [&after[..]]);
        assert_eq!((good(&items), kinds(&items)), (vec![b"next".to_vec()], vec![]), "{name}");

        let mut receiver = framing.receiver();
        feed(&mut receiver, &before);
        assert!(kinds(&interrupt(&mut receiver, Interruption::Outage)).contains(&ErrorKind::Interrupted), "{name}");
        assert_eq!(good(&feed(&mut receiver, &framing.encode(&[b"anew"]))), [b"anew"], "{name}");
    }
}

#[test]
fn in_every_framing_a_silence_keeps_the_open_frame_and_an_outage_ends_it() {
    for (name, framing) in testkit::framings::all(Checksum::CRC32, 100) {
        let wire = framing.encode(&[[0x55; 20]]);
        let mut receiver = framing.receiver();
        feed(&mut receiver, &wire[..10]);
        assert_eq!(interrupt(&mut receiver, Interruption::Silence), [], "{name}");
        assert_eq!(good(&feed(&mut receiver, &wire[10..])), [[0x55; 20]], "{name}");

        let mut receiver = framing.receiver();
        feed(&mut receiver, &wire[..10]);
        assert_eq!(kinds(&interrupt(&mut receiver, Interruption::Outage)), [ErrorKind::Unfinished], "{name}");
        assert_eq!(good(&feed(&mut receiver, &wire)), [[0x55; 20]], "{name}");
    }
}

/// The items of `wire` from a receiver that is shrunk after each call.
fn receive_and_shrink<R: Receive>(
    mut receiver: R,
    shrink_to: fn(&mut R, usize),
    wire: &[u8],
    rng: &mut Rng,
) -> Vec<Item> {
    let mut items = Vec::new();
    for mut piece in wire.chunks(1 + rng.below(300)) {
        loop {
            let item = receiver.receive(&mut piece).map(|item| item.map(Delivered::from));
            shrink_to(&mut receiver, rng.below(3) * 200);
            assert!(receiver.packet().data.is_empty());
            let Some(item) = item else { break };
            items.push(item);
        }
    }
    items.extend(receive_all(&mut receiver, []));
    items
}

fn flip_some_bits(wire: &mut [u8], rng: &mut Rng) {
    for _ in 0..rng.below(6).min(wire.len()) {
        wire[rng.below(wire.len())] ^= 1 << rng.below(8);
    }
}

#[test]
fn shrinking_a_receiver_at_any_time_changes_no_item() {
    let mut rng = Rng(4096);
    for _ in 0..400 {
        let checksum = any_fcs(&mut rng);
        let (framing, steps) = (any_framing(&mut rng, checksum), script::random(&mut rng, 0..30, 2));
        let mut wire = script::play(&mut *script::sender(&framing), &steps);
        flip_some_bits(&mut wire, &mut rng);
        let items = match &framing {
            Framing::Rfc2687(config) => {
                let receiver = rfc2687::Receiver::new(config).unwrap();
                receive_and_shrink(receiver, rfc2687::Receiver::shrink_to, &wire, &mut rng)
            }
            Framing::PppCobs(config) => {
                let receiver = ppp_cobs::Receiver::new(config).unwrap();
                receive_and_shrink(receiver, ppp_cobs::Receiver::shrink_to, &wire, &mut rng)
            }
            _ => unreachable!(),
        };
        assert!(items == framing.decode(&wire), "{framing:?}");
    }
}

#[test]
fn shrinking_a_bundles_receiver_at_any_time_changes_no_item() {
    let (config, mut rng) = (bundle::Config::new(3), Rng(1990));
    let mut sender = bundle::Sender::new(&config).unwrap();
    let [mut shrunk, mut untouched] = [(); 2].map(|()| bundle::Receiver::new(&config).unwrap());
    for step in script::random(&mut rng, 0..1500, 20) {
        _ = sender.push(step.class, step.packet);
        let (link, mut line) = (rng.below(3), vec![0; 3 * step.pull]);
        let len = sender.pull(link, &mut line);
        if rng.below(30) == 0 {
            flip_some_bits(&mut line[..len], &mut rng);
        }
        let (mut input, mut same_input) = (&line[..len], &line[..len]);
        loop {
            let item = shrunk.receive(link, &mut input);
            assert_eq!(item, untouched.receive(link, &mut same_input));
            let is_last = item.is_none();
            shrunk.shrink_to(0);
            if is_last {
                break;
            }
        }
    }
    assert!(shrunk.stats().packets() > 1000 && shrunk.stats().damaged() > 10, "{:?}", shrunk.stats());
}
