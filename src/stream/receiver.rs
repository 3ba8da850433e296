//! The receiver for streams with a delimiter byte: its settings and its memory. `one_by_one` and `batches` have the
//! calls that take bytes.

use core::ops::Range;

#[cfg(feature = "alloc")]
use super::ahead::Ahead;
use super::held::Held;
#[cfg(feature = "alloc")]
use super::staging::Staging;
use super::stats::Stats;
use crate::codec::Codec;
use crate::decoder::Decoder;
#[cfg(feature = "alloc")]
use crate::decoder::Item;

/// The most that a vector loop takes of one frame at a time. The buffer needs so much beyond the size limit.
#[cfg(feature = "alloc")]
pub(super) const LONGEST_STEP: usize = 4 << 10;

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
    pub(super) keep_tail: bool,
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
    pub(super) expected_items: usize,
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
            expected_items: usize::MAX,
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
    /// [is done](super::Receive::is_done), which may be past the range. `Reader::seek_range` does this for a file.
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
}

/// Decodes a part of the open frame in a receiver's own buffer.
#[inline(never)]
pub(super) fn push(decoder: &mut Decoder, held: &mut Held<'_>, part: &[u8]) {
    let room = if decoder.is_decoding() { decoder.open.room_to_push(&decoder.codec, part.len()) } else { 0 };
    held.write(decoder.open.len, room, decoder.limit, |out| decoder.push(part, out));
}

#[cfg(feature = "alloc")]
impl Receiver<'_> {
    /// Gives memory back until it keeps at most `bytes`, or only the open frame if that is longer.
    ///
    /// Its buffer never shrinks by itself. This does nothing if there is nothing to give, so it may be called after
    /// each read. Like any other call, it ends the last [`packet`](super::Receive::packet).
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
    pub(super) fn may_allocate(&self) -> bool {
        self.stats.packets() > 0 && self.held.can_grow()
    }

    /// Whether bytes without a delimiter may wait. Those of a frame that is skipped need not.
    #[inline(always)]
    fn can_stage(&self) -> bool {
        self.decoder.is_decoding() && !self.decoder.is_done() && self.waiting.is_none()
    }

    /// Makes room for `len` more bytes to wait, and says whether they may.
    #[inline(always)]
    pub(super) fn prepare_staging(&mut self, len: usize) -> bool {
        len > 0 && self.can_stage() && self.may_allocate() && self.staging.make_room(len)
    }

    /// Gives the decoder the bytes that wait.
    #[inline(never)]
    pub(super) fn decode_staged(&mut self) {
        push(&mut self.decoder, &mut self.held, &self.staging.readable()[..self.staging.len()]);
        self.staging.clear();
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
