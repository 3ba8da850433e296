//! PPP and SLIP, 64 bytes at a time.
//!
//! ```text
//! packet    11 7E    22 03
//! frame     11 7D 5E 22 7D 23
//! ```
//!
//! To encode, each reserved byte is changed in its lane, and an escape is inserted before it. To decode, each escape's
//! lane takes the value that its pair stands for, and the pair's second byte is dropped. Flags stay in the output, as
//! one byte between each packet and the next.
//!
//! A block takes one of three ways:
//!
//! - While no block has had an escape for some time, it is only copied.
//! - With few escapes, it is copied again from each of them on.
//! - With more, its bytes are moved as `moves.rs` explains.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

use super::delimiters::{first_bits, list_spans, load_some, prefetch_ahead};
use super::moves::MoveHooks;
use super::packets::Stuffer;
use super::stream::index_of_cut;
use crate::kernel::types::{Reading, STREAM_FRAMES, STREAM_SLACK, StreamJob};
use crate::kernel::vector::Vector;

/// The most bytes of either slice that a block's step touches.
const REACH: usize = 3 * 64;

/// The bytes of PPP, or of SLIP.
struct Bytes<const SLIP: bool>;

impl<const SLIP: bool> Bytes<SLIP> {
    const FLAG: u8 = if SLIP { 0xC0 } else { 0x7E };
    const ESCAPE: u8 = if SLIP { 0xDB } else { 0x7D };

    /// PPP flips this bit of a byte that it escapes.
    const FLIP: u8 = 0x20;

    /// SLIP has a second byte for each of its two.
    const SECONDS: [(u8, u8); 2] = [(Self::FLAG, 0xDC), (Self::ESCAPE, 0xDD)];

    /// Zero in each lane that has a flag, an escape or a control character of `map`, and not zero in the others.
    #[inline(always)]
    fn unreserved<V: Vector>(block: V, map: u32) -> V {
        // SAFETY: `block` proves the CPU.
        let neither = unsafe { block.xor(V::splat(Self::FLAG)).min(block.xor(V::splat(Self::ESCAPE))) };
        if SLIP || map == 0 { neither } else { neither.min(outside_map(block, map)) }
    }

    /// What follows the escape for a reserved byte.
    #[inline(always)]
    fn second(byte: u8) -> u8 {
        let [(flag, of_flag), (_, of_escape)] = Self::SECONDS;
        if SLIP { select_unpredictable(byte == flag, of_flag, of_escape) } else { byte ^ Self::FLIP }
    }

    /// The same for each lane of `block` where `unreserved` is zero. The other lanes stay as they are.
    #[inline(always)]
    fn seconds<I: MoveHooks>(block: I::V64, unreserved: I::V64) -> I::V64 {
        if SLIP {
            return replace::<I>(block, Self::SECONDS);
        }
        // SAFETY: `block` proves the CPU.
        unsafe { block.xor(I::if_equal(unreserved, I::V64::splat(0), I::V64::splat(Self::FLIP))) }
    }

    /// What a byte stands for after an escape. RFC 1055 keeps any byte but its two as it is.
    #[inline(always)]
    fn value(second: u8) -> u8 {
        let step = |kept, (value, byte)| select_unpredictable(second == byte, value, kept);
        if SLIP { Self::SECONDS.into_iter().fold(second, step) } else { second ^ Self::FLIP }
    }

    /// The same for each lane.
    #[inline(always)]
    fn values<I: MoveHooks>(seconds: I::V64) -> I::V64 {
        if SLIP {
            return replace::<I>(seconds, Self::SECONDS.map(|(value, second)| (second, value)));
        }
        // SAFETY: `seconds` prove the CPU.
        unsafe { seconds.xor(I::V64::splat(Self::FLIP)) }
    }
}

/// Replaces the first byte of each pair with the second, in every lane that has it.
#[inline(always)]
fn replace<I: MoveHooks>(block: I::V64, pairs: [(u8, u8); 2]) -> I::V64 {
    let mut replaced = block;
    for (old, new) in pairs {
        // SAFETY: `block` proves the CPU.
        replaced = unsafe { replaced.xor(I::if_equal(block, I::V64::splat(old), I::V64::splat(old ^ new))) };
    }
    replaced
}

/// Zero in each lane that has a control character of `map`, and not zero in the others.
#[inline(always)]
fn outside_map<V: Vector>(block: V, mut map: u32) -> V {
    // SAFETY: `block` proves the CPU.
    unsafe {
        let controls = block.min(V::splat(0x1F)).xor(block);
        if map == u32::MAX || !controls.has_zero() {
            return controls;
        }
        let mut outside = V::splat(0xFF);
        while map != 0 {
            outside = outside.min(block.xor(V::splat(map.trailing_zeros() as u8)));
            map &= map - 1;
        }
        outside
    }
}

/// Copies blocks for as long as they have no reserved byte, and start before `end`. Returns the bytes that it copied.
///
/// # Safety
/// The CPU has `I`, and both places have `end + 63` bytes.
#[inline(always)]
unsafe fn copy_plain<I: MoveHooks, const SLIP: bool>(from: *const u8, to: *mut u8, end: usize, map: u32) -> usize {
    let mut at = 0;
    while at < end {
        // SAFETY: the same conditions.
        unsafe {
            prefetch_ahead::<I>([from.add(at), to.add(at)]);
            let block = I::V64::load(from.add(at));
            if Bytes::<SLIP>::unreserved(block, map).has_zero() {
                break;
            }
            block.store(to.add(at));
        }
        at += 64;
    }
    at
}

/// A bit for each of the last blocks that had an escape. In random data that is a toss-up, so no branch asks of one.
#[derive(Default)]
struct RecentEscapes(u8);

impl RecentEscapes {
    #[inline(always)]
    fn note(&mut self, escapes: u64) {
        self.0 = self.0 << 1 | u8::from(escapes != 0);
    }

    /// Whether at most one had.
    #[inline(always)]
    fn is_quiet(&self) -> bool {
        self.0 & self.0.wrapping_sub(1) == 0
    }
}

/// Whether copying again from each bit of `mask` on is quicker than moving the bytes at once.
#[inline(always)]
fn has_few_escapes<I: MoveHooks>(mask: u64) -> bool {
    match I::MOST_COPIES {
        0 => false,
        64 => true,
        most => (0..most).fold(mask, |rest, _| rest & rest.wrapping_sub(1)) == 0,
    }
}

pub(crate) struct Escaper<const SLIP: bool> {
    map: u32,
    recent: RecentEscapes,
}

impl<const SLIP: bool> Stuffer for Escaper<SLIP> {
    #[inline(always)]
    fn new(map: u32) -> Self {
        Self { map, recent: RecentEscapes::default() }
    }

    #[inline(always)]
    fn delimiter(&self) -> u8 {
        Bytes::<SLIP>::FLAG
    }

    #[inline(always)]
    unsafe fn stuff<I: MoveHooks>(&mut self, bytes: &[u8], len: usize, out: &mut [MaybeUninit<u8>]) -> (usize, usize) {
        let (from, to) = (bytes.as_ptr(), out.as_mut_ptr().cast::<u8>());
        let (mut read, mut written) = (0, 0);
        // Without a shuffle, the plain loop is quicker on the last bytes, after which no block can be copied.
        let stop = if I::HAS_SHUFFLE { len } else { len.min(bytes.len().saturating_sub(REACH)) };
        while read < stop && written + REACH <= out.len() {
            // SAFETY: the caller checked the CPU and that `len <= bytes.len()`. The plain blocks leave a byte of the
            // packet, and `REACH` of the output.
            unsafe {
                if stop - read > 128 && self.recent.is_quiet() {
                    let end = (stop - read - 64).min((out.len() - written - REACH).saturating_sub(63));
                    let plain = copy_plain::<I, SLIP>(from.add(read), to.add(written), end, self.map);
                    self.recent.0 = self.recent.0.unbounded_shl(plain as u32 / 64);
                    (read, written) = (read + plain, written + plain);
                }
                let count = (len - read).min(64);
                written += count + self.stuff_block::<I>(bytes.get_unchecked(read..), count, to.add(written));
                read += count;
            }
        }
        (read, written)
    }
}

impl<const SLIP: bool> Escaper<SLIP> {
    /// Encodes the first `count <= 64` of `bytes`, and returns the number of escapes.
    ///
    /// # Safety
    /// The CPU has `I`, and `REACH` bytes are writable at `to`.
    #[inline(always)]
    unsafe fn stuff_block<I: MoveHooks>(&mut self, bytes: &[u8], count: usize, to: *mut u8) -> usize {
        // SAFETY: the caller checked the CPU. A lane is at most 64, and is that only with no escape before it. So each
        // copy starts at most 65 bytes into `bytes`, and 128 into the output.
        unsafe {
            prefetch_ahead::<I>([bytes.as_ptr(), to]);
            let block = load_some::<I>(bytes);
            let unreserved = Bytes::<SLIP>::unreserved(block, self.map);
            let mut reserved = unreserved.zeros() & first_bits(count);
            self.recent.note(reserved);
            if !(has_few_escapes::<I>(reserved) && bytes.len() >= REACH) {
                return I::spread(Bytes::<SLIP>::seconds::<I>(block, unreserved), reserved, Bytes::<SLIP>::ESCAPE, to);
            }
            block.store(to);
            let mut escapes = 0;
            loop {
                let lane = reserved.trailing_zeros() as usize;
                let (from, to) = (bytes.as_ptr().add(lane), to.add(lane + escapes));
                to.cast::<[u8; 2]>().write([Bytes::<SLIP>::ESCAPE, Bytes::<SLIP>::second(from.read())]);
                I::V64::load(from.add(1)).store(to.add(2));
                escapes += usize::from(reserved != 0);
                reserved &= reserved.wrapping_sub(1);
                if reserved == 0 {
                    return escapes;
                }
            }
        }
    }
}

/// The stream loop. It never stops within a pair, so it carries nothing. It leaves three things to the plain loop: an
/// escape before a flag or an escape, a control character of `map`, and an escape that is all of the input.
///
/// # Safety
/// The CPU has `I`.
#[inline(always)]
pub(crate) unsafe fn decode<I: MoveHooks, const SLIP: bool>(job: &mut StreamJob<'_>, map: u32) -> (usize, usize) {
    let Reading { input, len, most, has_short_frames, layout, .. } = job.reading;
    assert!(len <= input.len() && len <= u32::MAX as usize && len + STREAM_SLACK <= job.out.len());
    let most = most.min(STREAM_FRAMES - 66);
    let (to, ends) = (job.out.as_mut_ptr().cast::<u8>(), job.frames.ends.as_mut_ptr());
    let mut stops = [const { MaybeUninit::<u32>::uninit() }; STREAM_FRAMES];
    let (mut read, mut written, mut count) = (0, 0, 0);
    let (mut recent, mut is_cut) = (RecentEscapes::default(), false);
    // It is 1 if the last byte that was read is an escape.
    let mut open_pair = 0;
    while read < len && count < most && !is_cut {
        // SAFETY: the caller checked the CPU. `written <= read < len`, also after the plain blocks, so a byte is unread
        // and the output has the slack. `count < most` leaves 66 entries in both lists.
        unsafe {
            if !has_short_frames && recent.is_quiet() && open_pair == 0 {
                let end = (len - read).saturating_sub(64);
                let plain = copy_plain::<I, SLIP>(input.as_ptr().add(read), to.add(written), end, map);
                recent.0 = recent.0.unbounded_shl(plain as u32 / 64);
                (read, written) = (read + plain, written + plain);
            }
            let unread = input.get_unchecked(read..);
            prefetch_ahead::<I>([unread.as_ptr(), to.add(written)]);
            let block = load_some::<I>(unread);
            let mut escapes = block.xor(I::V64::splat(Bytes::<SLIP>::ESCAPE)).zeros();
            let mut flags = block.xor(I::V64::splat(Bytes::<SLIP>::FLAG)).zeros();
            let mut seconds = escapes << 1 | open_pair;
            let mut trouble = seconds & (escapes | flags);
            if !SLIP && map != 0 {
                trouble |= outside_map(block, map).zeros();
            }
            let mut taken = 64;
            if trouble != 0 || len - read < 64 {
                let first_trouble = index_of_cut(trouble);
                is_cut = first_trouble < (len - read).min(64);
                taken = first_trouble.min(len - read);
                if taken == 0 {
                    break;
                }
                [escapes, flags, seconds] = [escapes, flags, seconds].map(|mask| mask & first_bits(taken));
            }
            if has_short_frames || flags != 0 {
                let lists =
                    [(ends.add(count).cast(), read as u32), (stops.as_mut_ptr().add(count).cast(), written as u32)];
                list_flags(flags, seconds, lists);
                count += flags.count_ones() as usize;
            }
            written += taken - unstuff_block::<I, SLIP>(unread, block, escapes, seconds, to.add(written));
            read += taken;
            open_pair = escapes >> (taken - 1) & 1;
            recent.note(escapes);
        }
    }
    // An escape that comes last is handed back, and the next call starts with it.
    job.is_cut = is_cut || (open_pair != 0 && len == 1);
    // SAFETY: the loop wrote `count` entries to both lists.
    let stops = unsafe { core::slice::from_raw_parts(stops.as_ptr().cast(), count) };
    job.frames.has_misfit = list_spans(stops, *layout, &mut job.frames.spans);
    job.frames.count = count;
    (read - open_pair as usize, written - open_pair as usize)
}

/// Decodes `block`, which starts `bytes`, and returns how many `seconds` it dropped. No two `escapes` are neighbours.
///
/// # Safety
/// `bytes` is not empty, and `REACH` bytes are writable at `to`.
#[inline(always)]
unsafe fn unstuff_block<I: MoveHooks, const SLIP: bool>(
    bytes: &[u8],
    block: I::V64,
    mut escapes: u64,
    seconds: u64,
    to: *mut u8,
) -> usize {
    // SAFETY: `block` proves the CPU. A lane is at most 64, so each copy starts at most 66 bytes into either slice. Each
    // byte that was dropped before a lane is a lane before it.
    unsafe {
        if !(has_few_escapes::<I>(escapes) && bytes.len() >= REACH) {
            let values = Bytes::<SLIP>::values::<I>(load_some::<I>(bytes.get_unchecked(1..)));
            let change = I::if_equal(block, I::V64::splat(Bytes::<SLIP>::ESCAPE), block.xor(values));
            return I::store_without(block.xor(change), seconds, to);
        }
        let mut dropped = (seconds & 1) as usize;
        I::V64::load(bytes.as_ptr().add(dropped)).store(to);
        loop {
            let lane = escapes.trailing_zeros() as usize;
            let (from, to) = (bytes.as_ptr().add(lane), to.add(lane - dropped));
            to.write(Bytes::<SLIP>::value(from.add(1).read()));
            I::V64::load(from.add(2)).store(to.add(1));
            dropped += (seconds >> 1).unbounded_shr(lane as u32) as usize & 1;
            escapes &= escapes.wrapping_sub(1);
            if escapes == 0 {
                return dropped;
            }
        }
    }
}

/// Lists the place of each flag in the input, and in the output, which lacks the lanes of `dropped`.
///
/// # Safety
/// Each list has room for 66 entries.
#[inline(always)]
unsafe fn list_flags(mut flags: u64, dropped: u64, [(ends, read), (stops, written)]: [(*mut u32, u32); 2]) {
    let mut index = 0;
    loop {
        for _ in 0..3 {
            let lane = flags.trailing_zeros();
            let before = flags.wrapping_sub(1) & !flags;
            // SAFETY: 22 rounds of the outer loop clear any mask, so `index < 66`.
            unsafe {
                ends.add(index).write_volatile(read.wrapping_add(lane));
                stops.add(index).write_volatile(written.wrapping_add(lane - (dropped & before).count_ones()));
            }
            flags &= flags.wrapping_sub(1);
            index += 1;
        }
        if flags == 0 {
            return;
        }
    }
}
