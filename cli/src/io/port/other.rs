//! A port on Windows. It has no line mode, and only one program can have it open.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::time::Duration;

use serialport::{FlowControl, SerialPort};

use super::settings::{Access, Flow, Parity, Settings, check_speed};
use crate::io::target::Target;

pub enum Device {
    Port(Port),
    Other(File),
}

impl Device {
    /// Without a speed, a port is opened as it is set up.
    pub fn open(path: &Path, access: Access, settings: Settings) -> io::Result<Self> {
        let Some(baud) = settings.baud else {
            let reads = access == Access::Input;
            return File::options().read(reads).write(!reads).open(path).map(Self::Other);
        };
        let parity = match settings.parity {
            Some(Parity::Even) => serialport::Parity::Even,
            Some(Parity::Odd) => serialport::Parity::Odd,
            Some(Parity::None) | None => serialport::Parity::None,
        };
        let flow = match settings.flow {
            Some(Flow::Hardware) => FlowControl::Hardware,
            Some(Flow::Software) => FlowControl::Software,
            Some(Flow::None) | None => FlowControl::None,
        };
        let builder = serialport::new(path.to_string_lossy(), baud).parity(parity).flow_control(flow);
        let port = builder.timeout(Duration::from_secs(24 * 3600)).open()?;
        check_speed(baud, port.baud_rate()?)?;
        Ok(Self::Port(Port { port, settings }))
    }

    pub fn adopt(file: File, _access: Access, _settings: Settings) -> io::Result<Self> {
        Ok(Self::Other(file))
    }
}

pub struct Port {
    port: Box<dyn SerialPort>,
    settings: Settings,
}

impl Port {
    pub fn reader(&self) -> io::Result<Self> {
        Ok(Self { port: self.port.try_clone()?, settings: self.settings })
    }

    pub fn writer(&self) -> io::Result<Self> {
        self.reader()
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    pub fn stop_bits(&self) -> u8 {
        1
    }
}

impl Read for Port {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let quiet = |error: &io::Error| error.kind() == ErrorKind::TimedOut;
        self.port.read(buffer).map_err(|error| if quiet(&error) { ErrorKind::WouldBlock.into() } else { error })
    }
}

impl Write for Port {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.port.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.port.flush()
    }
}

impl Target for Port {}
