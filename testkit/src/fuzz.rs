//! The bodies of the library's fuzz targets. The first two bytes of an input choose the settings.

use fastcobs::Checksum;

use crate::checks::{self, any_codec, any_framing};
use crate::framings::{Framing, good};
use crate::realtime::{bundles, checks as preempting, script};
use crate::traffic::Rng;
use crate::{batches, packets};

fn settings(data: &[u8]) -> (Rng, &[u8]) {
    let (seed, rest) = data.split_first_chunk().unwrap_or((&[0; 2], &[]));
    (Rng(u16::from_le_bytes(*seed).into()), rest)
}

pub fn kernels(data: &[u8]) {
    _ = checks::kernels_decode(data);
    // Without zeros, a frame gets past the first check.
    _ = checks::kernels_decode(&data.iter().map(|&byte| byte.max(1)).collect::<Vec<u8>>());
    assert_eq!(checks::kernels_decode(&checks::kernels_encode(data)).unwrap(), data);
}

pub fn codecs(data: &[u8]) {
    let (mut rng, data) = settings(data);
    let codec = any_codec(&mut rng);
    checks::codec_encodes(&codec, data);
    checks::codec_decodes(&codec, data);
}

/// Takes `data` as a stream, and then as packets. Both are repeated, because the paths for many frames need a
/// kilobyte, and those for many threads megabytes.
pub fn batches(data: &[u8]) {
    let (mut rng, data) = settings(data);
    let codec = batches::any_codec(&mut rng);
    let bytes = if rng.below(2000) == 0 { 2 << 20 } else { 1500 };
    let data = data.repeat(bytes / data.len().max(1) + 1);
    let stream: Vec<u8> = data.iter().map(|byte| byte ^ codec.delimiter()).collect();
    batches::decodes_as_frames_do(&codec, &stream, &mut rng);

    // Few changes to bytes keep a list of codes whole, so they also seed one.
    let seed = data.iter().take(16).fold(rng.word(), |seed, &byte| seed.rotate_left(7) ^ u64::from(byte));
    batches::decodes_as_frames_do(&codec, &batches::chains(&mut Rng(seed), codec.delimiter(), 1500), &mut rng);

    let packets: Vec<&[u8]> = data.split(|&byte| byte == b',').collect();
    if let Some(mut wire) = batches::encodes_as_packets_do(&codec, &packets) {
        if bytes < 1 << 20 {
            batches::wear(&mut rng, &mut wire, codec.delimiter());
        }
        batches::decodes_as_frames_do(&codec, &wire, &mut rng);
    }
}

fn is_delimited(framing: &Framing) -> bool {
    matches!(framing, Framing::Bytes(_))
}

fn is_bits(framing: &Framing) -> bool {
    matches!(framing, Framing::Bits(..))
}

fn is_realtime(framing: &Framing) -> bool {
    matches!(framing, Framing::Rfc2687(_) | Framing::PppCobs(_))
}

/// Takes `data` as a stream, and then as a packet.
fn receive(data: &[u8], wanted: impl Fn(&Framing) -> bool) {
    let (mut rng, data) = settings(data);
    let (framing, limit) = any_framing(&mut rng, wanted);
    checks::cuts_change_nothing(&framing, data, limit, &mut rng);
    if (2..=limit).contains(&data.len()) {
        assert_eq!(good(&framing.decode(&framing.encode(&[data]))), [data]);
    }
}

pub fn delimited(data: &[u8]) {
    receive(data, is_delimited);
}

/// Takes `data` as a stream, and then as a packet.
pub fn embedded(data: &[u8]) {
    let (mut rng, data) = settings(data);
    let links = crate::embedded::links();
    let link = &links[rng.below(links.len())];
    (link.decodes)(&link.codec, data, &mut rng);
    (link.encodes)(&link.codec, data, &mut rng);
}

pub fn bits(data: &[u8]) {
    receive(data, is_bits);
}

pub fn realtime(data: &[u8]) {
    checks::lcp_options_survive(data);
    receive(data, is_realtime);
    bundles::any_frames_are_survived(data);
    preempt(data);
}

/// Takes `data` as a script of packets that overtake each other, on one link and on several.
fn preempt(data: &[u8]) {
    let (mut rng, data) = settings(data);
    let steps = script::from_bytes(data);
    let framing = preempting::any_framing(&mut rng, Checksum::CRC32);
    // A fuzzer can put a whole frame with its FCS into a packet, for damage to cut out. So wrong packets may come.
    preempting::damage_costs_only_what_it_hit(&framing, &steps, 3, &mut rng);
    bundles::skew_costs_nothing(&steps, &mut rng);
}

/// The first inputs of the target of this name: good frames and streams, each in the settings that it chooses.
pub fn seeds(target: &str) -> Option<Vec<Vec<u8>>> {
    let frame = |rng: &mut Rng| any_codec(rng).encode_to_vec(&packets::packet(rng)).unwrap_or_default();
    let batch = |rng: &mut Rng| {
        let codec = batches::any_codec(rng);
        let stream = Framing::Bytes(codec).encode(&batches::traffic(rng, &codec, 300));
        stream.iter().map(|byte| byte ^ codec.delimiter()).collect()
    };
    let small_stream = |rng: &mut Rng| {
        let links = crate::embedded::links();
        Framing::Bytes(links[rng.below(links.len())].codec).encode(&packets::numbered(rng, 3))
    };
    Some(match target {
        "kernels" => (0..64).map(|seed| fastcobs::encode_to_vec(&packets::packet(&mut Rng(seed)))).collect(),
        "codecs" => with_settings(frame),
        "batches" => with_settings(batch),
        "embedded" => with_settings(small_stream),
        "delimited" => with_settings(|rng| stream(rng, is_delimited)),
        "bits" => with_settings(|rng| stream(rng, is_bits)),
        "realtime" => with_settings(|rng| stream(rng, is_realtime)),
        _ => return None,
    })
}

/// `make` gets the generator that [`settings`] will give the target.
fn with_settings(make: impl Fn(&mut Rng) -> Vec<u8>) -> Vec<Vec<u8>> {
    (0..64u16).map(|seed| [seed.to_le_bytes().to_vec(), make(&mut Rng(seed.into()))].concat()).collect()
}

fn stream(rng: &mut Rng, wanted: impl Fn(&Framing) -> bool) -> Vec<u8> {
    let (framing, limit) = any_framing(rng, wanted);
    let mut packets = packets::numbered(rng, 3);
    packets.iter_mut().for_each(|packet| packet.truncate(limit));
    framing.encode(&packets)
}
