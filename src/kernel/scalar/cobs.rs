//! The `scalar` kernel: `memchr` finds a run, and a block copy moves it.
//!
//! `11 22 00 33` is the runs `11 22` and `33`. Each is copied behind its length plus one: `03 11 22 02 33`.

use core::mem::MaybeUninit;

use crate::kernel::types::{Decoded, Encoded, Needles};

pub(crate) fn encode<const XOR: bool>(mut packet: &[u8], out: &mut [MaybeUninit<u8>], key: u8) -> Encoded {
    let mut len = 0;
    loop {
        let head = &packet[..packet.len().min(254)];
        let zero = if head.first() == Some(&0) { Some(0) } else { memchr::memchr(0, head) };
        let run = zero.unwrap_or(head.len());
        let Some([code, data @ ..]) = out.get_mut(len..=len + run) else { return Encoded::FAILED };
        code.write((run as u8 + 1) ^ if XOR { key } else { 0 });
        if run > 0 {
            apply::<XOR>(data.write_copy_of_slice(&head[..run]), key);
        }
        if run == packet.len() {
            return Encoded { len: len + 1 + run, last_code_at: len };
        }
        len += 1 + run;
        packet = &packet[run + usize::from(zero.is_some())..];
    }
}

pub(crate) fn decode<const XOR: bool>(mut blocks: &[u8], out: &mut [u8], key: u8) -> Decoded {
    let key = if XOR { key } else { 0 };
    if memchr::memchr(key, blocks).is_some() {
        return Decoded::FAILED;
    }
    let mut len = 0;
    while let Some((&code, rest)) = blocks.split_first() {
        let code = usize::from(code ^ key);
        let (data, rest) = rest.split_at((code - 1).min(rest.len()));
        if !data.is_empty() {
            let Some(to) = out.get_mut(len..len + data.len()) else { break };
            to.copy_from_slice(data);
            apply::<XOR>(to, key);
            len += data.len();
        }
        if rest.is_empty() {
            return Decoded::new(len, code, code - 1 - data.len());
        }
        if code != 0xFF {
            let Some(zero) = out.get_mut(len) else { break };
            *zero = 0;
            len += 1;
        }
        blocks = rest;
    }
    Decoded::FAILED
}

fn apply<const XOR: bool>(bytes: &mut [u8], key: u8) {
    if XOR {
        bytes.iter_mut().for_each(|byte| *byte ^= key);
    }
}

pub(crate) fn scan(bytes: &[u8], needles: Needles) -> (usize, u64) {
    let hit = if needles.controls {
        bytes.iter().position(|&byte| needles.matches(byte))
    } else {
        memchr::memchr2(needles.first, needles.second, bytes)
    };
    hit.map_or((0, 0), |index| (index, 1))
}

pub(crate) fn count_full(mut bytes: &[u8]) -> usize {
    let mut count = 0;
    while let Some(head) = bytes.get(..254) {
        // Skip to the last zero that prevents a full block.
        let zero = memchr::memrchr(0, head);
        count += usize::from(zero.is_none());
        bytes = &bytes[zero.map_or(254, |zero| zero + 1)..];
    }
    count
}
