//! `raw`: one packet, or packets of a fixed size.

use super::splitter::{Fault, Packets, Splitter};

pub struct Raw {
    pub limit: usize,
    pub split: Option<usize>,
}

impl Splitter for Raw {
    fn split<'a>(&'a mut self, bytes: &'a [u8], at_end: bool, out: &mut Packets<'a>) -> Result<usize, Fault> {
        if self.split.unwrap_or(usize::MAX).min(bytes.len()) > self.limit {
            let limit = self.limit;
            return Err(Fault::Bad(format!(
                "a packet is longer than the limit of {limit} bytes (--max-frame); --split N cuts raw input"
            )));
        }
        let Some(size) = self.split else {
            out.data.extend(at_end.then_some(bytes));
            return Ok(if at_end { bytes.len() } else { 0 });
        };
        let used = if at_end { bytes.len() } else { bytes.len() - bytes.len() % size };
        out.data.extend(bytes[..used].chunks(size));
        Ok(used)
    }
}
