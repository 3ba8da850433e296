//! Drives the real binary.

mod bench;
mod captures;
mod detect;
mod files;
mod hex;
#[cfg(unix)]
mod limits;
#[cfg(unix)]
mod listeners;
#[cfg(unix)]
mod live;
mod options;
mod overhead;
#[cfg(unix)]
mod ports;
#[cfg(unix)]
mod running;
#[cfg(unix)]
mod screen;
#[cfg(unix)]
mod sockets;
mod streams;
mod support;
mod watching;
