//! The forms in which a stream may be written down.

use std::borrow::Cow;

use clap::ValueEnum;

use crate::input::{Fault, Packets, Radix, Splitter, TextReader};

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Form {
    /// The stream's own bytes
    Raw,
    /// The stream in hex; line breaks carry no meaning
    Hex,
    /// The stream as decimal numbers
    Decimal,
}

/// The bytes that an input stands for, and what was doubtful in reading it.
pub struct Stream<'a> {
    pub bytes: Cow<'a, [u8]>,
    pub warnings: Vec<String>,
}

impl Form {
    /// Its name for `--from`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Raw => "raw",
            Self::Hex => "hex",
            Self::Decimal => "decimal",
        }
    }

    /// Reads the start of an input, or says why it is not in this form.
    pub fn read(self, input: &[u8], is_whole: bool) -> Result<Stream<'_>, String> {
        let mut reader = match self {
            Self::Raw => return Ok(Stream { bytes: Cow::Borrowed(input), warnings: Vec::new() }),
            Self::Hex => TextReader::stream(Radix::Hex),
            Self::Decimal => TextReader::stream(Radix::Decimal),
        };
        let mut pieces = Packets::default();
        match reader.split(input, is_whole, &mut pieces) {
            Ok(_) | Err(Fault::CutShort(_)) => {
                Ok(Stream { bytes: Cow::Owned(pieces.data.concat()), warnings: pieces.warnings })
            }
            Err(Fault::Bad(message)) => Err(message),
        }
    }
}
