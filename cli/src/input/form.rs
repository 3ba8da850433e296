//! The forms in which a stream may be written down.

use std::borrow::Cow;

use clap::ValueEnum;

use super::extract::Pattern;
use super::pasted::{Boundary, Radix, TextReader};
use super::splitter::{Fault, Packets, Splitter};

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Form {
    /// The stream's own bytes
    Raw,
    /// Text: hex, arrays, strings or dumps; line breaks carry no meaning
    Hex,
    /// The same text, with its bare numbers in decimal
    Decimal,
    /// What --record wrote
    Recording,
}

/// The bytes that an input stands for, and what was doubtful in reading it.
pub struct StreamBytes<'a> {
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
            Self::Recording => "recording",
        }
    }

    /// A splitter that passes on the stream's bytes, and not packets. In text, each line ends with `line_end`.
    pub fn splitter(self, line_end: Option<u8>) -> Box<dyn Splitter> {
        let radix = match self {
            Self::Raw | Self::Recording => return Box::new(Verbatim),
            Self::Hex => Radix::Hex,
            Self::Decimal => Radix::Decimal,
        };
        Box::new(TextReader::new(radix, line_end.map_or(Boundary::Stream, |delimiter| Boundary::Frames { delimiter })))
    }

    /// Reads the start of an input, or says why it is not in this form.
    pub fn read<'a>(
        self,
        input: &'a [u8],
        is_whole: bool,
        pattern: Option<&Pattern>,
    ) -> Result<StreamBytes<'a>, String> {
        if self == Self::Raw {
            return Ok(StreamBytes { bytes: Cow::Borrowed(input), warnings: Vec::new() });
        }
        let mut reader = self.splitter(None);
        reader.extract(pattern);
        let mut pieces = Packets::default();
        match reader.split(input, is_whole, &mut pieces) {
            Ok(_) if pattern.is_some() && pieces.counts.picked == 0 => Err(pieces.counts.no_match()),
            Ok(_) | Err(Fault::CutShort(_)) => {
                Ok(StreamBytes { bytes: Cow::Owned(pieces.data.concat()), warnings: pieces.warnings })
            }
            Err(Fault::Bad(message)) => Err(message),
        }
    }
}

/// Passes the bytes on as they are.
struct Verbatim;

impl Splitter for Verbatim {
    fn split<'a>(&'a mut self, bytes: &'a [u8], _at_end: bool, out: &mut Packets<'a>) -> Result<usize, Fault> {
        out.data.push(bytes);
        Ok(bytes.len())
    }
}
