//! The tables, and the choice between them.

use super::scalar;
use super::types::Table;

/// Whether `wide` has real vector instructions on this target.
pub(crate) const HAS_VECTORS: bool = cfg!(any(
    target_feature = "sse2",
    all(target_arch = "aarch64", target_feature = "neon"),
    target_feature = "simd128"
));

/// Fastest first.
static TABLES: &[&Table] = &[
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    &avx512::TABLE,
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    &avx2::TABLE,
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    &ssse3::TABLE,
    &portable::TABLE,
    &SCALAR,
];

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(super) mod avx512 {
    use crate::kernel::arch::x86_64::avx512::Avx512;

    crate::kernel::compile::vector_table! {
        name: "avx512",
        isa: Avx512,
        features: [
            "avx2", "avx512f", "avx512bw", "avx512vl", "avx512vbmi", "avx512vbmi2", "avx512vpopcntdq",
            "bmi1", "bmi2", "lzcnt", "popcnt"
        ],
        leap: leap,
        gather: gather,
        sums: core::arch::x86_64::__m512i,
        crcs: &[&super::clmul512::CRC_TABLE, &super::clmul128::CRC_TABLE],
    }
}

/// It is in no list, so only a test can get it.
#[cfg(all(feature = "_avx512-model", target_arch = "x86_64", target_feature = "sse2"))]
pub(super) mod avx512_model {
    use crate::kernel::arch::x86_64::avx512_model::{Avx512, Vector512};

    crate::kernel::compile::vector_table! {
        name: "avx512-model",
        isa: Avx512,
        features: [],
        leap: leap,
        gather: gather,
        sums: Vector512,
        crcs: &[&CRC_TABLE],
    }

    crate::kernel::compile::crc_table! {
        vector: Vector512,
        features: [],
        runs_here: true,
        shortest: 0,
    }
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(super) mod avx2 {
    use crate::kernel::arch::x86_64::avx2::Avx2;

    crate::kernel::compile::vector_table! {
        name: "avx2",
        isa: Avx2,
        features: ["avx2", "bmi1", "bmi2", "lzcnt", "popcnt"],
        leap: leap,
        gather: gather,
        sums: <Avx2 as crate::kernel::vector::Isa>::V64,
        crcs: &[&super::clmul256::CRC_TABLE, &super::clmul128::CRC_TABLE],
    }
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod ssse3 {
    use crate::kernel::arch::shuffling::Shuffling;
    use crate::kernel::arch::x86_64::ssse3::Ssse3Vector;

    crate::kernel::compile::vector_table! {
        name: "ssse3",
        isa: Shuffling<Ssse3Vector>,
        features: ["ssse3"],
        leap: leap,
        gather: gather,
        sums: crate::kernel::arch::portable_sums::Block,
        crcs: &[&super::clmul128::CRC_TABLE],
    }
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod portable {
    use crate::kernel::arch::aarch64::neon::Neon;
    use crate::kernel::arch::shuffling::Shuffling;

    crate::kernel::compile::vector_table! {
        name: "portable",
        isa: Shuffling<Neon>,
        features: [],
        leap: leap,
        gather: gather,
        sums: crate::kernel::arch::portable_sums::Block,
        crcs: &[&super::arm_crc32::CRC_TABLE, &super::pmull::CRC_TABLE],
    }
}

#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod portable {
    use crate::kernel::arch::shuffling::Shuffling;

    crate::kernel::compile::vector_table! {
        name: "portable",
        isa: Shuffling<core::arch::wasm32::v128>,
        features: [],
        leap: leap,
        gather: gather,
        sums: crate::kernel::arch::portable_sums::Block,
        crcs: &[],
    }
}

/// For a target on which some CPUs have no byte shuffle.
#[cfg(not(any(
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
    all(target_arch = "wasm32", target_feature = "simd128")
)))]
mod portable {
    use crate::kernel::arch::portable::Portable;

    crate::kernel::compile::vector_table! {
        name: "portable",
        isa: Portable,
        features: [],
        sums: crate::kernel::arch::portable_sums::Block,
        crcs: &[
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            &super::clmul128::CRC_TABLE,
        ],
    }
}

/// Only the `avx512` kernel lists it, so the CPU has that kernel's features.
#[cfg(all(feature = "checksum", target_arch = "x86_64", target_feature = "sse2"))]
mod clmul512 {
    use crate::kernel::types::*;

    crate::kernel::compile::crc_table! {
        vector: core::arch::x86_64::__m512i,
        features: ["avx512f", "avx512bw", "avx512vl", "bmi2", "pclmulqdq", "vpclmulqdq"],
        runs_here: crate::kernel::compile::cpu_has!("pclmulqdq", "vpclmulqdq"),
        shortest: 0,
    }
}

/// Only the `avx2` kernel lists it, so the CPU has that kernel's features.
#[cfg(all(feature = "checksum", target_arch = "x86_64", target_feature = "sse2"))]
mod clmul256 {
    use crate::kernel::types::*;

    crate::kernel::compile::crc_table! {
        vector: crate::kernel::arch::x86_64::clmul::Wide,
        features: ["avx2", "bmi2", "pclmulqdq", "vpclmulqdq"],
        runs_here: crate::kernel::compile::cpu_has!("pclmulqdq", "vpclmulqdq"),
        shortest: 32,
    }
}

#[cfg(all(feature = "checksum", target_arch = "x86_64", target_feature = "sse2"))]
mod clmul128 {
    use crate::kernel::types::*;

    crate::kernel::compile::crc_table! {
        vector: crate::kernel::arch::x86_64::clmul::Narrow,
        features: ["ssse3", "pclmulqdq"],
        runs_here: crate::kernel::compile::cpu_has!("ssse3", "pclmulqdq"),
        shortest: 32,
    }
}

#[cfg(all(feature = "checksum", target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod pmull {
    use crate::kernel::types::*;

    // Rust's feature `aes` includes PMULL.
    crate::kernel::compile::crc_table! {
        vector: crate::kernel::arch::aarch64::crc::Pmull,
        features: ["aes"],
        runs_here: crate::kernel::compile::cpu_has!("aes"),
        shortest: 32,
    }
}

/// The instructions for CRC-32 and CRC-32C. Some CPUs have them and no PMULL, as in the Raspberry Pi 3 and 4.
#[cfg(all(feature = "checksum", target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod arm_crc32 {
    use super::pmull;
    use crate::kernel::arch::aarch64::crc::{by_instructions, has_instructions};
    use crate::kernel::types::*;

    /// Each instruction waits for the last, and a fold's do not. From this length on, that repays a fold's set-up.
    const FOLD_FROM: usize = 256;

    pub(super) static CRC_TABLE: CrcTable = CrcTable {
        runs_here: |crc| has_instructions(crc) && crate::kernel::compile::cpu_has!("crc"),
        shortest: 0,
        one: crc,
        many: crcs,
    };

    #[target_feature(enable = "crc")]
    #[inline]
    fn crc(folding: &Folding, bytes: &[u8]) -> u64 {
        if bytes.len() >= FOLD_FROM && (pmull::CRC_TABLE.runs_here)(&folding.parameters) {
            // SAFETY: the CPU was just checked.
            return unsafe { (pmull::CRC_TABLE.one)(folding, bytes) };
        }
        by_instructions(&folding.parameters, bytes)
    }

    #[target_feature(enable = "crc")]
    fn crcs(folding: &Folding, bytes: &[u8], spans: &[Span], crcs: &mut [u64]) {
        for (span, slot) in spans.iter().zip(crcs) {
            *slot = crc(folding, &bytes[span.start as usize..span.end()]);
        }
    }
}

static SCALAR: Table = Table {
    name: "scalar",
    runs_here: || true,
    encode: [scalar::cobs::encode::<false>, scalar::cobs::encode::<true>],
    decode: [scalar::cobs::decode::<false>, scalar::cobs::decode::<true>],
    scan: [scalar::cobs::scan, scalar::cobs::scan],
    count_full: scalar::cobs::count_full,
    #[cfg(feature = "alloc")]
    stream: None,
    #[cfg(feature = "checksum")]
    crcs: &[],
    #[cfg(feature = "checksum")]
    sums: None,
};

pub(super) fn available() -> impl Iterator<Item = &'static Table> {
    TABLES.iter().copied().filter(|table| (table.runs_here)())
}

#[inline]
pub(super) fn active() -> &'static Table {
    // A CPU without atomics has no vectors either.
    #[cfg(target_has_atomic = "ptr")]
    if HAS_VECTORS {
        return choice::remembered();
    }
    &SCALAR
}

#[cfg(target_has_atomic = "ptr")]
mod choice {
    use core::ptr;
    use core::sync::atomic::{AtomicPtr, Ordering};

    use super::{SCALAR, Table, available};

    static ACTIVE: AtomicPtr<Table> = AtomicPtr::new(ptr::null_mut());

    #[inline]
    pub(super) fn remembered() -> &'static Table {
        // SAFETY: `ACTIVE` is null or points to one of the immutable statics in `TABLES`.
        unsafe { ACTIVE.load(Ordering::Relaxed).as_ref() }.unwrap_or_else(choose)
    }

    #[cold]
    fn choose() -> &'static Table {
        let table = forced().or_else(|| available().next()).unwrap_or(&SCALAR);
        ACTIVE.store(ptr::from_ref(table).cast_mut(), Ordering::Relaxed);
        table
    }

    #[cfg(feature = "std")]
    fn forced() -> Option<&'static Table> {
        let name = std::env::var_os("FASTCOBS_KERNEL")?;
        available().find(|table| name == table.name)
    }

    #[cfg(not(feature = "std"))]
    fn forced() -> Option<&'static Table> {
        None
    }
}
