//! A classic pcap file: little-endian, version 2.4, with times in microseconds.

use std::io::{self, Write};
use std::time::Duration;

use super::stage::Stage;

/// The longest packet that Wireshark and tcpdump read, for most link types.
pub const LONGEST: usize = 262_144;

pub fn header(link_type: u16, out: &mut impl Write) -> io::Result<()> {
    let words = [0xA1B2_C3D4, 4 << 16 | 2, 0, 0, LONGEST as u32, link_type.into()];
    out.write_all(words.map(u32::to_le_bytes).as_flattened())
}

#[inline(always)]
pub fn record(packet: &[u8], time: Duration, out: &mut Stage<'_, impl Write>) -> io::Result<()> {
    let words = [time.as_secs() as u32, time.subsec_micros(), packet.len() as u32, packet.len() as u32];
    out.bytes(words.map(u32::to_le_bytes).as_flattened())?;
    out.bytes(packet)
}
