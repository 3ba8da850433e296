//! `fastcobs replay`.

use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Result, ensure};
use fastcobs_files::recording::{End, Entry, Event, Medium};

use super::lifecycle;
use super::recordings::{self, Recordings, SenderNames, Step};
use super::replay_sockets::Sockets;
use crate::args::{Directions, ReplayArgs};
use crate::encoding::Timetable;
use crate::io::{self, Endpoint, Request, Sink, named};
use crate::status::{Outcome, Status};

pub fn run(args: &ReplayArgs, quiet: bool) -> Result<Outcome> {
    ensure!(args.pick.direction != Some(Directions::Both), "replay takes one --direction: received or sent");
    let to = Endpoint::parse(args.output.as_deref())?;
    let has_sockets = matches!(to, Endpoint::Tcp(_) | Endpoint::Udp(_));
    let settings = args.port.settings();
    let request = Request { output: args.output.as_deref(), force: args.force, settings, ..Request::default() };
    // A wrong name must not show only after hours.
    for path in args.recordings.iter().filter(|path| is_file(path) || is_missing(path)) {
        recordings::open(path)?.ensure_apart_from(to)?;
    }
    let mut status = Status::new(quiet, true, None);
    if has_sockets {
        let mut sockets = Sockets::new(request);
        let work = play(args, !to.is_datagrams(), &mut status, |entry| sockets.take(entry));
        work.and(sockets.close())?;
        return Ok(status.finish());
    }
    if args.pick.sender.is_none() && args.recordings.iter().all(|path| is_file(path)) {
        ensure_one(&survey(args)?)?;
    }
    let mut sink = io::open_sink(&request)?;
    ensure!(!sink.is_terminal || args.force, "binary data is not written to a terminal; give -o ENDPOINT or -f");
    let mut names = SenderNames::default();
    let work = play(args, false, &mut status, |entry| write(entry, &mut names, &mut sink));
    lifecycle::conclude(work.map(|()| sink), status)
}

/// Whether it can be read twice.
fn is_file(path: &Path) -> bool {
    named(Some(path)).is_some_and(|path| path.is_file())
}

fn is_missing(path: &Path) -> bool {
    matches!(Endpoint::parse(Some(path)), Ok(Endpoint::Path(path)) if !path.exists())
}

fn open(args: &ReplayArgs) -> Result<Recordings> {
    Ok(Recordings::joined(recordings::open(&args.recordings[0])?, &args.recordings[1..]))
}

/// The senders that have bytes.
fn survey(args: &ReplayArgs) -> Result<SenderNames> {
    let (mut recordings, mut names) = (open(args)?, SenderNames::default());
    recordings.is_survey = true;
    recordings.for_each(&args.pick, &mut Status::secondary(), |step, _| {
        if let Step::Entry(Entry { event: Event::Bytes(_), sender, .. }) = step {
            names.add(&sender.name);
        }
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(names)
}

fn ensure_one(names: &SenderNames) -> Result<()> {
    ensure!(!names.are_several(), "a port or a file takes one sender; choose with --sender from: {}", names.list());
    Ok(())
}

/// Gives `send` each entry when it is due. The end of a connection is waited for only if the output `shows_ends`.
fn play(
    args: &ReplayArgs,
    shows_ends: bool,
    status: &mut Status,
    mut send: impl FnMut(&Entry<'_>) -> Result<()>,
) -> Result<()> {
    let mut timetable = Timetable::new(args.speed);
    open(args)?.for_each(&args.pick, status, |step, status| {
        let Step::Entry(entry) = step else { return Ok(ControlFlow::Continue(())) };
        match entry.event {
            Event::Bytes(bytes) => {
                timetable.wait_for(entry.time);
                status.tally.packet(bytes.len());
            }
            Event::End(End::Closed | End::Cut) if shows_ends && entry.sender.medium != Medium::Datagrams => {
                timetable.wait_for(entry.time);
            }
            _ => {}
        }
        send(&entry).map(ControlFlow::Continue)
    })
}

fn write(entry: &Entry<'_>, names: &mut SenderNames, sink: &mut Sink) -> Result<()> {
    let Event::Bytes(bytes) = entry.event else { return Ok(()) };
    names.add(&entry.sender.name);
    ensure_one(names)?;
    sink.write(|out| out.write_all(bytes))
}
