//! A kernel's functions. Each takes any arguments: its one condition is that its table's `runs_here` is true.
//!
//! They write only initialised bytes, and one that succeeds has written all of the length that it returns.

use core::mem::MaybeUninit;

#[cfg(feature = "checksum")]
use super::folding::{CrcParameters, Folding};
#[cfg(any(feature = "alloc", feature = "checksum"))]
use super::frame::Span;
use super::frame::{Decoded, Encoded, Needles};
#[cfg(feature = "alloc")]
use super::group::{Group, Stage, Staged};
#[cfg(feature = "alloc")]
use super::stream::{Chunk, Layout, StreamJob, Suspects};
#[cfg(feature = "checksum")]
use super::totals::SumTable;

type EncodeFn = unsafe fn(&[u8], &mut [MaybeUninit<u8>], u8) -> Encoded;
type DecodeFn = unsafe fn(&[u8], &mut [MaybeUninit<u8>], u8) -> Decoded;
type ScanFn = unsafe fn(&[u8], Needles) -> (usize, u64);
#[cfg(feature = "alloc")]
pub(crate) type StreamFn = unsafe fn(&mut StreamJob<'_>, u32) -> (usize, usize);
#[cfg(feature = "alloc")]
type StuffFn = unsafe fn(&[u8], u32, &mut [MaybeUninit<u8>]) -> (usize, usize);
#[cfg(feature = "alloc")]
type StuffAllFn = unsafe fn(&Staged<'_>, u32, &mut [MaybeUninit<u8>]) -> Option<usize>;
#[cfg(feature = "alloc")]
type DelimitersFn = unsafe fn(&[u8], u8, &mut [MaybeUninit<u32>]) -> usize;
#[cfg(feature = "alloc")]
type LanesFn = unsafe fn(Chunk<'_>, &mut [MaybeUninit<u8>], &mut Suspects<'_>);
#[cfg(feature = "alloc")]
type GatherFn = unsafe fn(&Group<'_>, usize, &mut Stage, &mut [Span; Group::MOST]) -> usize;
#[cfg(feature = "alloc")]
type WithoutFullBlocksFn = unsafe fn(&[u8], &mut [MaybeUninit<u8>], u8);
#[cfg(feature = "checksum")]
type CrcsFn = unsafe fn(&Folding, &[u8], &[Span], &mut [u64]);

pub(crate) struct Table {
    pub name: &'static str,
    pub runs_here: fn() -> bool,
    /// Without and with an XOR key.
    pub encode: [EncodeFn; 2],
    /// Without and with an XOR key.
    pub decode: [DecodeFn; 2],
    /// For one needle, and for several.
    pub scan: [ScanFn; 2],
    /// How many full blocks the bytes make.
    pub count_full: unsafe fn(&[u8]) -> usize,
    /// `None` where a frame at a time is the only way.
    #[cfg(feature = "alloc")]
    pub stream: Option<StreamTable>,
    /// The ways to compute a CRC, fastest first. Each has its own demands on the CPU.
    #[cfg(feature = "checksum")]
    pub crcs: &'static [&'static CrcTable],
    /// `None` without vectors.
    #[cfg(feature = "checksum")]
    pub sums: Option<&'static SumTable>,
}

/// The functions on many frames at once.
#[cfg(feature = "alloc")]
pub(crate) struct StreamTable {
    /// The stream loop of COBS. Without and with an XOR key.
    pub cobs: [StreamFn; 2],
    /// Decodes a short COBS frame over itself. If it returns false, it has changed nothing.
    pub in_place: unsafe fn(&mut [u8]) -> bool,
    pub ppp: SchemeTable,
    pub slip: SchemeTable,
    /// Without a byte shuffle, these two would be no faster than the plain loops.
    pub rzcobs: Option<SchemeTable>,
    pub cobs_r: Option<StreamFn>,
    /// For most frames, and for tiny ones.
    pub delimiters: [DelimitersFn; 2],
    pub list_spans: unsafe fn(&[u32], Layout, &mut [MaybeUninit<Span>]) -> bool,
    pub march: LanesFn,
    pub leap: Option<LeapTable>,
    pub groups: Option<GroupTable>,
}

/// The loops of a scheme that is not built on the blocks of COBS. The `u32` is its control map or its key.
#[cfg(feature = "alloc")]
pub(crate) struct SchemeTable {
    /// Encodes a packet for as long as the output has room to spare. Returns the bytes read and written.
    pub stuff: StuffFn,
    /// Encodes a group's packets with their delimiters, unless room is short. Returns the bytes written.
    pub stuff_all: StuffAllFn,
    pub stream: StreamFn,
}

/// A way to decode a chunk whose cost does not grow with the number of code bytes.
#[cfg(feature = "alloc")]
pub(crate) struct LeapTable {
    /// The percentage of small bytes from which it beats a march.
    pub pays_from: usize,
    /// Without and with an XOR key.
    pub run: [LanesFn; 2],
}

/// The functions that encode short packets a group at a time.
#[cfg(feature = "alloc")]
pub(crate) struct GroupTable {
    pub gather: GatherFn,
    /// Encodes what was gathered, which fills one byte more. Without and with an XOR key.
    pub encode_without_full_blocks: [WithoutFullBlocksFn; 2],
}

#[cfg(feature = "checksum")]
pub(crate) struct CrcTable {
    /// Whether this CPU can run it, and it can compute this CRC.
    pub runs_here: fn(&CrcParameters) -> bool,
    /// For one packet below this length, a table look-up is faster.
    pub shortest: usize,
    pub one: unsafe fn(&Folding, &[u8]) -> u64,
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    pub many: CrcsFn,
}
