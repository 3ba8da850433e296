//! What differs between operating systems.

#[cfg_attr(not(unix), path = "other/descriptors.rs")]
#[cfg_attr(unix, path = "unix/descriptors.rs")]
mod descriptors;
mod patient;
mod request;
#[cfg_attr(not(unix), path = "other/signals.rs")]
#[cfg_attr(unix, path = "unix/signals.rs")]
mod signals;

pub use descriptors::*;
pub use patient::Patient;
pub use request::Request;
pub use signals::{on_signals, survive_file_size_limit};
