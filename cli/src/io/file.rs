//! An output file. A failed run leaves an existing file as it was and no partial file behind, but it keeps a
//! capture, which cannot be made again.
//!
//! | | The new data is in | The old data is in |
//! | --- | --- | --- |
//! | A new file | `NAME` | |
//! | A replacement | `NAME.partial` | `NAME` |
//! | A replacement that is a running capture, for `tail -f` | `NAME` | `NAME.old` |

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::cleanup::{self, Abandon, lock};
use super::interrupt;
use crate::os;
use crate::status::say;

/// A pipe that has run this long is a capture.
const CAPTURE: Duration = Duration::from_secs(1);

/// The most bytes of a name that go into the names beside it. File systems allow 255.
const LONGEST_STEM: usize = 200;

/// Where the data comes from, which decides what it is worth.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// It can be read again.
    File,
    /// It may be `cat`, or it may be `tcpdump`.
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
    opened: Instant,
    stage: Mutex<Stage>,
}

enum Stage {
    New,
    Beside { new: PathBuf },
    InPlace { old: PathBuf },
    Settled,
}

impl OutputFile {
    pub fn create(path: &Path, origin: Origin) -> io::Result<Self> {
        Self::begin(path.to_owned(), origin, |path| Ok((File::create_new(path)?, Stage::New)))
    }

    pub fn replace(path: &Path, old: &Metadata, origin: Origin) -> io::Result<Self> {
        // The real path keeps a symbolic link a link.
        let path = if path.is_symlink() { path.canonicalize()? } else { path.to_owned() };
        Self::begin(path, origin, |path| {
            let (new, file) = create_beside(path, "partial", |path| os::create_like(path, old))?;
            Ok((file, Stage::Beside { new }))
        })
    }

    fn begin(path: PathBuf, origin: Origin, open: impl FnOnce(&Path) -> io::Result<(File, Stage)>) -> io::Result<Self> {
        interrupt::catch();
        let start = || {
            let (file, stage) = open(&path)?;
            Ok(Shared { file, path, origin, opened: Instant::now(), stage: Mutex::new(stage) })
        };
        cleanup::begin(start).map(Self)
    }

    pub fn writer(&self) -> io::Result<File> {
        self.0.file.try_clone()
    }

    /// Once a replacement shows itself to be a capture, gives it the name, so that it can be followed. A pipe shows
    /// that by pausing or by lasting; before that, it may be reading the old file.
    pub fn let_follow(&self, paused: bool) {
        let Shared { path, origin, opened, stage, .. } = &*self.0;
        let mut stage = lock(stage);
        let Stage::Beside { new } = &*stage else { return };
        let is_capture = match origin {
            Origin::File => false,
            Origin::Pipe => (paused || opened.elapsed() >= CAPTURE) && self.0.has_data(),
            Origin::Link => true,
        };
        // If the names cannot be changed, the capture goes on where it is.
        if is_capture && let Ok(old) = exchange(path, new, "old") {
            *stage = Stage::InPlace { old };
        }
    }

    /// Keeps what was written.
    pub fn commit(self) -> io::Result<()> {
        let mut stage = lock(&self.0.stage);
        match &*stage {
            Stage::New => {}
            Stage::Beside { new } => self.0.file.sync_all().and_then(|()| fs::rename(new, &self.0.path))?,
            Stage::InPlace { old } => {
                self.0.file.sync_all()?;
                // If it cannot be removed, it costs only space.
                _ = fs::remove_file(old);
            }
            Stage::Settled => return Err(ErrorKind::Interrupted.into()),
        }
        *stage = Stage::Settled;
        Ok(())
    }
}

impl Drop for OutputFile {
    fn drop(&mut self) {
        self.0.abandon();
    }
}

impl Shared {
    fn has_data(&self) -> bool {
        self.file.metadata().is_ok_and(|metadata| metadata.len() > 0)
    }

    fn say_where(&self, new: &Path, old: &Path) {
        say(format_args!("what had arrived is in {}, and the old file is {}", new.display(), old.display()));
    }
}

impl Abandon for Shared {
    fn abandon(&self) {
        let mut stage = lock(&self.stage);
        let has_live_data = self.origin != Origin::File && self.has_data();
        match std::mem::replace(&mut *stage, Stage::Settled) {
            Stage::New if has_live_data && (self.origin == Origin::Link || self.opened.elapsed() >= CAPTURE) => {
                say(format_args!("{} keeps what had arrived", self.path.display()));
            }
            Stage::New => _ = fs::remove_file(&self.path),
            Stage::Beside { new } if has_live_data => self.say_where(&new, &self.path),
            Stage::Beside { new } => _ = fs::remove_file(new),
            Stage::InPlace { old } if !has_live_data && fs::rename(&old, &self.path).is_ok() => {}
            Stage::InPlace { old } => match exchange(&self.path, &old, "partial") {
                Ok(new) => self.say_where(&new, &self.path),
                Err(_) => self.say_where(&self.path, &old),
            },
            Stage::Settled => {}
        }
    }
}

/// Gives the name `path` to the file `incoming`. The file that had it gets a free name, which is returned.
fn exchange(path: &Path, incoming: &Path, suffix: &str) -> io::Result<PathBuf> {
    let (aside, _) = create_beside(path, suffix, |path| File::create_new(path))?;
    fs::rename(path, &aside).inspect_err(|_| _ = fs::remove_file(&aside))?;
    fs::rename(incoming, path).inspect_err(|_| _ = fs::rename(&aside, path))?;
    Ok(aside)
}

/// Creates `NAME.suffix`, or if that is taken `NAME.suffix-2`, and so on.
fn create_beside(path: &Path, suffix: &str, create: impl Fn(&Path) -> io::Result<File>) -> io::Result<(PathBuf, File)> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let stem = &name[..name.floor_char_boundary(LONGEST_STEM)];
    let mut beside = path.with_file_name(format!("{stem}.{suffix}"));
    for number in 2.. {
        match create(&beside) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            created => return Ok((beside, created?)),
        }
        beside.set_file_name(format!("{stem}.{suffix}-{number}"));
    }
    Err(ErrorKind::AlreadyExists.into())
}
