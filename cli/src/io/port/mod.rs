//! Serial ports: every terminal device but the user's own.

#[cfg_attr(not(unix), path = "other.rs")]
#[cfg_attr(unix, path = "unix.rs")]
mod device;
mod settings;

pub use device::{Device, Port};
pub use settings::{Direction, Flow, Parity, Settings};
