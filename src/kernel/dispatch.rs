//! The tables, and the choice between them.

use core::ptr;
use core::sync::atomic::{AtomicPtr, Ordering};

use super::scalar;
use super::types::Table;

/// Whether `wide` has real vector instructions on this target.
pub(super) const HAS_VECTORS: bool = cfg!(any(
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
    &portable::TABLE,
    &SCALAR,
];

static ACTIVE: AtomicPtr<Table> = AtomicPtr::new(ptr::null_mut());

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx512 {
    use crate::kernel::arch::x86_64::avx512::Avx512;

    crate::kernel::compile::vector_table!(
        "avx512",
        Avx512,
        ["avx2", "avx512f", "avx512bw", "avx512vl", "avx512vbmi", "avx512vbmi2", "bmi1", "bmi2", "lzcnt", "popcnt"]
    );
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx2 {
    use crate::kernel::arch::x86_64::avx2::Avx2;

    crate::kernel::compile::vector_table!("avx2", Avx2, ["avx2", "bmi1", "bmi2", "lzcnt", "popcnt"]);
}

mod portable {
    use crate::kernel::arch::portable::Portable;

    crate::kernel::compile::vector_table!("portable", Portable, []);
}

static SCALAR: Table = Table {
    name: "scalar",
    runs_here: || true,
    encode: [scalar::cobs::encode::<false>, scalar::cobs::encode::<true>],
    decode: [scalar::cobs::decode::<false>, scalar::cobs::decode::<true>],
    scan: [scalar::cobs::scan, scalar::cobs::scan],
    count_full: scalar::cobs::count_full,
};

pub(super) fn available() -> impl Iterator<Item = &'static Table> {
    TABLES.iter().copied().filter(|table| (table.runs_here)())
}

#[inline]
pub(super) fn active() -> &'static Table {
    if !HAS_VECTORS {
        return &SCALAR;
    }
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
