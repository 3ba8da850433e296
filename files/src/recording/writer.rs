//! Makes the blocks of a recording.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use super::entry::{Direction, End, Lost, Sender};
use super::layout;

/// After this many senders a new section begins, so that neither the writer nor a reader has to remember them all.
const MOST_INTERFACES: usize = 1 << 16;

/// One direction of one sender.
pub struct Track {
    sender: Arc<Sender>,
    direction: Direction,
    /// The number of its next block. It starts again after each end.
    number: u64,
    /// The section that last had a block of it, and its interface there.
    interface_in_section: Option<(u64, u32)>,
}

impl Track {
    pub fn new(sender: Sender, direction: Direction) -> Self {
        Self { sender: Arc::new(sender), direction, number: 0, interface_in_section: None }
    }

    /// Whether it has had bytes since its last end.
    pub fn has_begun(&self) -> bool {
        self.number > 0
    }
}

#[derive(Default)]
pub struct Writer {
    section: u64,
    interfaces: HashMap<Arc<Sender>, u32>,
}

impl Writer {
    /// The most bytes in one block. Every datagram fits.
    pub const LONGEST_READ: usize = 64 << 10;

    /// The most that one call adds beside the bytes of a read.
    pub const MOST_OVERHEAD: usize = 256 + layout::LONGEST_NAME;

    /// Every file must start with this.
    pub fn begin_section(&mut self, out: &mut Vec<u8>) {
        self.section += 1;
        self.interfaces.clear();
        block(layout::SECTION, out, |out| {
            // pcapng 1.0, in a section of unknown length.
            words(&[layout::BYTE_ORDER, 1, u32::MAX, u32::MAX], out);
            option(layout::COMMENT, format!("{}{}", layout::FORMAT, layout::VERSION).as_bytes(), out);
            option(layout::SECTION_APPLICATION, b"fastcobs", out);
        });
    }

    /// One read, of at most [`Writer::LONGEST_READ`] bytes.
    pub fn bytes(&mut self, track: &mut Track, time: Duration, bytes: &[u8], out: &mut Vec<u8>) {
        let number = track.number;
        self.packet(track, time, bytes, out, |out| option(layout::PACKET_ID, &number.to_le_bytes(), out));
        track.number += 1;
    }

    pub fn end(&mut self, track: &mut Track, time: Duration, end: End, out: &mut Vec<u8>) {
        let number = std::mem::take(&mut track.number);
        self.packet(track, time, &[], out, |out| {
            option(layout::PACKET_ID, &number.to_le_bytes(), out);
            option(layout::COMMENT, format!("end {}", end.name()).as_bytes(), out);
        });
    }

    pub fn lost(&mut self, track: &mut Track, time: Duration, lost: Lost, count: u64, out: &mut Vec<u8>) {
        let comment = format!("lost {count} {}", lost.name());
        self.packet(track, time, &[], out, |out| option(layout::COMMENT, comment.as_bytes(), out));
    }

    fn packet(
        &mut self,
        track: &mut Track,
        time: Duration,
        bytes: &[u8],
        out: &mut Vec<u8>,
        more_options: impl FnOnce(&mut Vec<u8>),
    ) {
        let interface = match track.interface_in_section {
            Some((section, interface)) if section == self.section => interface,
            _ => self.interface(&track.sender, out),
        };
        track.interface_in_section = Some((self.section, interface));
        let (micros, len) = (time.as_micros() as u64, bytes.len() as u32);
        let flags = if track.direction == Direction::Sent { layout::OUTBOUND } else { layout::INBOUND };
        block(layout::PACKET, out, |out| {
            words(&[interface, (micros >> 32) as u32, micros as u32, len, len], out);
            padded(bytes, out);
            option(layout::PACKET_FLAGS, &flags.to_le_bytes(), out);
            more_options(out);
        });
    }

    /// The sender's number in this section. It is described first if it is new here.
    fn interface(&mut self, sender: &Arc<Sender>, out: &mut Vec<u8>) -> u32 {
        if let Some(&interface) = self.interfaces.get(sender) {
            return interface;
        }
        if self.interfaces.len() == MOST_INTERFACES {
            self.begin_section(out);
        }
        block(layout::INTERFACE, out, |out| {
            words(&[layout::LINK_TYPE, Self::LONGEST_READ as u32], out);
            let name = &sender.name[..sender.name.floor_char_boundary(layout::LONGEST_NAME)];
            option(layout::INTERFACE_NAME, name.as_bytes(), out);
            option(layout::INTERFACE_DESCRIPTION, sender.medium.name().as_bytes(), out);
        });
        let interface = self.interfaces.len() as u32;
        self.interfaces.insert(Arc::clone(sender), interface);
        interface
    }
}

/// `body` adds the fields and the options. This ends the options, and puts the length on both sides.
fn block(kind: u32, out: &mut Vec<u8>, body: impl FnOnce(&mut Vec<u8>)) {
    let start = out.len();
    words(&[kind, 0], out);
    body(out);
    let len = (out.len() - start + 8) as u32;
    words(&[0, len], out);
    out[start + 4..start + 8].copy_from_slice(&len.to_le_bytes());
}

fn option(code: u16, value: &[u8], out: &mut Vec<u8>) {
    words(&[u32::from(code) | (value.len() as u32) << 16], out);
    padded(value, out);
}

fn words(words: &[u32], out: &mut Vec<u8>) {
    words.iter().for_each(|word| out.extend_from_slice(&word.to_le_bytes()));
}

fn padded(bytes: &[u8], out: &mut Vec<u8>) {
    out.extend_from_slice(bytes);
    out.extend_from_slice(&[0; 3][..bytes.len().next_multiple_of(4) - bytes.len()]);
}
