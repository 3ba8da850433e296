//! The RFC 2687 sender.

use alloc::vec::Vec;

use super::config::Config;
use super::frames::FrameSender;
use super::fse::{self, FSE, LONGEST_GROUP};
use super::header::{SUSPENDABLE_CLASSES, modulus};
use crate::error::{Error, ErrorKind};
use crate::realtime::lane::Lane;
use crate::realtime::line_buffer::{LineBuffer, StepwiseSender};
use crate::realtime::queues::{Queues, Refused};
use crate::realtime::schedule::{Schedule, SuspendingSender};
use crate::stream::Transmit;

/// Sends the most urgent packet, and suspends it for a more urgent one. The [module](super) has an example.
#[derive(Clone, Debug)]
pub struct Sender {
    config: Config,
    queues: Queues,
    /// The packets that have been started, the most urgent last.
    started: Vec<Outgoing>,
    /// Whether the last of `started` has a fragment open.
    in_fragment: bool,
    sequences: [u16; SUSPENDABLE_CLASSES as usize],
    frames: FrameSender,
    class: u16,
}

#[derive(Clone, Debug)]
struct Outgoing {
    lane: Lane,
    packet: Vec<u8>,
    sent: usize,
    resumes: bool,
}

impl Sender {
    /// A sender at the start of its stream. Settings outside their limits are [`ErrorKind::Unsupported`].
    pub fn new(config: &Config) -> Result<Self, Error> {
        let frames = FrameSender::new(config)?;
        Ok(Self {
            config: config.clone(),
            queues: Queues::new(config.queue_len)?,
            started: Vec::new(),
            in_fragment: false,
            sequences: [0; SUSPENDABLE_CLASSES as usize],
            frames,
            class: 0,
        })
    }

    /// Sets the class that [`Transmit::send`] uses, which is 0 at first.
    pub fn with_class(mut self, class: u16) -> Result<Self, Error> {
        self.class = class;
        self.config.options.has_class(class).then_some(self).ok_or(Error::setting(ErrorKind::BadClass))
    }

    /// Queues a packet, or hands it back: if its queue is full, its class does not exist, it lacks its class's
    /// prefix, or it is over the size limit.
    ///
    /// A packet that cannot be suspended must also fit the MRU once it is stuffed. Without the extended header, it
    /// must have a byte after its prefix.
    pub fn push(&mut self, class: u16, packet: Vec<u8>) -> Result<(), Refused> {
        self.queue(Lane::Class(class), packet)
    }

    /// Queues a plain PPP frame, such as one of LCP. It starts with `FF` and goes before every class. What follows
    /// its protocol field must fit the MRU.
    pub fn push_plain(&mut self, packet: Vec<u8>) -> Result<(), Refused> {
        self.queue(Lane::Plain, packet)
    }

    /// Fills `out` with the next bytes of the line, and returns how many. Fewer than asked for means that no packet
    /// waits. Bytes that have been pulled cannot be overtaken, so ask for few.
    pub fn pull(&mut self, out: &mut [u8]) -> usize {
        self.fill(out)
    }

    /// Opens a fragment for `outgoing`, in the open frame if it has the room.
    fn open_fragment(&mut self, outgoing: &mut Outgoing) {
        let Lane::Class(class) = outgoing.lane else { return self.frames.end() };
        let data = &outgoing.packet[outgoing.sent..];
        let sequence = self.sequences.get(usize::from(class)).copied().unwrap_or(0);
        let header = self.config.header(class, outgoing.resumes, sequence, data);
        let least = if class < SUSPENDABLE_CLASSES { LONGEST_GROUP + 1 } else { fse::stuffed_len(data) };
        if self.frames.open_len + header.len() + least > self.config.mru {
            self.frames.end();
        }
        self.frames.write(&header.bytes()[..header.len()]);
        if let Some(sequence) = self.sequences.get_mut(usize::from(class)) {
            *sequence = (*sequence + 1) % modulus(true);
        }
        outgoing.resumes = true;
        // One header byte would be a frame below RFC 1662's minimum, so an empty packet goes as two fragments.
        if data.is_empty() && self.frames.open_len < 2 {
            self.frames.write(&[FSE]);
            self.open_fragment(outgoing);
        }
    }

    /// Sends some of `outgoing`'s data. Returns false if the frame has no room for any.
    fn send_data(&mut self, outgoing: &mut Outgoing, wanted: usize) -> bool {
        let rest = &outgoing.packet[outgoing.sent..];
        if outgoing.lane == Lane::Plain {
            let count = rest.len().min(wanted);
            self.frames.write(&rest[..count]);
            outgoing.sent += count;
            return true;
        }
        let (room, mut group) = (self.config.mru - self.frames.open_len, [0; LONGEST_GROUP]);
        // A fragment that may have to be suspended keeps a byte of the frame for its FSE.
        let reserve = usize::from(outgoing.lane < Lane::Class(SUSPENDABLE_CLASSES));
        let most = if rest.len() <= room { wanted } else { wanted.min(room - reserve).max(1) };
        let (stuffed, covered) = fse::next(rest, most, &mut group);
        let fits = stuffed.len() + if covered < rest.len() { reserve } else { 0 } <= room;
        if fits {
            self.frames.write(stuffed);
            outgoing.sent += covered;
        }
        fits
    }
}

impl StepwiseSender for Sender {
    fn line(&mut self) -> &mut LineBuffer {
        &mut self.frames.line
    }

    fn step(&mut self, wanted: usize) -> bool {
        let current = self.started.last().map(|outgoing| outgoing.lane);
        if self.queues.top() > current
            && current < Some(Lane::Class(SUSPENDABLE_CLASSES))
            && let Some((lane, packet)) = self.queues.pop()
        {
            if core::mem::take(&mut self.in_fragment) {
                self.frames.write(&[FSE]);
            }
            let sent = if let Lane::Class(class) = lane { self.config.options.prefix(class).len() } else { 0 };
            self.started.push(Outgoing { lane, packet, sent, resumes: false });
        }
        let Some(mut outgoing) = self.started.pop() else { return false };
        if !core::mem::replace(&mut self.in_fragment, true) {
            self.open_fragment(&mut outgoing);
        }
        if outgoing.sent < outgoing.packet.len() && !self.send_data(&mut outgoing, wanted) {
            self.frames.write(&[FSE]);
        } else if outgoing.sent < outgoing.packet.len() {
            self.started.push(outgoing);
            return true;
        }
        // The packet is complete, or the frame is full.
        self.frames.end();
        self.in_fragment = false;
        if outgoing.sent < outgoing.packet.len() {
            self.started.push(outgoing);
        }
        true
    }

    fn go_idle(&mut self) {
        self.frames.pause();
    }
}

impl SuspendingSender for Sender {
    fn queues(&mut self) -> &mut Queues {
        &mut self.queues
    }

    fn check(&self, lane: Lane, packet: &[u8]) -> Result<(), Error> {
        self.config.check_packet(lane, packet)
    }
}

/// `send` gives out every packet that waits, this one included.
impl Transmit for Sender {
    fn send(&mut self, packet: &[u8], wire: &mut Vec<u8>) -> Result<(), Error> {
        self.send_now(Lane::Class(self.class), packet, wire)
    }

    fn flush(&mut self, wire: &mut Vec<u8>) {
        self.drain(wire);
        self.frames.flush();
        self.drain(wire);
    }

    fn pause(&mut self, wire: &mut Vec<u8>) {
        self.flush(wire);
        self.go_idle();
    }
}

impl Schedule for Sender {
    fn enqueue(&mut self, lane: Lane, packet: Vec<u8>) -> Result<(), Refused> {
        self.queue(lane, packet)
    }

    fn pull(&mut self, out: &mut [u8]) -> usize {
        self.fill(out)
    }

    fn backlog(&self) -> usize {
        self.queues.backlog()
    }

    fn send_in(&mut self, lane: Lane, packet: &[u8], wire: &mut Vec<u8>) -> Result<(), Error> {
        self.send_now(lane, packet, wire)
    }
}
