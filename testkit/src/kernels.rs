//! The kernels to test.

use fastcobs::Kernel;

/// Those that this CPU can run, and on x86-64 the `avx512` kernel over a model of its instructions.
pub fn all() -> impl Iterator<Item = Kernel> {
    let models = [
        #[cfg(target_arch = "x86_64")]
        Kernel::avx512_model(),
    ];
    Kernel::available().chain(models)
}

/// One of [`all`].
pub fn any(rng: &mut crate::traffic::Rng) -> Kernel {
    all().nth(rng.below(all().count())).unwrap()
}

/// The kernel without vectors, which also takes its CRCs from the `crc` crate.
pub fn scalar() -> Kernel {
    Kernel::from_name("scalar").unwrap()
}
