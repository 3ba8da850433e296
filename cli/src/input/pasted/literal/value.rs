//! The array or string that is being read, remembered in case a `* 254` follows.

use crate::input::pasted::scan::Scan;
use crate::input::splitter::Fault;

/// A longer value cannot be repeated.
const LONGEST: usize = 4096;

#[derive(Default)]
pub struct Value {
    bytes: Vec<u8>,
    pub len: u64,
}

impl Value {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.len = 0;
    }

    #[inline]
    pub fn push(&mut self, byte: u8, scan: &mut Scan) -> Result<(), Fault> {
        if self.bytes.len() < LONGEST {
            self.bytes.push(byte);
        }
        self.len += 1;
        scan.push(byte)
    }

    /// Makes the value stand `times` times in all.
    pub fn repeat(&mut self, times: Option<u64>, scan: &mut Scan) -> Result<(), Fault> {
        let is_known = self.len > 0 && self.bytes.len() as u64 == self.len;
        let Some(times) = times.filter(|&times| times > 0 && is_known) else {
            return Err(scan.refuse("only one short array or string can be repeated, by a number above zero"));
        };
        scan.repeat(&self.bytes, times - 1)?;
        self.len *= times;
        Ok(())
    }
}
