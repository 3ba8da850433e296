//! `len32`: a 4-byte big-endian length before each packet.

use super::splitter::{Fault, Packets, Splitter};

pub struct Len32 {
    pub limit: usize,
    pub offset: u64,
}

impl Splitter for Len32 {
    fn split<'a>(&'a mut self, bytes: &'a [u8], at_end: bool, out: &mut Packets<'a>) -> Result<usize, Fault> {
        let mut rest = bytes;
        while let Some((&len, after)) = rest.split_first_chunk() {
            let len = u32::from_be_bytes(len) as usize;
            if len > self.limit {
                return Err(Fault::too_long("length", self.offset, len, self.limit));
            }
            let Some((packet, after)) = after.split_at_checked(len) else { break };
            out.data.push(packet);
            self.offset += 4 + len as u64;
            rest = after;
        }
        if at_end && !rest.is_empty() {
            return Err(Fault::cut("record", self.offset, rest.len()));
        }
        Ok(bytes.len() - rest.len())
    }
}
