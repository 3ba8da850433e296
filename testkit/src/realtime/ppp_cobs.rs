//! PPP/COBS a byte at a time, from the draft's text. Nothing here uses `fastcobs`.

use super::hdlc_like::{self, FLAG, Found, with_fcs, without_fcs};
use crate::traffic::Rng;

const RESUME: u8 = 0xD1;

#[derive(Clone, Debug)]
pub struct Model {
    pub fcs_size: usize,
    pub zxe: bool,
}

/// A code byte and its data bytes, each with how much of the packet a receiver has if the frame is cut after it.
/// That is `None` at the end of a block, where a flag would not cut.
type Stuffed = Vec<(u8, Option<usize>)>;

impl Model {
    /// The packets of an undamaged line without plain frames, in the order of their ends. It panics on anything that
    /// the draft forbids.
    pub fn decode(&self, wire: &[u8]) -> Vec<Found> {
        let (mut packets, mut suspended) = (Vec::new(), None);
        let nothing = || Found { class: None, data: Vec::new(), frames: Vec::new() };
        for (frame, place) in hdlc_like::between_flags(wire) {
            let resumes = frame[0] == RESUME;
            let mut packet = if resumes { suspended.take().expect("nothing to resume") } else { nothing() };
            packet.frames.push(place);
            if self.unstuff(&frame[usize::from(resumes)..], &mut packet.data) {
                assert_eq!(packet.data.pop(), Some(0), "the phantom zero is missing");
                packets.push(Found { data: without_fcs(packet.data, self.fcs_size), ..packet });
            } else {
                assert!(suspended.replace(packet).is_none(), "two packets are suspended");
            }
        }
        assert!(suspended.is_none(), "a packet is left suspended");
        packets
    }

    /// Returns whether the frame ends between two blocks.
    fn unstuff(&self, frame: &[u8], out: &mut Vec<u8>) -> bool {
        let mut bytes = frame.iter().map(|&byte| if byte == 0 { FLAG } else { byte });
        while let Some(code) = bytes.next() {
            let (data, zeros) = match code {
                0x01..=0xCF => (code - 1, 1),
                0xD0 => (207, 0),
                0xD3..=0xDF if self.zxe => (0, code - 0xD0),
                0xE0..=0xFE if self.zxe => (code - 0xE0, 2),
                _ => panic!("the code {code:02x} is not allowed"),
            };
            for _ in 0..data {
                let Some(byte) = bytes.next() else { return false };
                out.push(byte);
            }
            (0..zeros).for_each(|_| out.push(0));
        }
        true
    }

    /// A line on which, by `rng`, a packet is preempted anywhere and any number of times by those after it. Without
    /// `rng` none is. Returns the line, and the packets in the order of their ends.
    pub fn encode(&self, packets: &[Vec<u8>], mut rng: Option<&mut Rng>) -> (Vec<u8>, Vec<Vec<u8>>) {
        let (mut wire, mut ended, mut waiting) = (vec![FLAG], Vec::new(), packets.iter());
        while let Some(packet) = waiting.next() {
            let checked = with_fcs(packet, self.fcs_size);
            let mut rest = &checked[..];
            while let Some(rng) = rng.as_deref_mut()
                && rng.below(3) > 0
            {
                let sent = self.write_cut(rest, rng, &mut wire);
                rest = &rest[sent..];
                for urgent in waiting.by_ref().take(rng.below(3)) {
                    write_frame(&self.stuff(&with_fcs(urgent, self.fcs_size)), &mut wire);
                    ended.push(urgent.clone());
                }
                wire.push(RESUME);
            }
            write_frame(&self.stuff(rest), &mut wire);
            ended.push(packet.clone());
        }
        (wire, ended)
    }

    /// Writes a frame that is cut somewhere, and returns how many of `bytes` it brings.
    fn write_cut(&self, bytes: &[u8], rng: &mut Rng, wire: &mut Vec<u8>) -> usize {
        let mut stuffed = self.stuff(bytes);
        let places: Vec<usize> = (0..stuffed.len()).filter(|&at| stuffed[at].1.is_some()).collect();
        if places.is_empty() {
            stuffed = vec![(0x02, Some(0))];
        } else {
            stuffed.truncate(places[rng.below(places.len())] + 1);
        }
        write_frame(&stuffed, wire);
        stuffed[stuffed.len() - 1].1.unwrap()
    }

    fn stuff(&self, bytes: &[u8]) -> Stuffed {
        let (bytes, mut at, mut stuffed) = ([bytes, &[0]].concat(), 0, Stuffed::new());
        while at < bytes.len() {
            let data = bytes[at..].iter().take(207).take_while(|&&byte| byte != 0).count();
            let zeros = bytes[at + data..].iter().take(15).take_while(|&&byte| byte == 0).count();
            let (code, zeros) = match (data, zeros) {
                (207, _) => (0xD0, 0),
                (0, 3..) if self.zxe => (0xD0 + zeros, zeros),
                (0..=30, 2..) if self.zxe => (0xE0 + data, 2),
                _ => (data + 1, 1),
            };
            let block = [code as u8].into_iter().chain(bytes[at..at + data].iter().copied());
            stuffed.extend(block.enumerate().map(|(index, byte)| (byte, (index < data).then_some(at + index))));
            at += data + zeros;
        }
        stuffed
    }
}

fn write_frame(stuffed: &Stuffed, wire: &mut Vec<u8>) {
    wire.extend(stuffed.iter().map(|&(byte, _)| if byte == FLAG { 0 } else { byte }));
    wire.push(FLAG);
}
