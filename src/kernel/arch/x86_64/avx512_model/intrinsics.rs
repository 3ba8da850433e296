//! What the instructions of the `avx512` kernel do, a lane at a time.
//!
//! The names and signatures are those of `core::arch`, and so each function is `unsafe`. Only the loads and stores
//! have a condition: the bytes that they touch are valid. Like the real ones, the masked forms touch no others.

use core::array::from_fn;

#[allow(non_camel_case_types)]
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct __m512i([u8; 64]);

type Half = [u8; 32];

impl __m512i {
    /// A vector whose lanes have `N` bytes.
    fn from_lanes<const N: usize>(lane: impl Fn(usize) -> [u8; N]) -> Self {
        let mut bytes = [0; 64];
        for (index, slot) in bytes.as_chunks_mut().0.iter_mut().enumerate() {
            *slot = lane(index);
        }
        Self(bytes)
    }

    fn lane<const N: usize>(&self, index: usize) -> [u8; N] {
        self.0.as_chunks().0[index]
    }

    fn from_words(word: impl Fn(usize) -> u64) -> Self {
        Self::from_lanes(|index| word(index).to_le_bytes())
    }

    fn word(&self, index: usize) -> u64 {
        u64::from_le_bytes(self.lane(index))
    }
}

fn each_byte(a: __m512i, b: __m512i, operation: impl Fn(u8, u8) -> u8) -> __m512i {
    __m512i(from_fn(|index| operation(a.0[index], b.0[index])))
}

fn has(mask: u64, lane: usize) -> bool {
    mask >> lane & 1 == 1
}

fn mask_of(lanes: usize, test: impl Fn(usize) -> bool) -> u64 {
    (0..lanes).fold(0, |mask, lane| mask | u64::from(test(lane)) << lane)
}

/// The lanes that a mask selects, in order.
fn selected(mask: u64) -> impl Iterator<Item = usize> {
    let rests = core::iter::successors(Some(mask), |&rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

/// The selected lanes of `a` side by side, and then the rest of `rest`.
fn compress<const N: usize>(mut rest: __m512i, mask: u64, a: __m512i) -> __m512i {
    for (slot, lane) in rest.0.as_chunks_mut::<N>().0.iter_mut().zip(selected(mask)) {
        *slot = a.lane(lane);
    }
    rest
}

fn carryless_product(a: u64, b: u64) -> u128 {
    selected(a).fold(0, |product, bit| product ^ u128::from(b) << bit)
}

// Memory.

pub(super) unsafe fn _mm512_loadu_si512(from: *const __m512i) -> __m512i {
    // SAFETY: the caller gives 64 bytes, and the type needs no alignment.
    unsafe { from.read() }
}

pub(super) unsafe fn _mm512_storeu_si512(to: *mut __m512i, a: __m512i) {
    // SAFETY: the caller gives 64 bytes, and the type needs no alignment.
    unsafe { to.write(a) };
}

pub(super) unsafe fn _mm512_maskz_loadu_epi8(mask: u64, from: *const u8) -> __m512i {
    let mut bytes = [0; 64];
    for lane in selected(mask) {
        // SAFETY: the caller gives the bytes that the mask selects.
        bytes[lane] = unsafe { from.wrapping_add(lane).read() };
    }
    __m512i(bytes)
}

pub(super) unsafe fn _mm512_mask_storeu_epi8(to: *mut u8, mask: u64, a: __m512i) {
    for lane in selected(mask) {
        // SAFETY: the caller gives the bytes that the mask selects.
        unsafe { to.wrapping_add(lane).write(a.0[lane]) };
    }
}

// Constants.

pub(super) unsafe fn _mm512_set1_epi8(value: i8) -> __m512i {
    __m512i::from_lanes(|_| value.to_le_bytes())
}

pub(super) unsafe fn _mm512_set1_epi16(value: i16) -> __m512i {
    __m512i::from_lanes(|_| value.to_le_bytes())
}

pub(super) unsafe fn _mm512_set1_epi32(value: i32) -> __m512i {
    __m512i::from_lanes(|_| value.to_le_bytes())
}

pub(super) unsafe fn _mm512_set1_epi64(value: i64) -> __m512i {
    __m512i::from_lanes(|_| value.to_le_bytes())
}

// Arithmetic and logic.

pub(super) unsafe fn _mm512_and_si512(a: __m512i, b: __m512i) -> __m512i {
    each_byte(a, b, |a, b| a & b)
}

pub(super) unsafe fn _mm512_andnot_si512(a: __m512i, b: __m512i) -> __m512i {
    each_byte(a, b, |a, b| !a & b)
}

pub(super) unsafe fn _mm512_or_si512(a: __m512i, b: __m512i) -> __m512i {
    each_byte(a, b, |a, b| a | b)
}

pub(super) unsafe fn _mm512_xor_si512(a: __m512i, b: __m512i) -> __m512i {
    each_byte(a, b, |a, b| a ^ b)
}

pub(super) unsafe fn _mm512_min_epu8(a: __m512i, b: __m512i) -> __m512i {
    each_byte(a, b, u8::min)
}

pub(super) unsafe fn _mm512_max_epu8(a: __m512i, b: __m512i) -> __m512i {
    each_byte(a, b, u8::max)
}

pub(super) unsafe fn _mm512_adds_epu8(a: __m512i, b: __m512i) -> __m512i {
    each_byte(a, b, u8::saturating_add)
}

pub(super) unsafe fn _mm512_sub_epi8(a: __m512i, b: __m512i) -> __m512i {
    each_byte(a, b, u8::wrapping_sub)
}

pub(super) unsafe fn _mm512_subs_epu8(a: __m512i, b: __m512i) -> __m512i {
    each_byte(a, b, u8::saturating_sub)
}

pub(super) unsafe fn _mm512_add_epi32(a: __m512i, b: __m512i) -> __m512i {
    let sum = |index: usize| u32::from_le_bytes(a.lane(index)).wrapping_add(u32::from_le_bytes(b.lane(index)));
    __m512i::from_lanes(|index| sum(index).to_le_bytes())
}

pub(super) unsafe fn _mm512_add_epi64(a: __m512i, b: __m512i) -> __m512i {
    __m512i::from_words(|index| a.word(index).wrapping_add(b.word(index)))
}

pub(super) unsafe fn _mm512_slli_epi32<const BITS: u32>(a: __m512i) -> __m512i {
    __m512i::from_lanes(|index| (u32::from_le_bytes(a.lane(index)) << BITS).to_le_bytes())
}

/// The sum of the distances between the bytes of each word.
pub(super) unsafe fn _mm512_sad_epu8(a: __m512i, b: __m512i) -> __m512i {
    let distances = each_byte(a, b, u8::abs_diff);
    __m512i::from_words(|index| distances.lane::<8>(index).into_iter().map(u64::from).sum())
}

/// Multiplies the unsigned bytes of `a` by the signed ones of `b`, and adds neighbours with saturation.
pub(super) unsafe fn _mm512_maddubs_epi16(a: __m512i, b: __m512i) -> __m512i {
    let product = |lane: usize| i16::from(a.0[lane]) * i16::from(b.0[lane] as i8);
    __m512i::from_lanes(|index| product(2 * index).saturating_add(product(2 * index + 1)).to_le_bytes())
}

/// Multiplies signed lanes of 16 bits, and adds neighbours.
pub(super) unsafe fn _mm512_madd_epi16(a: __m512i, b: __m512i) -> __m512i {
    let product =
        |lane: usize| i32::from(i16::from_le_bytes(a.lane(lane))) * i32::from(i16::from_le_bytes(b.lane(lane)));
    __m512i::from_lanes(|index| product(2 * index).wrapping_add(product(2 * index + 1)).to_le_bytes())
}

pub(super) unsafe fn _mm512_popcnt_epi64(a: __m512i) -> __m512i {
    __m512i::from_words(|index| a.word(index).count_ones().into())
}

/// A count of 64 or more gives zero.
pub(super) unsafe fn _mm512_sllv_epi64(a: __m512i, counts: __m512i) -> __m512i {
    __m512i::from_words(|index| a.word(index).unbounded_shl(counts.word(index).min(64) as u32))
}

pub(super) unsafe fn _mm512_reduce_or_epi64(a: __m512i) -> i64 {
    (0..8).fold(0, |all, index| all | a.word(index)) as i64
}

/// Shifts each word of `a` right, and fills it from the low end of `b`'s.
pub(super) unsafe fn _mm512_shrdi_epi64<const BITS: i32>(a: __m512i, b: __m512i) -> __m512i {
    __m512i::from_words(|index| ((u128::from(b.word(index)) << 64 | u128::from(a.word(index))) >> (BITS % 64)) as u64)
}

/// In each 16 bytes, bits 0 and 4 of `WORDS` choose the word of `a` and of `b`.
pub(super) unsafe fn _mm512_clmulepi64_epi128<const WORDS: i32>(a: __m512i, b: __m512i) -> __m512i {
    let of_a = WORDS as usize & 1;
    let of_b = WORDS as usize >> 4 & 1;
    __m512i::from_lanes(|index| carryless_product(a.word(2 * index + of_a), b.word(2 * index + of_b)).to_le_bytes())
}

pub(super) unsafe fn _mm_clmulepi64_si128<const WORDS: i32>(a: [u64; 2], b: [u64; 2]) -> [u64; 2] {
    let product = carryless_product(a[WORDS as usize & 1], b[WORDS as usize >> 4 & 1]);
    [product as u64, (product >> 64) as u64]
}

pub(super) unsafe fn _mm_cvtsi64_si128(low: i64) -> [u64; 2] {
    [low as u64, 0]
}

pub(super) unsafe fn _mm_shuffle_epi8(a: [u64; 2], indices: [u64; 2]) -> [u64; 2] {
    let [a, indices] = [a, indices].map(|words| __m512i::from_words(|index| words[index % 2]));
    // SAFETY: it touches no memory.
    let shuffled = unsafe { _mm512_shuffle_epi8(a, indices) };
    [shuffled.word(0), shuffled.word(1)]
}

// Masks.

/// The low bits of `bits`, each moved to the place of a bit of `mask`.
pub(super) unsafe fn _pdep_u64(bits: u64, mask: u64) -> u64 {
    selected(mask).enumerate().fold(0, |result, (index, place)| result | (bits >> index & 1) << place)
}

/// Clears the bits from `index` on. Only the index's low byte counts.
pub(super) unsafe fn _bzhi_u64(bits: u64, index: u32) -> u64 {
    bits & !u64::MAX.unbounded_shl(index % 256)
}

pub(super) unsafe fn _mm512_testn_epi8_mask(a: __m512i, b: __m512i) -> u64 {
    mask_of(64, |lane| a.0[lane] & b.0[lane] == 0)
}

pub(super) unsafe fn _mm512_cmple_epu8_mask(a: __m512i, b: __m512i) -> u64 {
    mask_of(64, |lane| a.0[lane] <= b.0[lane])
}

pub(super) unsafe fn _mm512_cmplt_epu8_mask(a: __m512i, b: __m512i) -> u64 {
    mask_of(64, |lane| a.0[lane] < b.0[lane])
}

pub(super) unsafe fn _mm512_cmplt_epu16_mask(a: __m512i, b: __m512i) -> u32 {
    mask_of(32, |lane| u16::from_le_bytes(a.lane(lane)) < u16::from_le_bytes(b.lane(lane))) as u32
}

fn blend(others: __m512i, mask: u64, chosen: __m512i) -> __m512i {
    __m512i(from_fn(|lane| if has(mask, lane) { chosen.0[lane] } else { others.0[lane] }))
}

pub(super) unsafe fn _mm512_movm_epi8(mask: u64) -> __m512i {
    blend(__m512i([0; 64]), mask, __m512i([0xFF; 64]))
}

pub(super) unsafe fn _mm512_mask_mov_epi8(others: __m512i, mask: u64, a: __m512i) -> __m512i {
    blend(others, mask, a)
}

pub(super) unsafe fn _mm512_maskz_mov_epi8(mask: u64, a: __m512i) -> __m512i {
    blend(__m512i([0; 64]), mask, a)
}

pub(super) unsafe fn _mm512_mask_add_epi8(others: __m512i, mask: u64, a: __m512i, b: __m512i) -> __m512i {
    blend(others, mask, each_byte(a, b, u8::wrapping_add))
}

pub(super) unsafe fn _mm512_mask_sub_epi8(others: __m512i, mask: u64, a: __m512i, b: __m512i) -> __m512i {
    blend(others, mask, each_byte(a, b, u8::wrapping_sub))
}

// Moves between lanes.

pub(super) unsafe fn _mm512_mask_compress_epi8(rest: __m512i, mask: u64, a: __m512i) -> __m512i {
    compress::<1>(rest, mask, a)
}

pub(super) unsafe fn _mm512_mask_compress_epi16(rest: __m512i, mask: u32, a: __m512i) -> __m512i {
    compress::<2>(rest, mask.into(), a)
}

/// The selected lanes get the first bytes of `a`, in order.
pub(super) unsafe fn _mm512_mask_expand_epi8(mut others: __m512i, mask: u64, a: __m512i) -> __m512i {
    for (lane, byte) in selected(mask).zip(a.0) {
        others.0[lane] = byte;
    }
    others
}

pub(super) unsafe fn _mm512_permutexvar_epi8(indices: __m512i, a: __m512i) -> __m512i {
    __m512i(indices.0.map(|index| a.0[usize::from(index % 64)]))
}

pub(super) unsafe fn _mm512_mask_permutexvar_epi8(others: __m512i, mask: u64, indices: __m512i, a: __m512i) -> __m512i {
    // SAFETY: it has no condition.
    blend(others, mask, unsafe { _mm512_permutexvar_epi8(indices, a) })
}

/// Each index stays within its own 16 bytes, and gives zero if its top bit is set.
pub(super) unsafe fn _mm512_shuffle_epi8(a: __m512i, indices: __m512i) -> __m512i {
    __m512i(from_fn(|lane| match indices.0[lane] {
        0x80.. => 0,
        index => a.0[lane / 16 * 16 + usize::from(index % 16)],
    }))
}

/// Two 16-byte parts of `a` and then two of `b`, each chosen by two bits of `PARTS`.
pub(super) unsafe fn _mm512_shuffle_i64x2<const PARTS: i32>(a: __m512i, b: __m512i) -> __m512i {
    __m512i::from_lanes::<16>(|index| [a, b][index / 2].lane(PARTS as usize >> (2 * index) & 3))
}

pub(super) unsafe fn _mm512_unpacklo_epi32(a: __m512i, b: __m512i) -> __m512i {
    __m512i::from_lanes::<4>(|index| [a, b][index % 2].lane(index / 4 * 4 + index % 4 / 2))
}

pub(super) unsafe fn _mm512_unpackhi_epi32(a: __m512i, b: __m512i) -> __m512i {
    __m512i::from_lanes::<4>(|index| [a, b][index % 2].lane(index / 4 * 4 + index % 4 / 2 + 2))
}

pub(super) unsafe fn _mm512_unpacklo_epi64(a: __m512i, b: __m512i) -> __m512i {
    __m512i::from_words(|index| [a, b][index % 2].word(index & !1))
}

pub(super) unsafe fn _mm512_unpackhi_epi64(a: __m512i, b: __m512i) -> __m512i {
    __m512i::from_words(|index| [a, b][index % 2].word(index | 1))
}

pub(super) unsafe fn _mm512_castsi512_si256(a: __m512i) -> Half {
    a.lane(0)
}

pub(super) unsafe fn _mm512_extracti64x4_epi64<const HALF: i32>(a: __m512i) -> Half {
    a.lane(HALF as usize)
}

pub(super) unsafe fn _mm512_cvtepu16_epi32(half: Half) -> __m512i {
    __m512i::from_lanes(|index| [half[2 * index], half[2 * index + 1], 0, 0])
}

pub(super) unsafe fn _mm512_castsi512_si128(a: __m512i) -> [u8; 16] {
    a.lane(0)
}

pub(super) unsafe fn _mm512_cvtepu8_epi32(bytes: [u8; 16]) -> __m512i {
    __m512i::from_lanes(|index| [bytes[index], 0, 0, 0])
}
