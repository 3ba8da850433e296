//! `Sender` and `Receiver`, one byte a call.

use core::hint::black_box;

use fastcobs::Codec;
use fastcobs::stream::{Receive, Receiver, Sender};

use crate::harness::ROOM;

pub fn send(codec: Codec, packet: &[u8], wire: &mut [u8; ROOM]) -> Option<usize> {
    let mut sender = Sender::new(codec);
    let mut len = 0;
    let mut sink = |bytes: &[u8]| {
        wire[len..][..bytes.len()].copy_from_slice(bytes);
        len += bytes.len();
    };
    for byte in packet {
        black_box(&mut sender).write(black_box(core::slice::from_ref(byte)), &mut sink).ok()?;
    }
    sender.end(&mut sink).ok()?;
    Some(len)
}

pub fn receive(codec: Codec, wire: &[u8], buffer: &mut [u8; ROOM], deliver: &mut dyn FnMut(&[u8])) {
    let mut receiver = Receiver::with_buffer(codec, buffer);
    for byte in wire {
        match black_box(&mut receiver).receive(&mut core::slice::from_ref(byte)) {
            Some(Ok(packet)) => deliver(packet.data),
            Some(Err(damage)) => _ = black_box(damage),
            None => {}
        }
    }
}
