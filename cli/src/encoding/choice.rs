//! Which encoder a run uses.

use anyhow::Result;
use fastcobs::realtime::Pace;
use rayon::ThreadPool;

use super::direct::Direct;
use super::encoder::Encoder;
use super::paced::Paced;
use crate::framing::Framing;
use crate::io::Sink;

/// The pace that was `stated`, or for the real-time schemes a port's own.
pub fn pace(stated: Option<Pace>, framing: &Framing, sink: &Sink, hex: bool) -> Option<Pace> {
    stated.or(sink.pace().filter(|_| framing.spans_frames() && !hex))
}

pub fn encoder<'a>(
    framing: &'a Framing,
    stated_pace: Option<Pace>,
    pool: Option<ThreadPool>,
    mut sink: Sink,
    hex: bool,
) -> Result<Box<dyn Encoder + 'a>> {
    // On a link that has come back, a delimiter ends the frame that the other end may hold a part of.
    if !hex {
        sink.set_reconnect_preamble(framing.delimiter().into_iter().collect());
    }
    Ok(match pace(stated_pace, framing, &sink, hex) {
        Some(pace) => Box::new(Paced::new(framing, pace, sink, hex)?),
        None => Box::new(Direct::new(framing, pool, sink, hex)?),
    })
}
