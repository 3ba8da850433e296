//! Questions about open files, on Unix.

use std::fs::{File, Metadata, TryLockError};
use std::io::{self, IsTerminal};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{FileType, fstat};
use rustix::process::{Resource, getrlimit, setrlimit};

/// Whether [`wait_readable`] really waits.
pub const CAN_POLL: bool = true;

/// Whether [`try_lock`] really locks.
pub const CAN_LOCK: bool = true;

/// A file, pipe, terminal or socket.
pub trait Descriptor: AsFd {}

impl<T: AsFd> Descriptor for T {}

/// Standard input, without a buffer.
pub fn stdin() -> io::Result<File> {
    io::stdin().as_fd().try_clone_to_owned().map(File::from)
}

/// Standard output, without a buffer.
pub fn stdout() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
}

/// Waits at most `limit`, and says whether a read will now return at once.
pub fn wait_readable(input: &impl Descriptor, limit: Duration) -> bool {
    let limit = Timespec::try_from(limit).ok();
    poll(&mut [PollFd::new(input, PollFlags::IN)], limit.as_ref()).is_ok_and(|ready| ready > 0)
}

pub fn wait_writable(output: &impl Descriptor) {
    // The next write reports whatever is wrong.
    _ = poll(&mut [PollFd::new(output, PollFlags::OUT)], None);
}

/// How many bytes have arrived and wait to be read.
pub fn waiting_bytes(input: &impl Descriptor) -> usize {
    rustix::io::ioctl_fionread(input).map_or(0, |count| count as usize)
}

/// Whether this is the terminal that the user sits at: the one that controls the process, or that gets its messages.
pub fn is_own_terminal(file: &(impl Descriptor + IsTerminal)) -> bool {
    if !file.is_terminal() {
        return false;
    }
    let session = rustix::termios::tcgetsid(file);
    let controls = session.is_ok() && session == rustix::process::getsid(None);
    let device = fstat(file).map(|status| status.st_rdev);
    controls || (io::stderr().is_terminal() && device == fstat(io::stderr()).map(|status| status.st_rdev))
}

/// Whether another program reads what is written here.
pub fn is_pipe(file: &impl Descriptor) -> bool {
    fstat(file).is_ok_and(|status| matches!(FileType::from_raw_mode(status.st_mode), FileType::Fifo | FileType::Socket))
}

pub fn may_be_port(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| metadata.file_type().is_char_device())
}

/// If `path` leads to one of this process's descriptors, as `/dev/stdout` does, opens it to write on where it is.
pub fn open_inherited(path: &Path) -> Option<io::Result<File>> {
    Some(match descriptor_number(path)? {
        1 => stdout(),
        2 => io::stderr().as_fd().try_clone_to_owned().map(File::from),
        _ => File::options().append(true).open(path),
    })
}

fn descriptor_number(path: &Path) -> Option<u32> {
    const MOST_LINKS: usize = 40;
    let folders = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"].map(|name| Path::new(name).canonicalize().ok());
    let mut path = std::path::absolute(path).ok()?;
    for _ in 0..MOST_LINKS {
        let folder = path.parent()?.canonicalize().ok()?;
        if folders.iter().flatten().any(|known| *known == folder) {
            return path.file_name()?.to_str()?.parse().ok();
        }
        path = folder.join(path.read_link().ok()?);
    }
    None
}

/// Creates a file that is to take the place of `old`, with its permissions and, if allowed, its owner.
pub fn create_like(path: &Path, old: &Metadata) -> io::Result<File> {
    use std::os::unix::fs::OpenOptionsExt;
    let file = File::options().write(true).create_new(true).mode(0o600).open(path)?;
    // Only root may give a file away, and some file systems have neither owners nor permissions.
    _ = std::os::unix::fs::fchown(&file, Some(old.uid()), Some(old.gid()));
    _ = file.set_permissions(old.permissions());
    Ok(file)
}

/// Locks a file until it is closed, against those who ask for the same. It fails only if one of them has the lock.
pub fn try_lock(file: &File) -> bool {
    !matches!(file.try_lock(), Err(TryLockError::WouldBlock))
}

/// Lets the process open `count` files, as far as the hard limit allows.
pub fn allow_open_files(count: u64) {
    let mut limit = getrlimit(Resource::Nofile);
    if limit.current.is_some_and(|current| current < count) {
        limit.current = Some(limit.maximum.map_or(count, |maximum| maximum.min(count)));
        _ = setrlimit(Resource::Nofile, limit);
    }
}
