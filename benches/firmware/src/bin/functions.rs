//! `encode` and `decode`, one packet a call.
#![no_std]
#![no_main]

use firmware_probes::harness::ROOM;

fn send(packet: &[u8], wire: &mut [u8; ROOM]) -> Option<usize> {
    let len = fastcobs::encode(packet, wire).ok()?;
    *wire.get_mut(len)? = 0;
    Some(len + 1)
}

fn receive(wire: &[u8], buffer: &mut [u8; ROOM], deliver: &mut dyn FnMut(&[u8])) {
    let Some((_, frame)) = wire.split_last() else { return };
    match fastcobs::decode(frame, buffer) {
        Ok(len) => deliver(&buffer[..len]),
        Err(damage) => _ = core::hint::black_box(damage),
    }
}

firmware_probes::probe!(send, receive);
