//! The forms in which a stream may be written down.

use std::borrow::Cow;

use clap::ValueEnum;

use crate::input::{Fault, Hex, Packets, Splitter};

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Form {
    /// The stream's own bytes
    Raw,
    /// The stream in hex; line breaks carry no meaning
    Hex,
    /// The stream as decimal numbers
    Decimal,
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

    /// The bytes that the start of an input stands for, or why it is not in this form.
    pub fn read(self, input: &[u8], is_whole: bool) -> Result<Cow<'_, [u8]>, String> {
        let mut reader = match self {
            Self::Raw => return Ok(Cow::Borrowed(input)),
            Self::Hex => Hex::stream(),
            Self::Decimal => return Err("decimal is not read yet".to_owned()),
        };
        let mut pieces = Packets::default();
        match reader.split(input, is_whole, &mut pieces) {
            Ok(_) | Err(Fault::CutShort(_)) => Ok(Cow::Owned(pieces.data.concat())),
            Err(Fault::Bad(message)) => Err(message),
        }
    }
}
