//! A frame that comes in parts. It is decoded as they come, except in the reverse schemes, which need its end.

use crate::codec::Codec;
use crate::error::ErrorKind;
use crate::kernel::Output;
use crate::scheme::{Progress, Rules};

/// How far a frame has come. Its `len` bytes are the last of the output that each call gets.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct OpenFrame {
    pub(super) progress: Progress,
    pub len: usize,
    /// The frame's first fault. The rest of it is then skipped.
    pub(super) fault: Option<ErrorKind>,
}

impl OpenFrame {
    /// Whether it has had no byte that counts.
    #[inline]
    pub(crate) fn is_idle(&self) -> bool {
        !self.progress.started && self.fault.is_none()
    }

    /// Marks it as damaged, unless it is already.
    #[inline]
    pub(crate) fn fail(&mut self, kind: ErrorKind) {
        self.fault.get_or_insert(kind);
    }

    /// A damaged frame needs none of its bytes.
    #[cfg(feature = "alloc")]
    pub(crate) fn drop_damaged_bytes(&mut self) {
        if self.fault.is_some() {
            self.len = 0;
        }
    }

    /// The most room that a part of this length can need.
    #[inline(always)]
    pub(crate) fn room_to_push(&self, codec: &Codec, len: usize) -> usize {
        match codec.stuffing.rules {
            _ if self.fault.is_some() => 0,
            Rules::Reverse(_) => len,
            rules => rules.max_decoded_len(len),
        }
    }

    /// The same for a last part. A reverse scheme's frame is only expanded then.
    #[inline(always)]
    pub(crate) fn room_to_end(&self, codec: &Codec, len: usize) -> usize {
        match codec.stuffing.rules {
            _ if self.fault.is_some() => 0,
            rules @ Rules::Reverse(_) => rules.max_decoded_len(len.saturating_add(self.len)),
            rules => rules.max_decoded_len(len),
        }
    }

    /// Takes the next part. It holds no delimiter. A full `out` counts as the size limit.
    #[inline(always)]
    pub(crate) fn push(&mut self, codec: &Codec, part: &[u8], out: &mut Output<'_>) {
        if self.fault.is_none() {
            let start = out.len() - self.len;
            self.fault = codec.decode_part(&mut self.progress, part, out, start).err();
            self.len = out.len() - start;
        }
    }

    /// Takes the last part. Returns the length of the packet, with which `out` then ends, or `None` for idle fill.
    #[inline(always)]
    pub(crate) fn end(&mut self, codec: &Codec, part: &[u8], out: &mut Output<'_>) -> Option<Result<usize, ErrorKind>> {
        if self.is_idle() {
            return codec.decode_frame(part, out);
        }
        out.locally(|out| self.end_in_parts(codec, part, out))
    }

    fn end_in_parts(&mut self, codec: &Codec, part: &[u8], out: &mut Output<'_>) -> Option<Result<usize, ErrorKind>> {
        self.push(codec, part, out);
        let Self { progress, len, fault } = core::mem::take(self);
        let start = out.len() - len;
        if let Some(kind) = fault {
            out.truncate(start);
            return Some(Err(kind));
        }
        codec.end_frame(&progress, out, start)
    }
}
