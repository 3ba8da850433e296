//! What differs between operating systems.

mod blocking;
#[cfg_attr(not(unix), path = "other/descriptors.rs")]
#[cfg_attr(unix, path = "unix/descriptors.rs")]
mod descriptors;
#[cfg_attr(not(unix), path = "other/queues.rs")]
#[cfg_attr(unix, path = "unix/queues.rs")]
mod queues;
mod signal_kind;
#[cfg_attr(not(unix), path = "other/signals.rs")]
#[cfg_attr(unix, path = "unix/signals.rs")]
mod signals;

pub use blocking::Blocking;
pub use descriptors::*;
pub use queues::*;
pub use signal_kind::SignalKind;
pub use signals::{Signal, on_signals, survive_file_size_limit, was_asked_to_stop};
