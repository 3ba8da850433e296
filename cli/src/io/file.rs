//! An output file. There is one rule: a run that fails leaves `NAME` as it found it, and what live input had brought
//! is kept as `NAME.partial`.
//!
//! | | The new data is in | The old data is in |
//! | --- | --- | --- |
//! | A new file | `NAME` | |
//! | A replacement | `NAME.partial` | `NAME` |
//! | A replacement from a port or a socket, from its first packet on, for `tail -f` | `NAME` | `NAME.old` |
//!
//! The program that feeds a pipe may open `NAME` at any time, and must then find the old data.
//!
//! Both files are locked while the run lasts, so whichever has the name keeps a second run out.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use same_file::Handle;

use super::cleanup::{self, Abandon, lock};
use super::interrupt;
use super::side_names::{create_beside, exchange, move_aside};
use crate::os;
use crate::status::{ledger, say};

/// What kind of input an output is made from.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// It can be read again.
    File,
    /// A pipe or the keyboard.
    Pipe,
    /// A port or a socket.
    Link,
}

pub struct OutputFile(Arc<Shared>);

struct Shared {
    file: File,
    /// The name that the user gave, with symbolic links resolved if it exists.
    path: PathBuf,
    origin: Origin,
    placement: Mutex<Placement>,
    _old_lock: Option<File>,
}

enum Placement {
    New,
    Beside { new: PathBuf },
    InPlace { old: PathBuf },
    Settled,
}

impl OutputFile {
    pub fn create(path: &Path, origin: Origin) -> io::Result<Self> {
        Self::begin(path.to_owned(), origin, None, |path| Ok((File::create_new(path)?, Placement::New)))
    }

    pub fn replace(path: &Path, old: &Metadata, origin: Origin) -> io::Result<Self> {
        // The real path keeps a symbolic link a link.
        let path = if path.is_symlink() { path.canonicalize()? } else { path.to_owned() };
        let old_lock = lock_existing(&path)?;
        Self::begin(path, origin, old_lock, |path| {
            let (new, file) = create_beside(path, "partial", |path| os::create_like(path, old))?;
            Ok((file, Placement::Beside { new }))
        })
    }

    fn begin(
        path: PathBuf,
        origin: Origin,
        old_lock: Option<File>,
        open: impl FnOnce(&Path) -> io::Result<(File, Placement)>,
    ) -> io::Result<Self> {
        interrupt::clean_up_on_signal();
        let start = || {
            let (file, placement) = open(&path)?;
            if !os::try_lock(&file) {
                return Err(busy());
            }
            Ok(Shared { file, path, origin, placement: Mutex::new(placement), _old_lock: old_lock })
        };
        cleanup::register(start).map(Self)
    }

    pub fn writer(&self) -> io::Result<File> {
        self.0.file.try_clone()
    }

    /// Gives a replacement from a link the name once it has a packet, so that it can be followed.
    pub fn take_name_early(&self) {
        let Shared { path, origin, placement, .. } = &*self.0;
        let mut placement = lock(placement);
        // If the names cannot be changed, the capture goes on where it is.
        if let Placement::Beside { new } = &*placement
            && *origin == Origin::Link
            && ledger::totals().progress.packets > 0
            && let Ok(old) = exchange(path, new, "old")
        {
            *placement = Placement::InPlace { old };
        }
    }

    /// Keeps what was written.
    pub fn commit(self) -> io::Result<()> {
        let Shared { file, path, origin, placement, .. } = &*self.0;
        let mut placement = lock(placement);
        // A file that cannot be removed costs only space.
        match &*placement {
            Placement::New => {}
            Placement::Beside { new } if *origin != Origin::File && ledger::totals().progress.packets == 0 => {
                _ = fs::remove_file(new);
                say(format_args!("no packet came, so {} is left as it was", path.display()));
            }
            Placement::Beside { new } => file.sync_all().and_then(|()| fs::rename(new, path))?,
            Placement::InPlace { old } => {
                file.sync_all()?;
                _ = fs::remove_file(old);
            }
            Placement::Settled => return Err(ErrorKind::Interrupted.into()),
        }
        *placement = Placement::Settled;
        Ok(())
    }
}

impl Drop for OutputFile {
    fn drop(&mut self) {
        self.0.abandon();
    }
}

impl Abandon for Shared {
    fn abandon(&self) {
        let mut placement = lock(&self.placement);
        let path = &self.path;
        let is_kept = self.origin != Origin::File && self.file.metadata().is_ok_and(|metadata| metadata.len() > 0);
        let say_where = |new: &Path, old: &Path| {
            say(format_args!("what had arrived is in {}, and the old file is {}", new.display(), old.display()));
        };
        match std::mem::replace(&mut *placement, Placement::Settled) {
            Placement::Settled => {}
            Placement::Beside { new } if is_kept => say_where(&new, path),
            Placement::Beside { new } => _ = fs::remove_file(new),
            // Someone has moved the output away, and what has the name now is theirs.
            Placement::New if !is_named(&self.file, path) => {}
            Placement::InPlace { old } if !is_named(&self.file, path) => {
                say(format_args!("the old file is {}", old.display()));
            }
            Placement::New if is_kept => {
                let new = move_aside(path, "partial").unwrap_or_else(|_| path.clone());
                say(format_args!("what had arrived is in {}", new.display()));
            }
            Placement::New => _ = fs::remove_file(path),
            Placement::InPlace { old } => match exchange(path, &old, "partial") {
                Ok(new) => say_where(&new, path),
                Err(_) => say_where(path, &old),
            },
        }
    }
}

/// Adds `bytes` to the end of `file`. If only some fit, `whole` says how many of those may stay. Returns how many did.
pub fn write_or_take_back(mut file: &File, bytes: &[u8], whole: impl Fn(&[u8]) -> usize) -> (usize, io::Result<()>) {
    let mut written = 0;
    while written < bytes.len() {
        match file.write(&bytes[written..]) {
            Ok(0) => return (written, Err(ErrorKind::WriteZero.into())),
            Ok(len) => written += len,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => {
                let kept = whole(&bytes[..written]);
                if let Ok(metadata) = file.metadata() {
                    _ = file.set_len(metadata.len().saturating_sub((written - kept) as u64));
                }
                return (kept, Err(error));
            }
        }
    }
    (written, Ok(()))
}

pub fn busy() -> io::Error {
    io::Error::new(ErrorKind::ResourceBusy, "another run is writing it; stop that run, or choose another name")
}

/// Locks the file that has this name. One that cannot be opened can still be replaced, and goes without a lock.
fn lock_existing(path: &Path) -> io::Result<Option<File>> {
    let Ok(file) = File::open(path).or_else(|_| File::options().write(true).open(path)) else { return Ok(None) };
    // If the name has just passed to another file, a run is at work on it.
    if os::try_lock(&file) && is_named(&file, path) { Ok(os::CAN_LOCK.then_some(file)) } else { Err(busy()) }
}

/// Whether `path` leads to `file`, as far as can be told.
fn is_named(file: &File, path: &Path) -> bool {
    match (file.try_clone().and_then(Handle::from_file), Handle::from_path(path)) {
        (Ok(own), Ok(named)) => own == named,
        _ => path.exists(),
    }
}
