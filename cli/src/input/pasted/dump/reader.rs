//! Follows the offsets of a dump from row to row.

use super::offset::{Offset, Style};
use super::row::{self, Notation};
use crate::input::pasted::scan::Scan;
use crate::input::pasted::words::Radix;
use crate::input::splitter::Fault;

#[derive(Default)]
pub struct Dump {
    style: Style,
    /// `None` until the first row has shown it.
    notation: Option<Notation>,
    /// The radixes that fit all offsets so far.
    radixes: Vec<u32>,
    /// The packet's first offset, and how many bytes it has had since.
    first: String,
    len: u64,
    last_row: Vec<u8>,
    last_line: u64,
    /// Whether a `*` stands for more rows like the last.
    is_repeating: bool,
    /// Whether the packet is known to be whole.
    has_ended: bool,
}

impl Dump {
    /// The dump that `text` is the first row of. The row is still to be read.
    pub fn recognise(text: &str, radix: Radix) -> Option<Self> {
        let offset = Offset::parse(text).filter(|offset| offset.starts_dump(radix))?;
        Some(Self {
            style: offset.style,
            notation: (radix == Radix::Decimal && offset.style.is_od()).then_some(Notation::Decimal),
            radixes: offset.style.radixes().to_vec(),
            first: offset.digits.to_owned(),
            ..Self::default()
        })
    }

    pub fn starts_at_zero(&self) -> bool {
        self.first.bytes().all(|digit| digit == b'0')
    }

    /// Whether `line` comes right after a row, with nothing to say that it was the last.
    pub fn expects_row(&self, line: u64) -> bool {
        !self.has_ended && self.last_line + 1 == line
    }

    /// Whether `text` has an offset like this dump's.
    pub fn has_row(&self, text: &str) -> bool {
        Offset::parse(text).is_some_and(|offset| self.is_own(&offset))
    }

    /// Reads `text` if it goes on with this dump. A row that returns to the start does not: it begins another.
    pub fn read(&mut self, text: &str, scan: &mut Scan) -> Result<bool, Fault> {
        if text.trim_end() == "*" && !self.has_ended {
            self.is_repeating = true;
            self.last_line = scan.line;
            return Ok(true);
        }
        let Some(offset) = Offset::parse(text).filter(|offset| self.is_own(offset)) else { return Ok(false) };
        if self.last_line == 0 {
            if !offset.is_zero() {
                let first = offset.digits;
                scan.warn(format_args!("{first} was taken for the offset of a dump's first row"));
            }
        } else if (offset.is_zero() || offset.digits == self.first) && !offset.rest.trim().is_empty() {
            if offset.style != self.style || offset.is_zero() && offset.digits != self.first {
                return Ok(false);
            }
            self.finish(scan)?;
        } else {
            self.check(&offset, scan)?;
        }
        self.read_row(offset.rest, scan)?;
        Ok(true)
    }

    /// Ends the packet.
    pub fn finish(&mut self, scan: &mut Scan) -> Result<(), Fault> {
        if self.is_repeating {
            let line = self.last_line;
            return Err(Fault::Bad(format!("line {line}: no offset follows the *, so its rows cannot be counted")));
        }
        scan.end_packet(false);
        self.len = 0;
        self.radixes = self.style.radixes().to_vec();
        Ok(())
    }

    /// Offsets grow wider when they must. After the end of a packet, a word by itself is plain hex.
    fn is_own(&self, offset: &Offset<'_>) -> bool {
        let Style { has_0x, has_colon, width } = offset.style;
        let is_last = offset.rest.trim().is_empty();
        let has_grown = width > self.style.width && !offset.digits.starts_with('0') && width <= self.style.width + 2;
        let is_alike = has_0x == self.style.has_0x && (has_colon == self.style.has_colon || is_last);
        is_alike && (width == self.style.width || has_grown) && !(is_last && self.has_ended)
    }

    /// How far `offset` is from the packet's first.
    fn distance(&self, offset: &Offset<'_>, radix: u32) -> Option<u64> {
        offset.value(radix)?.checked_sub(u64::from_str_radix(&self.first, radix).ok()?)
    }

    /// Refuses an offset that the bytes so far do not lead to, and fills in the rows of a `*`.
    fn check(&mut self, offset: &Offset<'_>, scan: &mut Scan) -> Result<(), Fault> {
        let row_len = self.last_row.len().max(1) as u64;
        let missing = |radix: u32| self.distance(offset, radix)?.checked_sub(self.len);
        let fits = |gap: u64| if self.is_repeating { gap.is_multiple_of(row_len) } else { gap == 0 };
        let mut fitting: Vec<u32> =
            self.radixes.iter().copied().filter(|&radix| missing(radix).is_some_and(fits)).collect();
        let Some(gap) = fitting.first().and_then(|&radix| missing(radix)).filter(|_| !self.has_ended) else {
            let (digits, len) = (offset.digits, self.len);
            return Err(scan.refuse(format_args!(
                "the offset {digits} does not follow from the {len} bytes before it; is a row missing, cut or repeated?"
            )));
        };
        if std::mem::take(&mut self.is_repeating) {
            if self.notation == Some(Notation::Octal) && fitting.len() > 1 {
                scan.warn("the offset was read in octal, as od writes it; hexdump needs -v or -C");
            }
            fitting.truncate(1);
            scan.repeat(&self.last_row, gap / row_len)?;
            self.len += gap;
        }
        self.radixes = fitting;
        Ok(())
    }

    fn read_row(&mut self, text: &str, scan: &mut Scan) -> Result<(), Fault> {
        let notation = match self.notation {
            Some(notation) => notation,
            None => *self.notation.insert(Notation::of(text, self.style, scan)?),
        };
        self.last_row = row::read(text, notation, scan)?;
        self.last_line = scan.line;
        self.len += self.last_row.len() as u64;
        self.last_row.iter().try_for_each(|&byte| scan.push(byte))?;
        // tcpdump's rows are full but for the last, so a live packet need not wait for the next.
        let is_tcpdump = self.style == Style { has_0x: true, has_colon: true, width: 4 }
            && text.starts_with("  ")
            && text.split_whitespace().next().is_some_and(|group| group.len() == 4);
        self.has_ended = self.last_row.is_empty() || is_tcpdump && self.last_row.len() < 16;
        if self.has_ended {
            scan.end_packet(false);
        }
        Ok(())
    }
}
