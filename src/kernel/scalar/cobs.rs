//! The `scalar` kernel: copy first, then patch the few bytes that differ.
//!
//! `11 22 00 33` is copied one place up, to `.. 11 22 00 33`. Then the first byte and each zero become the distance to
//! the next zero or to the end: `03 11 22 02 33`. Decoding copies one place down, and follows those distances.
//!
//! Each direction also has a plain byte loop, which takes what is left over. A microcontroller links only that.

use core::mem::MaybeUninit;

use crate::kernel::types::{Decoded, Encoded, FULL, Needles};

/// Whether speed counts for more than the size of the code.
const IS_ROOMY: bool = !cfg!(target_os = "none");

/// The bytes whose zeros make one mask.
const WINDOW: usize = 64;

/// The bytes of a `u64`.
const WORD: usize = 8;

/// A block below this length is patched within the copy that the blocks before it made.
const SHORT_BLOCK: usize = 32;

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// A frame that is being written. The open block's code is written when the block ends.
struct Frame<'a> {
    out: &'a mut [MaybeUninit<u8>],
    len: usize,
    code_at: usize,
    key: u8,
}

pub(crate) fn encode<const XOR: bool>(packet: &[u8], out: &mut [MaybeUninit<u8>], key: u8) -> Encoded {
    let frame = Frame { out, len: 1, code_at: 0, key: if XOR { key } else { 0 } };
    frame.encode(packet).unwrap_or(Encoded::FAILED)
}

impl Frame<'_> {
    #[inline(always)]
    fn encode(mut self, mut packet: &[u8]) -> Option<Encoded> {
        while IS_ROOMY && let Some(window) = packet.first_chunk() {
            packet = &packet[self.add_window(window)?..];
        }
        if IS_ROOMY && packet.len() >= WORD && self.len - self.code_at + packet.len() <= FULL {
            self.add_words(packet)?;
        } else {
            packet.iter().try_for_each(|&byte| self.add_byte(byte))?;
        }
        self.write_code(self.len)?;
        Some(Encoded { len: self.len, last_code_at: self.code_at })
    }

    /// Takes the window, or as much of it as fills the open block. Returns how many bytes that is.
    #[inline(always)]
    fn add_window(&mut self, window: &[u8; WINDOW]) -> Option<usize> {
        self.leave_full_block()?;
        let to: &mut [MaybeUninit<u8>; WINDOW] = self.out.get_mut(self.len..)?.first_chunk_mut()?;
        for (to, byte) in to.iter_mut().zip(window) {
            to.write(byte ^ self.key);
        }
        let zeros = if has(window, 0) { zero_mask(window) } else { 0 };
        let room = FULL + 1 - (self.len - self.code_at);
        if zeros.trailing_zeros() as usize >= room {
            self.len += room;
            return Some(room);
        }
        self.link(zeros, WINDOW)?;
        Some(WINDOW)
    }

    /// Takes at least a word and less than a window, which cannot fill the open block. The last word may overlap.
    #[inline(always)]
    fn add_words(&mut self, bytes: &[u8]) -> Option<()> {
        let to = self.out.get_mut(self.len..)?.get_mut(..bytes.len())?;
        let key = self.key;
        let mut zeros = 0;
        let mut add = |at: usize| {
            let word = *bytes[at..].first_chunk::<WORD>()?;
            *to[at..].first_chunk_mut()? = word.map(|byte| MaybeUninit::new(byte ^ key));
            zeros |= gather(zero_flags(u64::from_le_bytes(word))) << at;
            Some(())
        };
        for index in 0..(bytes.len() - 1) / WORD {
            add(index * WORD)?;
        }
        add(bytes.len() - WORD)?;
        self.link(zeros, bytes.len())
    }

    /// Ends a block at each of the `zeros` among the `count` bytes that were just copied.
    #[inline(always)]
    fn link(&mut self, mut zeros: u64, count: usize) -> Option<()> {
        while zeros != 0 {
            let zero_at = self.len + zeros.trailing_zeros() as usize;
            self.write_code(zero_at)?;
            self.code_at = zero_at;
            zeros &= zeros - 1;
        }
        self.len += count;
        Some(())
    }

    #[inline(always)]
    fn add_byte(&mut self, byte: u8) -> Option<()> {
        self.leave_full_block()?;
        if byte == 0 {
            return self.next_block();
        }
        self.out.get_mut(self.len)?.write(byte ^ self.key);
        self.len += 1;
        Some(())
    }

    /// A full block stays open until a byte follows it, since no empty block comes after it at the frame's end.
    #[inline(always)]
    fn leave_full_block(&mut self) -> Option<()> {
        if self.len - self.code_at > FULL { self.next_block() } else { Some(()) }
    }

    #[inline(always)]
    fn next_block(&mut self) -> Option<()> {
        self.write_code(self.len)?;
        self.code_at = self.len;
        self.len += 1;
        Some(())
    }

    /// Writes the code of the open block, as if that ended at `end`.
    #[inline(always)]
    fn write_code(&mut self, end: usize) -> Option<()> {
        self.out.get_mut(self.code_at)?.write((end - self.code_at) as u8 ^ self.key);
        Some(())
    }
}

/// Bit n says whether byte n is a zero.
#[inline(always)]
fn zero_mask(window: &[u8; WINDOW]) -> u64 {
    let mut flags = [0; WINDOW];
    for (flag, &byte) in flags.iter_mut().zip(window) {
        *flag = u8::from(byte == 0);
    }
    let mut mask = 0;
    for (index, &word) in flags.as_chunks().0.iter().enumerate() {
        mask |= gather(u64::from_le_bytes(word)) << (WORD * index);
    }
    mask
}

/// Each byte becomes 1 if it is a zero, and otherwise 0.
#[inline(always)]
fn zero_flags(word: u64) -> u64 {
    // Adding `7F` to a byte's low seven bits carries into its top bit, unless they are all clear.
    let low = 0x7F * EACH_BYTE;
    !(((word & low) + low) | word | low) >> 7
}

/// Turns eight bytes, each 0 or 1, into eight bits. They meet in the product's top byte.
#[inline(always)]
fn gather(flags: u64) -> u64 {
    flags.wrapping_mul(0x0102_0408_1020_4080) >> 56
}

/// Whether any byte is `needle`. It never stops early, so the compiler is free to test many at once.
#[inline(always)]
fn has<const N: usize>(bytes: &[u8; N], needle: u8) -> bool {
    bytes.iter().fold(false, |found, &byte| found | (byte == needle))
}

pub(crate) fn decode<const XOR: bool>(mut blocks: &[u8], out: &mut [MaybeUninit<u8>], key: u8) -> Decoded {
    let key = if XOR { key } else { 0 };
    if !IS_ROOMY {
        return decode_bytes(blocks, out, key);
    }
    if memchr::memchr(key, blocks).is_some() {
        return Decoded::FAILED;
    }
    let mut len = 0;
    while let (Some(from), Some(to)) = (blocks.first_chunk(), out[len..].first_chunk_mut()) {
        let (read, written) = decode_stretch(from, to, key);
        blocks = &blocks[read..];
        len += written;
    }
    let rest = &mut out[len..];
    let decoded =
        if blocks.len() <= FULL + 1 { decode_short(blocks, rest, key) } else { decode_bytes(blocks, rest, key) };
    decoded.checked().map_or(Decoded::FAILED, |decoded| decoded.after(len))
}

/// Decodes the first block, and the short ones after it. Returns the bytes read and written.
///
/// It reads 255 bytes at most, so another block follows, and every zero that it writes belongs to the packet.
#[inline(always)]
fn decode_stretch(from: &[u8; 257], to: &mut [MaybeUninit<u8>; 256], key: u8) -> (usize, usize) {
    copy(&from[1..], to, key);
    let first = from[0] ^ key;
    let mut at = usize::from(first);
    to[usize::from(first.wrapping_sub(1))].write(0);
    loop {
        let code = usize::from(from[at] ^ key);
        if code >= SHORT_BLOCK || at + code > FULL {
            return (at, at - usize::from(first == 0xFF));
        }
        // A run of zeros would otherwise be a chain of dependent loads.
        if at + WORD <= FULL && from[at..at + WORD] == (EACH_BYTE * u64::from(1 ^ key)).to_le_bytes() {
            to[at..at + WORD].fill(MaybeUninit::new(0));
            at += WORD;
        } else {
            at += code;
            to[at - 1].write(0);
        }
    }
}

/// Decodes blocks that are too few for another to follow a full one, and that do not hold `key`.
#[inline(always)]
fn decode_short(blocks: &[u8], out: &mut [MaybeUninit<u8>], key: u8) -> Decoded {
    let Some((&first, body)) = blocks.split_first() else { return Decoded::FAILED };
    let Some(out) = out.get_mut(..body.len()) else { return Decoded::FAILED };
    copy(body, out, key);
    let mut code = usize::from(first ^ key);
    let mut at = code - 1;
    while at < body.len() {
        out[at].write(0);
        code = usize::from(body[at] ^ key);
        at += code;
        // A branch for a run of zeros lets the CPU guess its way ahead of the loads.
        while code == 1 && body.get(at) == Some(&(1 ^ key)) {
            out[at].write(0);
            at += 1;
        }
    }
    Decoded::new(body.len(), code, at - body.len())
}

#[inline(always)]
fn decode_bytes(blocks: &[u8], out: &mut [MaybeUninit<u8>], key: u8) -> Decoded {
    // The first block has no zero before it, like one that follows a full block.
    let (mut len, mut code, mut missing) = (0, 0xFF, 0);
    for byte in blocks.iter().map(|byte| usize::from(byte ^ key)) {
        let decoded = if byte == 0 {
            return Decoded::FAILED;
        } else if missing > 0 {
            missing -= 1;
            byte
        } else {
            missing = byte - 1;
            if core::mem::replace(&mut code, byte) == 0xFF {
                continue;
            }
            0
        };
        let Some(slot) = out.get_mut(len) else { return Decoded::FAILED };
        slot.write(decoded as u8);
        len += 1;
    }
    if blocks.is_empty() { Decoded::FAILED } else { Decoded::new(len, code, missing) }
}

#[inline(always)]
fn copy(from: &[u8], to: &mut [MaybeUninit<u8>], key: u8) {
    for (to, byte) in to.iter_mut().zip(from) {
        to.write(byte ^ key);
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
