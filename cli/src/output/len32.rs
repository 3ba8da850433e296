//! A 4-byte big-endian length before each packet.

use std::io::{self, Write};

#[inline]
pub fn record(packet: &[u8], out: &mut impl Write) -> io::Result<()> {
    out.write_all(&(packet.len() as u32).to_be_bytes())?;
    out.write_all(packet)
}
