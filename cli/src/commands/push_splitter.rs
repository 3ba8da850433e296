//! Puts one sender's bytes through an input format.

use anyhow::Result;

use super::leftover::{SplitterOutput, drop_open_packet};
use crate::input::{Fault, Packets, Splitter};

/// What the repeats in one read may stand for. Each sender could make the listener hold this much with a few bytes.
const REPEATS: usize = 1 << 20;

pub struct PushSplitter {
    splitter: Box<dyn Splitter>,
    /// The bytes that the splitter is not yet done with. Its limit bounds them.
    held: Vec<u8>,
}

impl PushSplitter {
    pub fn new(mut splitter: Box<dyn Splitter>) -> Self {
        splitter.limit_repeats(REPEATS);
        Self { splitter, held: Vec::new() }
    }

    /// Ends an input that did not end cleanly. Says so if that leaves a packet unfinished.
    pub fn break_off(mut self, pieces: SplitterOutput) -> Option<String> {
        drop_open_packet(&mut *self.splitter, pieces, &self.held)
    }

    /// Gives `each` what `bytes` complete. Returns what is wrong with the input, after which the splitter is of no use.
    pub fn push(
        &mut self,
        bytes: &[u8],
        at_end: bool,
        each: impl FnOnce(&Packets<'_>) -> Result<()>,
    ) -> Result<Option<String>> {
        let was_empty = self.held.is_empty();
        if !was_empty {
            self.held.extend_from_slice(bytes);
        }
        let mut packets = Packets::default();
        let result = self.splitter.split(if was_empty { bytes } else { &self.held }, at_end, &mut packets);
        each(&packets)?;
        match result {
            Ok(used) if was_empty => self.held.extend_from_slice(&bytes[used..]),
            Ok(used) => _ = self.held.drain(..used),
            Err(Fault::Bad(message) | Fault::CutShort(message)) => return Ok(Some(message)),
        }
        Ok(None)
    }
}
