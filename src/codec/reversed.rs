//! From a whole frame of rCOBS or rzCOBS to its packet.

use super::settings::Codec;
use super::verify::Spilling;
use crate::error::{Error, ErrorKind};
use crate::kernel::Output;
use crate::scheme::Reverse;

impl Codec {
    /// Decodes a frame that has bytes, and none of them the delimiter, into an empty `out`. A full `out` counts as
    /// the size limit.
    pub(super) fn decode_reversed(
        &self,
        reverse: Reverse,
        frame: &[u8],
        out: &mut Output<'_>,
    ) -> Result<usize, ErrorKind> {
        // The faults come in the order that a frame in parts meets them.
        if frame.len() > self.buffer_limit() {
            return Err(ErrorKind::TooLong);
        }
        if !self.is_supported() {
            return Err(ErrorKind::Unsupported);
        }
        if out.within(0, self.capacity(), |out| reverse.expand(frame, self.delimiter(), out)).is_some() {
            return self.verify(out.filled_mut());
        }
        let shape = reverse.measure(frame, self.delimiter()).map_err(|error| error.kind())?;
        let len = shape.len_within(out.capacity().min(self.capacity())).ok_or(ErrorKind::TooLong)?;
        out.truncate(0);
        out.pad_to(len).map_err(|_| ErrorKind::TooLong)?;
        reverse.for_each_byte(frame, self.delimiter(), shape, |index, byte| {
            if let Some(slot) = out.filled_mut().get_mut(index) {
                *slot = byte;
            }
        });
        self.verify(out.filled_mut())
    }

    /// Replaces the frame in `out`, from which the delimiter's XOR was removed, with its packet.
    pub(super) fn decode_reversed_in_place(&self, reverse: Reverse, out: &mut Output<'_>) -> Result<usize, ErrorKind> {
        if !self.is_supported() {
            return Err(ErrorKind::Unsupported);
        }
        let frame_len = out.len();
        let shape = reverse.measure(out.filled(), 0).map_err(|error| error.kind())?;
        let len = shape.len_within(self.capacity()).ok_or(ErrorKind::TooLong)?;
        out.pad_to(shape.room_in_place(len)).map_err(|_| ErrorKind::TooLong)?;
        reverse.expand_in_place(out.filled_mut(), frame_len, shape, len).ok_or(ErrorKind::TooLong)?;
        self.verify(&mut out.filled_mut()[..len])
    }

    /// Decodes a byte at a time. That places each fault, and needs no room in `out` for the checksum.
    pub(super) fn decode_reversed_carefully(
        &self,
        reverse: Reverse,
        frame: &[u8],
        out: &mut Output<'_>,
    ) -> Result<usize, Error> {
        if !self.is_supported() {
            return Err(Error::setting(ErrorKind::Unsupported));
        }
        let shape = reverse.measure(frame, self.delimiter())?;
        let len = shape.len_within(self.capacity()).ok_or(Error::at(ErrorKind::TooLong, frame.len() - 1))?;
        let mut out = Spilling::new(self, out);
        reverse.for_each_byte(frame, self.delimiter(), shape, |index, byte| out.put(index, byte));
        self.verify_spilled(&out, len, frame.len())
    }
}
