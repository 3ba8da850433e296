//! From a stream to packets in Arrow's layout, a window at a time.
//!
//! Each window is decoded into a scratch batch and packed while it is still in the cache. So the result is written
//! once, and input that may change is never copied as a whole.

use std::ops::Range;

use fastcobs::stream::{Packet, Receive, Receiver};
use fastcobs::{Codec, Error};
use pyo3::prelude::*;

use crate::damage::DamageColumns;
use crate::gil::Signals;
use crate::input::{Input, WINDOW};
use crate::memory::{out_of_memory, require_headroom, reserve, reserve_if_possible, trim};

/// A scratch batch takes the most memory for damaged frames of two bytes: less than this for each byte of input.
const SCRATCH_FOR_A_BYTE: usize = 48;

/// Packets and damage.
pub struct Decoded {
    /// Packet `i` is `data[bounds[i]..bounds[i + 1]]`, and its frame starts at `offsets[i]` of the stream.
    pub data: Vec<u8>,
    pub bounds: Vec<i64>,
    pub offsets: Vec<i64>,
    pub damage: DamageColumns,
}

impl Decoded {
    pub fn new() -> PyResult<Self> {
        let mut bounds = Vec::new();
        reserve(&mut bounds, 1)?;
        bounds.push(0);
        Ok(Self { data: Vec::new(), bounds, offsets: Vec::new(), damage: DamageColumns::default() })
    }

    /// Makes room for what `bytes` more of input will probably give, if they are like the one window so far.
    fn reserve_ahead(&mut self, bytes: usize) {
        let packets = bytes.div_ceil(WINDOW) * (self.offsets.len() + self.offsets.len() / 8);
        reserve_if_possible(&mut self.data, bytes);
        reserve_if_possible(&mut self.bounds, packets);
        reserve_if_possible(&mut self.offsets, packets);
    }

    fn reserve(&mut self, packets: usize, bytes: usize) -> PyResult<()> {
        reserve(&mut self.offsets, packets)?;
        reserve(&mut self.bounds, packets)?;
        reserve(&mut self.data, bytes)
    }

    fn extend(&mut self, batch: &fastcobs::Batch) -> PyResult<()> {
        self.reserve(batch.len(), batch.bytes())?;
        batch.pack(&mut self.data, &mut self.bounds).map_err(out_of_memory)?;
        batch.offsets().for_each(|offset| self.offsets.push(offset as i64));
        self.damage.extend(batch.errors())
    }

    fn push(&mut self, item: Result<Packet<&[u8]>, Error>) -> PyResult<()> {
        let packet = match item {
            Ok(packet) => packet,
            Err(damage) => return self.damage.extend(&[damage]),
        };
        self.reserve(1, packet.data.len())?;
        self.data.extend_from_slice(packet.data);
        self.bounds.push(self.data.len() as i64);
        self.offsets.push(packet.offset as i64);
        Ok(())
    }

    pub fn trim(&mut self) {
        trim(&mut self.data);
        trim(&mut self.bounds);
        trim(&mut self.offsets);
    }
}

/// Memory that a decoder needs only during a call.
#[derive(Default)]
pub struct Scratch {
    window: Vec<u8>,
    batch: fastcobs::Batch,
}

pub struct Decoder {
    receiver: Receiver<'static>,
    codec: Codec,
    keep_tail: bool,
    range_end: u64,
    /// How many bytes have come since the last delimiter.
    open_len: usize,
}

impl Decoder {
    /// It gives the frames that start in `range`, and is fed from one byte before that.
    pub fn new(codec: Codec, keep_tail: bool, range: Range<u64>) -> Self {
        let receiver = Receiver::new(codec).with_keep_tail(keep_tail).with_range(range.clone());
        Self { receiver, codec, keep_tail, range_end: range.end, open_len: 0 }
    }

    pub fn open_len(&self) -> usize {
        self.open_len
    }

    pub fn is_done(&self) -> bool {
        self.receiver.is_done()
    }

    /// Takes the next piece of the stream. An error costs the frames that have bytes in `piece`, and no others.
    pub fn feed(&mut self, piece: Input<'_>, scratch: &mut Scratch, decoded: &mut Decoded) -> PyResult<()> {
        let end = self.receiver.position().saturating_add(piece.len() as u64);
        let fed = self.feed_windows(piece, scratch, decoded);
        if fed.is_err() {
            self.start_again(end, piece.last() == Some(self.codec.delimiter()));
        }
        fed
    }

    fn feed_windows(&mut self, piece: Input<'_>, scratch: &mut Scratch, decoded: &mut Decoded) -> PyResult<()> {
        let mut signals = Signals::default();
        for (index, window) in piece.windows().enumerate() {
            if index == 1 {
                decoded.reserve_ahead(piece.len() - WINDOW);
            }
            let bytes = window.stable_slice(&mut scratch.window)?;
            self.feed_window(bytes, &mut scratch.batch, decoded)?;
            signals.check_after(bytes.len())?;
        }
        Ok(())
    }

    fn feed_window(&mut self, window: &[u8], batch: &mut fastcobs::Batch, decoded: &mut Decoded) -> PyResult<()> {
        let delimiter = self.codec.delimiter();
        let mut rest = window;
        // A long frame passes the scratch batch by, so that the headroom need not cover it.
        if self.open_len > WINDOW {
            let len = memchr::memchr(delimiter, window).map_or(window.len(), |last| last + 1);
            let mut part = &window[..len];
            rest = &window[len..];
            self.receiver.try_reserve(len).map_err(out_of_memory)?;
            self.require_headroom(len)?;
            while let Some(item) = self.receiver.receive(&mut part) {
                decoded.push(item)?;
            }
        }
        self.require_headroom(rest.len())?;
        batch.clear();
        self.receiver.receive_batch(rest, batch);
        self.open_len = match memchr::memrchr(delimiter, window) {
            Some(last) => window.len() - last - 1,
            None => self.open_len.saturating_add(window.len()),
        };
        decoded.extend(batch)
    }

    /// The receiver and the scratch batch may each have a short open frame and `len` more bytes, and grow by doubling.
    fn require_headroom(&self, len: usize) -> PyResult<()> {
        let packets = self.codec.max_decoded_len(self.open_len.min(WINDOW) + len);
        require_headroom(4 * packets + SCRATCH_FOR_A_BYTE * len)
    }

    /// Ends the stream where its sender did.
    pub fn finish(&mut self, decoded: &mut Decoded) -> PyResult<()> {
        self.receiver.try_reserve(0).map_err(out_of_memory)?;
        self.open_len = 0;
        while let Some(item) = self.receiver.finish() {
            decoded.push(item)?;
        }
        Ok(())
    }

    /// Ends the stream, and starts another whose offsets count on. Only an end that `is_clean` can keep its tail.
    pub fn break_off(&mut self, is_clean: bool, decoded: &mut Decoded) -> PyResult<()> {
        let receiver = std::mem::replace(&mut self.receiver, Receiver::new(self.codec));
        self.receiver = receiver.with_keep_tail(self.keep_tail && is_clean);
        let position = self.receiver.position();
        let finished = self.finish(decoded);
        self.start_again(position, true);
        finished
    }

    /// Goes on at `position`. Unless a frame starts there, the bytes up to the next delimiter are passed over.
    fn start_again(&mut self, position: u64, starts_frame: bool) {
        *self = Self::new(self.codec, self.keep_tail, position..self.range_end.max(position));
        if position > 0 {
            let delimiter = self.codec.delimiter();
            let byte_before = if starts_frame { delimiter } else { !delimiter };
            self.receiver.receive(&mut &[byte_before][..]);
        }
    }
}
