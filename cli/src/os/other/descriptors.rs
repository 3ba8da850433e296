//! Questions about open files, where there is no `poll` and every terminal is the user's.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::Duration;

use same_file::Handle;

pub const CAN_POLL: bool = false;

/// A lock would keep readers out too.
pub const CAN_LOCK: bool = false;

pub trait Descriptor {}

impl<T> Descriptor for T {}

pub fn stdin() -> io::Result<File> {
    Handle::stdin()?.as_file().try_clone()
}

pub fn stdout() -> io::Result<File> {
    Handle::stdout()?.as_file().try_clone()
}

pub fn wait_readable(_input: &impl Descriptor, _limit: Duration) -> bool {
    true
}

pub fn wait_writable(_output: &impl Descriptor) {
    std::thread::sleep(Duration::from_millis(5));
}

pub fn waiting_bytes(_input: &impl Descriptor) -> usize {
    0
}

pub fn is_own_terminal(file: &impl IsTerminal) -> bool {
    file.is_terminal()
}

pub fn is_pipe(_file: &impl Descriptor) -> bool {
    false
}

/// A port has no metadata, and a name such as `COM3` or `\\.\COM12`.
pub fn may_be_port(path: &Path) -> bool {
    let name = path.to_string_lossy().to_ascii_uppercase();
    name.starts_with(r"\\.\") || name.strip_prefix("COM").is_some_and(|number| number.parse::<u16>().is_ok())
}

pub fn open_inherited(_path: &Path) -> Option<io::Result<File>> {
    None
}

pub fn create_like(path: &Path, _old: &Metadata) -> io::Result<File> {
    File::create_new(path)
}

pub fn try_lock(_file: &File) -> bool {
    true
}

pub fn allow_open_files(_count: u64) {}
