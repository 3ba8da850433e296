//! The other schemes against their peer crates, or against their byte-at-a-time and bit-at-a-time models.
//!
//! `cargo bench --bench schemes [-- FOLDER]`. Flags such as `--zpe` choose among the schemes. `--uniform`
//! takes packets with no zero or with nothing else, on which a rival mispredicts no branch.

use std::hint::black_box;

use fastcobs::bits::Line;
use fastcobs::{Checksum, Codec, Scheme};
use testkit::framings::{Framing, good};
use testkit::model::{self, Bits};
use testkit::race::{Table, race};
use testkit::traffic::Workload;
use testkit::workloads;

const NAMES: [&str; 8] = ["zpe", "rcobs", "rzcobs", "slip", "ppp", "hdlc", "sync", "async"];

/// No rival computes a checksum or escapes control characters, so neither do we.
fn ours(name: &str) -> Framing {
    let ppp = Codec::new(Scheme::Ppp).with_checksum(Checksum::NONE).with_control_maps(0, 0);
    match name {
        "zpe" => Framing::Bytes(Codec::new(Scheme::Zpe)),
        "rcobs" => Framing::Bytes(Codec::new(Scheme::Rcobs)),
        "rzcobs" => Framing::Bytes(Codec::new(Scheme::Rzcobs)),
        "slip" => Framing::Bytes(Codec::new(Scheme::Slip)),
        "ppp" => Framing::Bytes(ppp.with_leading_delimiter(true)),
        "hdlc" => Framing::Bits(ppp, Line::Hdlc),
        "sync" => Framing::Bits(Codec::default(), Line::Sync),
        _ => Framing::Bits(Codec::default(), Line::Async),
    }
}

/// Lets the encoders of `rcobs` and `rzcobs` append to one buffer, which is quicker than their `encode`.
struct Appender<'a>(&'a mut Vec<u8>);

macro_rules! encode_with {
    ($peer:ident, $name:ident) => {
        impl $peer::Write for Appender<'_> {
            type Error = std::convert::Infallible;

            fn write(&mut self, byte: u8) -> Result<(), Self::Error> {
                self.0.push(byte);
                Ok(())
            }
        }

        fn $name(packet: &[u8], out: &mut Vec<u8>) {
            let mut encoder = $peer::Encoder::new(Appender(out));
            packet.iter().for_each(|&byte| encoder.write(byte).unwrap());
            encoder.end().unwrap();
        }
    };
}

encode_with!(rcobs, encode_rcobs);
encode_with!(rzcobs, encode_rzcobs);

fn rival_encode(name: &str, packets: &[&[u8]], out: &mut Bits) {
    match name {
        "zpe" => packets.iter().for_each(|packet| model::zpe(packet, &mut out.bytes)),
        "rcobs" => packets.iter().for_each(|packet| encode_rcobs(packet, &mut out.bytes)),
        "rzcobs" => packets.iter().for_each(|packet| encode_rzcobs(packet, &mut out.bytes)),
        "slip" => {
            packets.iter().for_each(|packet| _ = slip_codec::SlipEncoder::new(false).encode(packet, &mut out.bytes))
        }
        "ppp" => packets.iter().for_each(|packet| _ = black_box(hdlc::encode(packet, hdlc::SpecialChars::default()))),
        "hdlc" => model::hdlc(packets, out),
        _ => model::markers(packets, name == "async", out),
    }
}

/// The rivals that take single frames get them already cut out, with the delimiters that they want.
fn rival_decode(name: &str, mut wire: &[u8], frames: &[Vec<u8>], out: &mut Vec<u8>) {
    match name {
        "zpe" => frames.iter().for_each(|frame| model::unzpe(&frame[..frame.len() - 1], out).unwrap()),
        "rcobs" => frames.iter().for_each(|frame| out.extend(rcobs::decode(&frame[..frame.len() - 1]).unwrap())),
        "rzcobs" => frames.iter().for_each(|frame| out.extend(rzcobs::decode(&frame[..frame.len() - 1]).unwrap())),
        "slip" => frames.iter().for_each(|_| _ = slip_codec::SlipDecoder::new().decode(&mut wire, out).unwrap()),
        "ppp" => {
            frames.iter().for_each(|frame| out.extend(hdlc::decode(frame, hdlc::SpecialChars::default()).unwrap()))
        }
        "hdlc" => model::unhdlc(wire, |packet| out.extend_from_slice(packet)),
        _ => model::unmarkers(wire, name == "async", |packet| out.extend_from_slice(packet)),
    }
}

/// Our lead when encoding, and when decoding.
fn measure(name: &str, packets: &[&[u8]]) -> [f64; 2] {
    let framing = ours(name);
    let wire = framing.encode(packets);
    let frames: Vec<Vec<u8>> = packets.iter().map(|packet| framing.encode(&[packet])).collect();
    // rzCOBS pads its packets.
    let bytes = if name == "rzcobs" { good(&framing.decode(&wire)).concat() } else { packets.concat() };
    let (mut sender, mut receiver, mut out) = (framing.sender(), framing.receiver(), Bits::default());
    let times = race(4, |entrant| {
        out.clear();
        match entrant {
            0 => packets.iter().for_each(|packet| sender.send(packet, &mut out.bytes).unwrap()),
            1 => rival_encode(name, packets, &mut out),
            2 => {
                let mut input = wire.as_slice();
                while let Some(item) = receiver.receive(&mut input) {
                    out.bytes.extend_from_slice(item.unwrap().data);
                }
            }
            _ => rival_decode(name, &wire, &frames, &mut out.bytes),
        }
        assert!(entrant < 2 || out.bytes.len() == bytes.len());
    });
    assert!(out.bytes == bytes);
    [times[1] / times[0], times[3] / times[2]]
}

fn uniform() -> Vec<Workload> {
    let [none, .., all] = workloads::DENSITIES;
    [16, 64, 65_536].into_iter().flat_map(|size| [none, all].map(|zeros| workloads::cell(size, zeros))).collect()
}

fn main() {
    let chosen: Vec<&str> = NAMES.into_iter().filter(|name| workloads::flag(&format!("--{name}"))).collect();
    let names = if chosen.is_empty() { &NAMES[..] } else { &chosen };
    let columns: Vec<String> = names.iter().flat_map(|name| [format!("{name} enc"), "dec".to_owned()]).collect();
    let mut table = Table::new("Lead over the crates rcobs, rzcobs, slip-codec and hdlc, or else the model", &columns);
    let workloads = if workloads::flag("--uniform") { uniform() } else { workloads::from_args() };
    for workload in workloads {
        let packets: Vec<&[u8]> = workload.packets().filter(|packet| !packet.is_empty()).collect();
        table.row(&workload.name, names.iter().flat_map(|name| measure(name, &packets)).collect(), "");
    }
    table.finish();
}
