//! `replay` to `tcp://` or `udp://`: a connection or a socket for each sender.

use std::collections::{HashMap, VecDeque, hash_map};
use std::io::Write;
use std::sync::Arc;
use std::thread::JoinHandle;

use anyhow::{Context, Result, anyhow};
use fastcobs_files::recording::{Entry, Event, Medium, Sender};

use crate::io::{self, LONGEST_DATAGRAM, Request, Sink};
use crate::os;
use crate::output::Records;

/// How many outputs may be closing at once, before the replay waits for the oldest.
const MOST_CLOSING: usize = 1024;

/// Each connection takes two descriptors.
const OPEN_FILES: u64 = 1 << 16;

pub struct Sockets<'a> {
    request: Request<'a>,
    open: HashMap<Arc<Sender>, Sink>,
    /// A connection waits for its other end when it closes. That must not delay the other senders.
    closing: VecDeque<JoinHandle<Result<()>>>,
}

impl<'a> Sockets<'a> {
    pub fn new(request: Request<'a>) -> Self {
        os::allow_open_files(OPEN_FILES);
        Self { request, open: HashMap::new(), closing: VecDeque::new() }
    }

    /// After a gap the sender goes on with a new connection, so that no frame spans the gap.
    pub fn take(&mut self, entry: &Entry<'_>) -> Result<()> {
        match entry.event {
            Event::Bytes(bytes) => self.send(&entry.sender, bytes),
            Event::Gap | Event::End(_) => self.end(&entry.sender),
            Event::Lost(..) => Ok(()),
        }
    }

    fn send(&mut self, sender: &Arc<Sender>, bytes: &[u8]) -> Result<()> {
        let sink = match self.open.entry(Arc::clone(sender)) {
            hash_map::Entry::Occupied(place) => place.into_mut(),
            hash_map::Entry::Vacant(place) => place.insert(io::open_sink(&self.request)?),
        };
        let mut record = |bytes: &[u8]| sink.write(|out| out.write_all(bytes).and_then(|()| out.end_record()));
        if sender.medium == Medium::Datagrams {
            record(bytes)
        } else {
            bytes.chunks(LONGEST_DATAGRAM).try_for_each(record)
        }
    }

    fn end(&mut self, sender: &Sender) -> Result<()> {
        let Some(sink) = self.open.remove(sender) else { return Ok(()) };
        let is_full = self.closing.len() >= MOST_CLOSING;
        self.closing.push_back(std::thread::Builder::new().spawn(|| sink.commit()).context("cannot start a thread")?);
        if is_full {
            self.closing.pop_front().map_or(Ok(()), join)?;
        }
        while let Some(closed) = self.closing.pop_front_if(|closing| closing.is_finished()) {
            join(closed)?;
        }
        Ok(())
    }

    /// Waits until the outputs that have ended are closed. All have, unless the run has failed.
    pub fn close(self) -> Result<()> {
        let results: Vec<Result<()>> = self.closing.into_iter().map(join).collect();
        results.into_iter().collect()
    }
}

fn join(closing: JoinHandle<Result<()>>) -> Result<()> {
    closing.join().unwrap_or_else(|_| Err(anyhow!("a connection could not be closed")))
}
