//! The files that both the `fastcobs` tool and the Python package read: recordings of links, and compressed input.
//!
//! Everything here works on [`std::io::Read`] and on byte slices, and opens nothing itself. The crate serves only those
//! two, so its functions may change in any release. The format of a recording may not.

pub mod byte_order;
pub mod compression;
pub mod recording;
