//! What each scheme costs, in theory (the COBS paper, section IV) and on given packets (section V).
//!
//! Overhead is the signed number of bits that stuffing adds, without delimiters or checksums. PPP is counted with
//! an empty control-character map.
//!
//! This module needs the feature `std`, which is on by default.
//!
//! ```
//! use fastcobs::overhead::{Method, Report};
//!
//! let mut report = Report::new();
//! report.add(&[0x7E; 1500]);
//! assert_eq!(report.tally(Method::Cobs).total_bits(), 6 * 8);
//! assert_eq!(report.tally(Method::Ppp).total_bits(), 1500 * 8);
//! assert_eq!(Method::Cobs.largest_packet(1500), Some(1494));
//! ```

mod method;
mod report;
mod theory;

pub use method::Method;
pub use report::{Report, Tally};
pub use theory::lower_bound;
