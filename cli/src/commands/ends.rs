//! How `encode` and `decode` begin and end.

use anyhow::Result;

use crate::args::{EndArgs, FramingArgs};
use crate::framing::Framing;
use crate::io::{ClosedPipe, Endpoint, Flow, Listener, Sink};
use crate::status::{Outcome, Status, say};

/// The bits of XON and XOFF in a control-character map.
const FLOW_CONTROL: u32 = 1 << 0x11 | 1 << 0x13;

/// A port with `--flow software` takes two byte values for itself, and so must not carry `binary` data.
pub fn warn_of_flow_control(ends: &EndArgs, options: &FramingArgs, framing: &Framing, binary: bool) {
    const TAKES: &str = "--flow software takes the bytes 0x11 and 0x13 out of the stream";
    if ends.flow != Some(Flow::Software) || !binary {
        return;
    }
    if !framing.can_escape_flow_control() {
        say(format_args!("{TAKES}; only ppp and ppp-realtime escape them"));
    } else if let Some(map) = options.accm.filter(|map| map & FLOW_CONTROL != FLOW_CONTROL) {
        say(format_args!("{TAKES}, and this --accm leaves them bare; --accm {:08x} escapes them", map | FLOW_CONTROL));
    }
}

/// Says where a listener listens. Even `quiet` does not hide a port that the system picked.
pub fn announce(listener: &Listener, input: Endpoint<'_>, quiet: bool) {
    let is_picked =
        matches!(input, Endpoint::TcpListen(address) | Endpoint::UdpListen(address) if address.ends_with(":0"));
    if is_picked || !quiet {
        listener.announce();
    }
}

/// Keeps the output of work that was done. If the output's reader has gone, the damage so far still counts.
pub fn conclude(work: Result<Sink>, status: Status) -> Result<Outcome> {
    status.book();
    match work.and_then(Sink::commit) {
        Ok(()) => Ok(status.finish()),
        Err(error) if error.is::<ClosedPipe>() => Ok(status.break_off()),
        Err(error) => Err(error),
    }
}
