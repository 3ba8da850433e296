//! Each scheme a byte or a bit at a time, from its specification. Nothing here uses `fastcobs`.
//!
//! Each function appends to `out`. A decoder returns `None` for a frame that is not valid.

pub fn cobs(packet: &[u8], out: &mut Vec<u8>) -> usize {
    let mut code_at = out.len();
    out.push(1);
    for &byte in packet {
        if out[code_at] == 0xFF {
            code_at = out.len();
            out.push(1);
        }
        if byte == 0 {
            code_at = out.len();
            out.push(1);
        } else {
            out.push(byte);
            out[code_at] += 1;
        }
    }
    code_at
}

pub fn cobs_r(packet: &[u8], out: &mut Vec<u8>) {
    let code_at = cobs(packet, out);
    if code_at + 1 < out.len() && out[out.len() - 1] >= out[code_at] {
        out.swap_remove(code_at);
    }
}

pub fn zpe(packet: &[u8], out: &mut Vec<u8>) {
    let (mut code_at, mut run, mut at) = (out.len(), 0, 0);
    out.push(0);
    let byte_at = |at: usize| if at == packet.len() { Some(0) } else { packet.get(at).copied() };
    while let Some(byte) = byte_at(at) {
        at += 1;
        if byte != 0 {
            out.push(byte);
            run += 1;
            if run < 223 {
                continue;
            }
            out[code_at] = 0xE0;
            at += usize::from(at == packet.len());
        } else if run <= 30 && byte_at(at) == Some(0) {
            out[code_at] = 0xE1 + run;
            at += 1;
        } else {
            out[code_at] = run + 1;
        }
        (code_at, run) = (out.len(), 0);
        out.push(0);
    }
    out.pop();
}

/// Decodes blocks whose codes have the given `meaning`: how many data bytes, and how many zeros.
fn unblock(frame: &[u8], reduced: bool, meaning: impl Fn(u8) -> (u8, u8), out: &mut Vec<u8>) -> Option<()> {
    let (mut code, mut data, mut zeros) = (0, 0, 0);
    for &byte in frame {
        if byte == 0 {
            return None;
        } else if data > 0 {
            out.push(byte);
            data -= 1;
        } else {
            (0..zeros).for_each(|_| out.push(0));
            code = byte;
            (data, zeros) = meaning(code);
        }
    }
    if data > 0 {
        return reduced.then(|| out.push(code));
    }
    (1..zeros).for_each(|_| out.push(0));
    (code != 0).then_some(())
}

pub fn uncobs(frame: &[u8], reduced: bool, out: &mut Vec<u8>) -> Option<()> {
    unblock(frame, reduced, |code| (code - 1, u8::from(code < 0xFF)), out)
}

pub fn unzpe(frame: &[u8], out: &mut Vec<u8>) -> Option<()> {
    unblock(frame, false, |code| if code > 0xE0 { (code - 0xE1, 2) } else { (code - 1, u8::from(code < 0xE0)) }, out)
}

pub fn rcobs(packet: &[u8], out: &mut Vec<u8>) {
    let mut run = 0;
    for &byte in packet.iter().chain(&[0]) {
        run += 1;
        out.push(if byte == 0 { std::mem::take(&mut run) } else { byte });
        if run == 254 {
            out.push(0xFF);
            run = 0;
        }
    }
}

pub fn rzcobs(mut packet: &[u8], out: &mut Vec<u8>) {
    while !packet.is_empty() {
        let run = packet.iter().take(134).take_while(|&&byte| byte != 0).count();
        let covered = if run >= 7 {
            out.extend(&packet[..run]);
            out.push(0x80 + (run - 7) as u8);
            run + usize::from(run < 134)
        } else {
            let mut mask = 0;
            for index in 0..7 {
                match packet.get(index) {
                    None | Some(0) => mask |= 1 << index,
                    Some(&byte) => out.push(byte),
                }
            }
            out.push(mask);
            7
        };
        packet = packet.get(covered..).unwrap_or_default();
    }
}

/// Decodes from the end. `is_zero` says of each byte that a code stands for whether it is a zero, or a data byte.
fn unreverse(frame: &[u8], is_zero: impl Fn(u8) -> Vec<bool>, out: &mut Vec<u8>) -> Option<()> {
    if frame.is_empty() || frame.contains(&0) {
        return None;
    }
    let (mut rest, mut backward) = (frame.to_vec(), Vec::new());
    while let Some(code) = rest.pop() {
        for zero in is_zero(code).into_iter().rev() {
            backward.push(if zero { 0 } else { rest.pop()? });
        }
    }
    out.extend(backward.iter().rev());
    Some(())
}

/// `data` bytes, and then a zero unless the code is `FF`.
fn run_of(data: u8, code: u8) -> Vec<bool> {
    (0..data).map(|_| false).chain((code != 0xFF).then_some(true)).collect()
}

pub fn unrcobs(frame: &[u8], out: &mut Vec<u8>) -> Option<()> {
    unreverse(frame, |code| run_of(code - 1, code), out)?;
    out.pop().filter(|&phantom| phantom == 0).map(drop)
}

/// The packet, and all its padding.
pub fn unrzcobs(frame: &[u8], out: &mut Vec<u8>) -> Option<()> {
    let group = |mask: u8| (0..7).map(|index| mask >> index & 1 == 1).collect();
    unreverse(frame, |code| if code < 0x80 { group(code) } else { run_of(code - 0x80 + 7, code) }, out)
}

pub fn ppp(packet: &[u8], map: u32, out: &mut Vec<u8>) {
    for &byte in packet {
        if byte == 0x7E || byte == 0x7D || (byte < 0x20 && map >> byte & 1 == 1) {
            out.extend([0x7D, byte ^ 0x20]);
        } else {
            out.push(byte);
        }
    }
}

pub fn slip(packet: &[u8], out: &mut Vec<u8>) {
    for &byte in packet {
        match byte {
            0xC0 => out.extend([0xDB, 0xDC]),
            0xDB => out.extend([0xDB, 0xDD]),
            _ => out.push(byte),
        }
    }
}

/// Undoes `ppp`, or with `is_slip` undoes `slip`.
pub fn unescape(frame: &[u8], is_slip: bool, out: &mut Vec<u8>) -> Option<()> {
    let (flag, escape) = if is_slip { (0xC0, 0xDB) } else { (0x7E, 0x7D) };
    let mut bytes = frame.iter().copied();
    while let Some(byte) = bytes.next() {
        out.push(match (byte == escape).then(|| bytes.next()) {
            None => byte,
            Some(second) if !is_slip => second? ^ 0x20,
            Some(Some(0xDC)) => flag,
            Some(Some(0xDD)) => escape,
            Some(second) => second?,
        });
    }
    (!frame.is_empty() && !frame.contains(&flag)).then_some(())
}

/// RFC 1662's 16-bit FCS, in the order of the wire.
pub fn fcs16(bytes: &[u8]) -> [u8; 2] {
    let step = |fcs: u16, _| if fcs & 1 == 1 { fcs >> 1 ^ 0x8408 } else { fcs >> 1 };
    (!bytes.iter().fold(0xFFFF, |fcs: u16, &byte| (0..8).fold(fcs ^ u16::from(byte), step))).to_le_bytes()
}

/// Bits packed into bytes, one at a time.
#[derive(Default)]
pub struct Bits {
    pub bytes: Vec<u8>,
    partial: u8,
    count: u8,
}

impl Bits {
    #[inline]
    pub fn push(&mut self, bit: bool, msb_first: bool) {
        self.partial =
            if msb_first { self.partial << 1 | u8::from(bit) } else { self.partial >> 1 | u8::from(bit) << 7 };
        self.count += 1;
        if self.count == 8 {
            self.bytes.push(self.partial);
            self.count = 0;
        }
    }

    pub fn pad(&mut self, bit: bool, msb_first: bool) {
        while self.count > 0 {
            self.push(bit, msb_first);
        }
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.count = 0;
    }
}

#[inline]
pub fn bits_of(bytes: &[u8], msb_first: bool) -> impl Iterator<Item = bool> {
    bytes.iter().flat_map(move |byte| (0..8).map(move |at| byte >> if msb_first { 7 - at } else { at } & 1 == 1))
}

/// A whole HDLC stream, without checksums.
pub fn hdlc(packets: &[&[u8]], out: &mut Bits) {
    bits_of(&[0x7E], false).for_each(|bit| out.push(bit, false));
    for packet in packets {
        let mut ones = 0;
        bits_of(packet, false).for_each(|bit| {
            out.push(bit, false);
            ones = if bit { ones + 1 } else { 0 };
            if ones == 5 {
                out.push(false, false);
                ones = 0;
            }
        });
        bits_of(&[0x7E], false).for_each(|bit| out.push(bit, false));
    }
    out.pad(true, false);
}

/// Gives `each` the frames of an undamaged HDLC stream.
pub fn unhdlc(wire: &[u8], mut each: impl FnMut(&[u8])) {
    let (mut frame, mut ones) = (Bits::default(), 0);
    bits_of(wire, false).for_each(|bit| {
        if !bit && ones == 6 {
            // The flag's first seven bits were taken for data, and make no byte.
            if !frame.bytes.is_empty() {
                each(&frame.bytes);
            }
            frame.clear();
        } else if bit || ones != 5 {
            frame.push(bit, false);
        }
        ones = if bit { ones + 1 } else { 0 };
    });
}

/// A whole stream of COBS frames between the paper's markers.
pub fn markers(packets: &[&[u8]], asynchronous: bool, out: &mut Bits) {
    let mut frame = Vec::new();
    bits_of(&[0x80, 0x00], true).for_each(|bit| out.push(bit, true));
    for packet in packets {
        if asynchronous {
            out.push(true, true);
        }
        frame.clear();
        cobs(packet, &mut frame);
        frame.extend([0x80, 0x00]);
        bits_of(&frame, true).for_each(|bit| out.push(bit, true));
    }
    out.pad(false, true);
}

/// Gives `each` the packets of an undamaged stream with markers.
pub fn unmarkers(wire: &[u8], asynchronous: bool, mut each: impl FnMut(&[u8])) {
    let (mut frame, mut packet, mut zeros, mut idle) = (Bits::default(), Vec::new(), 0, false);
    bits_of(wire, true).for_each(|bit| {
        if idle {
            idle = !bit;
            return;
        }
        frame.push(bit, true);
        zeros = if bit { 0 } else { zeros + 1 };
        if zeros == 15 {
            packet.clear();
            if uncobs(&frame.bytes[..frame.bytes.len().saturating_sub(2)], false, &mut packet).is_some() {
                each(&packet);
            }
            frame.clear();
            (zeros, idle) = (0, asynchronous);
        }
    });
}
