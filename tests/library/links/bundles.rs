use fastcobs::ErrorKind;
use fastcobs::realtime::rfc2687::bundle::{Config, Receiver, Sender};
use testkit::framings::{Delivered, Item, good};
use testkit::realtime::bundles::{self, feed, finish};
use testkit::realtime::hdlc_like::{self, with_fcs, without_fcs};
use testkit::realtime::{checks, script};

use crate::support::{Seed, bytes, fault, kinds, property};

/// A frame with one fragment of class 0. Its shape is `start`, `middle`, `end` or `whole`, and its data its number.
fn frame(number: u16, shape: &str) -> Vec<u8> {
    let (resumes, sequence) = (matches!(shape, "middle" | "end"), number % 1024);
    let mut frame = vec![u8::from(resumes) << 7 | (sequence as u8 & 7) << 4, (sequence / 8) as u8 * 2 + 1];
    frame.push(number as u8 & 0x7F);
    frame.extend(matches!(shape, "start" | "middle").then_some(0xDE));
    hdlc_like::line(&[with_fcs(&frame, 2)], false)
}

/// Feeds frames, each with its link, number and shape.
fn arrive(receiver: &mut Receiver, frames: &[(usize, u16, &str)]) -> Vec<Item> {
    frames.iter().flat_map(|&(link, number, shape)| feed(receiver, link, &frame(number, shape))).collect()
}

fn poll(receiver: &mut Receiver) -> Vec<Item> {
    std::iter::from_fn(|| Some(receiver.poll()?.map(Delivered::from))).collect()
}

fn summary(items: &[Item]) -> (Vec<Vec<u8>>, Vec<ErrorKind>) {
    (good(items), kinds(items))
}

fn two_links() -> Receiver {
    Receiver::new(&Config::new(2)).unwrap()
}

fn pull(sender: &mut Sender, link: usize, count: usize) -> Vec<u8> {
    let mut out = vec![0; count];
    let len = sender.pull(link, &mut out);
    out[..len].to_vec()
}

#[test]
fn the_order_0_2_1_makes_one_packet() {
    let items = arrive(&mut two_links(), &[(0, 0, "start"), (0, 2, "end"), (1, 1, "middle")]);
    assert_eq!(summary(&items), (vec![vec![0, 1, 2]], vec![]));
}

#[test]
fn a_fragment_is_lost_once_every_link_has_passed_it_and_no_sooner() {
    let mut receiver = two_links();
    assert_eq!(arrive(&mut receiver, &[(0, 0, "start"), (0, 2, "end"), (0, 3, "whole")]), []);
    let items = arrive(&mut receiver, &[(1, 4, "whole")]);
    assert_eq!(summary(&items), (vec![vec![3], vec![4]], vec![ErrorKind::Gap]));
}

#[test]
fn a_silent_link_is_given_up_by_the_host_a_timer_the_window_or_the_end() {
    let ways: [fn(&mut Receiver) -> Vec<Item>; 4] = [
        |receiver| {
            receiver.set_link_up(1, false);
            poll(receiver)
        },
        |receiver| {
            receiver.expire();
            assert_eq!(poll(receiver), []);
            receiver.expire();
            poll(receiver)
        },
        |receiver| arrive(receiver, &[(0, 4, "start")]),
        finish,
    ];
    for way in ways {
        let mut config = Config::new(2);
        config.window = 3;
        let mut receiver = Receiver::new(&config).unwrap();
        assert_eq!(arrive(&mut receiver, &[(0, 0, "start"), (0, 2, "end"), (0, 3, "whole")]), []);
        assert_eq!(summary(&way(&mut receiver)), (vec![vec![3]], vec![ErrorKind::Gap]));
        // The fragment that was given up on comes after all, and must not disturb the others.
        receiver.set_link_up(1, true);
        let mut items = arrive(&mut receiver, &[(1, 1, "middle"), (0, 5, "whole"), (0, 6, "whole")]);
        items.extend(finish(&mut receiver));
        assert_eq!(good(&items), [[5], [6]]);
        assert_eq!(kinds(&items), [ErrorKind::Gap]);
    }
}

#[test]
fn a_dead_link_holds_a_class_up_for_511_fragments_at_most_while_numbers_wrap() {
    let mut receiver = two_links();
    for number in 1..3000 {
        let items = arrive(&mut receiver, &[(0, number, "whole")]);
        assert_eq!(items.len(), if number == 511 { 511 } else { usize::from(number > 511) }, "{number}");
    }
}

#[test]
fn the_receiver_finds_its_place_at_any_number_and_after_any_jump() {
    for first in 0..1024 {
        for primed in [0, 300] {
            let mut receiver = two_links();
            let run = |from: u16, count: u16| {
                (from..from + count).map(|at| (usize::from(at % 2), at, "whole")).collect::<Vec<_>>()
            };
            arrive(&mut receiver, &run(0, primed));
            let items = arrive(&mut receiver, &run(first, 12));
            let last: Vec<Vec<u8>> = (first + 4..first + 12).map(|number| vec![number as u8 & 0x7F]).collect();
            assert!(good(&items).ends_with(&last), "from {primed} to {first}: {items:?}");
            assert_eq!(finish(&mut receiver), [], "from {primed} to {first}");
        }
    }
}

#[test]
fn a_stray_from_an_earlier_round_is_never_joined_to_a_packet() {
    let mut receiver = two_links();
    arrive(&mut receiver, &[(0, 0, "whole"), (1, 1024 + 1000, "end")]);
    let mut frames: Vec<_> = (1..999).map(|number| (0, number, "whole")).collect();
    frames.push((0, 999, "start"));
    let items = arrive(&mut receiver, &frames);
    assert_eq!((good(&items).len(), kinds(&items)), (998, vec![ErrorKind::Gap]));
}

#[test]
fn a_link_that_goes_down_ends_its_open_frame() {
    let mut receiver = two_links();
    feed(&mut receiver, 1, &frame(0, "whole")[..4]);
    receiver.set_link_up(1, false);
    receiver.set_link_up(1, true);
    let items = feed(&mut receiver, 1, &frame(1, "whole")[1..]);
    assert_eq!(kinds(&items), [ErrorKind::Unfinished]);
    assert_eq!(good(&finish(&mut receiver)), [[1]]);
}

#[test]
fn every_packet_arrives_in_order_over_links_of_any_speed_and_delay() {
    fn check(seed: Seed) {
        let mut rng = seed.rng();
        bundles::skew_costs_nothing(&script::random(&mut rng, 0..100, 2), &mut rng);
    }
    property(150, check as fn(Seed));
}

#[test]
fn numbers_rise_on_each_link_and_lost_frames_cost_only_their_packets() {
    fn check(seed: Seed) {
        let mut rng = seed.rng();
        let (config, steps) = (bundles::any_config(&mut rng), script::random(&mut rng, 0..40, 1000));
        let (pieces, model) = (bundles::play(&config, &steps, &mut rng), checks::rfc2687_model(&config.link));
        let (mut receiver, mut items, mut fragments) = (Receiver::new(&config).unwrap(), Vec::new(), Vec::new());
        for link in 0..config.links {
            let wire: Vec<u8> =
                pieces.iter().filter(|piece| piece.0 == link).flat_map(|piece| piece.1.clone()).collect();
            let mut latest = [None; 7];
            for (frame, _) in hdlc_like::frames(&wire, model.bit_stuffed) {
                assert!(frame.len() - 2 <= model.mru);
                let (fragment, lost) = (model.fragments(&without_fcs(frame.clone(), 2)).remove(0), rng.below(20) == 0);
                if !lost {
                    items.extend(feed(&mut receiver, link, &hdlc_like::line(&[frame], model.bit_stuffed)));
                }
                if let Some(latest) = latest.get_mut(usize::from(fragment.class)) {
                    assert!(latest.replace(fragment.sequence) < Some(fragment.sequence));
                }
                fragments.push((fragment, lost));
            }
        }
        items.extend(finish(&mut receiver));
        fragments.sort_by_key(|(fragment, _)| (fragment.class, fragment.sequence));
        let packets = fragments.split_inclusive(|(fragment, _)| fragment.ends);
        let spared = packets.filter(|parts| parts.iter().all(|(_, lost)| !lost));
        let expected: Vec<Vec<u8>> =
            spared.map(|parts| parts.iter().flat_map(|part| part.0.data.clone()).collect()).collect();
        items.sort_by_key(|item| item.as_ref().ok().map(|packet| packet.class));
        assert_eq!(good(&items), expected);
    }
    property(300, check as fn(Seed));
}

#[test]
fn a_faster_link_carries_more_and_voice_waits_for_one_fragment() {
    let mut sender = Sender::new(&Config::new(2)).unwrap();
    sender.push(0, vec![0x55; 8000]).unwrap();
    let (mut receiver, mut carried, mut arrivals) = (two_links(), [0, 0], Vec::new());
    for time in 0..3000 {
        if time == 500 {
            sender.push(7, b"voice".to_vec()).unwrap();
        }
        for (link, speed) in [(0, 1), (1, 3)] {
            let bytes = pull(&mut sender, link, speed);
            carried[link] += bytes.len();
            arrivals.extend(feed(&mut receiver, link, &bytes).into_iter().map(|item| (time, item.unwrap().data.len())));
        }
    }
    assert!(matches!(arrivals[..], [(500..590, 5), (2200..2400, 8000)]), "{arrivals:?}");
    assert!((2.8..3.2).contains(&(carried[1] as f64 / carried[0] as f64)), "{carried:?}");
}

#[test]
fn a_link_that_is_down_sends_only_its_own_plain_frames() {
    let (mut sender, mut receiver) = (Sender::new(&Config::new(2)).unwrap(), two_links());
    sender.set_link_up(0, false);
    sender.push_plain(0, bytes("ff03 c021")).unwrap();
    [0, 7, 8].into_iter().for_each(|class| sender.push(class, vec![class as u8]).unwrap());
    assert_eq!(good(&feed(&mut receiver, 0, &pull(&mut sender, 0, 99))), [bytes("ff03 c021")]);
    assert_eq!(good(&feed(&mut receiver, 1, &pull(&mut sender, 1, 99))), [[8], [7], [0]]);
}

#[test]
fn settings_outside_their_limits_are_refused() {
    for change in [
        |config: &mut Config| config.links = 0,
        |config: &mut Config| config.links = 256,
        |config: &mut Config| config.fragment_len = 3,
        |config: &mut Config| config.link.options.extended = false,
    ] {
        let mut config = Config::new(2);
        change(&mut config);
        assert_eq!(fault(Sender::new(&config)).0, ErrorKind::Unsupported);
        assert_eq!(fault(Receiver::new(&config)).0, ErrorKind::Unsupported);
    }
}
