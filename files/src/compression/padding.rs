//! What follows a gzip member or a zstd frame.

use std::io::{self, BufRead, ErrorKind};

/// What tapes and `dd`, erased flash, and XMODEM fill the last block with.
const PADDING: [u8; 3] = [0x00, 0xFF, 0x1A];

/// Passes over padding, and returns whether another part follows. `starts_part` knows a part's first byte.
pub fn find_next_part(input: &mut impl BufRead, starts_part: impl Fn(u8) -> bool) -> io::Result<bool> {
    loop {
        let bytes = input.fill_buf()?;
        match bytes.first() {
            None => return Ok(false),
            Some(&byte) if starts_part(byte) => return Ok(true),
            Some(byte) if PADDING.contains(byte) => {
                let len = bytes.iter().take_while(|byte| PADDING.contains(byte)).count();
                input.consume(len);
            }
            Some(_) => return Err(ErrorKind::InvalidData.into()),
        }
    }
}
