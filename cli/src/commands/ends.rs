//! How `encode` and `decode` begin and end.

use anyhow::Result;

use crate::args::EndArgs;
use crate::framing::Framing;
use crate::io::{ClosedPipe, Endpoint, Flow, Listener, Sink};
use crate::status::{Outcome, Status, say};

/// A port with `--flow software` takes two byte values for itself, and so must not carry `binary` data.
pub fn warn_of_flow_control(args: &EndArgs, framing: &Framing, binary: bool) {
    if args.flow == Some(Flow::Software) && binary && !framing.can_escape_flow_control() {
        say("--flow software takes the bytes 0x11 and 0x13 out of the stream; only ppp and ppp-realtime escape them");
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
pub fn conclude(work: Result<Sink>, mut status: Status) -> Result<Outcome> {
    match work.and_then(Sink::commit) {
        Ok(had_gap) => {
            if had_gap {
                status.mark_loss();
            }
            Ok(status.finish())
        }
        Err(error) if error.is::<ClosedPipe>() => Ok(status.break_off()),
        Err(error) => Err(error),
    }
}
