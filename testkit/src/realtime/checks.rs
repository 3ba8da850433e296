//! What must hold on a line that preempts. The tests, the soak and the fuzz target all call these.

use std::collections::{BTreeMap, BTreeSet};

use fastcobs::Checksum;

use super::hdlc_like::{FLAG, Found};
use super::script::{self, Step, TAG};
use super::{ppp_cobs, rfc2687};
use crate::framings::{self, Delivered, Framing, damage, receive_all};
use crate::traffic::Rng;

/// The real-time framings by name, with this checksum, and room for the packets of a script.
pub fn framings(checksum: Checksum) -> Vec<(&'static str, Framing)> {
    let mut all = framings::all(checksum, 4096);
    all.retain(|(_, framing)| matches!(framing, Framing::Rfc2687(_) | Framing::PppCobs(_)));
    all
}

/// One of [`framings`], with any header, stuffing and MRU, and perhaps a prefix.
pub fn any_framing(rng: &mut Rng, checksum: Checksum) -> Framing {
    let mut all = framings(checksum);
    let mut framing = all.swap_remove(rng.below(all.len())).1;
    if let Framing::Rfc2687(config) = &mut framing {
        config.mru = [16, 17, 100, 1500][rng.below(4)];
        config.options.extended = rng.below(2) == 0;
        config.options.prefixes.insert(rng.below(10) as u8, vec![TAG]);
    }
    framing
}

pub fn rfc2687_model(config: &fastcobs::realtime::rfc2687::Config) -> rfc2687::Model {
    rfc2687::Model {
        fcs_size: config.codec.checksum().size(),
        bit_stuffed: config.bit_stuffed,
        extended: config.options.extended,
        mru: config.mru,
        prefixes: config.options.prefixes.clone(),
    }
}

pub fn ppp_cobs_model(config: &fastcobs::realtime::ppp_cobs::Config) -> ppp_cobs::Model {
    ppp_cobs::Model { fcs_size: config.codec.checksum().size(), zxe: config.options.zxe }
}

/// What the framing's model finds on an undamaged line.
pub fn model_decodes(framing: &Framing, wire: &[u8]) -> Vec<Found> {
    match framing {
        Framing::Rfc2687(config) => rfc2687_model(config).decode(wire),
        Framing::PppCobs(config) => ppp_cobs_model(config).decode(wire),
        _ => panic!("{framing:?} cannot suspend"),
    }
}

/// `arrived` has the packets of `steps`, each once, and in order within its class.
pub fn all_arrive_in_order<'a>(steps: &[Step], arrived: impl Iterator<Item = &'a [u8]>) {
    let mut arrived: Vec<&[u8]> = arrived.collect();
    let classes: BTreeMap<&[u8], u16> = steps.iter().map(|step| (&step.packet[..], step.class)).collect();
    arrived.sort_by_key(|packet| classes.get(packet).expect("a wrong packet arrived"));
    let mut sent: Vec<&[u8]> = steps.iter().map(|step| &step.packet[..]).collect();
    sent.sort_by_key(|packet| classes[packet]);
    assert!(arrived == sent, "{} of {} packets arrived, or not in order", arrived.len(), sent.len());
}

/// The sender's line is legal and has every packet, and the receiver finds just what the model does. Returns the
/// line, and what the model found.
pub fn both_ends_agree_with_the_model(framing: &Framing, steps: &[Step], rng: &mut Rng) -> (Vec<u8>, Vec<Found>) {
    let wire = script::play(&mut *script::sender(framing), steps);
    let found = model_decodes(framing, &wire);
    all_arrive_in_order(steps, found.iter().map(|packet| &packet.data[..]));
    let items = receive_all(&mut *framing.receiver(), crate::checks::pieces(rng, &wire));
    assert_eq!(damage(&items), [], "{framing:?}");
    let ours = items.iter().flatten().map(|packet| (packet.class, &packet.data));
    assert!(ours.eq(found.iter().map(|packet| (packet.class, &packet.data))), "{framing:?}");
    (wire, found)
}

/// Changes, drops or adds a byte at up to `hits` places. Returns the packets that none of them hit.
pub fn hit<'a>(
    framing: &Framing,
    wire: &mut Vec<u8>,
    found: &'a [Found],
    hits: usize,
    rng: &mut Rng,
) -> Vec<&'a Found> {
    let places: BTreeSet<usize> = (0..hits.min(wire.len())).map(|_| rng.below(wire.len())).collect();
    let mut false_resumes = BTreeSet::new();
    for &at in places.iter().rev() {
        match rng.below(3) {
            0 => wire[at] ^= 1 << rng.below(8),
            1 => _ = wire.remove(at),
            _ => wire.insert(at, [0x00, FLAG, 0xDE, 0xFF, rng.word() as u8][rng.below(5)]),
        }
        let around = &wire[at.saturating_sub(1)..wire.len().min(at + 2)];
        if matches!(framing, Framing::PppCobs(_)) && around.windows(2).any(|pair| pair == [FLAG, 0xD1]) {
            false_resumes.insert(at);
        }
    }
    // A frame that damage makes start with the resume code is a part of the packet that is suspended at the time.
    let spared = |packet: &&Found| {
        let extent = packet.frames[0].start..packet.frames[packet.frames.len() - 1].end;
        let untouched = packet.frames.iter().all(|frame| places.range(frame.clone()).next().is_none());
        untouched && false_resumes.range(extent).next().is_none()
    };
    found.iter().filter(spared).collect()
}

/// Every packet of `spared` has arrived. Returns the packets that arrived and were never sent, but for empty ones,
/// which are the FCS's blind spot.
pub fn spared_packets_arrive<'a>(found: &[Found], spared: &[&Found], arrived: &'a [Delivered]) -> Vec<&'a Delivered> {
    let came: BTreeSet<&[u8]> = arrived.iter().map(|packet| &packet.data[..]).collect();
    for packet in spared {
        assert!(came.contains(&packet.data[..]), "the packet in {:?} was not hit, and is missing", packet.frames);
    }
    let sent: BTreeSet<&[u8]> = found.iter().map(|packet| &packet.data[..]).collect();
    arrived.iter().filter(|packet| !packet.data.is_empty() && !sent.contains(&packet.data[..])).collect()
}

/// All of the above, with `hits` places damaged. Returns how many wrong packets arrived.
pub fn damage_costs_only_what_it_hit(framing: &Framing, steps: &[Step], hits: usize, rng: &mut Rng) -> usize {
    let (mut wire, found) = both_ends_agree_with_the_model(framing, steps, rng);
    let spared = hit(framing, &mut wire, &found, hits, rng);
    let arrived: Vec<Delivered> = framing.decode(&wire).into_iter().flatten().collect();
    spared_packets_arrive(&found, &spared, &arrived).len()
}
