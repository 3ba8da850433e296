//! The options that make a recording, and those that choose from one.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::values;
use crate::io::{Recorder, Rotation};

const RECORDING: &str = "Recording";

#[derive(Args, Clone)]
pub struct RecordArgs {
    /// Also keep the link's own bytes, with their times and senders, as pcapng. No file is ever overwritten
    #[arg(long, value_name = "FILE", help_heading = RECORDING)]
    pub record: Option<PathBuf>,
    /// Go on in a new file at a size (64K, 100M, 2G) or after a time (30s, 10m, 1h, 7d)
    #[arg(long, value_name = "SIZE|TIME", help_heading = RECORDING, requires = "record", value_parser = values::rotation)]
    pub rotate: Option<Rotation>,
    /// Keep only the newest N files of the series, the open one among them
    #[arg(long, value_name = "N", help_heading = RECORDING, requires = "rotate", value_parser = values::positive_count)]
    pub keep: Option<usize>,
}

impl RecordArgs {
    pub fn start(&self) -> Result<Option<Recorder>> {
        self.record.as_deref().map(|path| Recorder::start(path, self.rotate, self.keep)).transpose()
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Directions {
    /// What came from the device
    Received,
    /// What `connect` sent to it
    Sent,
    /// Both; only decode takes this
    Both,
}

#[derive(Args, Clone, Default)]
pub struct PickArgs {
    /// From a recording, take only this sender, such as 192.0.2.7:40312 or /dev/ttyUSB0
    #[arg(long, value_name = "NAME", help_heading = RECORDING)]
    pub sender: Option<String>,
    /// From a recording, take this direction [default: received]
    #[arg(long, help_heading = RECORDING)]
    pub direction: Option<Directions>,
}

impl PickArgs {
    /// The options as they were given.
    pub fn words(&self) -> Vec<String> {
        let direction = self.direction.and_then(|direction| direction.to_possible_value());
        let sender = self.sender.iter().flat_map(|name| ["--sender", name]);
        let direction = direction.iter().flat_map(|value| ["--direction", value.get_name()]);
        sender.chain(direction).map(str::to_owned).collect()
    }
}
