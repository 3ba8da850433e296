//! How a port is to be set up.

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

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Input,
    Output,
}
