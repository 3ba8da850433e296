//! What is left of a packet when its input is stopped or cut.

use std::io;

use crate::decoding::{Decoder, Delivery, Options};
use crate::input::{Fault, Packets, Splitter};
use crate::io::Ending;
use crate::output::Records;
use crate::status::Tally;

const LEFT_OUT: &str = "its unfinished last packet was left out";

/// What a splitter gives.
#[derive(Clone, Copy, PartialEq)]
pub enum SplitterOutput {
    Packets,
    /// The bytes of a stream. An empty piece of them is nothing.
    Stream,
}

/// Ends a splitter whose input did not end cleanly, with `rest` unused. Whatever only the end would complete may lack
/// its tail, so it is dropped. If there is any such thing, this says so.
pub fn drop_open_packet(splitter: &mut dyn Splitter, pieces: SplitterOutput, rest: &[u8]) -> Option<String> {
    let mut open = Packets::default();
    match splitter.split(rest, true, &mut open) {
        Ok(_) if open.data.iter().all(|piece| pieces == SplitterOutput::Stream && piece.is_empty()) => None,
        Err(Fault::CutShort(message)) => Some(message),
        _ => Some(LEFT_OUT.to_owned()),
    }
}

/// Ends a decoder's stream. An open frame is damage, except that `--keep-tail` makes it a packet at a clean end. At any
/// other end such a tail is dropped, and this says so.
pub fn finish_decoder(
    decoder: &mut Decoder<'_>,
    options: &Options,
    ending: Ending,
    delivery: &mut Delivery<'_, impl Records>,
) -> io::Result<Option<&'static str>> {
    if ending == Ending::Clean || !options.keep_tail {
        return decoder.finish(ending == Ending::Cut, delivery).map(|()| None);
    }
    let (mut tail, formatter) = (Tally::default(), delivery.formatter);
    decoder.finish(true, &mut Delivery { formatter, tally: &mut tail, out: &mut Vec::new(), batch: delivery.batch })?;
    Ok((tail.packets + tail.damaged() > 0).then_some(LEFT_OUT))
}
