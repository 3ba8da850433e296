//! rzCOBS, without a branch between its groups and its short runs.
//!
//! A step copies 32 bytes, which is right for a run. It then stores a shuffle of eight over them, which is right for a
//! group and changes nothing in a run. Only a longer run takes a branch, and copies 192 bytes.
//!
//! Each code follows its bytes. If a delimiter counts as a code without any, a row of frames is one linked list from
//! its last byte to its first, and one loop decodes them all.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

use super::delimiters::{Entry, first_bits, list_frames, list_spans, prefetch_ahead};
use super::moves::{MoveHooks, SQUEEZE, ZERO, bits_below, count_bits, widen};
use super::packets::Stuffer;
use crate::kernel::types::{RZCOBS_GROUP as GROUP, Reading, STREAM_FRAMES, STREAM_SLACK, StreamJob};
use crate::kernel::vector::Vector;

/// The data bytes of a block without a zero.
const FULL: usize = 134;

/// The code of the shortest run. Those below it are masks.
const FIRST_RUN: usize = 0x80;

/// What a step copies of a short run, and of a long one.
const SHORT: usize = 32;
const LONG: usize = 192;

/// So many frames are tried first. A round that succeeds is followed by a longer one.
const FIRST_ROUND: usize = 4;

#[inline(always)]
fn run_code(len: usize) -> u8 {
    (FIRST_RUN - GROUP + len) as u8
}

pub(crate) struct Grouper {
    key: u8,
}

impl Stuffer for Grouper {
    #[inline(always)]
    fn new(key: u32) -> Self {
        Self { key: key as u8 }
    }

    #[inline(always)]
    fn delimiter(&self) -> u8 {
        self.key
    }

    #[inline(always)]
    unsafe fn stuff<I: MoveHooks>(&mut self, bytes: &[u8], len: usize, out: &mut [MaybeUninit<u8>]) -> (usize, usize) {
        // SAFETY: the caller checked the CPU.
        let (read, written) = unsafe { self.stuff_in_sight::<I>(bytes, len, out) };
        if read == len || bytes.len() - read >= LONG {
            return (read, written);
        }
        let mut padded = [0; 2 * LONG];
        padded[..len - read].copy_from_slice(&bytes[read..len]);
        // SAFETY: the caller checked the CPU.
        let (more_read, more_written) = unsafe { self.stuff_in_sight::<I>(&padded, len - read, &mut out[written..]) };
        (read + more_read, written + more_written)
    }
}

impl Grouper {
    /// Encodes for as long as both slices have `LONG` more bytes.
    ///
    /// # Safety
    /// The CPU has `I`.
    #[inline(always)]
    unsafe fn stuff_in_sight<I: MoveHooks>(
        &self,
        bytes: &[u8],
        len: usize,
        out: &mut [MaybeUninit<u8>],
    ) -> (usize, usize) {
        let (from, to) = (bytes.as_ptr(), out.as_mut_ptr().cast::<u8>());
        let (mut read, mut written) = (0, 0);
        while read < len && read + LONG <= bytes.len() && written + LONG <= out.len() {
            let left = len - read;
            // SAFETY: the caller checked the CPU. A long step stays within `LONG` bytes of both slices. Short ones start
            // within 64, write no more than they read, and touch `SHORT`.
            unsafe {
                prefetch_ahead::<I>([from.add(read), to.add(written)]);
                // Zeros pad the packet.
                let mut zeros = I::V64::load(from.add(read)).zeros() | !first_bits(left.min(64));
                if zeros as u32 == 0 {
                    prefetch_ahead::<I>([from.add(read + 64), to.add(written + 64)]);
                    let mut run = FULL;
                    for at in [128, 64, 0] {
                        let block = I::V64::load(from.add(read + at));
                        block.xor(I::V64::splat(self.key)).store(to.add(written + at));
                        let zeros = block.zeros();
                        run = select_unpredictable(zeros != 0, at + zeros.trailing_zeros() as usize, run);
                    }
                    run = run.min(left.min(FULL));
                    to.add(written + run).write(run_code(run) ^ self.key);
                    read += run + usize::from(run < FULL);
                    written += run + 1;
                    continue;
                }
                let stop = read + left.min(64 - GROUP + 1);
                while read < stop && zeros as u32 != 0 {
                    let (mask, run) = (zeros as u8 & 0x7F, zeros.trailing_zeros() as usize);
                    let keys = I::V32::splat(self.key);
                    I::V32::load(from.add(read)).xor(keys).store(to.add(written));
                    let kept = I::pick(from.add(read).cast::<[u8; 8]>().read(), widen(SQUEEZE[usize::from(mask)]));
                    let mut keyed = [0; 16];
                    I::V16::load(kept.as_ptr()).xor(I::V16::splat(self.key)).store(keyed.as_mut_ptr());
                    to.add(written).copy_from_nonoverlapping(keyed.as_ptr(), 8);

                    let data = select_unpredictable(mask == 0, run, GROUP - count_bits(mask));
                    to.add(written + data).write(select_unpredictable(mask == 0, run_code(run), mask) ^ self.key);
                    // A group has its first zero before lane 7, and a run does not.
                    let step = (run + 1).max(GROUP);
                    zeros >>= step;
                    read += step;
                    written += data + 1;
                }
            }
        }
        (read.min(len), written)
    }
}

/// What a code stands for. A delimiter stands for one byte between two packets.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
struct Block {
    /// Makes the last eight bytes of its output from those of its input.
    shuffle: [u8; 8],
    /// Its length in the frame with its code, and in the packet.
    read: u8,
    written: u8,
}

static BLOCKS: [Block; 256] = {
    let mut table = [Block { shuffle: [0, 1, 2, 3, 4, 5, 6, ZERO], read: 1, written: 1 }; 256];
    let mut code = 1;
    while code < FIRST_RUN {
        let data = GROUP - code.count_ones() as usize;
        table[code] = Block { shuffle: [ZERO; 8], read: data as u8 + 1, written: GROUP as u8 };
        let mut lane = 0;
        while lane < GROUP {
            if code >> lane & 1 == 0 {
                table[code].shuffle[1 + lane] = (GROUP - data + lane - bits_below(code, lane)) as u8;
            }
            lane += 1;
        }
        code += 1;
    }
    while code < 256 {
        let data = GROUP + code - FIRST_RUN;
        table[code].read = data as u8 + 1;
        table[code].written = data as u8 + (data < FULL) as u8;
        code += 1;
    }
    table
};

/// The stream loop. It takes whole frames, and leaves those that are damaged or too long to the plain loop.
///
/// A fault spoils its round, which is then tried with half as many frames.
///
/// # Safety
/// The CPU has `I`.
#[inline(always)]
pub(crate) unsafe fn decode<I: MoveHooks>(job: &mut StreamJob<'_>, key: u8) -> (usize, usize) {
    let Reading { input, len, most, layout, .. } = job.reading;
    assert!(len <= input.len() && len <= u32::MAX as usize / 8 && GROUP * len + STREAM_SLACK <= job.out.len());
    let most = most.min(STREAM_FRAMES - 64);
    let mut stops = [0; STREAM_FRAMES];
    let (mut read, mut written, mut count) = (0, 0, 0);
    let (mut round, mut growth) = (FIRST_ROUND, 4);
    while round > 0 && count < most {
        let (out, ends) = (&mut job.out[written..], &mut job.frames.ends[count..]);
        // SAFETY: the caller checked the CPU. `written <= GROUP * read` leaves `out` the room for the rest.
        let (frames, done) = unsafe {
            let (frames, end) = copy_frames::<I>(&job.reading, read, key, round.min(most - count), ends, out);
            (frames, unlink::<I>(end - read, &mut stops[count..=count + frames], out).map(|len| (end, len)))
        };
        let Some((end, round_len)) = done.filter(|_| frames > 0) else {
            (round, growth) = (frames / 2, 1);
            continue;
        };
        for index in count..count + frames {
            stops[index] = (written + round_len) as u32 - stops[index + 1];
        }
        (read, written, count) = (end, written + round_len, count + frames);
        round *= growth;
    }
    job.is_cut = round == 0 && read < len;

    job.frames.has_misfit = list_spans(&stops[..count], *layout, &mut job.frames.spans);
    job.frames.count = count;
    // Only the plain loop knows how much of the padding a size limit leaves out.
    let has_misfit = job.frames.has_misfit;
    let (ends, spans) = job.frames.lists();
    let suspects = &spans[..if has_misfit { count } else { count.min(1) }];
    if let Some(index) = suspects.iter().position(|span| span.len > layout.longest) {
        read = index.checked_sub(1).map_or(0, |before| ends[before] as usize + 1);
        written = spans[index].start as usize;
        (job.frames.count, job.is_cut) = (index, true);
    }
    (read, written)
}

/// Lists up to `most` frames from `start` on, and copies them to `out` without their key, after `LONG` zeros. Returns how many they
/// are, and the index after their last delimiter.
///
/// # Safety
/// The CPU has `I`, and `out` is at least `STREAM_SLACK` longer than the reading from `start` on.
#[inline(always)]
unsafe fn copy_frames<I: MoveHooks>(
    reading: &Reading<'_>,
    start: usize,
    key: u8,
    most: usize,
    ends: &mut [Entry],
    out: &mut [MaybeUninit<u8>],
) -> (usize, usize) {
    debug_assert!(reading.len - start + STREAM_SLACK <= out.len());
    out[..LONG].fill(MaybeUninit::new(0));
    // SAFETY: the caller checked the CPU. Each block starts within the reading, and `LONG + 64` is the slack.
    let ends = unsafe {
        let copy = out.as_mut_ptr().add(LONG).cast::<u8>();
        list_frames::<I>(
            reading,
            start,
            key,
            most,
            ends,
            #[inline(always)]
            |at, block| {
                prefetch_ahead::<I>([reading.input.as_ptr().add(at), copy.add(at - start)]);
                block.store(copy.add(at - start));
            },
        )
    };
    (ends.len(), ends.last().map_or(start, |&end| end as usize + 1))
}

/// Decodes the `len` bytes of frames that [`copy_frames`] left in `out`, to its front. Returns their new length, or
/// `None` unless the list reaches all their delimiters, of which there is one fewer than `stops`. From the second on,
/// those get the distance of each from the output's end.
///
/// The length is known only at the end, so the packets are built from as far back as they could reach, and then moved.
///
/// # Safety
/// The CPU has `I`, and `out` starts with `LONG + len` initialised bytes.
#[inline(always)]
unsafe fn unlink<I: MoveHooks>(len: usize, stops: &mut [u32], out: &mut [MaybeUninit<u8>]) -> Option<usize> {
    let top = GROUP * len + STREAM_SLACK;
    let bytes = out[..top].as_mut_ptr().cast::<u8>();
    let (mut read, mut write) = (LONG + len, top);
    // Each step stores to this entry, and a delimiter keeps it.
    let mut stop = stops.len() - 1;
    while read > LONG {
        // SAFETY: the caller checked the CPU. No step writes more than `GROUP` bytes for each that it reads, so
        // `write >= GROUP * (read - LONG) + STREAM_SLACK`, and a step goes at most `LONG` below either. For a block
        // within the frames, its stores also stay above the bytes that are yet to be read. Any other ends the loop.
        unsafe {
            let code = bytes.add(read - 1).read();
            let block = &BLOCKS[usize::from(code)];
            *stops.get_mut(stop)? = (top - write + 1) as u32;
            stop = stop.wrapping_sub(usize::from(code == 0));
            if usize::from(block.read) <= SHORT {
                let eight = I::pick(bytes.add(read - 8).cast::<[u8; 8]>().read(), widen(block.shuffle));
                I::V32::load(bytes.add(read - SHORT)).store(bytes.add(write - SHORT));
                bytes.add(write - 8).copy_from_nonoverlapping(eight.as_ptr(), 8);
            } else {
                // A full block's code stands for no zero.
                let end = read - usize::from(block.read - block.written);
                let last = select_unpredictable(end == read, 0, bytes.add(end - 1).read());
                let start = bytes.add(end - LONG);
                let copied = [I::V64::load(start), I::V64::load(start.add(64)), I::V64::load(start.add(128))];
                for (index, copied) in copied.into_iter().enumerate() {
                    copied.store(bytes.add(write - LONG + 64 * index));
                }
                bytes.add(write - 1).write(last);
            }
            read -= usize::from(block.read);
            write -= usize::from(block.written);
        }
    }
    if read != LONG || stop != 0 {
        return None;
    }
    out.copy_within(write..top, 0);
    Some(top - write)
}
