//! Builds one packet from the parts of its frame, for the framings that find a frame's end in a way of their own.

use super::held::Held;
use crate::codec::Codec;
use crate::decoder::OpenFrame;
use crate::error::ErrorKind;

#[derive(Debug)]
pub(crate) struct Assembler<'a> {
    pub codec: Codec,
    held: Held<'a>,
    open: OpenFrame,
}

impl<'a> Assembler<'a> {
    pub(crate) fn new(codec: Codec, held: Held<'a>) -> Self {
        Self { codec: held.fit(codec.with_kernel(codec.stuffing.kernel())), held, open: OpenFrame::default() }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn growing(codec: Codec) -> Self {
        Self::new(codec, Held::growing())
    }

    /// Cuts a growing buffer to `size`, or to what the open frame has.
    #[cfg(feature = "alloc")]
    pub(crate) fn shrink_to(&mut self, size: usize) {
        self.open.drop_damaged_bytes();
        self.held.shrink_to(self.open.len, size);
    }

    /// Whether the frame has had no byte that counts.
    #[inline]
    pub(crate) fn is_idle(&self) -> bool {
        self.open.is_idle()
    }

    /// Takes the next part of the frame. It holds no delimiter.
    pub(crate) fn push(&mut self, part: &[u8]) {
        let Self { codec, held, open } = self;
        let room = open.room_to_push(codec, part.len());
        held.write(open.len, room, codec.buffer_limit(), |out| open.push(codec, part, out));
    }

    /// Marks the frame as damaged, unless it is already.
    pub(crate) fn fail(&mut self, kind: ErrorKind) {
        self.open.fail(kind);
    }

    /// Takes the last part of the frame. Returns the length of the packet, or `None` for idle fill.
    pub(crate) fn end_with(&mut self, part: &[u8]) -> Option<Result<usize, ErrorKind>> {
        let Self { codec, held, open } = self;
        let room = open.room_to_end(codec, part.len());
        held.write(open.len, room, codec.buffer_limit(), |out| open.end(codec, part, out))
    }

    /// [`Assembler::end_with`] without a last part.
    pub(crate) fn end(&mut self) -> Option<Result<usize, ErrorKind>> {
        if self.is_idle() { None } else { self.end_with(&[]) }
    }

    /// How many bytes the frame has decoded to so far.
    #[cfg(all(feature = "alloc", feature = "checksum"))]
    pub(crate) fn decoded_len(&self) -> usize {
        self.open.len
    }

    /// The first `len` bytes that were decoded. They stay until the next frame's first part.
    #[inline]
    pub(crate) fn bytes(&self, len: usize) -> &[u8] {
        &self.held.bytes()[..len]
    }
}
