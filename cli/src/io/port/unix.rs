//! A port on Unix. It is raw and locked while the run lasts, and is left as it was found.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::{Arc, Mutex, Weak};

use rustix::fs::{Mode, OFlags, fcntl_setfl};
use rustix::termios::{self, ControlModes, InputModes, OptionalActions, QueueSelector, Termios};

use super::settings::{Direction, Flow, Parity, Settings};
use crate::io::cleanup::{self, Abandon, lock};
use crate::io::interrupt;
use crate::io::target::Target;
use crate::os::{self, Patient};

/// The latest claim. A port that is both input and output has only one.
static LATEST: Mutex<Weak<Claim>> = Mutex::new(Weak::new());

pub enum Device {
    Port(Port),
    Other(File),
}

impl Device {
    /// Opens a character device.
    pub fn open(path: &Path, direction: Direction, settings: Settings) -> io::Result<Self> {
        // A port must neither become the controlling terminal, nor keep `open` waiting for a modem's carrier.
        let open = |access| {
            let flags = access | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
            rustix::fs::open(path, flags, Mode::empty()).map(File::from).map_err(io::Error::from)
        };
        let one_way = if direction == Direction::Input { OFlags::RDONLY } else { OFlags::WRONLY };
        let file = match open(OFlags::RDWR).or_else(|_| open(one_way)) {
            Err(error) if error.kind() == ErrorKind::ResourceBusy => {
                Claim::held_on(path.metadata()?.rdev()).ok_or_else(busy)?.file.try_clone()?
            }
            opened => opened?,
        };
        if is_port(&file) {
            return Port::new(file, direction, settings, settings.baud.is_some()).map(Self::Port);
        }
        fcntl_setfl(&file, OFlags::empty())?;
        Ok(Self::Other(file))
    }

    /// Takes something that is open already, such as standard input.
    pub fn adopt(file: File, direction: Direction, settings: Settings) -> io::Result<Self> {
        if is_port(&file) { Port::new(file, direction, settings, false).map(Self::Port) } else { Ok(Self::Other(file)) }
    }
}

fn is_port(file: &File) -> bool {
    file.is_terminal() && !os::is_own_terminal(file)
}

fn busy() -> io::Error {
    io::Error::new(ErrorKind::ResourceBusy, "the port is busy: another program is using it")
}

pub struct Port {
    file: Patient<File>,
    direction: Direction,
    /// There is none for output to a port that was raw already, so one run can send while another one reads.
    claim: Option<Arc<Claim>>,
    settings: Settings,
    stop_bits: u8,
}

impl Port {
    fn new(file: File, direction: Direction, settings: Settings, exclusive: bool) -> io::Result<Self> {
        let found = termios::tcgetattr(&file)?;
        let wanted = raw(&found, settings)?;
        let only_sends = direction == Direction::Output && settings == Settings::default();
        let claim = match Claim::held_on(file.metadata()?.rdev()) {
            Some(claim) => Some(claim),
            None if only_sends && treats_bytes_alike(&found, &wanted) => None,
            None => {
                if direction == Direction::Input {
                    interrupt::end_in_order()
                } else {
                    interrupt::catch()
                }
                let claim = cleanup::begin(|| Claim::take(file.try_clone()?, &wanted, direction, exclusive))?;
                *lock(&LATEST) = Arc::downgrade(&claim);
                Some(claim)
            }
        };
        let stop_bits = if wanted.control_modes.contains(ControlModes::CSTOPB) { 2 } else { 1 };
        Ok(Self { file: Patient(file), direction, claim, settings: settings_of(&wanted), stop_bits })
    }

    pub fn reader(&self) -> io::Result<File> {
        self.file.0.try_clone()
    }

    /// The settings that are in force. A port that is plugged in again has forgotten them.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    pub fn stop_bits(&self) -> u8 {
        self.stop_bits
    }
}

impl Write for Port {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // The process is giving up, and the port would now change the bytes.
        while self.claim.as_ref().is_some_and(|claim| lock(&claim.found).is_none()) {
            std::thread::park();
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Target for Port {}

impl Drop for Port {
    /// The last bytes must leave at the speed that they were written for.
    fn drop(&mut self) {
        while self.direction == Direction::Output && termios::tcdrain(&self.file.0) == Err(rustix::io::Errno::INTR) {}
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
        let claim = lock(&LATEST).upgrade()?;
        (claim.file.metadata().ok()?.rdev() == device && claim.file.is_terminal()).then_some(claim)
    }

    /// The lock keeps out programs that ask for it. `exclusive` also makes `open` fail for all others but root's.
    fn take(file: File, wanted: &Termios, direction: Direction, exclusive: bool) -> io::Result<Self> {
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(busy());
        }
        let found = termios::tcgetattr(&file)?;
        let claim = Self { file, exclusive, found: Mutex::new(Some(found.clone())) };
        if exclusive {
            termios::ioctl_tiocexcl(&claim.file)?;
        }
        // What arrived in line mode has been changed already.
        if direction == Direction::Input && !treats_bytes_alike(&found, wanted) {
            termios::tcflush(&claim.file, QueueSelector::IFlush)?;
        }
        termios::tcsetattr(&claim.file, OptionalActions::Now, wanted)?;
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

/// Settings that pass every byte unchanged, in both directions.
fn raw(found: &Termios, settings: Settings) -> io::Result<Termios> {
    let mut wanted = found.clone();
    wanted.make_raw();
    wanted.control_modes |= ControlModes::CREAD | ControlModes::CLOCAL;
    let mut kept = settings_of(found);
    if let Some(baud) = settings.baud {
        wanted.set_speed(baud)?;
        wanted.control_modes -= ControlModes::CSTOPB;
        kept = Settings::default();
    }
    let parity = settings.parity.or(kept.parity).unwrap_or(Parity::None);
    wanted.control_modes.set(ControlModes::PARENB, parity != Parity::None);
    wanted.control_modes.set(ControlModes::PARODD, parity == Parity::Odd);
    // A byte that arrives broken is dropped. Otherwise it would be read as a zero, which is a delimiter.
    wanted.input_modes = InputModes::IGNPAR;
    wanted.input_modes.set(InputModes::INPCK, parity != Parity::None);
    // Every new port has XON and XOFF on, so only the option counts as a wish for them.
    let flow = settings.flow.or(kept.flow.filter(|&flow| flow == Flow::Hardware));
    wanted.control_modes.set(ControlModes::CRTSCTS, flow == Some(Flow::Hardware));
    wanted.input_modes.set(InputModes::IXON | InputModes::IXOFF, flow == Some(Flow::Software));
    Ok(wanted)
}

fn settings_of(termios: &Termios) -> Settings {
    let has = |mode| termios.control_modes.contains(mode);
    let parity = match (has(ControlModes::PARENB), has(ControlModes::PARODD)) {
        (false, _) => Parity::None,
        (true, false) => Parity::Even,
        (true, true) => Parity::Odd,
    };
    let flow = match (has(ControlModes::CRTSCTS), termios.input_modes.contains(InputModes::IXON)) {
        (true, _) => Flow::Hardware,
        (false, true) => Flow::Software,
        (false, false) => Flow::None,
    };
    Settings { baud: Some(termios.output_speed()).filter(|&baud| baud > 0), parity: Some(parity), flow: Some(flow) }
}

/// Whether a port with the settings `found` does to good bytes what one with the raw settings `wanted` does.
fn treats_bytes_alike(found: &Termios, wanted: &Termios) -> bool {
    use termios::{LocalModes, OutputModes};
    let harmless = InputModes::IGNPAR | InputModes::INPCK | InputModes::IGNBRK | InputModes::BRKINT;
    let harmless = harmless | InputModes::IMAXBEL | InputModes::IXANY;
    #[cfg(target_os = "linux")]
    let harmless = harmless | InputModes::IUTF8;
    found.input_modes - harmless == wanted.input_modes - harmless
        && found.control_modes.contains(ControlModes::CS8)
        && !found.output_modes.contains(OutputModes::OPOST)
        && !found.local_modes.intersects(LocalModes::ICANON | LocalModes::ISIG | LocalModes::ECHO)
}
