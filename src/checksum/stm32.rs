//! The CRC of an STM32's CRC unit: CRC-32/MPEG-2 over little-endian words, each taken from its top byte.

use crc::{CRC_32_MPEG_2, Crc, Table};

use super::algorithm::{Algorithm, EarlierPieces, Method};
#[cfg(feature = "alloc")]
use crate::kernel::Span;
use crate::kernel::{CrcParameters, Folder, Folding, Kernel};

pub(super) const STM32: Algorithm =
    Algorithm { name: "stm32", len: 4, big_endian: false, method: &Stm32, folding: None };

/// What each byte of the register, from the lowest, leaves in it once all four are shifted out.
static TABLES: [[u32; 256]; 4] = {
    let crc = Crc::<u32, Table<16>>::new(&CRC_32_MPEG_2);
    let [first, second, third, fourth, ..] = *crc.table();
    [first, second, third, fourth]
};

#[inline(always)]
fn shift_out(register: u32) -> u32 {
    register.to_le_bytes().iter().zip(&TABLES).fold(0, |next, (&byte, table)| next ^ table[usize::from(byte)])
}

/// Up to four bytes as a word, with zeros after them.
#[inline(always)]
fn padded(bytes: &[u8]) -> u32 {
    bytes.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte))
}

/// A kernel takes the whole words of `packet`. This adds the last one, without a branch on its length.
#[inline(always)]
fn add_tail(register: u32, packet: &[u8]) -> u32 {
    let tail_len = packet.len() % 4;
    let tail = match packet.last_chunk() {
        Some(&last) => (u64::from(u32::from_le_bytes(last)) >> (32 - 8 * tail_len)) as u32,
        None => padded(packet),
    };
    core::hint::select_unpredictable(tail_len == 0, register, shift_out(register ^ tail))
}

#[inline]
fn folder(kernel: Kernel) -> Option<Folder> {
    static FOLDING: Folding = Folding::over_words(CrcParameters {
        width: 32,
        polynomial: CRC_32_MPEG_2.poly as u64,
        start: CRC_32_MPEG_2.init as u64,
        final_xor: 0,
        reflected: false,
    });
    if Folding::IS_USED { kernel.folder(&FOLDING) } else { None }
}

struct Stm32;

impl Method for Stm32 {
    fn extend(&self, so_far: Option<EarlierPieces>, mut bytes: &[u8]) -> u64 {
        let mut register = so_far.map_or(CRC_32_MPEG_2.init, |so_far| so_far.value as u32);
        let filled = so_far.map_or(0, |so_far| so_far.len % 4);
        if filled > 0 {
            // The open word was counted with zeros for these bytes. A CRC is linear, so their effect can be added.
            let (late, rest) = bytes.split_at(bytes.len().min(4 - filled));
            register ^= shift_out(padded(late) << (8 * filled));
            bytes = rest;
        }
        let (words, tail) = bytes.as_chunks();
        register = words.iter().fold(register, |register, &word| shift_out(register ^ u32::from_le_bytes(word)));
        if tail.is_empty() { register } else { shift_out(register ^ padded(tail)) }.into()
    }

    fn one(&self, kernel: Option<Kernel>, bytes: &[u8]) -> u64 {
        match folder(kernel.unwrap_or_else(Kernel::active)).and_then(|folder| folder.one(bytes)) {
            Some(register) => add_tail(register as u32, bytes).into(),
            None => self.extend(None, bytes),
        }
    }

    #[cfg(feature = "alloc")]
    fn many(&self, kernel: Kernel, bytes: &[u8], spans: &[Span], values: &mut [u64]) {
        let Some(folder) = folder(kernel) else { return self.many_without_kernel(bytes, spans, values) };
        folder.many(bytes, spans, values);
        for (span, value) in spans.iter().zip(values) {
            *value = add_tail(*value as u32, &bytes[span.start as usize..span.end()]).into();
        }
    }
}
