//! From a frame to its packet.

use core::mem::MaybeUninit;

use super::settings::Codec;
use super::verify::Spilling;
use crate::error::{Error, ErrorKind};
use crate::kernel::{Output, refuse_delimiter};
use crate::scheme::{Progress, Rules};

impl Codec {
    /// Writes the packet of `frame` to the start of `out`, and returns its length. The frame has no delimiter.
    ///
    /// An `out` of exactly the packet's length works, but one with room for the checksum too is faster.
    /// [`Codec::encode`] has an example.
    #[inline]
    pub fn decode(&self, frame: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        self.decode_to(frame, &mut Output::new(out))
    }

    /// [`Codec::decode`] into memory that need not be initialised. It returns the packet.
    /// [`Codec::encode_uninit`] has an example.
    #[inline]
    pub fn decode_uninit<'a>(&self, frame: &[u8], out: &'a mut [MaybeUninit<u8>]) -> Result<&'a mut [u8], Error> {
        let mut out = Output::uninit(out);
        let len = self.decode_to(frame, &mut out)?;
        out.truncate(len);
        Ok(out.into_filled())
    }

    /// [`Codec::decode`] into an empty `out`.
    #[inline(always)]
    fn decode_to(&self, frame: &[u8], out: &mut Output<'_>) -> Result<usize, Error> {
        // The COBS kernels notice a delimiter by themselves.
        let checked = matches!(self.stuffing.rules, Rules::Cobs | Rules::CobsR);
        if (checked || self.stuffing.kernel().find(frame, self.delimiter()).is_none())
            && let Some(Ok(len)) = self.decode_frame(frame, out)
        {
            return Ok(len);
        }
        out.locally(|out| self.decode_carefully(frame, out))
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
    fn decode_carefully(&self, frame: &[u8], out: &mut Output<'_>) -> Result<usize, Error> {
        const PART: usize = 64;
        refuse_delimiter(frame, self.delimiter())?;
        if let Rules::Reverse(reverse) = self.stuffing.rules {
            return self.decode_reversed_carefully(reverse, frame, out);
        }
        let mut out = Spilling::new(self, out);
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

    /// Appends the packet of a frame that was cut from a stream, and returns its length. `None` means idle fill.
    /// Only a good packet changes the length of `out`. A full `out` counts as the size limit.
    #[inline(always)]
    pub(crate) fn decode_frame(&self, frame: &[u8], out: &mut Output<'_>) -> Option<Result<usize, ErrorKind>> {
        self.keep_packet(
            out,
            out.len(),
            #[inline(always)]
            |out| {
                if let Rules::Reverse(reverse) = self.stuffing.rules {
                    return (!frame.is_empty()).then(|| out.locally(|out| self.decode_reversed(reverse, frame, out)));
                }
                let mut progress = Progress::default();
                match self.stuffing.unstuff(&mut progress, frame, out) {
                    Ok(()) => self.end_and_verify(&progress, out),
                    Err(error) => Some(Err(as_damage(error))),
                }
            },
        )
    }

    /// Decodes the next part of such a frame, whose earlier parts were decoded to `out` from `start` on.
    #[inline]
    pub(crate) fn decode_part(
        &self,
        progress: &mut Progress,
        part: &[u8],
        out: &mut Output<'_>,
        start: usize,
    ) -> Result<(), ErrorKind> {
        out.within(start, self.buffer_limit(), |out| self.stuffing.unstuff(progress, part, out)).map_err(as_damage)
    }

    /// Ends such a frame, and returns the length of its packet. `out` then ends with the packet, or else at `start`.
    #[inline(always)]
    pub(crate) fn end_frame(
        &self,
        progress: &Progress,
        out: &mut Output<'_>,
        start: usize,
    ) -> Option<Result<usize, ErrorKind>> {
        self.keep_packet(
            out,
            start,
            #[inline(always)]
            |out| match self.stuffing.rules {
                Rules::Reverse(reverse) => {
                    progress.started.then(|| out.locally(|out| self.decode_reversed_in_place(reverse, out)))
                }
                _ => self.end_and_verify(progress, out),
            },
        )
    }

    #[inline(always)]
    fn end_and_verify(&self, progress: &Progress, out: &mut Output<'_>) -> Option<Result<usize, ErrorKind>> {
        if !progress.started {
            return None;
        }
        match self.stuffing.end(progress, 0, out) {
            Ok(()) => Some(self.verify(out.filled_mut())),
            Err(error) => Some(Err(as_damage(error))),
        }
    }

    /// Lets `decode` use as much of `out` from `start` on as the size limit allows, and keeps only a good packet.
    #[inline(always)]
    fn keep_packet(
        &self,
        out: &mut Output<'_>,
        start: usize,
        decode: impl FnOnce(&mut Output<'_>) -> Option<Result<usize, ErrorKind>>,
    ) -> Option<Result<usize, ErrorKind>> {
        let outcome = out.within(start, self.buffer_limit(), decode);
        out.truncate(if let Some(Ok(len)) = outcome { start + len } else { start });
        outcome
    }
}

#[inline]
fn as_damage(error: Error) -> ErrorKind {
    if error.kind() == ErrorKind::OutputTooSmall { ErrorKind::TooLong } else { error.kind() }
}
