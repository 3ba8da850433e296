//! A port on Unix. It is raw and locked while the run lasts, and is left as it was found.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::{Arc, Mutex, Weak};

use rustix::fs::{Mode, OFlags, fcntl_setfl};
use rustix::termios::{self, ControlModes, OptionalActions, QueueSelector, Termios};

use super::modes::{check_taken, raw, settings_of, treats_bytes_alike};
use super::settings::{Access, Settings};
use crate::io::cleanup::{self, Abandon, lock};
use crate::io::interrupt;
use crate::io::target::Target;
use crate::os::{self, Blocking};

/// The most bytes that go to a port between two looks at its settings, if another run may change them.
const BYTES_BETWEEN_CHECKS: usize = 256;

/// The latest claim. A port that is both input and output has only one.
static LATEST_CLAIM: Mutex<Weak<Claim>> = Mutex::new(Weak::new());

pub enum Device {
    Port(Port),
    Other(File),
}

impl Device {
    /// Opens a character device.
    pub fn open(path: &Path, access: Access, settings: Settings) -> io::Result<Self> {
        // A port must neither become the controlling terminal, nor keep `open` waiting for a modem's carrier.
        let open = |mode| {
            let flags = mode | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
            rustix::fs::open(path, flags, Mode::empty()).map(File::from).map_err(io::Error::from)
        };
        let one_way = if access == Access::Input { OFlags::RDONLY } else { OFlags::WRONLY };
        let file = match open(OFlags::RDWR).or_else(|_| open(one_way)) {
            Err(error) if error.kind() == ErrorKind::ResourceBusy => {
                Claim::held_on(path.metadata()?.rdev()).ok_or_else(busy)?.file.try_clone()?
            }
            opened => opened?,
        };
        if is_port(&file) {
            return Port::new(file, access, settings, settings.baud.is_some()).map(Self::Port);
        }
        fcntl_setfl(&file, OFlags::empty())?;
        Ok(Self::Other(file))
    }

    /// Takes something that is open already, such as standard input.
    pub fn adopt(file: File, access: Access, settings: Settings) -> io::Result<Self> {
        if is_port(&file) { Port::new(file, access, settings, false).map(Self::Port) } else { Ok(Self::Other(file)) }
    }
}

fn is_port(file: &File) -> bool {
    file.is_terminal() && !os::is_own_terminal(file)
}

/// A pseudo-terminal has no line, and on Linux forgets the parity that it is given.
fn has_parity(file: &File) -> bool {
    const PSEUDO_TERMINALS: std::ops::RangeInclusive<u32> = 136..=143;
    let is_pseudo =
        rustix::fs::fstat(file).is_ok_and(|status| PSEUDO_TERMINALS.contains(&rustix::fs::major(status.st_rdev)));
    !(cfg!(target_os = "linux") && is_pseudo)
}

fn busy() -> io::Error {
    let message = "the port is busy: another program is using it; stop that one (`fuser -v PORT` names it). To send \
                   while fastcobs reads, start the reader first, and set the port up with stty in place of --baud";
    io::Error::new(ErrorKind::ResourceBusy, message)
}

pub struct Port {
    file: Blocking<File>,
    access: Access,
    /// There is none for output to a port that was raw already, so one run can send while another one reads.
    claim: Option<Arc<Claim>>,
    modes: Termios,
}

impl Port {
    fn new(file: File, access: Access, settings: Settings, exclusive: bool) -> io::Result<Self> {
        let found = termios::tcgetattr(&file)?;
        let wanted = raw(&found, settings)?;
        let only_sends = access == Access::Output && settings == Settings::default();
        let claim = match Claim::held_on(file.metadata()?.rdev()) {
            Some(claim) => Some(claim),
            None if only_sends && treats_bytes_alike(&found, &wanted) => None,
            None => {
                if access == Access::Input {
                    interrupt::drain_on_ctrl_c()
                } else {
                    interrupt::clean_up_on_signal()
                }
                let claim = cleanup::register(|| Claim::take(file.try_clone()?, &wanted, access, exclusive))?;
                *lock(&LATEST_CLAIM) = Arc::downgrade(&claim);
                Some(claim)
            }
        };
        Ok(Self { file: Blocking(file), access, claim, modes: wanted })
    }

    pub fn reader(&self) -> io::Result<File> {
        self.file.0.try_clone()
    }

    /// The same port for output. It stays raw for as long as either is there.
    pub fn writer(&self) -> io::Result<Self> {
        let (file, claim) = (Blocking(self.reader()?), self.claim.clone());
        Ok(Self { file, access: Access::Output, claim, modes: self.modes.clone() })
    }

    /// The settings that are in force. A port that is plugged in again has forgotten them.
    pub fn settings(&self) -> Settings {
        settings_of(&self.modes)
    }

    pub fn stop_bits(&self) -> u8 {
        if self.modes.control_modes.contains(ControlModes::CSTOPB) { 2 } else { 1 }
    }

    /// Fails if the port is gone, or no longer sends bytes as it did.
    fn check_modes(&self) -> io::Result<()> {
        let found = termios::tcgetattr(&self.file.0)?;
        check_taken(&found, &self.modes, has_parity(&self.file.0)).map_err(|_| {
            io::Error::other(
                "the port's settings were changed, as when the run that reads it ends, so the last bytes may be wrong",
            )
        })
    }

    /// Without a claim, the port is raw only for as long as its owner stays.
    fn write_without_claim(&mut self, bytes: &[u8]) -> io::Result<usize> {
        os::wait_writable(&self.file.0);
        self.check_modes()?;
        let len = match self.file.0.write(&bytes[..bytes.len().min(BYTES_BETWEEN_CHECKS)]) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => return Err(ErrorKind::Interrupted.into()),
            result => result?,
        };
        self.check_modes().map(|()| len)
    }

    fn drain(&self) {
        while termios::tcdrain(&self.file.0) == Err(rustix::io::Errno::INTR) {}
    }
}

impl Write for Port {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(claim) = &self.claim else { return self.write_without_claim(bytes) };
        // The process is giving up, and the port would now change the bytes.
        while lock(&claim.found).is_none() {
            std::thread::park();
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Target for Port {
    fn close(&mut self) -> io::Result<()> {
        let had_unsent = os::unsent_bytes(&self.file.0) > Some(0);
        self.drain();
        if had_unsent { self.check_modes() } else { Ok(()) }
    }
}

impl Drop for Port {
    /// The last bytes must leave at the speed that they were written for.
    fn drop(&mut self) {
        if self.access == Access::Output {
            self.drain();
        }
    }
}

/// The lock on a port, and the settings to give back.
struct Claim {
    file: File,
    exclusive: bool,
    found: Mutex<Option<Termios>>,
}

impl Claim {
    /// The run's claim on this device, unless the device has been unplugged since.
    fn held_on(device: u64) -> Option<Arc<Self>> {
        let claim = lock(&LATEST_CLAIM).upgrade()?;
        (claim.file.metadata().ok()?.rdev() == device && claim.file.is_terminal()).then_some(claim)
    }

    /// The lock keeps out programs that ask for it. `exclusive` also makes `open` fail for all others but root's.
    fn take(file: File, wanted: &Termios, access: Access, exclusive: bool) -> io::Result<Self> {
        if !os::try_lock(&file) {
            return Err(busy());
        }
        let found = termios::tcgetattr(&file)?;
        let claim = Self { file, exclusive, found: Mutex::new(Some(found.clone())) };
        if exclusive {
            termios::ioctl_tiocexcl(&claim.file)?;
        }
        // What arrived in line mode has been changed already.
        if access == Access::Input && !treats_bytes_alike(&found, wanted) {
            termios::tcflush(&claim.file, QueueSelector::IFlush)?;
        }
        termios::tcsetattr(&claim.file, OptionalActions::Now, wanted)?;
        check_taken(&termios::tcgetattr(&claim.file)?, wanted, has_parity(&claim.file))?;
        Ok(claim)
    }

    /// An unplugged port refuses all of this, and needs none of it.
    fn release(&self) {
        let mut found = lock(&self.found);
        if let Some(found) = found.take() {
            _ = termios::tcsetattr(&self.file, OptionalActions::Now, &found);
            if self.exclusive {
                _ = termios::ioctl_tiocnxcl(&self.file);
            }
            _ = self.file.unlock();
        }
    }
}

impl Abandon for Claim {
    fn abandon(&self) {
        _ = termios::tcflush(&self.file, QueueSelector::OFlush);
        self.release();
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.release();
    }
}
