//! RFC 2687 a byte at a time, from its text. Nothing here uses `fastcobs`.

use std::collections::BTreeMap;

use super::hdlc_like::{self, Found, with_fcs, without_fcs};
use crate::traffic::Rng;

const FSE: u8 = 0xDE;

/// The table of section 6. An `F` is an FSE to insert, and a `d` a data byte to copy.
const CODES: [(u8, &str); 8] = [
    (0x8F, "F"),
    (0x9F, "FddF"),
    (0xAF, "FdF"),
    (0xBF, "FdFF"),
    (0xCF, "FF"),
    (0xDF, "FFdF"),
    (0xEF, "FFF"),
    (0xFF, "FFFF"),
];

#[derive(Clone, Debug)]
pub struct Model {
    pub fcs_size: usize,
    pub bit_stuffed: bool,
    pub extended: bool,
    pub mru: usize,
    pub prefixes: BTreeMap<u8, Vec<u8>>,
}

/// One fragment of a frame, with its data unstuffed.
#[derive(Debug)]
pub struct Fragment {
    pub class: u16,
    pub sequence: u16,
    pub resumes: bool,
    pub data: Vec<u8>,
    pub ends: bool,
}

impl Model {
    /// The packets of an undamaged line, in the order of their ends. It panics on anything that the RFC forbids.
    pub fn decode(&self, wire: &[u8]) -> Vec<Found> {
        let (mut packets, mut open, mut next) = (Vec::new(), BTreeMap::new(), [0; 7]);
        for (frame, place) in hdlc_like::frames(wire, self.bit_stuffed) {
            let frame = without_fcs(frame, self.fcs_size);
            if frame[0] == 0xFF {
                packets.push(Found { class: None, data: frame, frames: vec![place] });
                continue;
            }
            assert!((2..=self.mru).contains(&frame.len()), "a frame of {} bytes", frame.len());
            for Fragment { class, sequence, resumes, data, ends } in self.fragments(&frame) {
                if let Some(next) = next.get_mut(usize::from(class)) {
                    assert_eq!(sequence, *next, "class {class} is out of sequence");
                    *next = (*next + 1) % self.modulus();
                }
                assert!(open.contains_key(&class) == resumes && (ends || class < 7));
                let start = || Found { class: Some(class), data: self.prefix(class).to_vec(), frames: Vec::new() };
                let packet = open.entry(class).or_insert_with(start);
                packet.data.extend(data);
                packet.frames.push(place.clone());
                if ends {
                    packets.extend(open.remove(&class));
                }
            }
        }
        assert!(open.is_empty(), "a packet is left suspended");
        packets
    }

    /// The fragments of a frame that has no FCS any more.
    pub fn fragments(&self, frame: &[u8]) -> Vec<Fragment> {
        let (mut bytes, mut fragments) = (frame.iter().copied().peekable(), Vec::new());
        while let Some(first) = bytes.next() {
            let (field, mut sequence) = (u16::from(first / 2 % 8), u16::from(first / 16 % 8));
            if first % 2 == 0 {
                let second = bytes.next().unwrap();
                assert!(self.extended && second % 2 == 1);
                sequence += u16::from(second / 2) * 8;
            }
            let class = if field == 7 { 7 + sequence } else { field };
            let mut fragment = Fragment { class, sequence, resumes: first >= 0x80, data: Vec::new(), ends: true };
            while let Some(byte) = bytes.next() {
                if byte != FSE {
                    fragment.data.push(byte);
                    continue;
                }
                let Some((_, steps)) = CODES.iter().find(|(code, _)| bytes.peek() == Some(code)) else {
                    fragment.ends = false;
                    break;
                };
                bytes.next();
                for step in steps.chars() {
                    fragment.data.push(if step == 'F' { FSE } else { bytes.next_if(|&byte| byte != FSE).unwrap() });
                }
            }
            fragments.push(fragment);
        }
        fragments
    }

    /// A line that takes every liberty of the RFC: classes take turns in any order, fragments and frames end
    /// anywhere, and FSE codes cover any number of bytes.
    pub fn encode(&self, packets: &[(u16, Vec<u8>)], rng: &mut Rng) -> Vec<u8> {
        let mut waiting: Vec<(u16, &[u8], bool)> =
            packets.iter().map(|(class, packet)| (*class, &packet[self.prefix(*class).len()..], false)).collect();
        let (mut frames, mut frame, mut next) = (Vec::new(), Vec::new(), [0; 7]);
        while !waiting.is_empty() {
            let class = waiting[rng.below(waiting.len().min(8))].0;
            let index = waiting.iter().position(|packet| packet.0 == class).unwrap();
            let (_, rest, resumes) = &mut waiting[index];
            let ends = class >= 7 || rng.below(3) == 0;
            let count = if ends { rest.len() } else { rng.below(rest.len() + 1) };
            self.write_header(class, std::mem::replace(resumes, true), &mut next, &mut frame);
            stuff(rest.split_off(..count).unwrap(), rng, &mut frame);
            if ends {
                waiting.remove(index);
            } else {
                frame.push(FSE);
            }
            if ends || rng.below(3) == 0 {
                frames.push(with_fcs(&std::mem::take(&mut frame), self.fcs_size));
            }
        }
        hdlc_like::line(&frames, self.bit_stuffed)
    }

    fn write_header(&self, class: u16, resumes: bool, next: &mut [u16; 7], frame: &mut Vec<u8>) {
        let sequence = match next.get_mut(usize::from(class)) {
            Some(next) => std::mem::replace(next, (*next + 1) % self.modulus()),
            None => class - 7,
        };
        let first = u16::from(resumes) * 128 + sequence % 8 * 16 + class.min(7) * 2;
        if self.extended {
            frame.extend([first as u8, (sequence / 8 * 2 + 1) as u8]);
        } else {
            frame.push(first as u8 + 1);
        }
    }

    fn modulus(&self) -> u16 {
        if self.extended { 1024 } else { 8 }
    }

    fn prefix(&self, class: u16) -> &[u8] {
        self.prefixes.iter().find(|&(&key, _)| u16::from(key) == class).map_or(&[], |(_, prefix)| prefix)
    }
}

fn stuff(mut data: &[u8], rng: &mut Rng, frame: &mut Vec<u8>) {
    while let Some(&byte) = data.first() {
        if byte != FSE {
            frame.push(byte);
            data = &data[1..];
            continue;
        }
        let shape: String = data.iter().take(4).map(|&byte| if byte == FSE { 'F' } else { 'd' }).collect();
        let fitting: Vec<_> = CODES.iter().filter(|(_, steps)| shape.starts_with(steps)).collect();
        let (code, steps) = fitting[rng.below(fitting.len())];
        frame.extend([FSE, *code]);
        frame.extend(data.split_off(..steps.len()).unwrap().iter().filter(|&&byte| byte != FSE));
    }
}
