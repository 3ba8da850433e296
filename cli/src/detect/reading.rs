//! A sample, cut into frames and unstuffed by one scheme. Any checksum is still in each packet.

use std::collections::HashMap;

use super::checksum::UnstuffedFrames;
use super::sample::{Sample, is_ascii_text};
use super::setup::Setup;
use crate::args::SchemeName;

pub struct Frame {
    pub offset: usize,
    pub packet: Vec<u8>,
    /// Whether the scheme's own sender would have written the packet this way.
    pub is_canonical: bool,
}

pub struct Reading<'a> {
    pub setup: Setup,
    pub sample: Sample<'a>,
    /// The frames that could be unstuffed, and the number of those that could not. A stream may start within a
    /// frame, so a first one that fails is not counted.
    pub frames: Vec<Frame>,
    pub failed: usize,
    /// The frames that are only espflash's marker. They count as neither.
    pub markers: usize,
    /// How many bytes of the sample were read.
    len: usize,
}

impl<'a> Reading<'a> {
    /// Reads the first `most` frames.
    pub fn new(setup: Setup, sample: Sample<'a>, most: usize) -> Self {
        let mut reading = Self::assuming_canonical(setup, sample, most);
        if let Some(scheme) = base_scheme(setup.scheme).filter(|_| reading.is_plausible()) {
            reading.compare_with(&Self::assuming_canonical(
                Setup { scheme, ..setup },
                sample.first(reading.len),
                usize::MAX,
            ));
        }
        reading
    }

    /// The same, but quicker: every frame counts as canonical.
    pub fn assuming_canonical(setup: Setup, sample: Sample<'a>, most: usize) -> Self {
        let mut reading = Self { setup, sample, frames: Vec::new(), failed: 0, markers: 0, len: 0 };
        let Ok(mut receiver) = setup.receiver() else { return reading };
        let mut input = sample.bytes;
        let mut is_first = true;
        while reading.total() + reading.markers / 2 < most
            && let Some(item) = receiver.receive(&mut input)
        {
            // PPP/COBS passes plain PPP, which starts with FF. Such a frame says nothing in its favour.
            let is_plain_ppp = |offset: u64| setup.is_ppp_cobs() && sample.bytes.get(offset as usize) == Some(&0xFF);
            match item {
                Ok(packet) if !is_plain_ppp(packet.offset) => {
                    let offset = packet.offset as usize;
                    reading.frames.push(Frame { offset, packet: packet.data.to_vec(), is_canonical: true });
                }
                Err(damage) if reading.is_marker(damage.offset() as usize) => reading.markers += 1,
                _ => reading.failed += usize::from(!is_first),
            }
            is_first = false;
        }
        // A few such frames are damage like any other.
        if 2 * reading.markers < reading.frames.len() {
            reading.failed += std::mem::take(&mut reading.markers);
        }
        reading.len = sample.bytes.len() - input.len();
        reading
    }

    /// espflash's logs have `FF 00` before each frame of rzCOBS, so that text can go between the frames.
    fn is_marker(&self, offset: usize) -> bool {
        let Setup { scheme: SchemeName::Rzcobs, delimiter: 0, bits: None, .. } = self.setup else { return false };
        let rest = &self.sample.bytes[offset..];
        rest[rest.iter().take_while(|&&byte| is_ascii_text(byte)).count()..].starts_with(&[0xFF, 0])
    }

    /// Its packets, for the search for a checksum.
    pub fn packets(&self) -> UnstuffedFrames<'_> {
        UnstuffedFrames::new(self.frames.iter().map(|frame| frame.packet.as_slice()).collect(), self.total())
    }

    /// Marks the frames that are written as the `plain` scheme has it, where this one has a shorter way.
    fn compare_with(&mut self, plain: &Self) {
        let plain_packets: HashMap<usize, &Vec<u8>> =
            plain.frames.iter().map(|frame| (frame.offset, &frame.packet)).collect();
        for frame in &mut self.frames {
            if plain_packets.get(&frame.offset) == Some(&&frame.packet) {
                frame.is_canonical = self.setup.stuffed(&frame.packet) == plain.setup.stuffed(&frame.packet);
            }
        }
    }

    pub fn total(&self) -> usize {
        self.frames.len() + self.failed
    }

    pub fn canonical(&self) -> impl Iterator<Item = &Frame> + Clone {
        self.frames.iter().filter(|frame| frame.is_canonical)
    }

    /// Whether half of the frames could be unstuffed, and they account for a fair share of what was read.
    pub fn is_plausible(&self) -> bool {
        // Escapes can double a frame, and a cut first and last frame count for nothing.
        let covered: usize = self.frames.iter().map(|frame| frame.packet.len() + 2).sum();
        self.frames.len() >= self.failed.max(1) && 4 * covered >= self.sample.non_idle_len(self.len)
    }

    /// A frame's bytes as they were recorded, in a scheme that has a delimiter byte.
    pub fn recorded(&self, frame: &Frame) -> &'a [u8] {
        let end_byte = self.setup.end_byte();
        self.sample.bytes[frame.offset..].split(|&byte| Some(byte) == end_byte).next().unwrap_or_default()
    }
}

/// The scheme whose frames this one reads as well as its own.
fn base_scheme(scheme: SchemeName) -> Option<SchemeName> {
    match scheme {
        SchemeName::Zpe | SchemeName::CobsR => Some(SchemeName::Cobs),
        SchemeName::PppCobsZxe => Some(SchemeName::PppCobs),
        _ => None,
    }
}
