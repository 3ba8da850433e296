//! Names what a kernel only noticed, so that every kernel gives the same error.

use crate::error::{Error, ErrorKind};

/// Why `frame` did not decode into `room` bytes. A fault of the frame comes before a lack of room.
#[cold]
pub(crate) fn diagnose(frame: &[u8], room: usize) -> Error {
    check(frame).err().unwrap_or(Error::at(ErrorKind::OutputTooSmall, room))
}

/// Checks that `frame` is a whole COBS frame.
pub(crate) fn check(frame: &[u8]) -> Result<(), Error> {
    refuse_delimiter(frame, 0)?;
    let mut at = 0;
    while let Some(&code) = frame.get(at) {
        if usize::from(code) > frame.len() - at {
            return Err(Error::at(ErrorKind::CutBlock, at));
        }
        at += usize::from(code);
    }
    Ok(())
}

/// Checks that `frame` is not empty and holds no `delimiter`.
pub(crate) fn refuse_delimiter(frame: &[u8], delimiter: u8) -> Result<(), Error> {
    match memchr::memchr(delimiter, frame) {
        Some(at) if at + 1 == frame.len() => Err(Error::at(ErrorKind::TrailingDelimiter, at)),
        Some(at) => Err(Error::at(ErrorKind::DelimiterInFrame, at)),
        None if frame.is_empty() => Err(Error::at(ErrorKind::EmptyFrame, 0)),
        None => Ok(()),
    }
}
