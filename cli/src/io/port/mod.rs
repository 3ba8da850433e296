//! Serial ports: every terminal device but the user's own.

#[cfg_attr(not(unix), path = "other.rs")]
#[cfg_attr(unix, path = "unix.rs")]
mod device;
#[cfg(unix)]
mod modes;
mod settings;

pub use device::{Device, Port};
pub use settings::{Access, Flow, Parity, Settings};
