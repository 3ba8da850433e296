//! How the commands that use links begin and end.

use std::time::Duration;

use anyhow::{Result, ensure};

use crate::args::{FramingArgs, IoArgs};
use crate::framing::Framing;
use crate::io::{ClosedPipe, Endpoint, Flow, Listener, Recorder, Sink, Stats};
use crate::status::{Outcome, Status, say};

/// The bits of XON and XOFF in a control-character map.
const FLOW_CONTROL: u32 = 1 << 0x11 | 1 << 0x13;

/// The time between two lines of `--stats` by default. The help and the manual state it.
const STATS_EVERY: Duration = Duration::from_secs(10);

/// Writes `--stats` for as long as `run` lasts, and once after it.
pub fn with_stats(args: &IoArgs, run: impl FnOnce() -> Result<Outcome>) -> Result<Outcome> {
    let Some(path) = &args.stats else { return run() };
    let stats = Stats::start(path, args.stats_every.unwrap_or(STATS_EVERY))?;
    let outcome = run()?;
    stats.finish().map(|()| outcome)
}

pub fn check_pace(pace: Option<u64>, to: Endpoint<'_>, framing: &Framing) -> Result<()> {
    ensure!(
        pace.is_none() || !to.is_datagrams() || framing.delimiter().is_some(),
        "--pace with udp:// needs a delimiter byte, to end each datagram with"
    );
    Ok(())
}

/// A port with `--flow software` takes two byte values for itself, and so must not carry `binary` data.
pub fn warn_of_flow_control(args: &IoArgs, options: &FramingArgs, framing: &Framing, binary: bool) {
    const TAKES: &str = "--flow software takes the bytes 0x11 and 0x13 out of the stream";
    if args.port.flow != Some(Flow::Software) || !binary {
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

/// The recording is closed before the output, which may have to be waited for. That of a failed run is only dropped,
/// which keeps all that it holds, and removes it if that is nothing.
pub fn close_recording(work: Result<Sink>, recorder: Option<Recorder>) -> Result<Sink> {
    let sink = work?;
    recorder.map_or(Ok(()), Recorder::finish)?;
    Ok(sink)
}

/// Keeps the output of work that was done. If the output's reader has gone, the damage so far still counts.
pub fn conclude(work: Result<Sink>, status: Status) -> Result<Outcome> {
    status.update_ledger();
    match work.and_then(Sink::commit) {
        Ok(()) => Ok(status.finish()),
        Err(error) if error.is::<ClosedPipe>() => Ok(status.finish_quietly()),
        Err(error) => Err(error),
    }
}
