//! Line bytes that have been made but not yet asked for. They can no longer be overtaken, so there are few.

use alloc::vec::Vec;

#[derive(Clone, Debug, Default)]
pub(super) struct LineBuffer {
    pub bytes: Vec<u8>,
    taken: usize,
}

/// A sender that makes its line a few bytes at a time.
pub(super) trait StepwiseSender {
    fn line(&mut self) -> &mut LineBuffer;

    /// Sends about `wanted` more bytes of the most urgent packet. Returns false if there is none.
    fn step(&mut self, wanted: usize) -> bool;

    /// There is nothing to send. Gives out what the line holds back, and has the next frame open with a flag.
    fn go_idle(&mut self);

    fn fill(&mut self, out: &mut [u8]) -> usize {
        let (mut len, mut busy) = (0, true);
        loop {
            let line = self.line();
            let count = (out.len() - len).min(line.bytes.len() - line.taken);
            out[len..][..count].copy_from_slice(&line.bytes[line.taken..][..count]);
            (len, line.taken) = (len + count, line.taken + count);
            if len == out.len() || !busy {
                return len;
            }
            line.bytes.clear();
            line.taken = 0;
            busy = self.step(out.len() - len);
            if !busy {
                self.go_idle();
            }
        }
    }

    /// Sends every packet that waits.
    fn drain(&mut self, wire: &mut Vec<u8>) {
        loop {
            let line = self.line();
            wire.extend_from_slice(&line.bytes[core::mem::take(&mut line.taken)..]);
            line.bytes.clear();
            if !self.step(usize::MAX) {
                return;
            }
        }
    }
}
