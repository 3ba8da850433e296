//! RFC 1662's frames a byte or a bit at a time, for the two models above them. Nothing here uses `fastcobs`.

use std::ops::Range;

use crate::model::{self, Bits, bits_of};

pub const FLAG: u8 = 0x7E;

/// A packet that a model found on an undamaged line.
#[derive(Clone, Debug, PartialEq)]
pub struct Found {
    pub class: Option<u16>,
    pub data: Vec<u8>,
    /// The bytes of each frame that held a part of it, with the flags on both sides.
    pub frames: Vec<Range<usize>>,
}

/// The FCS of `size` bytes, which is 0, 2 or 4, in the order of the wire.
pub fn fcs(bytes: &[u8], size: usize) -> Vec<u8> {
    if size < 4 {
        return model::fcs16(bytes)[..size].to_vec();
    }
    let mut register = u32::MAX;
    for bit in bits_of(bytes, false) {
        let feedback = (register & 1 == 1) != bit;
        register = register >> 1 ^ if feedback { 0xEDB8_8320 } else { 0 };
    }
    (!register).to_le_bytes().to_vec()
}

pub fn with_fcs(bytes: &[u8], size: usize) -> Vec<u8> {
    [bytes, &fcs(bytes, size)].concat()
}

/// Takes the FCS off, and panics if it is wrong.
pub fn without_fcs(mut bytes: Vec<u8>, size: usize) -> Vec<u8> {
    let found = bytes.split_off(bytes.len() - size);
    assert_eq!(found, fcs(&bytes, size), "the model finds a wrong FCS");
    bytes
}

/// A whole line of these frames, which have their FCS already.
pub fn line(frames: &[Vec<u8>], bit_stuffed: bool) -> Vec<u8> {
    if bit_stuffed {
        let mut bits = Bits::default();
        model::hdlc(&frames.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut bits);
        return bits.bytes;
    }
    let mut wire = vec![FLAG];
    for frame in frames {
        model::ppp(frame, u32::MAX, &mut wire);
        wire.push(FLAG);
    }
    wire
}

/// What stands between each two flag bytes, as it is, and where.
pub fn between_flags(wire: &[u8]) -> Vec<(Vec<u8>, Range<usize>)> {
    let flags: Vec<usize> = (0..wire.len()).filter(|&at| wire[at] == FLAG).collect();
    let frames = flags.windows(2).filter(|pair| pair[1] > pair[0] + 1);
    frames.map(|pair| (wire[pair[0] + 1..pair[1]].to_vec(), pair[0]..pair[1] + 1)).collect()
}

pub fn unescaped(frame: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    model::unescape(frame, false, &mut bytes).expect("the model finds an abort");
    bytes
}

/// The frames of an undamaged line, with their FCS, and where they are. It panics on fill that is not legal.
pub fn frames(wire: &[u8], bit_stuffed: bool) -> Vec<(Vec<u8>, Range<usize>)> {
    if !bit_stuffed {
        return between_flags(wire).into_iter().map(|(frame, place)| (unescaped(&frame), place)).collect();
    }
    let line: String = bits_of(wire, false).map(|bit| if bit { '1' } else { '0' }).collect();
    let flags: Vec<usize> = line.match_indices("01111110").map(|(at, _)| at).collect();
    let mut frames = Vec::new();
    for pair in flags.windows(2) {
        let stuffed = &line[pair[0] + 8..pair[1]];
        if !stuffed.contains('0') {
            assert!(!(1..15).contains(&stuffed.len()), "{} ones between two flags", stuffed.len());
            continue;
        }
        let (bits, mut frame) = (stuffed.replace("111110", "11111"), Bits::default());
        assert!(!stuffed.contains("111111") && bits.len().is_multiple_of(8), "the model finds a broken frame");
        bits.bytes().for_each(|digit| frame.push(digit == b'1', false));
        frames.push((frame.bytes, pair[0] / 8..(pair[1] + 8).div_ceil(8)));
    }
    frames
}
