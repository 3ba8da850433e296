//! A 4-byte big-endian length before each packet.

use std::io::{self, Write};

use super::stage::Stage;

#[inline(always)]
pub fn record(packet: &[u8], out: &mut Stage<'_, impl Write>) -> io::Result<()> {
    out.bytes(&(packet.len() as u32).to_be_bytes())?;
    out.bytes(packet)
}
