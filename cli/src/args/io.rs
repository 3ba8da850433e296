//! The options that say where the result goes, and how ports and sockets are used.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::values;
use crate::io::{Flow, Parity, Request, Settings};

const LINKS: &str = "Ports and sockets";
const SERVICE: &str = "Running as a service";

#[derive(Args, Clone)]
pub struct PortArgs {
    /// Set the serial port to this speed, and to 8N1 without flow control [default: as the port is set]
    #[arg(long, value_name = "BITS_PER_SECOND", help_heading = LINKS, value_parser = clap::value_parser!(u32).range(1..))]
    pub baud: Option<u32>,
    /// The serial port's parity
    #[arg(long, help_heading = LINKS)]
    pub parity: Option<Parity>,
    /// The serial port's flow control
    #[arg(long, help_heading = LINKS)]
    pub flow: Option<Flow>,
}

impl PortArgs {
    pub fn settings(&self) -> Settings {
        Settings { baud: self.baud, parity: self.parity, flow: self.flow }
    }
}

#[derive(Args, Clone)]
pub struct IoArgs {
    /// The file, serial port or socket to write; with none or -, standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Replace an existing file, or write binary data to a terminal
    #[arg(short, long)]
    pub force: bool,
    #[command(flatten)]
    pub port: PortArgs,
    /// When a port or a connection drops, wait for it to come back, and report the gap
    #[arg(long, help_heading = LINKS)]
    pub reconnect: bool,
    /// With --reconnect: also wait for a port or a connection that is not there at the start
    #[arg(long, help_heading = LINKS, requires = "reconnect")]
    pub wait: bool,
    /// The most senders that a listener serves at once [default: 1024]
    #[arg(long, value_name = "N", help_heading = LINKS, value_parser = clap::value_parser!(u32).range(1..))]
    pub max_senders: Option<u32>,
    /// How long a listener keeps a silent sender; 0 is for ever [default: 300]
    #[arg(long, value_name = "SECONDS", help_heading = LINKS)]
    pub idle_timeout: Option<u32>,
    /// Add to the file after -o, which may be emptied meanwhile, as logrotate's copytruncate does
    #[arg(long, help_heading = SERVICE, requires = "output")]
    pub append: bool,
    /// Add a line of JSON with the run's totals to this file, from time to time and at the end
    #[arg(long, value_name = "FILE", help_heading = SERVICE)]
    pub stats: Option<PathBuf>,
    /// The time between two lines of --stats [default: 10]
    #[arg(long, value_name = "SECONDS", help_heading = SERVICE, requires = "stats", value_parser = values::interval)]
    pub stats_every: Option<Duration>,
}

impl IoArgs {
    pub fn request<'a>(&'a self, input: Option<&'a Path>) -> Request<'a> {
        Request {
            input,
            output: self.output.as_deref(),
            force: self.force,
            settings: self.port.settings(),
            reconnect: self.reconnect,
            wait: self.wait,
            max_senders: self.max_senders,
            idle_timeout: self.idle_timeout,
            ..Request::default()
        }
    }
}
