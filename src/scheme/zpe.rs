//! COBS/ZPE at speed. `blocks` has its rules; the loops here take the short blocks of dense data without a branch
//! on their kind or length. A CPU without vectors gains nothing from them, and saves their flash.

use wide::u8x16;

use super::blocks::{self, Block, MOST_BEFORE_PAIR, ZPE};
use super::progress::Progress;
use crate::error::Error;
use crate::kernel::{HAS_VECTORS, Kernel, Output, xor};

/// What a code gains when its block ends with a pair of zeros, not with one.
const PAIR: u8 = ZPE.full;

/// The block of two zeros and no data, which runs of zeros are made of.
const BARE_PAIR: u8 = PAIR + 1;

/// The bytes whose zeros one mask holds.
const WINDOW: usize = 64;
/// The bytes that are copied for any block that may end with a pair.
const WIDE: usize = 32;
/// The bytes that the blocks of one window may read, and write.
const REACH: usize = WINDOW + WIDE + 1;

/// The first block of `rest`, and how many bytes it covers. That is one more than `rest` has if it takes the phantom.
#[inline(always)]
fn first_block(kernel: Kernel, rest: &[u8]) -> (Block, usize) {
    let head = &rest[..rest.len().min(usize::from(ZPE.full))];
    let block = ZPE.block(rest, kernel.find(head, 0).unwrap_or(head.len()));
    (block, usize::from(block.data) + usize::from(block.zeros))
}

/// Whether a block ends the frame: with the phantom zero, or in the short form as a full block.
#[inline(always)]
fn ends_frame(block: Block, covered: usize, rest: &[u8]) -> bool {
    covered > rest.len() || (covered == rest.len() && block.zeros == 0)
}

/// The length of the frame of `packet`.
#[cfg(feature = "std")]
pub(crate) fn stuffed_len(kernel: Kernel, packet: &[u8]) -> usize {
    let (mut rest, mut len) = (packet, 0);
    loop {
        let (block, covered) = first_block(kernel, rest);
        len += 1 + usize::from(block.data);
        if ends_frame(block, covered, rest) {
            return len;
        }
        rest = &rest[covered..];
    }
}

/// Appends the blocks of `bytes`, XORed with `key`. Unless `last`, it stops before a block that more bytes could
/// change. Returns how many bytes the blocks covered.
pub(super) fn stuff(kernel: Kernel, bytes: &[u8], last: bool, key: u8, out: &mut Output<'_>) -> Result<usize, Error> {
    let start = out.len();
    let covered = if HAS_VECTORS && last && bytes.len() <= MOST_BEFORE_PAIR.into() && is_one_run(bytes) {
        stuff_run(bytes, out)?
    } else {
        stuff_plain(kernel, bytes, last, out)?
    };
    xor(&mut out.filled_mut()[start..], key);
    Ok(covered)
}

/// Whether a packet of 16 to 32 bytes has no zero, or nothing else.
#[inline(always)]
fn is_one_run(packet: &[u8]) -> bool {
    let (Some(&front), Some(&back)) = (packet.first_chunk(), packet.last_chunk()) else { return false };
    let zeros = [front, back].map(|bytes| u8x16::from_array(bytes).simd_eq(u8x16::ZERO).to_bitmask());
    zeros == [0; 2] || zeros == [0xFFFF; 2]
}

/// Appends the frame of such a packet. It is too short to repay the copy that a window needs.
#[inline(always)]
fn stuff_run(packet: &[u8], out: &mut Output<'_>) -> Result<usize, Error> {
    if packet[0] == 0 {
        out.copy(&[BARE_PAIR; 16], packet.len().div_ceil(2), 0)?;
        if packet.len().is_multiple_of(2) {
            out.push(1)?;
        }
    } else {
        out.push(packet.len() as u8 + 1)?;
        out.extend(packet)?;
    }
    Ok(packet.len())
}

#[inline(never)]
fn stuff_plain(kernel: Kernel, bytes: &[u8], last: bool, out: &mut Output<'_>) -> Result<usize, Error> {
    // The last windows are read from a copy, which has the phantom zero and no other after it.
    let tail_start = bytes.len().saturating_sub(REACH);
    let mut tail = [0xFF; 2 * REACH];
    tail[..bytes.len() - tail_start].copy_from_slice(&bytes[tail_start..]);
    tail[bytes.len() - tail_start] = 0;

    let mut at = 0;
    while at <= bytes.len() {
        let rest = &bytes[at..];
        let window = match rest.first_chunk() {
            None if last => tail[at - tail_start..].first_chunk(),
            window => window,
        };
        if HAS_VECTORS
            && let Some(window) = window
            && let zeros = zero_mask(window)
            && zeros.trailing_zeros() <= MOST_BEFORE_PAIR.into()
        {
            out.fill(|room| {
                let (covered, written) = stuff_window(window, zeros, room);
                at += covered;
                written
            })?;
            continue;
        }
        let (block, covered) = first_block(kernel, rest);
        if !last && covered >= rest.len() {
            return Ok(at);
        }
        out.push(block.code)?;
        out.copy(rest, usize::from(block.data), 0)?;
        if ends_frame(block, covered, rest) {
            break;
        }
        at += covered;
    }
    Ok(bytes.len())
}

/// Bit i is set where byte i of the window is zero.
#[inline(always)]
fn zero_mask(window: &[u8; REACH]) -> u64 {
    let vectors = window[..WINDOW].as_chunks::<16>().0.iter().rev();
    vectors.fold(0, |mask, &bytes| mask << 16 | u64::from(u8x16::from_array(bytes).simd_eq(u8x16::ZERO).to_bitmask()))
}

/// The first, third, fifth and so on of each run of set bits.
#[inline(always)]
fn odd_ones_of_runs(bits: u64) -> u64 {
    const EVEN_PLACES: u64 = 0x5555_5555_5555_5555;
    let run_starts = bits & !(bits << 1);
    // Adding a run's lowest bit clears the run.
    let runs_from_odd_places = bits & bits.wrapping_add(run_starts & EVEN_PLACES);
    bits & (EVEN_PLACES ^ runs_from_odd_places)
}

/// Writes a window's blocks up to the first that is too long for a pair. Returns the bytes covered and written.
#[inline(always)]
fn stuff_window(window: &[u8; REACH], zeros: u64, room: &mut [u8; REACH]) -> (usize, usize) {
    // A zero in the last place is left, since the next window knows whether it starts a pair.
    let data_ends = odd_ones_of_runs(zeros) & (u64::MAX >> 1);
    let before_zero = zeros >> 1;
    // The pairs at the start are written all at once.
    room[..WINDOW / 2].fill(BARE_PAIR);
    let mut write = zeros.trailing_ones() as usize / 2;
    let mut read = 2 * write;
    let mut data_ends = data_ends & u64::MAX.unbounded_shl(read as u32);
    while data_ends != 0 {
        let end = data_ends.trailing_zeros() as usize;
        let data = end - read;
        if data > MOST_BEFORE_PAIR.into() {
            break;
        }
        let pair = (before_zero >> end & 1) as u8;
        // Both are within the window already. Saying so removes the bounds checks.
        let (from, to) = (read % WINDOW, write % WINDOW);
        room[to] = data as u8 + 1 + pair * PAIR;
        room[to + 1..][..WIDE].copy_from_slice(&window[from..][..WIDE]);
        write += 1 + data;
        read = end + 1 + usize::from(pair);
        data_ends &= data_ends - 1;
    }
    (read, write)
}

/// Decodes the next part of a frame.
pub(super) fn unstuff(progress: &mut Progress, part: &[u8], key: u8, out: &mut Output<'_>) -> Result<(), Error> {
    if !HAS_VECTORS {
        return blocks::unstuff(ZPE, progress, part, key, out);
    }
    let mut rest = progress.fill_block(part, key, out)?;
    if rest.first_chunk() == Some(&[BARE_PAIR ^ key; 8]) {
        rest = unstuff_bare_pairs(progress, rest, key, out)?;
    }
    if rest.len() > 16 {
        rest = &rest[unstuff_whole_blocks(progress, rest, rest.len(), key, out)..];
    }
    if (1..=16).contains(&rest.len()) {
        // The last blocks are read from a copy with room after it.
        let mut padded = [0; 32];
        padded[..rest.len()].copy_from_slice(rest);
        rest = &rest[unstuff_whole_blocks(progress, &padded, rest.len(), key, out)..];
    }
    if rest.is_empty() { Ok(()) } else { blocks::unstuff(ZPE, progress, rest, key, out) }
}

/// Decodes the pairs of zeros at the start of `bytes`, eight at a time, and returns the rest.
#[cold]
fn unstuff_bare_pairs<'a>(
    progress: &mut Progress,
    mut bytes: &'a [u8],
    key: u8,
    out: &mut Output<'_>,
) -> Result<&'a [u8], Error> {
    while let Some((codes, rest)) = bytes.split_first_chunk::<8>()
        && *codes == [BARE_PAIR ^ key; 8]
    {
        // The zeros that end a block are written when the next one starts.
        out.zeros(progress.zeros + 14)?;
        progress.start_block(0, 2);
        bytes = rest;
    }
    Ok(bytes)
}

/// Decodes the whole blocks of `bytes[..len]` for as long as both sides have a vector to spare.
/// Returns how many bytes that took.
#[inline(always)]
fn unstuff_whole_blocks(progress: &mut Progress, bytes: &[u8], len: usize, key: u8, out: &mut Output<'_>) -> usize {
    let (mut read, mut zeros) = (0, usize::from(progress.zeros));
    out.locally(
        #[inline(always)]
        |out| {
            while read < len
                && let Some([code, from @ ..]) = bytes[read..].first_chunk::<17>()
                && out.room() >= 2 + 16
            {
                let code = usize::from(code ^ key);
                let pair = code > usize::from(PAIR);
                let step = core::hint::select_unpredictable(pair, code.wrapping_sub(PAIR.into()), code);
                let (next, data) = (read + step, step.wrapping_sub(1));
                if next > len {
                    break;
                }
                if data <= 16 {
                    out.store([0; 2], zeros);
                    out.store::<16>(core::array::from_fn(|lane| from[lane] ^ key), data);
                    zeros = 1 + usize::from(pair);
                } else if data <= out.room() - 2 {
                    out.store([0; 2], zeros);
                    // There is room for it.
                    _ = out.copy(&bytes[read + 1..], data, key);
                    zeros = usize::from(pair) + usize::from(code != usize::from(ZPE.full));
                } else {
                    break;
                }
                read = next;
            }
        },
    );
    if read > 0 {
        progress.start_block(0, zeros as u8);
    }
    read
}
