//! The receiver for streams with a delimiter byte.

use core::ops::Range;

#[cfg(feature = "alloc")]
use super::ahead::Ahead;
use super::held::Held;
#[cfg(feature = "alloc")]
use super::shapes::Source;
use super::shapes::{Packet, Receive};
#[cfg(feature = "alloc")]
use super::staging::Staging;
use super::stats::Stats;
use crate::codec::Codec;
use crate::decoder::{Decoder, Item};
use crate::error::Error;

/// For a caller that takes one item at a time, a part of a frame costs less to copy than to decode up to this length.
#[cfg(feature = "alloc")]
const SHORT_PART: usize = 128;

/// The most that a vector loop takes of one frame at a time. The buffer needs so much beyond the size limit.
#[cfg(feature = "alloc")]
const LONGEST_STEP: usize = 4 << 10;

/// Receives a stream with a delimiter byte, and loses nothing but the frames that were hit.
///
/// Bare delimiters are idle fill. Damage is reported when its frame ends. The [module](super) has an example.
#[derive(Debug)]
pub struct Receiver<'a> {
    pub(super) decoder: Decoder,
    pub(super) held: Held<'a>,
    pub(super) stats: Stats,
    /// The place in `held` and the offset of the packet that was announced.
    pub(super) packet: (Range<usize>, u64),
    keep_tail: bool,
    #[cfg(feature = "alloc")]
    pub(super) ahead: Ahead,
    /// The bytes after those that `decoder` has had. They hold no delimiter.
    #[cfg(feature = "alloc")]
    pub(super) staging: Staging,
    /// An item that a caller had no room for. Its packet is in `held`, and its delimiter was handed back.
    #[cfg(feature = "alloc")]
    pub(super) waiting: Option<Item>,
    /// How many items the caller of `receive_into` is likely to take.
    #[cfg(feature = "alloc")]
    pub(super) appetite: usize,
}

#[cfg(feature = "alloc")]
impl Receiver<'static> {
    /// A receiver whose buffer grows as needed, up to the codec's size limit and checksum. Once it has had a good
    /// packet, it may take up to 32 KiB more in order to be faster.
    pub fn new(codec: Codec) -> Self {
        Self::from_parts(codec, Held::growing())
    }
}

impl<'a> Receiver<'a> {
    /// A receiver that never allocates. `buffer` holds one packet and its checksum, and a longer one is damage.
    ///
    /// ```
    /// use fastcobs::stream::{Receive, Receiver};
    ///
    /// let mut buffer = [0; 64];
    /// let mut receiver = Receiver::with_buffer(fastcobs::Codec::default(), &mut buffer);
    /// let packet = receiver.receive(&mut &[0x02, 0x11, 0x00][..]).unwrap()?;
    /// assert_eq!(packet.data, [0x11]);
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    pub fn with_buffer(codec: Codec, buffer: &'a mut [u8]) -> Self {
        Self::from_parts(codec, Held::Fixed(buffer))
    }

    fn from_parts(codec: Codec, held: Held<'a>) -> Self {
        let mut decoder = Decoder::new(held.fit(codec), 0);
        decoder.set_room(held.most());
        Self {
            decoder,
            held,
            stats: Stats::default(),
            packet: (0..0, 0),
            keep_tail: false,
            #[cfg(feature = "alloc")]
            ahead: Ahead::default(),
            #[cfg(feature = "alloc")]
            staging: Staging::default(),
            #[cfg(feature = "alloc")]
            waiting: None,
            #[cfg(feature = "alloc")]
            appetite: usize::MAX,
        }
    }

    /// Decodes the bytes after the last delimiter as a frame. By default they are [`Unfinished`](crate::ErrorKind::Unfinished).
    #[must_use]
    pub fn with_keep_tail(mut self, keep: bool) -> Self {
        self.keep_tail = keep;
        self
    }

    /// Gives only the frames whose first byte lies in `range`, so that any cut of a file into ranges yields every
    /// frame exactly once. Offsets still count from the start of the file.
    ///
    /// Feed it from [`position`](Self::position), which is one byte before the range, until it
    /// [is done](Receive::is_done), which may be past the range. `Reader::seek_range` does this for a file.
    ///
    /// ```
    /// use fastcobs::stream::{Receive, Receiver};
    ///
    /// let file = [0x02, 0x11, 0x00, 0x02, 0x22, 0x00, 0x02, 0x33, 0x00];
    /// let mut receiver = Receiver::new(fastcobs::Codec::default()).with_range(1..4);
    /// let mut input = &file[receiver.position() as usize..];
    /// assert_eq!(receiver.receive(&mut input).unwrap()?.data, [0x22]);
    /// assert!(receiver.receive(&mut input).is_none() && receiver.is_done());
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    #[must_use]
    pub fn with_range(mut self, range: Range<u64>) -> Self {
        #[cfg(feature = "alloc")]
        {
            self.ahead.forget();
            self.staging.clear();
            self.waiting = None;
        }
        self.decoder.set_range(range);
        self
    }

    /// The offset in the stream of the next byte that it takes.
    pub fn position(&self) -> u64 {
        #[cfg(feature = "alloc")]
        return self.decoder.position().saturating_add(self.staging.len() as u64);
        #[cfg(not(feature = "alloc"))]
        self.decoder.position()
    }

    /// Takes bytes up to the next item, whose packet is then in `held`. It neither counts nor decodes ahead.
    #[inline(always)]
    pub(super) fn next_item(&mut self, input: &mut &[u8]) -> Option<Item> {
        while !input.is_empty() && !self.decoder.is_done() {
            let codec = &self.decoder.codec;
            let end = match input {
                // A UART gives a byte at a time, which needs no search.
                [only] => (*only == codec.delimiter()).then_some(0),
                _ => codec.stuffing.kernel().find(input, codec.delimiter()),
            };
            let Some(end) = end else {
                self.take_part(input);
                break;
            };
            let part = &input[..end];
            *input = &input[end + 1..];
            if let Some(item) = self.take_last_part(part) {
                return Some(item);
            }
        }
        *input = &[];
        None
    }

    #[inline(always)]
    fn take_part(&mut self, part: &[u8]) {
        #[cfg(feature = "alloc")]
        if part.len() <= SHORT_PART && self.prepare_staging(part.len()) {
            return self.staging.push(part);
        } else if self.staging.len() > 0 {
            self.decode_staged();
        }
        push(&mut self.decoder, &mut self.held, part);
    }

    #[inline(always)]
    fn take_last_part(&mut self, part: &[u8]) -> Option<Item> {
        #[cfg(feature = "alloc")]
        let part = if self.staging.len() == 0 {
            part
        } else if part.len() <= SHORT_PART && self.staging.make_room(part.len()) {
            self.staging.take_with(part)
        } else {
            self.decode_staged();
            part
        };
        let (decoder, held) = (&mut self.decoder, &mut self.held);
        let room = if decoder.is_decoding() { decoder.open.room_to_end(&decoder.codec, part.len()) } else { 0 };
        let mut item = None;
        held.write(
            decoder.open.len,
            room,
            decoder.limit,
            #[inline(always)]
            |out| decoder.end_frame(part, out, &mut item),
        );
        item
    }

    #[inline(always)]
    fn announce(&mut self, item: Option<Item>) -> Option<Result<(), Error>> {
        self.packet.0 = 0..0;
        let Item { outcome, frame } = item?;
        self.packet = (outcome.clone().unwrap_or(0..0), frame.start);
        Some(self.stats.count(outcome.map(|place| place.len()), frame.start))
    }
}

/// Decodes a part of the open frame in a receiver's own buffer.
#[inline(never)]
fn push(decoder: &mut Decoder, held: &mut Held<'_>, part: &[u8]) {
    let room = if decoder.is_decoding() { decoder.open.room_to_push(&decoder.codec, part.len()) } else { 0 };
    held.write(decoder.open.len, room, decoder.limit, |out| decoder.push(part, out));
}

#[cfg(feature = "alloc")]
impl Receiver<'_> {
    /// Gives memory back until it keeps at most `bytes`, or only the open frame if that is longer.
    ///
    /// Its buffer never shrinks by itself. This does nothing if there is nothing to give, so it may be called after
    /// each read. Like any other call, it ends the last [`packet`](Receive::packet).
    ///
    /// ```
    /// use fastcobs::stream::{Receive, Receiver};
    ///
    /// let mut receiver = Receiver::new(fastcobs::Codec::default());
    /// let wire = [vec![0x01; 1 << 20], vec![0x00]].concat();
    /// assert!(receiver.receive(&mut &wire[..]).is_some());
    /// receiver.shrink_to(4096);
    /// ```
    pub fn shrink_to(&mut self, bytes: usize) {
        self.packet.0 = 0..0;
        if self.waiting.is_none() && self.held.memory() + self.ahead.memory() + self.staging.memory() > bytes {
            self.ahead = Ahead::default();
            self.decode_staged();
            self.staging = Staging::default();
            self.decoder.open.drop_damaged_bytes();
            self.held.shrink_to(self.decoder.open.len, bytes);
        }
    }

    /// Makes room for the open frame and the next `bytes` of the stream, where running out of memory must not end the
    /// process. The receiver then takes them without growing by more than some tens of KiB.
    ///
    /// # Errors
    ///
    /// If there is not enough memory. The receiver is then as it was.
    ///
    /// ```
    /// let mut receiver = fastcobs::stream::Receiver::new(fastcobs::Codec::default().with_max_frame(usize::MAX));
    /// assert!(receiver.try_reserve(1 << 20).is_ok());
    /// assert!(receiver.try_reserve(usize::MAX).is_err());
    /// ```
    pub fn try_reserve(&mut self, bytes: usize) -> Result<(), alloc::collections::TryReserveError> {
        let Self { decoder, staging, held, .. } = self;
        if !decoder.is_decoding() {
            return Ok(());
        }
        let coming = staging.len().saturating_add(bytes);
        let room = decoder.open.room_to_end(&decoder.codec, coming).max(coming);
        // The loop for escapes writes whole steps, past the size limit too.
        let step = if decoder.has_escape_loop() { decoder.room_for(LONGEST_STEP) } else { 0 };
        let need = decoder.open.len.saturating_add(room).saturating_add(step);
        held.try_grow(need, decoder.limit.saturating_add(step))
    }

    /// Whether it may take memory to be faster. That waits for a good packet, so that noise costs little.
    #[inline(always)]
    fn may_allocate(&self) -> bool {
        self.stats.packets() > 0 && self.held.can_grow()
    }

    /// Whether bytes without a delimiter may wait. Those of a frame that is skipped need not.
    #[inline(always)]
    pub(super) fn can_stage(&self) -> bool {
        self.decoder.is_decoding() && !self.decoder.is_done() && self.waiting.is_none()
    }

    /// Makes room for `len` more bytes to wait, and says whether they may.
    #[inline(always)]
    pub(super) fn prepare_staging(&mut self, len: usize) -> bool {
        len > 0 && self.can_stage() && self.may_allocate() && self.staging.make_room(len)
    }

    /// Gives the decoder the bytes that wait.
    #[inline(never)]
    fn decode_staged(&mut self) {
        push(&mut self.decoder, &mut self.held, &self.staging.readable()[..self.staging.len()]);
        self.staging.clear();
    }

    /// [`Receive::advance`] when nothing that was decoded ahead fits `input`.
    #[inline(always)]
    fn advance_anew(&mut self, input: &mut &[u8], source: Source) -> Option<Result<(), Error>> {
        if self.waiting.is_some() {
            let item = self.waiting.take();
            return self.announce(item);
        }
        if self.ahead.suits(&self.decoder, input, source) && self.staging.len() == 0 && self.may_allocate() {
            self.ahead.decode(&mut self.decoder, &mut self.held, input, source);
            if let Some(item) = self.ahead.next(&mut self.decoder, input, Source::Same) {
                return self.announce(Some(item));
            }
        }
        if self.decoder.has_escape_loop() && input.len() > SHORT_PART && self.staging.len() == 0 && self.may_allocate()
        {
            let item = self.unescape_frame(input);
            if item.is_some() || input.is_empty() {
                return self.announce(item);
            }
        }
        let item = self.next_item(input);
        self.announce(item)
    }

    /// [`Receiver::next_item`] by the vector loop for escapes, for as far as that goes.
    #[inline(never)]
    fn unescape_frame(&mut self, input: &mut &[u8]) -> Option<Item> {
        let Self { decoder, held, .. } = self;
        let (mut item, mut goes_on) = (None, true);
        while goes_on && item.is_none() && !input.is_empty() && !decoder.is_done() {
            // After idle fill, the loop would not leave the next frame at the front of `held`.
            if input[0] == decoder.codec.delimiter() {
                *input = &input[1..];
                held.write(decoder.open.len, 0, decoder.limit, |out| decoder.end_frame(&[], out, &mut item));
                continue;
            }
            let len = input.len().min(LONGEST_STEP);
            let limit = decoder.limit.saturating_add(decoder.room_for(LONGEST_STEP));
            goes_on = held.write(decoder.open.len, decoder.room_for(len), limit, |out| {
                decoder.decode_by_vectors(input, len, out, &mut item)
            });
        }
        item
    }

    /// Copies a short read to the staging area, and returns its length up to its last delimiter. If that is 0, the read
    /// is taken. `None` means that nothing was done.
    #[inline(always)]
    pub(super) fn try_staging(&mut self, read: &[u8]) -> Option<usize> {
        if !self.can_stage() {
            return None;
        }
        let whole = self.staging.copy(read, self.decoder.codec.delimiter())?;
        if whole == 0 {
            self.staging.keep(read.len());
        }
        Some(whole)
    }
}

impl Receive for Receiver<'_> {
    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn advance(&mut self, input: &mut &[u8]) -> Option<Result<(), Error>> {
        self.advance_from(input, Source::Any)
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn advance_from(&mut self, input: &mut &[u8], source: Source) -> Option<Result<(), Error>> {
        match self.ahead.next(&mut self.decoder, input, source) {
            Some(item) => self.announce(Some(item)),
            None if input.is_empty() && self.waiting.is_none() => self.announce(None),
            // Within a long frame, the next read is likely to have no delimiter either.
            None if self.staging.len() > SHORT_PART && input.len() <= 64 && self.try_staging(input) == Some(0) => {
                *input = &[];
                self.announce(None)
            }
            None => self.advance_anew(input, source),
        }
    }

    #[cfg(not(feature = "alloc"))]
    #[inline(always)]
    fn advance(&mut self, input: &mut &[u8]) -> Option<Result<(), Error>> {
        let item = self.next_item(input);
        self.announce(item)
    }

    fn advance_at_end(&mut self) -> Option<Result<(), Error>> {
        #[cfg(feature = "alloc")]
        {
            self.ahead.forget();
            if self.waiting.is_some() {
                let item = self.waiting.take();
                return self.announce(item);
            }
            self.decode_staged();
        }
        let Self { decoder, held, keep_tail, .. } = self;
        let room = if *keep_tail && !decoder.open.is_idle() { decoder.open.room_to_end(&decoder.codec, 0) } else { 0 };
        let item = held.write(decoder.open.len, room, decoder.limit, |out| decoder.finish(*keep_tail, out));
        self.announce(item)
    }

    #[inline]
    fn packet(&self) -> Packet<&[u8]> {
        Packet { data: &self.held.bytes()[self.packet.0.clone()], offset: self.packet.1, class: None }
    }

    fn stats(&self) -> &Stats {
        &self.stats
    }

    #[inline]
    fn is_done(&self) -> bool {
        #[cfg(feature = "alloc")]
        if self.waiting.is_some() {
            return false;
        }
        self.decoder.is_done()
    }
}
