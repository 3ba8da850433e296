//! The receiver for streams with a delimiter byte.

use core::ops::Range;

use super::assembler::{Assembler, Buffer};
use super::shapes::{Packet, Receive};
use super::stats::Stats;
#[cfg(feature = "alloc")]
use crate::batch::Batch;
use crate::codec::Codec;
use crate::error::{Error, ErrorKind};

/// Receives a stream with a delimiter byte, and loses nothing but the frames that were hit.
///
/// Bare delimiters are idle fill. Damage is reported when its frame ends. The [module](super) has an example.
#[derive(Debug)]
pub struct Receiver<'a> {
    assembler: Assembler<'a>,
    stats: Stats,
    /// The offset of the next byte, and of the current frame's first.
    position: u64,
    frame_start: u64,
    /// The length and the offset of the packet that was announced.
    packet: (usize, u64),
    range_end: u64,
    /// Whether the current frame started before the range.
    foreign: bool,
    keep_tail: bool,
}

#[cfg(feature = "alloc")]
impl Receiver<'static> {
    /// A receiver whose buffer grows as needed, up to the codec's size limit and checksum.
    pub fn new(codec: Codec) -> Self {
        Self::from_assembler(Assembler::growing(codec))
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
        Self::from_assembler(Assembler::new(codec, Buffer::Fixed(buffer)))
    }

    fn from_assembler(assembler: Assembler<'a>) -> Self {
        Self {
            assembler,
            stats: Stats::default(),
            position: 0,
            frame_start: 0,
            packet: (0, 0),
            range_end: u64::MAX,
            foreign: false,
            keep_tail: false,
        }
    }

    /// Decodes the bytes after the last delimiter as a frame. By default they are [`ErrorKind::Unfinished`].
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
        self.assembler.end();
        self.position = range.start.saturating_sub(1);
        (self.frame_start, self.range_end, self.foreign) = (range.start, range.end, range.start > 0);
        self
    }

    /// The offset in the stream of the next byte that it takes.
    pub fn position(&self) -> u64 {
        self.position
    }

    #[inline]
    fn announce(&mut self, outcome: Result<usize, ErrorKind>, offset: u64) -> Result<(), Error> {
        self.packet = (outcome.unwrap_or(0), offset);
        self.stats.count(outcome, offset)
    }
}

#[cfg(feature = "alloc")]
impl Receiver<'_> {
    /// Takes all of `piece`, and adds to `batch` the packets and the damage that [`receive`](Receive::receive) would
    /// give. This is the fast way: whole frames are decoded as by [`Codec::decode_batch`].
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
    pub fn receive_batch(&mut self, piece: &[u8], batch: &mut Batch) {
        let codec = self.assembler.codec;
        if self.assembler.has_own_limit() {
            return self.receive_one_by_one(piece, batch);
        }
        let is_between_frames = self.frame_start == self.position && !self.foreign;
        let after_first = || memchr::memchr(codec.delimiter(), piece).map_or(piece.len(), |end| end + 1);
        let (open, rest) = piece.split_at(if is_between_frames { 0 } else { after_first() });
        self.receive_one_by_one(open, batch);

        // Every frame that ends within the range also starts in it.
        let in_range = self.range_end.saturating_sub(self.position).min(rest.len() as u64) as usize;
        let (packets, errors) = (batch.len(), batch.errors().len());
        let used = codec.decode_batch_at(&rest[..in_range], self.position, batch);
        self.stats.count_many(batch.len() - packets, batch.bytes_from(packets), &batch.errors()[errors..]);
        if used > 0 {
            self.position = self.position.saturating_add(used as u64);
            self.frame_start = self.position;
        }
        self.receive_one_by_one(&rest[used..], batch);
    }

    /// [`finish`](Receive::finish) into `batch`.
    pub fn finish_batch(&mut self, batch: &mut Batch) {
        while let Some(item) = self.finish() {
            add(item, batch);
        }
    }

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
        self.packet.0 = 0;
        self.assembler.shrink_to(bytes);
    }

    /// A new receiver whose first frame starts at `offset`.
    pub(super) fn starting_at(mut self, offset: u64) -> Self {
        self.position = offset;
        self.frame_start = offset;
        self
    }

    fn receive_one_by_one(&mut self, mut bytes: &[u8], batch: &mut Batch) {
        while let Some(item) = self.receive(&mut bytes) {
            add(item, batch);
        }
    }
}

#[cfg(feature = "alloc")]
fn add(item: Result<Packet<&[u8]>, Error>, batch: &mut Batch) {
    match item {
        Ok(packet) => batch.push(packet.data, packet.offset),
        Err(damage) => batch.push_damage(damage),
    }
}

impl Receive for Receiver<'_> {
    #[inline(always)]
    fn advance(&mut self, input: &mut &[u8]) -> Option<Result<(), Error>> {
        while !input.is_empty() && !self.is_done() {
            let codec = &self.assembler.codec;
            let Some(end) = codec.stuffing.kernel().find(input, codec.delimiter()) else {
                self.position = self.position.saturating_add(input.len() as u64);
                if self.foreign {
                    self.frame_start = self.position;
                } else {
                    self.assembler.push(input);
                }
                break;
            };
            let (part, offset) = (&input[..end], self.frame_start);
            *input = &input[end + 1..];
            self.position = self.position.saturating_add(end as u64 + 1);
            self.frame_start = self.position;
            if self.foreign {
                self.foreign = false;
            } else if let Some(outcome) = self.assembler.end_with(part) {
                return Some(self.announce(outcome, offset));
            }
        }
        (*input, self.packet.0) = (&[], 0);
        None
    }

    fn advance_at_end(&mut self) -> Option<Result<(), Error>> {
        self.packet.0 = 0;
        if !self.keep_tail && !self.assembler.is_idle() {
            self.assembler.fail(ErrorKind::Unfinished);
        }
        let offset = core::mem::replace(&mut self.frame_start, self.position);
        let outcome = self.assembler.end()?;
        Some(self.announce(outcome, offset))
    }

    #[inline]
    fn packet(&self) -> Packet<&[u8]> {
        Packet { data: self.assembler.bytes(self.packet.0), offset: self.packet.1, class: None }
    }

    fn stats(&self) -> &Stats {
        &self.stats
    }

    #[inline]
    fn is_done(&self) -> bool {
        self.frame_start >= self.range_end
    }
}
