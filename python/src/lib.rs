//! `fastcobs._native`, the extension module of the Python package. `package/fastcobs/_native.pyi` has its types.

// Each module imports only from those above it.
mod errors;

mod gil;

mod memory;

mod copy;

mod input;

mod settings;

mod checksum;

mod single;

mod compat;

mod encoder;

mod decoder;

mod arrow;

mod batch;

mod receiver;

mod codec;

/// The compiled part of fastcobs. Import its names from `fastcobs`.
#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::batch::Batch;
    #[pymodule_export]
    use crate::checksum::checksum;
    #[pymodule_export]
    use crate::codec::Codec;
    #[pymodule_export]
    use crate::compat::{CobsDecodeError, CobsrDecodeError, cobs_decode, cobs_encode, cobsr_decode, cobsr_encode};
    #[pymodule_export]
    use crate::receiver::Receiver;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
