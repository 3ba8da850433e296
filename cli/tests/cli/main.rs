//! Drives the real binary.

mod advice;
mod bench;
mod captures;
mod checksums;
mod compressed;
#[cfg(unix)]
mod connect;
mod detect;
#[cfg(unix)]
mod endings;
mod extract;
mod files;
mod hex;
mod interop;
mod jsonl;
#[cfg(unix)]
mod limits;
#[cfg(unix)]
mod listeners;
#[cfg(unix)]
mod live;
mod misleading;
#[cfg(target_os = "linux")]
mod namespace;
mod options;
mod overhead;
#[cfg(unix)]
mod ports;
#[cfg(unix)]
mod realtime;
mod recorded;
#[cfg(unix)]
mod recording;
mod released;
mod replay;
#[cfg(unix)]
mod running;
#[cfg(unix)]
mod screen;
#[cfg(unix)]
mod service;
#[cfg(target_os = "linux")]
mod soak;
#[cfg(unix)]
mod sockets;
mod streams;
mod support;
#[cfg(unix)]
mod tcp_output;
#[cfg(unix)]
mod transcripts;
mod watching;
