//! The decoder's plain steps, on a frame whose end the caller has found. They serve every scheme and name every fault.

use super::sink::{Item, Sink};
use super::state::Decoder;
use crate::error::ErrorKind;
use crate::kernel::Output;

/// In each, `out` ends with the open frame's bytes, and a full `out` counts as the size limit.
impl Decoder {
    /// Takes a part of the open frame. It holds no delimiter.
    #[inline(always)]
    pub(crate) fn push(&mut self, part: &[u8], out: &mut Output<'_>) {
        self.position = self.position.saturating_add(part.len() as u64);
        if self.started_before_range {
            self.frame_start = self.position;
        } else {
            self.open.push(&self.codec, part, out);
        }
    }

    /// Takes a frame's last part and its delimiter. Returns false if `sink` refused it.
    #[inline(always)]
    pub(crate) fn end_frame(&mut self, part: &[u8], out: &mut Output<'_>, sink: &mut impl Sink) -> bool {
        let start = out.len() - self.open.len;
        let frame = self.frame_start..self.position.saturating_add(part.len() as u64 + 1);
        let outcome = if self.started_before_range { None } else { self.open.end(&self.codec, part, out) };
        self.started_before_range = false;
        let is_taken = outcome.is_none_or(
            #[inline(always)]
            |outcome| {
                sink.take(out.filled(), Item { outcome: outcome.map(|len| start..start + len), frame: frame.clone() })
            },
        );
        #[cfg(feature = "alloc")]
        self.traffic.learn(frame.end.saturating_sub(frame.start).min(super::choice::LONGEST_PASS as u64) as usize, 1);
        self.restart_at(if is_taken { frame.end } else { frame.start });
        is_taken
    }

    /// Ends the input. Unless `keep_tail`, an open frame is damage.
    pub(crate) fn finish(&mut self, keep_tail: bool, out: &mut Output<'_>) -> Option<Item> {
        if !keep_tail && !self.open.is_idle() {
            self.open.fail(ErrorKind::Unfinished);
        }
        let frame = core::mem::replace(&mut self.frame_start, self.position)..self.position;
        let start = out.len() - self.open.len;
        let outcome = self.open.end(&self.codec, &[], out)?;
        Some(Item { outcome: outcome.map(|len| start..start + len), frame })
    }
}
