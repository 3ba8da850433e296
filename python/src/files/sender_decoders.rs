//! Decodes the reads of a recording, with a decoder for each sender.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use fastcobs::Codec;
use fastcobs_files::recording::{End, Entry, Event, Medium, Sender};
use pyo3::prelude::*;

use crate::decoder::{Decoded, Decoder, Scratch};
use crate::input::Input;
use crate::memory::out_of_memory;
use crate::origins::{Origin, Origins};

/// A link that has ended is remembered, so that its offsets count on when it is back, but only among this many senders.
const MOST_REMEMBERED: usize = 1024;

pub struct SenderDecoders {
    codec: Codec,
    keep_tail: bool,
    open: HashMap<Arc<Sender>, SenderDecoder>,
    scratch: Scratch,
}

struct SenderDecoder {
    decoder: Decoder,
    last_read: Duration,
}

impl SenderDecoders {
    pub fn new(codec: Codec, keep_tail: bool) -> Self {
        Self { codec, keep_tail, open: HashMap::new(), scratch: Scratch::default() }
    }

    pub fn take(&mut self, entry: Entry<'_>, decoded: &mut Decoded, origins: &mut Origins) -> PyResult<()> {
        let Entry { sender, time, event, .. } = entry;
        self.open.try_reserve(1).map_err(out_of_memory)?;
        let new_decoder =
            || SenderDecoder { decoder: Decoder::new(self.codec, self.keep_tail, 0..u64::MAX), last_read: time };
        let current = self.open.entry(Arc::clone(&sender)).or_insert_with(new_decoder);
        if let Event::Bytes(bytes) = event {
            current.last_read = time;
            current.decoder.feed(Input::Fixed(bytes), &mut self.scratch, decoded)?;
            // No frame spans two datagrams.
            if sender.medium == Medium::Datagrams && current.decoder.open_len() > 0 {
                current.decoder.break_off(true, decoded)?;
            }
        } else {
            current.decoder.break_off(event == Event::End(End::Closed), decoded)?;
        }
        // What an end brings has the time of that on a listener, and on a single link that of the last bytes.
        let time = if sender.medium.has_peer() { time } else { current.last_read };
        if matches!(event, Event::End(_)) && (sender.medium.has_peer() || self.open.len() > MOST_REMEMBERED) {
            self.open.remove(&sender);
        }
        origins.extend_to(decoded.offsets.len(), decoded.damage.len(), Origin { time, sender })
    }
}
