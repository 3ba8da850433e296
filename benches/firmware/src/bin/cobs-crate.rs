//! The `cobs` crate's `CobsEncoder` and `CobsDecoder`, one byte a call.
#![no_std]
#![no_main]

use core::hint::black_box;

use cobs::{CobsDecoder, CobsEncoder};
use firmware_probes::harness::ROOM;

fn send(packet: &[u8], wire: &mut [u8; ROOM]) -> Option<usize> {
    let mut encoder = CobsEncoder::new(wire);
    for byte in packet {
        black_box(&mut encoder).push(black_box(core::slice::from_ref(byte))).ok()?;
    }
    let len = encoder.finalize();
    *wire.get_mut(len)? = 0;
    Some(len + 1)
}

fn receive(wire: &[u8], buffer: &mut [u8; ROOM], deliver: &mut dyn FnMut(&[u8])) {
    let mut decoder = CobsDecoder::new(buffer);
    for &byte in wire {
        match black_box(&mut decoder).feed(byte) {
            Ok(Some(len)) => deliver(decoder.dest().get(..len).unwrap_or_default()),
            Err(damage) => _ = black_box(damage),
            Ok(None) => {}
        }
    }
}

firmware_probes::probe!(send, receive);
