//! The stream loop of COBS/R. It takes whole frames.
//!
//! COBS/R differs from COBS only where a frame's last code points past its delimiter. That code is then also the
//! packet's last byte. So each byte is lowered to its distance from the next delimiter, which gives a list that the
//! strides of `stream.rs` can follow:
//!
//! ```text
//! stream     02 11 33 22 00 01 00
//! distance   04 03 02 01 00 01 00
//! lowered    02 03 02 01 00 01 00
//! list       ^     ^     ^  ^  ^
//! output     00 11 00 22 33 00 00      the code 33 is restored in the delimiter's place
//! ```
//!
//! A frame that could have a full block, and short frames that are few, are decoded one by one.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

use super::decode::SHORT;
use super::delimiters::{LISTED_BYTES, first_bits, list_frames, load_some, prefetch_ahead};
use super::moves::MoveHooks;
use super::stream::Unlinked;
use crate::kernel::types::{Decoded, Layout, Reading, STREAM_FRAMES, STREAM_SLACK, Span, StreamJob};
use crate::kernel::vector::{Vector, count_from};

/// Fewer short frames in a row than this do not repay the strides.
const FEWEST: usize = 4;

/// The most blocks of 64 bytes that one list of short frames has.
const BLOCKS: usize = LISTED_BYTES / 64 + 2;

/// The 256 bytes from `255 - len` on are the distances in a frame of that length.
static DISTANCES: [[u8; 256]; 2] = [count_from(255, -1), [0; 256]];

/// Frames in a row, from `start` of `input` on.
#[derive(Clone, Copy)]
struct Row<'a> {
    input: &'a [u8],
    key: u8,
    start: usize,
    ends: &'a [u32],
    /// The place in the output that stands for `start`.
    place: usize,
    layout: Layout,
}

/// `one` is the kernel's call that decodes the blocks of one frame.
///
/// # Safety
/// The CPU has `I`.
#[inline(always)]
pub(crate) unsafe fn decode<I: MoveHooks>(
    job: &mut StreamJob<'_>,
    key: u8,
    one: impl Fn(&[u8], &mut [MaybeUninit<u8>]) -> Decoded,
) -> (usize, usize) {
    let Reading { input, len, most, layout, .. } = job.reading;
    assert!(len <= input.len() && len <= u32::MAX as usize / 2 && len + STREAM_SLACK <= job.out.len());
    let (most, to) = (most.min(STREAM_FRAMES - 64), job.out.as_ptr().cast::<u8>());
    let prefetch = |at, _| prefetch_ahead::<I>([input.as_ptr().wrapping_add(at), to.wrapping_add(at)]);
    // SAFETY: the caller checked the CPU.
    let ends = unsafe { list_frames::<I>(&job.reading, 0, key, most, &mut job.frames.ends, prefetch) };
    let (mut read, mut written, mut count) = (0, 0, 0);
    while count < ends.len() {
        let (short, longest) = short_frames(read, &ends[count..]);
        let ends = &ends[count..count + short.max(1)];
        let row = Row { input, key, start: read, ends, place: written, layout: *layout };
        let spans = &mut job.frames.spans[count..];
        written = if short >= FEWEST {
            // SAFETY: the caller checked the CPU, and `written <= read` leaves the slack after the frames.
            unsafe { row.by_strides::<I>(longest, job.out, spans) }
        } else {
            row.one_by_one(&one, job.out, spans)
        };
        read = ends[ends.len() - 1] as usize + 1;
        count += ends.len();
    }
    job.frames.count = count;
    job.is_cut = count == 0;
    job.frames.has_misfit = job.frames.lists().1.iter().fold(false, |any, span| any | !layout.fits(span.len));
    (read, written)
}

/// How many frames from `start` on are short, and the length of the longest of those.
#[inline(always)]
fn short_frames(mut start: usize, ends: &[u32]) -> (usize, usize) {
    let mut longest = 0;
    for (index, &end) in ends.iter().enumerate() {
        let len = end as usize - start;
        if len > SHORT {
            return (index, longest);
        }
        longest = longest.max(len);
        start = end as usize + 1;
    }
    (ends.len(), longest)
}

impl Row<'_> {
    /// The span of a frame at `place`, whose blocks decode to `len` bytes. That wraps around for idle fill.
    #[inline(always)]
    fn span(self, place: usize, len: usize, is_reduced: bool) -> Span {
        let len = (len as u32).wrapping_add(u32::from(is_reduced)).wrapping_sub(self.layout.trailer);
        Span { start: place as u32 + 1, len }
    }

    /// Returns the output's new length.
    #[inline(always)]
    fn one_by_one(
        mut self,
        one: impl Fn(&[u8], &mut [MaybeUninit<u8>]) -> Decoded,
        out: &mut [MaybeUninit<u8>],
        spans: &mut [MaybeUninit<Span>],
    ) -> usize {
        for (&end, span) in self.ends.iter().zip(spans) {
            out[self.place].write(0);
            // With no delimiter in it and all the room, only an empty frame fails.
            if let Some(decoded) = one(&self.input[self.start..end as usize], &mut out[self.place + 1..]).checked() {
                span.write(self.span(self.place, decoded.len, decoded.missing() > 0));
                self.place += 1 + decoded.len;
                out[self.place].write(decoded.last_code());
            } else {
                span.write(self.span(self.place, usize::MAX, false));
            }
            self.place += 1;
            self.start = end as usize + 1;
        }
        self.place
    }

    /// Returns the output's new length.
    ///
    /// # Safety
    /// The CPU has `I`. The frames have at most `longest <= SHORT` bytes each, and `out` has `STREAM_SLACK` after them.
    #[inline(always)]
    unsafe fn by_strides<I: MoveHooks>(
        self,
        longest: usize,
        out: &mut [MaybeUninit<u8>],
        spans: &mut [MaybeUninit<Span>],
    ) -> usize {
        let input = &self.input[self.start..];
        let len = self.ends[self.ends.len() - 1] as usize + 1 - self.start;
        let to = out[self.place..][..len + STREAM_SLACK].as_mut_ptr().cast::<u8>();
        // SAFETY: the caller checked the CPU, and the slack has four vectors.
        unsafe {
            match longest / 64 {
                0 => self.write_distances::<I, 1>(to),
                1 => self.write_distances::<I, 2>(to),
                _ => self.write_distances::<I, 4>(to),
            }
        }
        // SAFETY: the caller checked the CPU, and the slack has a vector.
        unsafe { I::V64::splat(0).store(to.add(len)) };

        let mut codes = [0; BLOCKS];
        let (mut at, mut left) = (0, 0);
        while at < len {
            // SAFETY: each block starts before `len`, and the output is initialised up to 64 bytes after that.
            unsafe {
                if I::STRIDES_IN_FOURS && at + 3 * 64 < len {
                    left = self.stride::<I, 4>(&input[at..], left, to.add(at), &mut codes[at / 64..]);
                    at += 4 * 64;
                } else {
                    left = self.stride::<I, 1>(&input[at..], left, to.add(at), &mut codes[at / 64..]);
                    at += 64;
                }
            }
        }

        let mut last_before = [0; BLOCKS];
        let last_of = |block: usize, codes: u64, before: u16| {
            select_unpredictable(codes != 0, (64 * block) as u16 + (codes | 1).ilog2() as u16, before)
        };
        for block in 1..len.div_ceil(64) {
            last_before[block] = last_of(block - 1, codes[block - 1], last_before[block - 1]);
        }
        let mut start = 0;
        for (&end, span) in self.ends.iter().zip(spans) {
            let end = end as usize - self.start;
            let last = usize::from(last_of(end / 64, codes[end / 64] & first_bits(end % 64), last_before[end / 64]));
            let code = input[last] ^ self.key;
            // SAFETY: `end < len`.
            unsafe { to.add(end).write(code) };
            span.write(self.span(self.place + start, end.wrapping_sub(start + 1), last + usize::from(code) > end));
            start = end + 1;
        }
        self.place + len
    }

    /// Writes each byte's distance from the next delimiter. Each frame overwrites what the last wrote too many.
    ///
    /// # Safety
    /// The CPU has `I`. Each frame is shorter than `N <= 4` vectors, and that many are writable from its place on.
    #[inline(always)]
    unsafe fn write_distances<I: MoveHooks, const N: usize>(self, to: *mut u8) {
        let mut start = 0;
        for &end in self.ends {
            let end = end as usize - self.start;
            for at in (0..N).map(|index| 64 * index) {
                // SAFETY: the same conditions. The loads start within the first 256 bytes of the table.
                unsafe {
                    let distances = DISTANCES.as_ptr().cast::<u8>().add(255 - (end - start));
                    I::V64::load(distances.add(at)).store(to.add(start + at));
                }
            }
            start = end + 1;
        }
    }

    /// Decodes `N` blocks over their distances at `to`. Returns how far past them the next code is.
    ///
    /// # Safety
    /// The CPU has `I`, and `64 * N` bytes at `to` are initialised.
    #[inline(always)]
    unsafe fn stride<I: MoveHooks, const N: usize>(
        self,
        input: &[u8],
        left: usize,
        to: *mut u8,
        codes: &mut [u64],
    ) -> usize {
        // SAFETY: the same conditions.
        unsafe {
            let zero = I::V64::splat(0);
            let (mut blocks, mut lowered) = ([zero; N], [zero; N]);
            for index in 0..N {
                blocks[index] = load_some::<I>(&input[64 * index..]).xor(I::V64::splat(self.key));
                lowered[index] = blocks[index].min(I::V64::load(to.add(64 * index)));
            }
            let Unlinked { decoded, codes: found, left } = I::unlink(lowered, left);
            for index in 0..N {
                blocks[index].xor(I::if_equal(decoded[index], zero, blocks[index])).store(to.add(64 * index));
            }
            codes[..N].copy_from_slice(&found);
            left
        }
    }
}
