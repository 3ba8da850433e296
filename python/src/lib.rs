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

mod origins;

mod damage;

mod decoder;

mod arrow;

mod packets;

mod records;

mod batch;

mod tables;

mod sorting;

mod receiver;

mod codec;

mod files;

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
    use crate::files::{Recording, Unpacker, compression_of, starts_like_recording};
    #[pymodule_export]
    use crate::receiver::Receiver;
    #[pymodule_export]
    use crate::records::prefix_of;
    #[pymodule_export]
    use crate::sorting::Sorting;
    #[pymodule_export]
    use crate::tables::arrow_stream;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
