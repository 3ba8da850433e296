//! Holds the model to the real instructions, as far as this CPU has them.

use core::arch::x86_64 as real;
use core::mem::transmute;
use std::io::Write;
use std::is_x86_feature_detected as has;
use std::vec::Vec;

use testkit::traffic::Rng;

use super::intrinsics as model;

/// Three vectors and a mask.
type Input = ([[u8; 64]; 3], u64);

fn inputs() -> impl Iterator<Item = Input> {
    let mut rng = Rng(512);
    (0..2000).map(move |round| {
        // Few distinct values make lanes equal, and dense and sparse masks reach the ends of a compress.
        let keep = [0xFF, 0x83, 0x01][round % 3];
        let vectors = [(); 3].map(|()| [(); 64].map(|()| rng.word() as u8 & keep));
        (vectors, [rng.word(), rng.word() & rng.word() & rng.word(), u64::MAX, 0][round % 4])
    })
}

fn bytes_of<T: Copy>(value: T) -> Vec<u8> {
    // SAFETY: every result is an integer or a vector, and has no padding.
    unsafe { core::slice::from_raw_parts((&raw const value).cast(), size_of::<T>()) }.to_vec()
}

fn not_checked(what: &str) {
    // Past the test harness's capture, so that it is always seen.
    writeln!(std::io::stderr(), "NOT CHECKED on this CPU: the avx512 model against {what}").unwrap();
}

/// Each call's text and result.
macro_rules! results {
    ($($call:expr,)*) => { std::vec![$((stringify!($call), bytes_of($call))),*] };
}

/// Every modelled instruction, from one of the two modules.
macro_rules! every_instruction {
    ($module:ident, $input:expr) => {{
        use $module::*;
        let (vectors, mask): Input = $input;
        let [a, b, c] = vectors.map(|bytes| _mm512_loadu_si512(bytes.as_ptr().cast()));
        let mut stored = vectors;
        _mm512_storeu_si512(stored[0].as_mut_ptr().cast(), c);
        _mm512_mask_storeu_epi8(stored[1].as_mut_ptr().cast(), mask, c);
        let word = i64::from_le_bytes(*vectors[0].first_chunk().unwrap());
        results![
            stored,
            _mm512_maskz_loadu_epi8(mask, vectors[0].as_ptr().cast()),
            _mm512_set1_epi8(word as i8),
            _mm512_set1_epi16(word as i16),
            _mm512_set1_epi32(word as i32),
            _mm512_set1_epi64(word),
            _mm512_and_si512(a, b),
            _mm512_andnot_si512(a, b),
            _mm512_or_si512(a, b),
            _mm512_xor_si512(a, b),
            _mm512_min_epu8(a, b),
            _mm512_max_epu8(a, b),
            _mm512_adds_epu8(a, b),
            _mm512_sub_epi8(a, b),
            _mm512_subs_epu8(a, b),
            _mm512_add_epi32(a, b),
            _mm512_add_epi64(a, b),
            _mm512_slli_epi32::<6>(a),
            _mm512_sad_epu8(a, b),
            _mm512_maddubs_epi16(a, b),
            _mm512_madd_epi16(a, b),
            _mm512_unpacklo_epi32(a, b),
            _mm512_unpackhi_epi32(a, b),
            _mm512_popcnt_epi64(a),
            _mm512_sllv_epi64(a, _mm512_and_si512(b, _mm512_set1_epi64(0x7F))),
            _mm512_reduce_or_epi64(_mm512_and_si512(a, b)),
            _mm512_mask_permutexvar_epi8(c, mask, a, b),
            _mm512_cvtepu8_epi32(_mm512_castsi512_si128(a)),
            _mm512_shrdi_epi64::<8>(a, b),
            _mm512_shrdi_epi64::<16>(a, b),
            _mm512_clmulepi64_epi128::<0x00>(a, b),
            _mm512_clmulepi64_epi128::<0x01>(a, b),
            _mm512_clmulepi64_epi128::<0x11>(a, b),
            _mm_clmulepi64_si128::<0>(_mm_cvtsi64_si128(word), _mm_cvtsi64_si128(mask as i64)),
            _bzhi_u64(mask, word as u32),
            _pdep_u64(word as u64, mask),
            _mm_shuffle_epi8(_mm_cvtsi64_si128(mask as i64), _mm_cvtsi64_si128(word)),
            _mm512_testn_epi8_mask(a, b),
            _mm512_cmple_epu8_mask(a, b),
            _mm512_cmplt_epu8_mask(a, b),
            _mm512_cmplt_epu16_mask(a, b),
            _mm512_movm_epi8(mask),
            _mm512_mask_mov_epi8(c, mask, a),
            _mm512_maskz_mov_epi8(mask, a),
            _mm512_mask_add_epi8(c, mask, a, b),
            _mm512_mask_sub_epi8(c, mask, a, b),
            _mm512_mask_compress_epi8(c, mask, a),
            _mm512_mask_compress_epi16(c, mask as u32, a),
            _mm512_mask_expand_epi8(c, mask, a),
            _mm512_permutexvar_epi8(a, b),
            _mm512_shuffle_epi8(a, b),
            _mm512_shuffle_i64x2::<0b10_00_10_00>(a, b),
            _mm512_shuffle_i64x2::<0b01_00_11_10>(a, b),
            _mm512_unpacklo_epi64(a, b),
            _mm512_unpackhi_epi64(a, b),
            _mm512_castsi512_si256(a),
            _mm512_cvtepu16_epi32(_mm512_extracti64x4_epi64::<1>(a)),
        ]
    }};
}

#[test]
fn the_model_gives_what_the_instructions_give() {
    if crate::Kernel::from_name("avx512").is_none() || !has!("vpclmulqdq") {
        return not_checked("the AVX-512 instructions");
    }
    for input in inputs() {
        // SAFETY: the CPU has the instructions, and each load and store is on an array of 64 bytes.
        let (modelled, real) = unsafe { (every_instruction!(model, input), every_instruction!(real, input)) };
        for (modelled, real) in modelled.iter().zip(&real) {
            assert_eq!(modelled, real, "{input:x?}");
        }
    }
}

/// Compares each modelled instruction with a 32-byte one on the two halves of `$a` and `$b`.
macro_rules! compare_halves {
    ($a:expr, $b:expr, $($modelled:expr => $real:expr,)*) => {$(
        let whole = transmute::<[[u8; 64]; 2], [model::__m512i; 2]>([$a, $b]);
        let halves = transmute::<[[u8; 64]; 2], [real::__m256i; 4]>([$a, $b]);
        let real = [$real(halves[0], halves[2]), $real(halves[1], halves[3])];
        assert_eq!(bytes_of($modelled(whole[0], whole[1])), bytes_of(real), stringify!($modelled));
    )*};
}

#[test]
fn the_instructions_that_keep_to_their_lanes_give_what_avx2_gives() {
    use model::*;
    if !(has!("avx2") && has!("vpclmulqdq")) {
        return not_checked("the AVX2 instructions");
    }
    for ([a, b, _], _) in inputs() {
        // SAFETY: the CPU has the instructions, and the transmutes are between plain bytes of one size.
        unsafe {
            compare_halves!(a, b,
                _mm512_and_si512 => real::_mm256_and_si256,
                _mm512_andnot_si512 => real::_mm256_andnot_si256,
                _mm512_or_si512 => real::_mm256_or_si256,
                _mm512_xor_si512 => real::_mm256_xor_si256,
                _mm512_min_epu8 => real::_mm256_min_epu8,
                _mm512_max_epu8 => real::_mm256_max_epu8,
                _mm512_adds_epu8 => real::_mm256_adds_epu8,
                _mm512_sub_epi8 => real::_mm256_sub_epi8,
                _mm512_subs_epu8 => real::_mm256_subs_epu8,
                _mm512_add_epi32 => real::_mm256_add_epi32,
                _mm512_add_epi64 => real::_mm256_add_epi64,
                _mm512_shuffle_epi8 => real::_mm256_shuffle_epi8,
                _mm512_unpacklo_epi64 => real::_mm256_unpacklo_epi64,
                _mm512_unpackhi_epi64 => real::_mm256_unpackhi_epi64,
                _mm512_clmulepi64_epi128::<0x00> => real::_mm256_clmulepi64_epi128::<0x00>,
                _mm512_clmulepi64_epi128::<0x11> => real::_mm256_clmulepi64_epi128::<0x11>,
            );
        }
    }
}
