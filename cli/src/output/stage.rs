//! Gathers the small parts of many records, and gives them to the output in one write.

use std::cell::Cell;
use std::io::{self, Write};

/// Enough for the records of a whole batch, and little enough to stay in the cache.
const ROOM: usize = 256 << 10;

/// The first number that has more than eight digits.
const NINE_DIGITS: u64 = 100_000_000;

thread_local! {
    /// It is cleared only once, so a short run costs no more than its bytes.
    static BUFFER: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

/// Unlike a `BufWriter`, it lets digits be made in place. All its methods are inlined, so that `len` is a register.
pub struct Stage<'a, W> {
    buffer: &'a mut [u8],
    len: usize,
    out: &'a mut W,
}

/// Writes to `out` what `record` makes of each item.
#[inline(always)]
pub fn write_each<T, W: Write>(
    items: impl IntoIterator<Item = T>,
    out: &mut W,
    record: impl Fn(T, &mut Stage<'_, W>) -> io::Result<()>,
) -> io::Result<()> {
    let mut buffer = BUFFER.take();
    if buffer.is_empty() {
        buffer = vec![0; ROOM];
    }
    let mut stage = Stage { buffer: &mut buffer[..ROOM], len: 0, out };
    for item in items {
        record(item, &mut stage)?;
    }
    stage.pass_on()?;
    BUFFER.set(buffer);
    Ok(())
}

impl<W: Write> Stage<'_, W> {
    #[inline(always)]
    pub fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        if bytes.len() > ROOM {
            self.pass_on()?;
            return self.out.write_all(bytes);
        }
        self.next(bytes.len())?.copy_from_slice(bytes);
        Ok(())
    }

    #[inline(always)]
    pub fn hex(&mut self, bytes: &[u8]) -> io::Result<()> {
        for part in bytes.chunks(ROOM / 2) {
            const_hex::encode_to_slice(part, self.next(2 * part.len())?).map_err(io::Error::other)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn decimal(&mut self, number: u64) -> io::Result<()> {
        if number < NINE_DIGITS {
            return self.short_decimal(number);
        }
        let high = number / NINE_DIGITS;
        if high < NINE_DIGITS {
            self.short_decimal(high)?;
        } else {
            self.bytes(high.to_string().as_bytes())?;
        }
        self.bytes(&in_ascii(eight_digits(number % NINE_DIGITS)))
    }

    /// Stores eight bytes whatever the number, and takes back those that are not its digits.
    #[inline(always)]
    fn short_decimal(&mut self, number: u64) -> io::Result<()> {
        let digits = eight_digits(number);
        let zeros = (digits.trailing_zeros() as usize / 8).min(7);
        self.bytes(&in_ascii(digits >> (8 * zeros)))?;
        self.len -= zeros;
        Ok(())
    }

    /// The place for the next `len` bytes, which are at most `ROOM`.
    #[inline(always)]
    fn next(&mut self, len: usize) -> io::Result<&mut [u8]> {
        if self.len > ROOM - len {
            std::hint::cold_path();
            self.pass_on()?;
        }
        let start = self.len;
        self.len += len;
        Ok(&mut self.buffer[start..self.len])
    }

    #[inline(always)]
    fn pass_on(&mut self) -> io::Result<()> {
        let len = std::mem::take(&mut self.len);
        self.out.write_all(&self.buffer[..len])
    }
}

/// The digits of a number below `NINE_DIGITS`, one in each byte, with the first in the lowest.
///
/// The number is cut into two fours, those into pairs, and those into digits. One multiplication and one shift divide
/// all the parts at once, by 100 and then by 10.
#[inline(always)]
fn eight_digits(number: u64) -> u64 {
    let fours = (number / 10_000) | ((number % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
    let pairs = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((pairs * 103) >> 10) & 0x000F_000F_000F_000F;
    tens | ((pairs - 10 * tens) << 8)
}

#[inline(always)]
fn in_ascii(digits: u64) -> [u8; 8] {
    (digits | u64::from_le_bytes([b'0'; 8])).to_le_bytes()
}

#[cfg(test)]
mod tests {
    use testkit::traffic::Rng;

    use super::*;

    #[test]
    fn numbers_of_every_length_are_written_as_the_standard_library_writes_them() {
        let fours = (0..10_000).flat_map(|four| [four, four * 10_001]);
        let edges = (0..20).flat_map(|power| [10_u64.pow(power) - 1, 10_u64.pow(power)]);
        let mut rng = Rng(1);
        let random = (0..50_000).map(|_| rng.word() >> rng.below(64));
        let numbers: Vec<u64> = fours.chain(edges).chain(random).chain([u64::MAX]).collect();
        let mut text = Vec::new();
        write_each(&numbers, &mut text, |&number, out| out.decimal(number).and_then(|()| out.bytes(b" "))).unwrap();
        assert!(text == numbers.iter().map(|number| format!("{number} ")).collect::<String>().as_bytes());
    }

    #[test]
    fn parts_of_any_length_come_out_whole_and_in_order() {
        let mut rng = Rng(2);
        let lens = (0..300).chain([ROOM / 2, ROOM / 2 + 1, ROOM - 1, ROOM, 1, ROOM + 1, 0, 3]);
        let parts: Vec<Vec<u8>> = lens.map(|len| rng.bytes(len, 256)).collect();
        let (mut bytes, mut hex) = (Vec::new(), Vec::new());
        write_each(&parts, &mut bytes, |part, out| out.bytes(part)).unwrap();
        write_each(&parts, &mut hex, |part, out| out.hex(part)).unwrap();
        assert!(bytes == parts.concat());
        assert!(hex == const_hex::encode(parts.concat()).as_bytes());
    }
}
