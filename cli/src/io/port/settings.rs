//! How a port is to be set up.

use std::io;

use clap::ValueEnum;
use fastcobs::realtime::Pace;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Parity {
    None,
    Even,
    Odd,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Flow {
    None,
    /// The RTS and CTS lines
    #[value(aliases = ["hard", "rtscts"])]
    Hardware,
    /// The bytes XON and XOFF, which the stream must then be free of
    #[value(aliases = ["soft", "xonxoff"])]
    Software,
}

/// What is not given stays as the port has it, except that a speed implies 8N1 without flow control.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Settings {
    pub baud: Option<u32>,
    pub parity: Option<Parity>,
    pub flow: Option<Flow>,
}

impl Settings {
    /// On the line a byte has a start bit, its own eight, perhaps a parity bit, and the stop bits.
    pub fn pace(self, stop_bits: u8) -> Option<Pace> {
        let mut pace = Pace::new(self.baud?.into());
        pace.bits_per_byte = 9 + u8::from(matches!(self.parity, Some(Parity::Even | Parity::Odd))) + stop_bits;
        Some(pace)
    }

    /// The first of the options that was given.
    pub fn first_option(self) -> Option<&'static str> {
        self.baud.map(|_| "--baud").or(self.parity.map(|_| "--parity")).or(self.flow.map(|_| "--flow"))
    }
}

/// How far a port's speed may be from the one asked for, in hundredths. Beyond about this, the ends lose step in a
/// byte.
const SPEED_TOLERANCE: u64 = 3;

/// A driver takes the nearest speed that its clock can make, or keeps the old one, and reports success either way.
pub fn check_speed(wanted: u32, taken: u32) -> io::Result<()> {
    if 100 * u64::from(wanted.abs_diff(taken)) <= SPEED_TOLERANCE * u64::from(wanted) {
        return Ok(());
    }
    Err(io::Error::other(format!("the port cannot run at {wanted} baud: it took {taken}")))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Input,
    Output,
}
