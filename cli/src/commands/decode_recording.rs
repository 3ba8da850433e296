//! `decode` on a recording: each sender's reads go where they went in the live run.

use std::collections::{HashMap, hash_map};
use std::ops::ControlFlow;
use std::sync::Arc;

use anyhow::{Result, ensure};
use fastcobs_files::recording::{self, Direction, Entry, Event, Medium};

use super::advice::StreamStart;
use super::decode_options::options;
use super::decode_senders::SenderDecoder;
use super::outlet::Outlet;
use super::recordings::{Recordings, Step};
use crate::args::{DecodeArgs, Directions};
use crate::decoding::Options;
use crate::io::{Ending, Source};
use crate::status::Status;

/// A link that has ended is remembered, so that its offsets count on when it is back, but only among this many senders.
const MOST_REMEMBERED: usize = 1024;

pub fn decode(
    args: &DecodeArgs,
    source: Source,
    stream_start: &mut StreamStart,
    outlet: &mut Outlet,
    status: &mut Status,
) -> Result<()> {
    let name = &source.name;
    ensure!(args.range.is_none(), "{name} is a recording, so --range does not go with it; editcap cuts one by time");
    ensure!(args.record.record.is_none(), "{name} is a recording already, so --record does not go with it");
    let for_listener = DecodeArgs { framing: args.framing.for_listener(), ..args.clone() };
    let mut tracks = Tracks {
        on_stream: &options(args, false)?,
        on_port: &options(args, true)?,
        on_listener: &options(&for_listener, false)?,
        open: HashMap::new(),
    };
    let shows_direction = args.pick.direction == Some(Directions::Both);
    let mut first = None;
    Recordings::of(source).for_each(&args.pick, status, |step, status| {
        let Step::Entry(entry) = step else { return outlet.sink.flush().map(ControlFlow::Continue) };
        if let Event::Bytes(bytes) = entry.event
            && *first.get_or_insert_with(|| key(&entry)) == key(&entry)
        {
            stream_start.add(bytes);
        }
        outlet.formatter.direction = shows_direction.then_some(entry.direction);
        tracks.take(&entry, outlet, status).map(ControlFlow::Continue)
    })?;
    outlet.sink.flush()
}

type Key = (Arc<recording::Sender>, Direction);

fn key(entry: &Entry<'_>) -> Key {
    (Arc::clone(&entry.sender), entry.direction)
}

struct Tracks<'a> {
    on_stream: &'a Options,
    on_port: &'a Options,
    on_listener: &'a Options,
    open: HashMap<Key, Track<'a>>,
}

/// One direction of one sender.
struct Track<'a> {
    sender: SenderDecoder<'a>,
    /// After bad text, nothing is taken until the sender's end.
    is_broken: bool,
    is_connected: bool,
}

impl<'a> Tracks<'a> {
    fn take(&mut self, entry: &Entry<'_>, outlet: &mut Outlet, status: &mut Status) -> Result<()> {
        match entry.event {
            Event::Bytes(bytes) => self.track(entry)?.take(bytes, entry, outlet, status),
            Event::Gap => match self.open.get_mut(&key(entry)) {
                Some(track) => track.sender.end(Ending::Cut, entry.time, outlet, status),
                None => Ok(()),
            },
            Event::End(end) => self.end(entry, end.into(), outlet, status),
            Event::Lost(lost, count) => {
                let message = format!("{}: the run that recorded lost {}: {count}", entry.sender.name, lost.name());
                status.lose_from_sender(lost.into(), count, message);
                Ok(())
            }
        }
    }

    fn track(&mut self, entry: &Entry<'_>) -> Result<&mut Track<'a>> {
        let place = match self.open.entry(key(entry)) {
            hash_map::Entry::Occupied(place) => return Ok(place.into_mut()),
            hash_map::Entry::Vacant(place) => place,
        };
        let recording::Sender { name, medium } = &*entry.sender;
        let options = match medium {
            Medium::Stream => self.on_stream,
            Medium::Port => self.on_port,
            Medium::Connection | Medium::Datagrams => self.on_listener,
        };
        let peer = name.parse().ok().filter(|_| medium.has_peer());
        let sender = SenderDecoder::new(name.clone(), peer, options, entry.time)?;
        Ok(place.insert(Track { sender, is_broken: false, is_connected: false }))
    }

    fn end(&mut self, entry: &Entry<'_>, ending: Ending, outlet: &mut Outlet, status: &mut Status) -> Result<()> {
        let Some(mut track) = self.open.remove(&key(entry)) else { return Ok(()) };
        track.sender.end(ending, entry.time, outlet, status)?;
        if track.is_connected {
            status.sender_left();
        }
        if !entry.sender.medium.has_peer() && self.open.len() < MOST_REMEMBERED {
            self.open.insert(key(entry), Track { is_broken: false, is_connected: false, ..track });
        }
        Ok(())
    }
}

impl Track<'_> {
    fn take(&mut self, bytes: &[u8], entry: &Entry<'_>, outlet: &mut Outlet, status: &mut Status) -> Result<()> {
        if !std::mem::replace(&mut self.is_connected, true) {
            status.sender_came();
        }
        if entry.sender.medium == Medium::Datagrams {
            self.sender.datagram(bytes, entry.time, outlet, status)?;
        } else if !self.is_broken {
            self.is_broken = self.sender.piece(bytes, entry.time, outlet, status)?.is_break();
        }
        Ok(())
    }
}
