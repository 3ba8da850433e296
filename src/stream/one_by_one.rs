//! A receiver's calls that give one item at a time. Its packet lies in the receiver's own buffer.

#[cfg(feature = "alloc")]
use super::receiver::LONGEST_STEP;
use super::receiver::{Receiver, push};
#[cfg(feature = "alloc")]
use super::shapes::Source;
use super::shapes::{Packet, Receive};
#[cfg(feature = "alloc")]
use super::staging::LONGEST_COPIED;
use super::stats::Stats;
use crate::decoder::Item;
use crate::error::Error;

/// Up to this length, the bytes at hand are too few for a loop of their own.
#[cfg(feature = "alloc")]
const FEW_BYTES: usize = 128;

impl Receive for Receiver<'_> {
    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn advance(&mut self, input: &mut &[u8]) -> Option<Result<(), Error>> {
        self.advance_from(input, Source::Any)
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn advance_from(&mut self, input: &mut &[u8], source: Source) -> Option<Result<(), Error>> {
        match self.ahead.next(&mut self.decoder, input, source) {
            Some(item) => self.announce(Some(item)),
            None if input.is_empty() && self.waiting.is_none() => self.announce(None),
            // Within a long frame, the next read is likely to have no delimiter either.
            None if self.staging.len() > FEW_BYTES && input.len() <= 64 && self.try_staging(input) == Some(0) => {
                *input = &[];
                self.announce(None)
            }
            None => self.advance_anew(input, source),
        }
    }

    #[cfg(not(feature = "alloc"))]
    #[inline(always)]
    fn advance(&mut self, input: &mut &[u8]) -> Option<Result<(), Error>> {
        let item = self.next_item(input);
        self.announce(item)
    }

    fn advance_at_end(&mut self) -> Option<Result<(), Error>> {
        #[cfg(feature = "alloc")]
        {
            self.ahead.forget();
            if self.waiting.is_some() {
                let item = self.waiting.take();
                return self.announce(item);
            }
            self.decode_staged();
        }
        let Self { decoder, held, keep_tail, .. } = self;
        let room = if *keep_tail && !decoder.open.is_idle() { decoder.open.room_to_end(&decoder.codec, 0) } else { 0 };
        let item = held.write(decoder.open.len, room, decoder.limit, |out| decoder.finish(*keep_tail, out));
        self.announce(item)
    }

    #[inline]
    fn packet(&self) -> Packet<&[u8]> {
        Packet { data: &self.held.bytes()[self.packet.0.clone()], offset: self.packet.1, class: None }
    }

    fn stats(&self) -> &Stats {
        &self.stats
    }

    #[inline]
    fn is_done(&self) -> bool {
        #[cfg(feature = "alloc")]
        if self.waiting.is_some() {
            return false;
        }
        self.decoder.is_done()
    }
}

impl Receiver<'_> {
    /// Takes bytes up to the next item, whose packet is then in `held`. It neither counts nor decodes ahead.
    #[inline(always)]
    pub(super) fn next_item(&mut self, input: &mut &[u8]) -> Option<Item> {
        while !input.is_empty() && !self.decoder.is_done() {
            let codec = &self.decoder.codec;
            let end = match input {
                // A UART gives a byte at a time, which needs no search.
                [only] => (*only == codec.delimiter()).then_some(0),
                _ => codec.stuffing.kernel().find(input, codec.delimiter()),
            };
            let Some(end) = end else {
                self.take_part(input);
                break;
            };
            let part = &input[..end];
            *input = &input[end + 1..];
            if let Some(item) = self.take_last_part(part) {
                return Some(item);
            }
        }
        *input = &[];
        None
    }

    #[inline(always)]
    fn take_part(&mut self, part: &[u8]) {
        #[cfg(feature = "alloc")]
        if part.len() <= LONGEST_COPIED && self.prepare_staging(part.len()) {
            return self.staging.push(part);
        } else if self.staging.len() > 0 {
            self.decode_staged();
        }
        push(&mut self.decoder, &mut self.held, part);
    }

    #[inline(always)]
    fn take_last_part(&mut self, part: &[u8]) -> Option<Item> {
        #[cfg(feature = "alloc")]
        let part = if self.staging.len() == 0 {
            part
        } else if part.len() <= LONGEST_COPIED && self.staging.make_room(part.len()) {
            self.staging.take_with(part)
        } else {
            self.decode_staged();
            part
        };
        let (decoder, held) = (&mut self.decoder, &mut self.held);
        // In a buffer too short for any packet, a whole frame would meet its faults in another order than its parts.
        let part = if decoder.has_less_room_than_limit {
            push(decoder, held, part);
            &[]
        } else {
            part
        };
        let room = if decoder.is_decoding() { decoder.open.room_to_end(&decoder.codec, part.len()) } else { 0 };
        let mut item = None;
        held.write(
            decoder.open.len,
            room,
            decoder.limit,
            #[inline(always)]
            |out| decoder.end_frame(part, out, &mut item),
        );
        item
    }

    #[inline(always)]
    fn announce(&mut self, item: Option<Item>) -> Option<Result<(), Error>> {
        self.packet.0 = 0..0;
        let Item { outcome, frame } = item?;
        self.packet = (outcome.clone().unwrap_or(0..0), frame.start);
        Some(self.stats.count(outcome.map(|place| place.len()), frame.start))
    }
}

#[cfg(feature = "alloc")]
impl Receiver<'_> {
    /// [`Receive::advance`] when nothing that was decoded ahead fits `input`.
    #[inline(always)]
    fn advance_anew(&mut self, input: &mut &[u8], source: Source) -> Option<Result<(), Error>> {
        if self.waiting.is_some() {
            let item = self.waiting.take();
            return self.announce(item);
        }
        if self.ahead.suits(&self.decoder, input, source) && self.staging.len() == 0 && self.may_allocate() {
            self.ahead.decode(&mut self.decoder, &mut self.held, input, source);
            if let Some(item) = self.ahead.next(&mut self.decoder, input, Source::Same) {
                return self.announce(Some(item));
            }
        }
        if self.decoder.has_escape_loop() && input.len() > FEW_BYTES && self.may_allocate() {
            let item = self.unescape_frame(input);
            if item.is_some() || input.is_empty() {
                return self.announce(item);
            }
        }
        let item = self.next_item(input);
        self.announce(item)
    }

    /// [`Receiver::next_item`] by the vector loop for escapes, for as far as that goes.
    #[inline(never)]
    fn unescape_frame(&mut self, input: &mut &[u8]) -> Option<Item> {
        if self.staging.len() > 0 {
            self.decode_staged();
        }
        let Self { decoder, held, .. } = self;
        let (mut item, mut goes_on) = (None, true);
        while goes_on && item.is_none() && !input.is_empty() && !decoder.is_done() {
            // After idle fill, the loop would not leave the next frame at the front of `held`.
            if input[0] == decoder.codec.delimiter() {
                *input = &input[1..];
                held.write(decoder.open.len, 0, decoder.limit, |out| decoder.end_frame(&[], out, &mut item));
                continue;
            }
            let len = input.len().min(LONGEST_STEP);
            let limit = decoder.limit.saturating_add(decoder.room_for(LONGEST_STEP));
            goes_on = held.write(decoder.open.len, decoder.room_for(len), limit, |out| {
                decoder.decode_by_vectors(input, len, out, &mut item)
            });
        }
        item
    }
}
