//! From a whole frame of rCOBS or rzCOBS to its packet.

use super::settings::Codec;
use super::verify::Spilling;
use crate::error::{Error, ErrorKind};
use crate::scheme::Reverse;

impl Codec {
    /// Decodes a frame that has bytes, and none of them the delimiter. A full `out` counts as the size limit.
    pub(super) fn decode_reversed(&self, reverse: Reverse, frame: &[u8], out: &mut [u8]) -> Result<usize, ErrorKind> {
        // The faults come in the order that a frame in parts meets them.
        if frame.len() > self.buffer_limit() {
            return Err(ErrorKind::TooLong);
        }
        if !self.is_supported() {
            return Err(ErrorKind::Unsupported);
        }
        let room = out.len().min(self.capacity());
        let out = &mut out[..room];
        if let Some(len) = reverse.expand(frame, self.delimiter(), out) {
            return self.verify(&out[..len]);
        }
        let shape = reverse.measure(frame, self.delimiter()).map_err(|error| error.kind())?;
        let len = shape.len_within(room).ok_or(ErrorKind::TooLong)?;
        reverse.for_each_byte(frame, self.delimiter(), shape, |index, byte| {
            if index < len {
                out[index] = byte;
            }
        });
        self.verify(&out[..len])
    }

    /// Replaces the frame in `buffer[..frame_len]`, from which the delimiter's XOR was removed, with its packet.
    pub(super) fn decode_reversed_in_place(
        &self,
        reverse: Reverse,
        buffer: &mut [u8],
        frame_len: usize,
    ) -> Result<usize, ErrorKind> {
        if !self.is_supported() {
            return Err(ErrorKind::Unsupported);
        }
        let shape = reverse.measure(&buffer[..frame_len], 0).map_err(|error| error.kind())?;
        let len = shape.len_within(self.capacity()).ok_or(ErrorKind::TooLong)?;
        reverse.expand_in_place(buffer, frame_len, shape, len).ok_or(ErrorKind::TooLong)?;
        self.verify(&buffer[..len])
    }

    /// Decodes a byte at a time. That places each fault, and needs no room in `out` for the checksum.
    pub(super) fn decode_reversed_carefully(
        &self,
        reverse: Reverse,
        frame: &[u8],
        out: &mut [u8],
    ) -> Result<usize, Error> {
        if !self.is_supported() {
            return Err(Error::setting(ErrorKind::Unsupported));
        }
        let shape = reverse.measure(frame, self.delimiter())?;
        let len = shape.len_within(self.capacity()).ok_or(Error::at(ErrorKind::TooLong, frame.len() - 1))?;
        let mut out = Spilling::new(out);
        reverse.for_each_byte(frame, self.delimiter(), shape, |index, byte| out.put(index, byte));
        self.verify_spilled(&out, len, frame.len())
    }
}
