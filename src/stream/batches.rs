//! A receiver's calls that give many items at once.

use core::mem::MaybeUninit;
use core::ops::ControlFlow;

use super::receiver::Receiver;
use super::shapes::{Packet, Receive};
use super::sinks::{CallersMemory, Counting, copy};
use crate::batch::{Batch, SHRINK};
use crate::codec::Codec;
use crate::decoder::{Item, Store};
use crate::error::Error;
use crate::kernel::Output;

/// The most that is decoded straight into a store at once. A batch needs such a bound for its 32-bit places.
const MOST_STRAIGHT: usize = (64 << 20) >> SHRINK;

impl Receiver<'_> {
    /// Takes all of `piece`, and adds to `batch` the packets and the damage that [`receive`](Receive::receive) would
    /// give. This is the fastest way.
    ///
    /// An unfinished frame stays in the receiver, within the size limit. Offsets count from the start of the stream.
    ///
    /// ```
    /// use fastcobs::{Batch, Codec, stream::Receiver};
    ///
    /// let (mut receiver, mut batch) = (Receiver::new(Codec::default()), Batch::new());
    /// for piece in [&b"\x04one\0\x04t"[..], b"wo\0"] {
    ///     batch.clear();
    ///     receiver.receive_batch(piece, &mut batch);
    ///     assert_eq!(batch.len(), 1);
    /// }
    /// assert_eq!((batch.get(0), batch.offset(0)), (Some(&b"two"[..]), Some(5)));
    /// receiver.finish_batch(&mut batch);
    /// assert!(batch.errors().is_empty());
    /// ```
    #[inline]
    pub fn receive_batch(&mut self, piece: &[u8], batch: &mut Batch) {
        self.packet.0 = 0..0;
        self.ahead.forget();
        let copied = self.try_staging(piece);
        if copied != Some(0) {
            self.fill_batch(piece, copied, batch);
        }
    }

    /// It is not generic, so that it is compiled once, in this crate.
    fn fill_batch(&mut self, mut piece: &[u8], copied: Option<usize>, batch: &mut Batch) {
        self.fill_store(&mut piece, copied, batch);
    }

    /// [`finish`](Receive::finish) into `batch`.
    pub fn finish_batch(&mut self, batch: &mut Batch) {
        while let Some(item) = self.advance_at_end() {
            let (place, offset) = self.packet.clone();
            let outcome = item.map(|()| place).map_err(|damage| damage.kind());
            copy(self.held.bytes(), Item { outcome, frame: offset..self.position() }, batch);
        }
    }

    /// Decodes into memory of your own, which need not be initialised, and calls `each` with every packet and damage
    /// in the order of the stream. The packets lie in `data`, with gaps between them.
    ///
    /// It takes bytes from the front of `input`. It stops early, and leaves at least one byte there, if the next
    /// packet does not fit `data` or if `each` refuses an item with `Break`. That item is not lost: the next call gives
    /// it again, and so does [`receive`](Receive::receive). Room for the size limit always holds a packet.
    ///
    /// ```
    /// use std::mem::MaybeUninit;
    /// use std::ops::ControlFlow;
    ///
    /// let mut receiver = fastcobs::stream::Receiver::new(fastcobs::Codec::default().with_max_frame(1500));
    /// let mut data = [MaybeUninit::uninit(); 4096];
    /// let mut input = &b"\x04one\0\x05\0\x04two\0"[..];
    /// let mut lengths = Vec::new();
    /// while !input.is_empty() {
    ///     receiver.receive_into(&mut input, &mut data, |item| {
    ///         lengths.push(item.map(|packet| packet.data.len()).ok());
    ///         ControlFlow::Continue(())
    ///     });
    /// }
    /// assert_eq!(lengths, [Some(3), None, Some(3)]);
    /// ```
    pub fn receive_into(
        &mut self,
        input: &mut &[u8],
        data: &mut [MaybeUninit<u8>],
        each: impl FnMut(Result<Packet<&[u8]>, Error>) -> ControlFlow<()>,
    ) {
        let mut store = CallersMemory::new(Output::uninit(data), each, self.expected_items);
        self.packet.0 = 0..0;
        self.ahead.forget();
        match self.try_staging(input) {
            Some(0) => *input = &[],
            copied => self.fill_store(input, copied, &mut store),
        }
        self.expected_items = store.expected_next_time();
    }

    /// Takes bytes from the front of `input`, until it is empty or `store` is full. `copied` is what
    /// [`Receiver::try_staging`] said of it.
    #[inline(always)]
    fn fill_store(&mut self, input: &mut &[u8], mut copied: Option<usize>, store: &mut impl Store) {
        while (!input.is_empty() || self.waiting.is_some()) && !store.is_full() {
            if !self.decode_into_store(input, copied.take(), store) && !self.copy_one_into_store(input, store) {
                return;
            }
        }
    }

    /// Decodes whole frames straight into `store`, or lets an open one wait. Returns false if it did neither.
    #[inline(always)]
    fn decode_into_store(&mut self, input: &mut &[u8], copied: Option<usize>, store: &mut impl Store) -> bool {
        let Self { decoder, staging, stats, .. } = self;
        // A frame that is refused is decoded again from its start, so none of it may have been taken before.
        if !decoder.is_between_frames() || decoder.has_less_room_than_limit || self.waiting.is_some() {
            return false;
        }
        let staged = staging.len();
        // A reverse scheme needs room for the bytes that wait, and again for their packet.
        let fitting = decoder.fits_in(store.room()).saturating_sub(2 * staged).min(MOST_STRAIGHT);
        let copied = copied.filter(|&whole| whole <= fitting);
        let whole = copied.unwrap_or_else(|| decoder.codec.whole_frames(&input[..input.len().min(fitting)]).len());
        if whole == 0 {
            let is_staged = input.len() <= fitting && self.prepare_staging(input.len());
            if is_staged {
                self.staging.push(core::mem::take(input));
            }
            return is_staged;
        }

        let start = decoder.position();
        store.fill(
            decoder.room_for(2 * staged + whole),
            #[inline(always)]
            |out, list| {
                let (mut bytes, len) =
                    if copied.is_some() { (staging.readable(), staged + whole) } else { (*input, whole) };
                if copied.is_none() && staged > 0 {
                    out.locally(|out| decoder.push(&staging.readable()[..staged], out));
                }
                let spare = bytes.len() - len;
                decoder.decode(&mut bytes, spare, out, &mut Counting { list, stats });
            },
        );
        // After a refusal, the decoder stands at the start of that frame.
        assert!(decoder.open.is_idle(), "whole frames had the room that they need");
        let used = (decoder.position() - start) as usize;
        if copied.is_some() && used == staged + whole && !decoder.is_done() {
            staging.keep(core::mem::take(input).len());
            staging.drop_first(used);
        } else if used > 0 {
            staging.clear();
            *input = &input[used.saturating_sub(staged)..];
        }
        used > 0 || store.is_full()
    }

    /// Decodes an item in the receiver's own buffer, and copies it. Returns false if it did not fit.
    #[inline(never)]
    fn copy_one_into_store(&mut self, input: &mut &[u8], store: &mut impl Store) -> bool {
        let before = *input;
        let was_waiting = self.waiting.is_some();
        let Some(item) = self.waiting.take().or_else(|| self.next_item(input)) else { return true };
        if copy(self.held.bytes(), item.clone(), store) {
            _ = self.stats.count(item.outcome.map(|place| place.len()), item.frame.start);
            return true;
        }
        // The caller gets the delimiter back, and so calls again. It is idle fill by then.
        if !was_waiting {
            *input = &before[before.len() - input.len() - 1..];
            self.decoder.restart_at(item.frame.end - 1);
        }
        self.waiting = Some(item);
        false
    }
}

impl Batch {
    /// The good packets with their offsets and the damage, in the order in which their frames were decoded.
    ///
    /// ```
    /// let mut batch = fastcobs::Batch::new();
    /// fastcobs::Codec::default().decode_batch(b"\x04one\0\x05\0\x04two\0", &mut batch);
    /// let offsets: Vec<_> = batch.items().map(|item| item.map(|packet| packet.offset).map_err(|e| e.offset())).collect();
    /// assert_eq!(offsets, [Ok(0), Err(5), Ok(7)]);
    /// ```
    #[inline]
    pub fn items(&self) -> impl Iterator<Item = Result<Packet<&[u8]>, Error>> + Clone {
        self.in_order().map(|item| item.map(|(data, offset)| Packet::new(data, offset)))
    }
}

impl Codec {
    /// Adds the frames of a whole stream to `batch`, and leaves no byte unreported.
    ///
    /// Where [`Codec::decode_batch`] hands back the bytes after the last delimiter, this reports them as damage:
    /// [`TooLong`](crate::ErrorKind::TooLong) if they are over the size limit already, and otherwise
    /// [`Unfinished`](crate::ErrorKind::Unfinished). For a stream in pieces, use [`Receiver::receive_batch`].
    ///
    /// ```
    /// let mut batch = fastcobs::Batch::new();
    /// fastcobs::Codec::default().decode_all(b"\x04one\0\x04tw", &mut batch);
    /// assert!(batch.iter().eq([b"one"]));
    /// assert_eq!((batch.errors()[0].kind(), batch.errors()[0].offset()), (fastcobs::ErrorKind::Unfinished, 5));
    /// ```
    pub fn decode_all(&self, wire: &[u8], batch: &mut Batch) {
        let used = self.decode_batch(wire, batch);
        let mut receiver = Receiver::new(*self);
        receiver.decoder.restart_at(used as u64);
        receiver.receive_batch(&wire[used..], batch);
        receiver.finish_batch(batch);
    }
}
