//! From a batch to Arrow's layout.

use alloc::vec::Vec;

use super::segment::Segment;
use super::store::Batch;
use crate::error::{Error, ErrorKind};

impl Batch {
    /// Appends the good packets to `data`, end to end, and where each ends to `offsets`. An empty `offsets` first
    /// gets where they start. That is Arrow's layout for binary columns, with `i32` or `i64` offsets.
    ///
    /// If the last offset would not fit its type, the error is [`ErrorKind::OutputTooSmall`] and nothing is added.
    /// It allocates only if a vector lacks the room for what is added to it.
    /// [`Codec::encode_packed`](crate::Codec::encode_packed) takes this layout.
    ///
    /// ```
    /// let (codec, mut batch) = (fastcobs::Codec::default(), fastcobs::Batch::new());
    /// codec.decode_batch(b"\x04one\0\x06three\0", &mut batch);
    /// let (mut data, mut offsets) = (Vec::new(), Vec::<i32>::new());
    /// batch.pack(&mut data, &mut offsets)?;
    /// assert_eq!(data, b"onethree");
    /// assert_eq!(offsets, [0, 3, 8]);
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    pub fn pack<O: TryFrom<usize>>(&self, data: &mut Vec<u8>, offsets: &mut Vec<O>) -> Result<(), Error> {
        let offset = |at: usize| O::try_from(at).map_err(|_| Error::at(ErrorKind::OutputTooSmall, at));
        let bytes = self.bytes();
        let mut at = data.len();
        offset(at.saturating_add(bytes))?;
        data.reserve(bytes);
        offsets.reserve(self.len() + usize::from(offsets.is_empty()));
        if offsets.is_empty() {
            offsets.push(offset(at)?);
        }
        // Few packets have more than twice the mean length.
        let append = match 2 * (bytes / self.len().max(1)) {
            ..=64 => append_packets::<64>,
            65..=128 => append_packets::<128>,
            _ => append_packets::<256>,
        };
        for segment in self.segments() {
            append(segment, data);
            for &span in segment.spans() {
                at += segment.len_of(span);
                offsets.push(offset(at)?);
            }
        }
        Ok(())
    }
}

/// `memcpy` branches on the length, and on a link with many kinds of message it guesses wrong half of the time. So a
/// packet of up to `MOVE` bytes is copied with whatever follows it, and the excess is cut off.
fn append_packets<const MOVE: usize>(segment: &Segment, data: &mut Vec<u8>) {
    let source: &[u8] = &segment.data;
    for &span in segment.spans() {
        let from_packet = &source[span.start as usize..];
        let len = segment.len_of(span);
        match from_packet.first_chunk::<MOVE>() {
            Some(with_excess) if len <= MOVE && data.capacity() - data.len() >= MOVE => {
                let end = data.len() + len;
                data.extend_from_slice(with_excess);
                data.truncate(end);
            }
            _ => data.extend_from_slice(&from_packet[..len]),
        }
    }
}
