//! Generated recordings whose framing is known.

use fastcobs::bits::Line;
use fastcobs::realtime::{ppp_cobs, rfc2687};
use fastcobs::{Checksum, Codec, Scheme};
use testkit::framings::Framing;
use testkit::traffic::Rng;

use crate::support::run;

pub const SCHEMES: [&str; 13] = [
    "cobs",
    "cobs-r",
    "zpe",
    "rcobs",
    "rzcobs",
    "slip",
    "ppp",
    "hdlc",
    "ppp-cobs",
    "ppp-cobs-zxe",
    "ppp-realtime",
    "cobs --bits sync",
    "zpe --bits async",
];

pub const PAYLOADS: [&str; 5] = ["telemetry", "records", "random", "text", "large"];

pub const BOOT_TEXT: &str = "\r\nboot: rev 3, flash 4 MiB, reset by watchdog\r\nI (31) clock: 240 MHz\r\n\
                             I (35) uart: 115200 8N1 {ok}, ~1 ms\r\nstarting telemetry...\r\n";

pub struct Link {
    pub framing: Framing,
    /// The options of `decode`, in the order that `detect` gives them.
    pub options: String,
}

impl Link {
    /// Whether `decode` with `options` gives back all of `packets` from an undamaged stream.
    pub fn gives(&self, options: &str, packets: &[Vec<u8>]) -> bool {
        let decoded = run(&format!("decode --to len32 {options}"), self.framing.encode(packets));
        decoded.code == 0 && decoded.out == crate::support::len32(packets)
    }

    /// Whether `options` are this link's, but for what changes none of `packets`. `--keep-tail` only adds the last
    /// one, and some CRCs come out the same with or without zeros before their bytes.
    pub fn is_read_by(&self, options: &str, packets: &[Vec<u8>]) -> bool {
        fn parts(options: &str) -> (&str, usize) {
            let options = options.trim_end_matches(" --keep-tail");
            options.split_once(" --checksum-skip ").map_or((options, 0), |(rest, skip)| (rest, skip.parse().unwrap()))
        }
        let ((ours, our_skip), (theirs, their_skip)) = (parts(&self.options), parts(options));
        let is_zero = |packet: &Vec<u8>| packet[their_skip..our_skip].iter().all(|&byte| byte == 0);
        ours == theirs && their_skip <= our_skip && packets.iter().all(is_zero)
    }
}

pub fn link(name: &str, delimiter: u8, checksum: Checksum, skip: usize) -> Link {
    let (scheme_name, bits) = name.split_at(name.find(' ').unwrap_or(name.len()));
    let scheme = match scheme_name {
        "cobs" => Scheme::Cobs,
        "cobs-r" => Scheme::CobsR,
        "zpe" => Scheme::Zpe,
        "rcobs" => Scheme::Rcobs,
        "rzcobs" => Scheme::Rzcobs,
        "slip" => Scheme::Slip,
        _ => Scheme::Ppp,
    };
    let codec = Codec::new(scheme).with_delimiter(delimiter).with_checksum(checksum).with_checksum_skip(skip);
    let framing = match (scheme_name, bits) {
        (_, " --bits sync") => Framing::Bits(codec, Line::Sync),
        (_, " --bits async") => Framing::Bits(codec, Line::Async),
        ("hdlc", _) => Framing::Bits(codec, Line::Hdlc),
        ("ppp-cobs" | "ppp-cobs-zxe", _) => {
            let mut config = ppp_cobs::Config::default();
            (config.codec, config.options.zxe) = (codec, name.ends_with("zxe"));
            Framing::PppCobs(config)
        }
        ("ppp-realtime", _) => {
            let mut config = rfc2687::Config::default();
            config.codec = codec;
            Framing::Rfc2687(config)
        }
        _ => Framing::Bytes(codec),
    };
    let mut options = format!("--scheme {name}");
    if delimiter != 0 {
        options += &format!(" --delimiter {delimiter:#04x}");
    }
    if checksum != Codec::new(scheme).checksum() {
        options += &format!(" --checksum {checksum}");
    }
    if skip > 0 {
        options += &format!(" --checksum-skip {skip}");
    }
    Link { framing, options }
}

/// Where the scheme allows it, one link in four has another delimiter, and one checksum in five skips a header.
pub fn any_link(rng: &mut Rng, name: &str, checked: bool) -> Link {
    let repeats = ["crc-16/ibm-sdlc", "crc-32/iscsi", "crc-32/iso-hdlc"];
    let crcs: Vec<Checksum> = Checksum::all().skip(1).filter(|crc| !repeats.contains(&&*crc.to_string())).collect();
    let crc = crcs[rng.below(crcs.len())];
    let checksum = if checked { [crc.little_endian(), crc.big_endian()][rng.below(2)] } else { Checksum::NONE };
    let takes_delimiter = SCHEMES[..5].contains(&name);
    let delimiter = if takes_delimiter && rng.below(4) == 0 { 1 + rng.below(255) as u8 } else { 0 };
    let skips = checked && !name.starts_with("ppp-") && rng.below(5) == 0;
    link(name, delimiter, checksum, if skips { 1 + rng.below(8) } else { 0 })
}

/// Packets of at least 10 bytes.
pub fn packets(rng: &mut Rng, payload: &str, count: usize) -> Vec<Vec<u8>> {
    let packet = |index: usize| match payload {
        "telemetry" => {
            let len = 10 + rng.below(31);
            rng.bytes(len, 16_384)
        }
        "records" => {
            let readings: Vec<u8> = (0..4).flat_map(|_| (rng.below(3000) as u16).to_le_bytes()).collect();
            [&[0x42, index as u8][..], &(index as u32 * 20).to_le_bytes(), &readings, &[0, rng.below(3) as u8]].concat()
        }
        "text" => format!("{{\"seq\":{index},\"temp\":{}.{}}}", rng.below(120), rng.below(100)).into_bytes(),
        _ => {
            let len = 10 + rng.below(if payload == "large" { 1490 } else { 190 });
            rng.bytes(len, 256)
        }
    };
    (0..count).map(packet).collect()
}

/// A recording as a real one is: it starts within a frame or with boot text, and one frame in 33 has a byte changed,
/// lost or added.
pub fn rough(rng: &mut Rng, link: &Link, packets: &[Vec<u8>]) -> Vec<u8> {
    let mut wire = link.framing.encode(packets);
    for _ in 0..packets.len() / 33 {
        let at = rng.below(wire.len());
        match rng.below(3) {
            0 => wire[at] ^= 1 + rng.below(255) as u8,
            1 => _ = wire.remove(at),
            _ => wire.insert(at, rng.word() as u8),
        }
    }
    wire.drain(..rng.below(10));
    wire.truncate(wire.len() - rng.below(2) * rng.below(10));
    if rng.below(2) == 0 { [BOOT_TEXT.repeat(1 + rng.below(4)).as_bytes(), &wire].concat() } else { wire }
}
