//! rzCOBS: seven bytes with a zero among them become the others and then a mask of the zeros.
//!
//! `11 00 22 00 00 33 44` is `11 22 33 44 1A`. A run of n ≥ 7 other bytes is followed by `80` + n − 7, which also
//! stands for a zero, or at n = 134 by `FF`, which does not. Zeros pad the last group.
//!
//! A group fits a word, so it is handled without a branch on where its zeros are.

use crate::error::Error;
use crate::kernel::{Kernel, Output};

/// The bytes that a mask stands for.
pub(super) const GROUP: usize = 7;
/// The data bytes of a block without a zero.
pub(super) const FULL: usize = 134;
/// The code of the shortest run. Those below it are masks.
pub(super) const FIRST_RUN: u8 = 0x80;

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// The data bytes before each code. Looking it up is quicker than counting bits, and the next code waits for it.
static DATA_LEN: [u8; 256] = {
    let mut table = [0; 256];
    let mut code = 0;
    while code < 256 {
        let first_run = FIRST_RUN as usize;
        table[code] =
            if code < first_run { GROUP - code.count_ones() as usize } else { GROUP + code - first_run } as u8;
        code += 1;
    }
    table
};

#[inline(always)]
pub(super) fn data_len(code: u8) -> usize {
    usize::from(DATA_LEN[usize::from(code)])
}

/// How many zeros at the end of a frame's last block may be padding.
pub(super) fn padding(code: u8) -> usize {
    match code {
        0xFF => 0,
        FIRST_RUN.. => 1,
        mask => ((mask << 1).leading_ones() as usize).min(GROUP - 1),
    }
}

/// The eight bytes from `at < bytes.len()` on, with zeros past the end. The first is the lowest.
#[inline(always)]
pub(super) fn word_at(bytes: &[u8], at: usize) -> u64 {
    match bytes.len().checked_sub(8) {
        Some(last) => {
            let from = at.min(last);
            let word = bytes[from..].first_chunk().copied().map_or(0, u64::from_le_bytes);
            word >> (8 * (at - from))
        }
        None => bytes[at..].iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// Bit i is set where byte i of a group is zero.
#[inline(always)]
fn zero_mask(group: u64) -> u8 {
    // Adding 7F to a byte's low bits carries into its top bit unless they are all zero.
    let low_bits = 0x7F * EACH_BYTE;
    let zeros = !(((group & low_bits) + low_bits) | group | low_bits);
    // The product has the bit of byte i at place 56 + i.
    ((zeros >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8 & 0x7F
}

/// Writes a group's block, and returns its length. Every byte is stored, and the next one overwrites a zero.
#[inline(always)]
fn pack(group: u64, mask: u8, key: u8, block: &mut [u8; 8]) -> usize {
    let mut len = 0;
    for (index, byte) in (group ^ (u64::from(key) * EACH_BYTE)).to_le_bytes().into_iter().take(GROUP).enumerate() {
        block[len] = byte;
        len += usize::from(!mask >> index & 1);
    }
    block[len] = mask ^ key;
    len + 1
}

/// The group that has zeros where `mask` says, and the first bytes of `data` elsewhere.
#[inline(always)]
pub(super) fn spread(mut data: u64, mask: u8) -> [u8; GROUP] {
    core::array::from_fn(|index| {
        let keep = (mask >> index & 1).wrapping_sub(1);
        let byte = data as u8 & keep;
        data >>= keep & 8;
        byte
    })
}

/// Appends the blocks of `bytes`, XORed with `key`. Unless `last`, it stops before a block that more bytes could
/// change. Returns how many bytes the blocks covered.
pub(super) fn stuff(kernel: Kernel, bytes: &[u8], last: bool, key: u8, out: &mut Output<'_>) -> Result<usize, Error> {
    let end = if last { bytes.len() } else { bytes.len().saturating_sub(FULL - 1) };
    let mut at = 0;
    out.locally(|local| {
        while at < end {
            let group = word_at(bytes, at);
            let mask = zero_mask(group);
            if mask != 0 {
                local.fill(|block| pack(group, mask, key, block))?;
                at += GROUP;
            } else {
                let head = &bytes[at..bytes.len().min(at + FULL)];
                let run = kernel.find(head, 0).unwrap_or(head.len());
                local.copy(&bytes[at..], run, key)?;
                local.push((FIRST_RUN + (run - GROUP) as u8) ^ key)?;
                at += run + usize::from(run < FULL);
            }
        }
        Ok(at.min(bytes.len()))
    })
}

/// Appends the packet of a frame that does not hold `key`. `None` means a fault, or that `out` lacks room for packet
/// and padding.
///
/// The length is known only at the end, so the packet is built from as far back as it could reach, and then moved.
pub(super) fn expand(frame: &[u8], key: u8, out: &mut Output<'_>) -> Option<()> {
    out.backward(frame.len().saturating_mul(GROUP), |packet| {
        let mut read = frame.len();
        while let Some(code_at) = read.checked_sub(1) {
            let code = frame[code_at] ^ key;
            let data = data_len(code);
            read = code_at.checked_sub(data)?;
            if code < FIRST_RUN {
                packet.push(spread(word_at(frame, read) ^ (u64::from(key) * EACH_BYTE), code))?;
            } else {
                if code != 0xFF {
                    packet.push([0])?;
                }
                packet.copy(&frame[..code_at], data, key)?;
            }
        }
        Some(())
    })
}
