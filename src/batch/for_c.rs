//! Batches in a caller's buffers, for the C library. This is no part of the crate's interface.

use super::segment::Segment;
use super::staged::Wire;
use super::storage::Storage;
use crate::codec::Codec;
use crate::error::{Error, ErrorKind};
use crate::kernel::{Chunk, Kernel, Streams};

/// How far [`encode_into`] came.
#[derive(Debug)]
pub struct Encoded {
    /// The packets that were written whole.
    pub packets: usize,
    /// Their bytes on the wire.
    pub bytes: usize,
    /// Why the next packet was not.
    pub error: Option<Error>,
}

/// [`Codec::encode_batch`] into `out`, up to the first packet that is refused or does not fit.
#[inline]
pub fn encode_into<'a>(
    codec: &Codec,
    packets: impl ExactSizeIterator<Item = &'a [u8]> + Clone,
    out: &mut [u8],
) -> Encoded {
    let mut wire = Slice { out, filled: 0 };
    let Err(error) = codec.append_all(packets.clone(), &mut wire, true) else {
        return Encoded { packets: packets.len(), bytes: wire.filled, error: None };
    };
    if let Some(index) = error.packet_index() {
        return Encoded { packets: index, bytes: wire.filled, error: Some(error) };
    }
    // A whole group did not fit. The delimiters show where it began, and some of its packets may fit one by one.
    let lead = codec.leads(false);
    let mut done = memchr::memchr_iter(codec.delimiter(), &wire.out[..wire.filled]).count() / (1 + usize::from(lead));
    let result = packets.skip(done).try_for_each(|packet| wire.append(codec, packet, lead).map(|()| done += 1));
    Encoded { packets: done, bytes: wire.filled, error: result.err() }
}

/// A wire that cannot grow. An append that fails leaves `filled` as it was.
struct Slice<'a> {
    out: &'a mut [u8],
    filled: usize,
}

const FULL: Error = Error::setting(ErrorKind::OutputTooSmall);

impl Slice<'_> {
    #[inline(always)]
    fn end_frame(&mut self, end: usize, delimiter: u8) -> Result<(), Error> {
        *self.out.get_mut(end).ok_or(FULL)? = delimiter;
        self.filled = end + 1;
        Ok(())
    }
}

impl Wire for Slice<'_> {
    #[inline(always)]
    fn append(&mut self, codec: &Codec, packet: &[u8], lead: bool) -> Result<(), Error> {
        if lead {
            *self.out.get_mut(self.filled).ok_or(FULL)? = codec.delimiter();
        }
        let start = self.filled + usize::from(lead);
        let len = codec.encode(packet, &mut self.out[start..])?;
        self.end_frame(start + len, codec.delimiter())
    }

    #[inline(always)]
    fn append_plain(&mut self, kernel: Kernel, packet: &[u8], key: u8) -> Result<(), Error> {
        let frame = kernel.stuff(packet, &mut self.out[self.filled..], key).ok_or(FULL)?;
        self.end_frame(self.filled + frame.len, key)
    }

    #[inline]
    fn append_unbroken(&mut self, streams: Streams, bytes: &[u8], key: u8) -> Result<&mut [u8], Error> {
        let frames = streams.write_unbroken(bytes, &mut self.out[self.filled..], key).ok_or(FULL)?;
        self.filled += frames.len();
        Ok(frames)
    }
}

/// Where the packets of some frames lie in a caller's buffer, and the damage among them.
#[derive(Default)]
#[expect(missing_debug_implementations)]
pub struct Places(Segment);

impl Places {
    /// How many bytes of frames can surely be decoded to `room` bytes.
    pub fn most_frames(codec: &Codec, room: usize) -> usize {
        const SAMPLE: usize = 1024;
        let growth = codec.stuffing.rules.max_decoded_len(SAMPLE) / SAMPLE;
        (room.saturating_sub(Chunk::SLACK) / growth).min(Segment::MOST_AT_ONCE)
    }

    /// Decodes `frames`, which end with a delimiter, to `out`. Returns false if that had too little room.
    ///
    /// The reference to `out` is dropped before this returns.
    pub fn decode(&mut self, codec: &Codec, frames: &[u8], out: &'static mut [u8]) -> bool {
        self.0.clear();
        self.0.errors.clear();
        self.0.data = Storage::Lent(out);
        codec.decode_segment(frames, 0, &mut self.0);
        matches!(core::mem::take(&mut self.0.data), Storage::Lent(_))
    }

    /// The start and the length of each packet.
    #[inline]
    pub fn spans(&self) -> impl ExactSizeIterator<Item = (u32, u32)> {
        self.0.spans.iter().map(|span| (span.start, span.len))
    }

    /// Where the last packet ends.
    pub fn filled(&self) -> usize {
        self.0.filled
    }

    /// Where the frame of the packet at `index` starts.
    pub fn offset(&self, index: usize) -> Option<u64> {
        (index < self.0.spans.len()).then(|| self.0.offset(index))
    }

    /// The damaged frames, in order.
    pub fn errors(&self) -> &[Error] {
        &self.0.errors
    }

    /// The bytes that it has allocated.
    pub fn memory(&self) -> usize {
        self.0.memory()
    }
}
