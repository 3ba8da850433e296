//! Turns text that arrives in pieces into characters, whether it is UTF-8 or UTF-16.

const UNREADABLE: &str = "\u{FFFD}";

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
}

/// Characters that hex has no use for may come out as U+FFFD, so a comment can be in any code page.
#[derive(Clone, Copy, Default)]
pub struct TextDecoder {
    encoding: Option<Encoding>,
}

impl TextDecoder {
    /// Gives `each` the whole characters at the front of `bytes`, and returns how many bytes they had.
    pub fn decode<E>(
        &mut self,
        bytes: &[u8],
        at_end: bool,
        mut each: impl FnMut(&str) -> Result<(), E>,
    ) -> Result<usize, E> {
        // UTF-16 shows itself by its byte-order mark, or by the zero half of its first character.
        let encoding = *self.encoding.insert(match (self.encoding, bytes) {
            (Some(encoding), _) => encoding,
            (_, [] | [_]) if !at_end => return Ok(0),
            (_, [0xFF, 0xFE, ..] | [b'\t'..=b'~', 0, ..]) => Encoding::Utf16 { big_endian: false },
            (_, [0xFE, 0xFF, ..] | [0, b'\t'..=b'~', ..]) => Encoding::Utf16 { big_endian: true },
            _ => Encoding::Utf8,
        });
        let (used, broken) = match encoding {
            Encoding::Utf16 { big_endian } => {
                let (units, odd) = bytes.as_chunks::<2>();
                let letter = |&unit: &[u8; 2]| {
                    let unit = if big_endian { u16::from_be_bytes(unit) } else { u16::from_le_bytes(unit) };
                    char::from_u32(unit.into()).unwrap_or(char::REPLACEMENT_CHARACTER)
                };
                each(&units.iter().map(letter).collect::<String>())?;
                (bytes.len() - odd.len(), !odd.is_empty())
            }
            // This check is many times as fast as the search for invalid bytes below.
            Encoding::Utf8 if let Ok(text) = str::from_utf8(bytes) => {
                each(text)?;
                (bytes.len(), false)
            }
            Encoding::Utf8 => {
                let (mut used, mut invalid) = (0, 0);
                for chunk in bytes.utf8_chunks() {
                    // Only the last invalid bytes can be a character that the next piece completes.
                    (invalid > 0).then(|| each(UNREADABLE)).transpose()?;
                    each(chunk.valid())?;
                    (used, invalid) = (used + invalid + chunk.valid().len(), chunk.invalid().len());
                }
                (used, invalid > 0)
            }
        };
        if at_end && broken {
            each(UNREADABLE)?;
            return Ok(bytes.len());
        }
        Ok(used)
    }
}

/// A whole text, with its byte-order mark if it has one.
pub fn decode_text(bytes: &[u8]) -> String {
    let mut text = String::new();
    let Ok(_) = TextDecoder::default().decode(bytes, true, |piece| {
        text.push_str(piece);
        Ok::<(), std::convert::Infallible>(())
    });
    text
}

/// Adds the bytes that `digits` stand for, if they are nothing but pairs of hex digits. Returns whether they are.
#[inline]
pub fn append_hex(digits: &[u8], bytes: &mut Vec<u8>) -> bool {
    let start = bytes.len();
    bytes.resize(start + digits.len() / 2, 0);
    // After a `0x`, which `const_hex` passes over, there are too few digits for the room.
    let is_hex = const_hex::decode_to_slice(digits, &mut bytes[start..]).is_ok();
    if !is_hex {
        bytes.truncate(start);
    }
    is_hex
}
