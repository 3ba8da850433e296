//! A port or a connection, as far as it takes to open it again.

use std::io;
use std::net::TcpStream;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::port::{Access, Device, Port, Settings};
use super::{interrupt, tcp};
use crate::status::say;

/// The time between two attempts. It starts at the first and doubles up to the second.
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub enum Link {
    Port(PathBuf, Settings),
    Tcp(String),
}

pub enum Opened {
    Port(Port),
    Tcp(TcpStream),
}

impl Link {
    fn open(&self, access: Access) -> io::Result<Opened> {
        match self {
            Self::Tcp(address) => tcp::connect(address).map(Opened::Tcp),
            Self::Port(path, settings) => match Device::open(path, access, *settings)? {
                Device::Port(port) => Ok(Opened::Port(port)),
                Device::Other(_) => Err(io::Error::other("it is not a serial port")),
            },
        }
    }

    /// Tries until the link is back, and reports the gap. After Ctrl-C it gives nothing.
    pub fn wait_for(&self, name: &str, access: Access) -> Option<Opened> {
        if interrupt::is_ending() {
            return None;
        }
        say(format_args!("{name}: waiting to reconnect"));
        let (dropped, mut pause) = (Instant::now(), FIRST_PAUSE);
        while sleep_unless_interrupted(pause) {
            if let Ok(opened) = self.open(access) {
                let gap = dropped.elapsed().as_secs_f64();
                say(format_args!("{name}: reconnected after a gap of {gap:.1} s, in which packets may be lost"));
                return Some(opened);
            }
            pause = LONGEST_PAUSE.min(2 * pause);
        }
        None
    }
}

/// For `--wait`: repeats `open` while the system refuses it. A fault that the tool itself finds does not go away.
pub fn wait_at_start<T>(mut open: impl FnMut() -> Result<T>) -> Result<T> {
    let (mut pause, mut has_waited) = (FIRST_PAUSE, false);
    loop {
        let error = match open() {
            Ok(opened) => return Ok(opened),
            Err(error) => error,
        };
        if error.downcast_ref::<io::Error>().is_none_or(|cause| cause.kind() == io::ErrorKind::Other) {
            return Err(error);
        }
        if !std::mem::replace(&mut has_waited, true) {
            say(format_args!("{error:#}; waiting for it"));
        }
        if !sleep_unless_interrupted(pause) {
            return Err(error.context("interrupted while waiting"));
        }
        pause = LONGEST_PAUSE.min(2 * pause);
    }
}

fn sleep_unless_interrupted(time: Duration) -> bool {
    let start = Instant::now();
    while start.elapsed() < time && !interrupt::is_ending() {
        std::thread::sleep(FIRST_PAUSE / 4);
    }
    !interrupt::is_ending()
}
