//! Hex in lower case, without spaces.

use std::io::{self, Write};

use super::stage::{self, Stage};

#[inline(always)]
pub(super) fn record(packet: &[u8], out: &mut Stage<'_, impl Write>) -> io::Result<()> {
    if packet.is_empty() {
        return out.bytes(b"-\n");
    }
    out.hex(packet)?;
    out.bytes(b"\n")
}

pub fn line(bytes: &[u8], out: &mut impl Write) -> io::Result<()> {
    stage::write_each([bytes], out, record)
}

pub fn digits(bytes: &[u8], out: &mut impl Write) -> io::Result<()> {
    stage::write_each([bytes], out, |bytes, out| out.hex(bytes))
}
