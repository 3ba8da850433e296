//! The forms of `fastcobs::embedded`, one byte a call.

use core::hint::black_box;

use fastcobs::embedded::{Decoder, Framing, PausingEncoder, SliceEncoder};

use crate::harness::ROOM;

pub fn send<F: Framing>(packet: &[u8], wire: &mut [u8; ROOM]) -> Option<usize> {
    let mut encoder = SliceEncoder::<F>::new(wire);
    for byte in packet {
        black_box(&mut encoder).write(black_box(core::slice::from_ref(byte))).ok()?;
    }
    Some(encoder.finish().ok()?.len())
}

pub fn send_pausing<F: Framing>(packet: &[u8], wire: &mut [u8; ROOM]) -> Option<usize> {
    let mut encoder = PausingEncoder::<F, _>::new(packet).ok()?;
    let mut len = 0;
    while let Some(byte) = black_box(&mut encoder).next() {
        *wire.get_mut(len)? = byte;
        len += 1;
    }
    Some(len)
}

pub fn receive<F: Framing>(wire: &[u8], _buffer: &mut [u8; ROOM], deliver: &mut dyn FnMut(&[u8])) {
    let mut decoder = Decoder::<F, ROOM>::new();
    for &byte in wire {
        match black_box(&mut decoder).push(byte) {
            Some(Ok(packet)) => deliver(packet),
            Some(Err(damage)) => _ = black_box(damage),
            None => {}
        }
    }
}
