//! From a frame to its packet.

use super::settings::Codec;
use super::verify::Spilling;
use crate::error::{Error, ErrorKind};
use crate::kernel::refuse_delimiter;
use crate::scheme::{Output, Progress, Rules};

impl Codec {
    /// Writes the packet of `frame` to the start of `out`, and returns its length. The frame has no delimiter.
    ///
    /// An `out` of exactly the packet's length works, but one with room for the checksum too is faster.
    /// [`Codec::encode`] has an example.
    #[inline]
    pub fn decode(&self, frame: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        // The COBS kernels notice a delimiter by themselves.
        let checked = matches!(self.stuffing.rules, Rules::Cobs | Rules::CobsR);
        if (checked || self.stuffing.kernel().find(frame, self.delimiter()).is_none())
            && let Some(Ok(len)) = self.decode_frame(frame, out)
        {
            return Ok(len);
        }
        self.decode_carefully(frame, out)
    }

    /// [`Codec::decode`] into a new `Vec`.
    #[cfg(feature = "alloc")]
    pub fn decode_to_vec(&self, frame: &[u8]) -> Result<alloc::vec::Vec<u8>, Error> {
        let mut packet = alloc::vec![0; self.max_decoded_len(frame.len())];
        let len = self.decode(frame, &mut packet)?;
        packet.truncate(len);
        Ok(packet)
    }

    /// Decodes in small parts through a scratch buffer. That places each fault, puts a fault of the frame before a
    /// lack of room, and needs no room in `out` for the checksum.
    #[cold]
    fn decode_carefully(&self, frame: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        const PART: usize = 64;
        refuse_delimiter(frame, self.delimiter())?;
        if let Rules::Reverse(reverse) = self.stuffing.rules {
            return self.decode_reversed_carefully(reverse, frame, out);
        }
        let mut out = Spilling::new(out);
        let (mut progress, mut scratch, mut len) = (Progress::default(), [0; 2 * PART + 2], 0usize);
        for (index, part) in frame.chunks(PART).map(Some).chain([None]).enumerate() {
            let mut decoded = Output::new(&mut scratch);
            match part {
                Some(part) => self.stuffing.unstuff(&mut progress, part, &mut decoded)?,
                None => self.stuffing.end(&progress, frame.len(), &mut decoded)?,
            }
            for &byte in decoded.filled() {
                out.put(len, byte);
                len += 1;
            }
            if len > self.capacity() {
                return Err(Error::at(ErrorKind::TooLong, (index * PART).min(frame.len() - 1)));
            }
        }
        self.verify_spilled(&out, len, frame.len())
    }

    /// Decodes a frame that was cut from a stream. `None` means idle fill. A full `out` counts as the size limit.
    #[inline(always)]
    pub(crate) fn decode_frame(&self, frame: &[u8], out: &mut [u8]) -> Option<Result<usize, ErrorKind>> {
        if let Rules::Reverse(reverse) = self.stuffing.rules {
            return (!frame.is_empty()).then(|| self.decode_reversed(reverse, frame, out));
        }
        let (mut progress, mut out) = (Progress::default(), self.bounded(out, 0));
        match self.stuffing.unstuff(&mut progress, frame, &mut out) {
            Ok(()) => self.end_frame(&progress, out),
            Err(error) => Some(Err(as_damage(error))),
        }
    }

    /// Decodes the next part of such a frame after the `len` bytes that `out` has, and returns the new length.
    #[inline]
    pub(crate) fn decode_part(
        &self,
        progress: &mut Progress,
        part: &[u8],
        out: &mut [u8],
        len: usize,
    ) -> Result<usize, ErrorKind> {
        let mut out = self.bounded(out, len);
        self.stuffing.unstuff(progress, part, &mut out).map(|()| out.len).map_err(as_damage)
    }

    /// Ends such a frame, and returns the length of its packet.
    #[inline(always)]
    pub(crate) fn end_frame(&self, progress: &Progress, mut out: Output<'_>) -> Option<Result<usize, ErrorKind>> {
        if !progress.started {
            return None;
        }
        if let Rules::Reverse(reverse) = self.stuffing.rules {
            return Some(self.decode_reversed_in_place(reverse, out.bytes, out.len));
        }
        match self.stuffing.end(progress, 0, &mut out) {
            Ok(()) => Some(self.verify(out.filled())),
            Err(error) => Some(Err(as_damage(error))),
        }
    }

    /// As much of `out` as the size limit allows, with `len` bytes filled.
    #[inline(always)]
    pub(crate) fn bounded<'a>(&self, out: &'a mut [u8], len: usize) -> Output<'a> {
        let room = out.len().min(self.buffer_limit());
        Output { bytes: &mut out[..room], len }
    }
}

#[inline]
fn as_damage(error: Error) -> ErrorKind {
    if error.kind() == ErrorKind::OutputTooSmall { ErrorKind::TooLong } else { error.kind() }
}
