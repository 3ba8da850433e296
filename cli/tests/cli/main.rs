//! Drives the real binary.

mod bench;
mod captures;
mod detect;
mod files;
mod hex;
#[cfg(unix)]
mod live;
mod options;
mod overhead;
mod streams;
mod support;
