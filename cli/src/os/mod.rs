//! What differs between operating systems.

#[cfg_attr(not(unix), path = "other/descriptors.rs")]
#[cfg_attr(unix, path = "unix/descriptors.rs")]
mod descriptors;
mod patient;
#[cfg_attr(not(unix), path = "other/queues.rs")]
#[cfg_attr(unix, path = "unix/queues.rs")]
mod queues;
mod request;
#[cfg_attr(not(unix), path = "other/signals.rs")]
#[cfg_attr(unix, path = "unix/signals.rs")]
mod signals;

pub use descriptors::*;
pub use patient::Patient;
pub use queues::*;
pub use request::Request;
pub use signals::{Signal, on_signals, survive_file_size_limit, was_asked_to_stop};
