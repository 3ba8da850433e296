//! Weighs what the stuffing alone says for a scheme, in bits: n bits is what chance gives once in 2^n tries.
//!
//! Files that are no stream repeat themselves, so frames of one shape count as one, and only a little more.

use std::collections::HashSet;

use super::reading::{Frame, Reading};
use super::sample::is_ascii_text;
use super::setup::Setup;
use crate::args::SchemeName;

/// What proves the likeliest framing. The others need more.
const PROOF: usize = 14;
/// What a stream gains by ending with its delimiter.
const CLEAN_END: usize = 8;
/// The most that frames gain by differing only in their data, at one bit each.
const MOST_FOR_REPEATS: usize = 10;

/// How well the stuffing alone supports a scheme.
#[derive(Clone, Copy, PartialEq)]
pub enum Support {
    /// It is proven by rules that most bytes break.
    Strong,
    /// It is likely, but the scheme reads nearly any bytes.
    Weak,
}

pub struct Fit {
    pub support: Support,
    /// The frames that keep the scheme's rules.
    pub fitting: usize,
}

/// `None` means that chance could explain the reading.
pub fn weigh(reading: &Reading<'_>) -> Option<Fit> {
    let fitting: Vec<&Frame> = reading.canonical().filter(|frame| keeps_escape_rules(reading, frame)).collect();
    let misfits = reading.total() - fitting.len();
    // Where chance has more ways to keep the rules, fewer frames may break them.
    let is_loose = reading.setup.scheme == SchemeName::Hdlc || reading.setup.delimiter != 0;
    if misfits > reading.total() / if is_loose { 8 } else { 4 } {
        return None;
    }
    let needed = PROOF + bits_for_rarity(&reading.setup);
    let ends_cleanly = reading.sample.is_whole && reading.sample.bytes.last().copied() == reading.setup.end_byte();
    let clean_end = if ends_cleanly { CLEAN_END } else { 0 };
    let (strong, weak) = match reading.setup.scheme {
        SchemeName::Slip | SchemeName::Ppp => {
            let escapes = escape_bits(reading, &fitting, misfits);
            (escapes, escapes + flag_bits(reading, &fitting, misfits))
        }
        SchemeName::CobsR => {
            let (chains, ends) = (chain_bits(reading, &fitting), unreduced_bits(reading, &fitting));
            // Among 255 delimiters, tables and text often have one that shows one sign, but hardly both.
            (0, if reading.setup.delimiter == 0 { chains.max(ends) } else { chains.min(ends) })
        }
        _ => (code_bits(&reading.setup, &fitting, misfits), 0),
    };
    let proves = |bits: usize| bits > 0 && bits + clean_end >= needed;
    let support = if proves(strong) { Some(Support::Strong) } else { proves(weak).then_some(Support::Weak) };
    Some(Fit { support: support?, fitting: fitting.len() })
}

/// The bits that a framing needs beyond [`PROOF`], because it is rare or one of many like it.
fn bits_for_rarity(setup: &Setup) -> usize {
    let of_scheme = match setup.scheme {
        SchemeName::Cobs | SchemeName::Slip => 0,
        SchemeName::Hdlc => 6,
        _ => 2,
    };
    of_scheme + if setup.delimiter != 0 { 8 } else { 0 } + if setup.bits.is_some() { 4 } else { 0 }
}

/// How many frames differ in length or in where their zeros are. A frame of one code says nothing.
fn shapes(frames: &[&Frame]) -> usize {
    let has_data = |frame: &&&Frame| frame.packet.iter().any(|&byte| byte != 0);
    let shape = |frame: &&Frame| frame.packet.iter().map(|&byte| byte == 0).collect::<Vec<bool>>();
    frames.iter().filter(has_data).map(shape).collect::<HashSet<_>>().len()
}

fn distinct<'a>(frames: impl IntoIterator<Item = &'a &'a Frame>) -> usize {
    frames.into_iter().map(|frame| &frame.packet).collect::<HashSet<_>>().len()
}

/// The evidence of codes that lead exactly to a frame's end, or in HDLC of bits that make whole bytes.
fn code_bits(setup: &Setup, fitting: &[&Frame], misfits: usize) -> usize {
    let each = match setup.scheme {
        SchemeName::Hdlc => 2,
        // Half of its codes make short steps, which land on a frame's start more often.
        SchemeName::Rzcobs if setup.delimiter == 0 => 3,
        // Among 255 delimiters, text with a fixed pattern usually has one that works.
        SchemeName::Rzcobs => return shapes(fitting).saturating_sub(misfits),
        _ => 7,
    };
    let shapes = shapes(fitting);
    let repeats = distinct(fitting).saturating_sub(shapes.max(1)).min(MOST_FOR_REPEATS);
    (each * shapes + repeats).min((each * fitting.len()).saturating_sub(3 * misfits))
}

/// The evidence for COBS/R, in which every frame is valid. A true chain of codes goes further, or ends more often
/// at the frame's end, than one that starts a byte late.
pub fn chain_bits(reading: &Reading<'_>, frames: &[&Frame]) -> usize {
    let plain = Setup { delimiter: 0, ..reading.setup };
    let mut wins = Vec::new();
    let mut losses = 0;
    for &frame in frames {
        let bytes = plain.stuffed(&frame.packet).unwrap_or_default();
        let [true_start, late_start] = [0, 1].map(|start| chain_length(&bytes, start));
        if bytes.len() >= 4 && true_start >= late_start + 2 {
            wins.push(frame);
        }
        losses += usize::from(late_start >= true_start + 2);
    }
    let is_clear = wins.len() >= 3 * losses && 4 * (wins.len() - losses) >= frames.len();
    if is_clear { 2 * shapes(&wins).saturating_sub(losses) } else { 0 }
}

/// The evidence of COBS/R frames that were not reduced, and so are valid COBS. One in eight must be.
fn unreduced_bits(reading: &Reading<'_>, frames: &[&Frame]) -> usize {
    let is_unreduced = |frame: &&Frame| {
        frame.packet.len() >= 4
            && reading.setup.stuffed(&frame.packet).is_ok_and(|bytes| bytes.len() > frame.packet.len())
    };
    let unreduced: Vec<&Frame> = frames.iter().copied().filter(is_unreduced).collect();
    let are_many = 8 * unreduced.len() >= frames.len() && 8 * shapes(&unreduced) >= shapes(frames).max(32);
    if are_many { 4 * shapes(&unreduced) } else { 0 }
}

/// How many codes lead to another. One that leads exactly to the frame's end counts twice.
fn chain_length(frame: &[u8], mut at: usize) -> usize {
    let mut length = 0;
    while let Some(&code) = frame.get(at) {
        at += usize::from(code);
        length += usize::from(at <= frame.len()) + usize::from(at == frame.len());
    }
    length
}

/// The bytes that follow an escape in a recorded frame of SLIP or PPP.
fn escaped(scheme: SchemeName, recorded: &[u8]) -> impl Iterator<Item = u8> {
    let escape = if scheme == SchemeName::Slip { 0xDB } else { 0x7D };
    recorded.array_windows().filter(move |[first, _]| *first == escape).map(|[_, second]| *second)
}

/// Whether a frame escapes only what a sender has reason to.
fn keeps_escape_rules(reading: &Reading<'_>, frame: &Frame) -> bool {
    match reading.setup.scheme {
        SchemeName::Slip => escaped(SchemeName::Slip, reading.recorded(frame)).all(|byte| matches!(byte, 0xDC | 0xDD)),
        SchemeName::Ppp => {
            escaped(SchemeName::Ppp, reading.recorded(frame)).all(|byte| matches!(byte, 0x5D | 0x5E | 0x20..=0x3F))
        }
        _ => true,
    }
}

/// The evidence of frames that have escapes, and only right ones.
fn escape_bits(reading: &Reading<'_>, fitting: &[&Frame], misfits: usize) -> usize {
    let is_telling = |frame: &&&Frame| {
        let recorded = reading.recorded(frame);
        // A brace before a space or a comma looks like an escaped control character.
        let hides_controls = recorded.iter().all(|&byte| byte >= 0x20) && !recorded.is_ascii();
        escaped(reading.setup.scheme, recorded).any(|byte| byte >= 0x40 || hides_controls)
    };
    6 * distinct(fitting.iter().filter(is_telling)).saturating_sub(misfits)
}

/// The evidence for SLIP or PPP where the packets have nothing to escape.
fn flag_bits(reading: &Reading<'_>, fitting: &[&Frame], misfits: usize) -> usize {
    if 50 * misfits > fitting.len() {
        return 0;
    }
    let flag = reading.setup.codec().delimiter();
    let has_own_flags = |frame: &&&Frame| {
        reading.sample.bytes[..frame.offset].iter().rev().take(3).take_while(|&&byte| byte == flag).count() == 2
    };
    let is_ascii_in_slip = |frame: &&&Frame| {
        reading.setup.scheme == SchemeName::Slip && frame.packet.iter().all(|&byte| is_ascii_text(byte))
    };
    let telling: Vec<&Frame> =
        fitting.iter().filter(|frame| has_own_flags(frame) || is_ascii_in_slip(frame)).copied().collect();
    let of_telling = if 4 * telling.len() >= 3 * fitting.len() { 3 * distinct(&telling) } else { 0 };
    of_telling + distinct(fitting).min(MOST_FOR_REPEATS)
}
