//! Builds one packet from the parts of its frame. It decodes them as they come, so it stores no frame but those
//! of the reverse schemes, which can only be decoded from their end.

use crate::codec::Codec;
use crate::error::ErrorKind;
use crate::kernel::Output;
use crate::scheme::{Progress, Rules};

#[derive(Debug)]
pub(crate) enum Buffer<'a> {
    Fixed(&'a mut [u8]),
    /// Its length is its capacity. It grows as needed, up to the size limit.
    #[cfg(feature = "alloc")]
    Growing(alloc::vec::Vec<u8>),
}

impl Buffer<'_> {
    /// The buffer, grown if it can be to what `more` bytes of a frame may add to `len`.
    #[inline(always)]
    #[cfg_attr(not(feature = "alloc"), expect(unused_variables))]
    fn room(&mut self, codec: &Codec, len: usize, more: usize) -> &mut [u8] {
        match self {
            Self::Fixed(bytes) => bytes,
            #[cfg(feature = "alloc")]
            Self::Growing(bytes) => {
                let need = len.saturating_add(codec.stuffing.rules.max_decoded_len(more));
                if bytes.len() < need {
                    grow(bytes, need, codec.buffer_limit());
                }
                bytes
            }
        }
    }
}

#[cfg(feature = "alloc")]
#[cold]
fn grow(bytes: &mut alloc::vec::Vec<u8>, need: usize, limit: usize) {
    let size = need.max(2 * bytes.len()).min(limit);
    bytes.reserve_exact(size - bytes.len());
    bytes.resize(size, 0);
}

#[derive(Debug)]
pub(crate) struct Assembler<'a> {
    pub codec: Codec,
    buffer: Buffer<'a>,
    progress: Progress,
    len: usize,
    /// The first fault of this frame. The rest of the frame is then skipped.
    fault: Option<ErrorKind>,
}

impl<'a> Assembler<'a> {
    pub(crate) fn new(codec: Codec, buffer: Buffer<'a>) -> Self {
        let mut codec = codec.with_kernel(codec.stuffing.kernel());
        if let (Rules::Reverse(reverse), Buffer::Fixed(bytes)) = (codec.stuffing.rules, &buffer) {
            // A frame that comes whole could do with less room, but how a stream is cut must change nothing.
            let fits = reverse.largest_packet(bytes.len()).saturating_sub(codec.checksum().size());
            codec = codec.with_max_frame(codec.max_frame().min(fits));
        }
        Self { codec, buffer, progress: Progress::default(), len: 0, fault: None }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn growing(codec: Codec) -> Self {
        Self::new(codec, Buffer::Growing(alloc::vec::Vec::new()))
    }

    /// Whether its buffer is too small for some packets that the codec allows.
    #[cfg(feature = "alloc")]
    pub(crate) fn has_own_limit(&self) -> bool {
        matches!(&self.buffer, Buffer::Fixed(bytes) if bytes.len() < self.codec.buffer_limit())
    }

    /// Cuts a growing buffer to `size`, or to what the open frame has. A damaged frame needs none of its bytes.
    #[cfg(feature = "alloc")]
    pub(crate) fn shrink_to(&mut self, size: usize) {
        if self.fault.is_some() {
            self.len = 0;
        }
        if let Buffer::Growing(bytes) = &mut self.buffer {
            bytes.truncate(size.max(self.len));
            bytes.shrink_to_fit();
        }
    }

    /// Whether the frame has had no byte that counts.
    #[inline]
    pub(crate) fn is_idle(&self) -> bool {
        !self.progress.started && self.fault.is_none()
    }

    /// Takes the next part of the frame. It holds no delimiter.
    pub(crate) fn push(&mut self, part: &[u8]) {
        if self.fault.is_none() {
            let mut out = Output::with_len(self.buffer.room(&self.codec, self.len, part.len()), self.len);
            match self.codec.decode_part(&mut self.progress, part, &mut out, 0) {
                Ok(()) => self.len = out.len(),
                Err(kind) => self.fault = Some(kind),
            }
        }
    }

    /// Marks the frame as damaged, unless it is already.
    pub(crate) fn fail(&mut self, kind: ErrorKind) {
        self.fault.get_or_insert(kind);
    }

    /// Takes the last part of the frame. Returns the length of the packet, or `None` for idle fill.
    #[inline(always)]
    pub(crate) fn end_with(&mut self, part: &[u8]) -> Option<Result<usize, ErrorKind>> {
        if self.is_idle() {
            return self.codec.decode_frame(part, &mut Output::new(self.buffer.room(&self.codec, 0, part.len())));
        }
        self.push(part);
        self.end()
    }

    /// [`Assembler::end_with`] without a last part.
    pub(crate) fn end(&mut self) -> Option<Result<usize, ErrorKind>> {
        let (progress, len) = (core::mem::take(&mut self.progress), core::mem::take(&mut self.len));
        if let Some(kind) = self.fault.take() {
            return Some(Err(kind));
        }
        let room = match self.codec.stuffing.rules {
            Rules::Reverse(_) => self.buffer.room(&self.codec, 0, len),
            _ => self.buffer.room(&self.codec, len, 0),
        };
        self.codec.end_frame(&progress, &mut Output::with_len(room, len), 0)
    }

    /// How many bytes the frame has decoded to so far.
    #[cfg(all(feature = "alloc", feature = "checksum"))]
    pub(crate) fn decoded_len(&self) -> usize {
        self.len
    }

    /// The first `len` bytes that were decoded. They stay until the next frame's first part.
    #[inline]
    pub(crate) fn bytes(&self, len: usize) -> &[u8] {
        match &self.buffer {
            Buffer::Fixed(bytes) => &bytes[..len],
            #[cfg(feature = "alloc")]
            Buffer::Growing(bytes) => &bytes[..len],
        }
    }
}
