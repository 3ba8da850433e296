//! The PPP/COBS sender.

use alloc::vec::Vec;

use super::config::{Config, FLAG, Options, RESUME};
use crate::error::{Error, ErrorKind};
use crate::realtime::lane::{Lane, check_plain};
use crate::realtime::line_buffer::{LineBuffer, StepwiseSender};
use crate::realtime::queues::{Queues, Refused};
use crate::realtime::schedule::{Schedule, SuspendingSender};
use crate::stream::Transmit;

/// Sends the most urgent packet, and preempts it for a more urgent one. The [module](super) has an example.
#[derive(Clone, Debug)]
pub struct Sender {
    config: Config,
    queues: Queues,
    current: Option<Outgoing>,
    suspended: Option<Outgoing>,
    line: LineBuffer,
    /// Whether the next frame is the first of the stream, or the first after a pause.
    after_idle: bool,
    fell_back: bool,
    unsent: Vec<Refused>,
}

#[derive(Clone, Debug)]
struct Outgoing {
    lane: Lane,
    /// The packet and its FCS.
    bytes: Vec<u8>,
    /// How many of them the receiver will have. It is one more than all once the phantom zero is sent.
    sent: usize,
    /// The data bytes that the open block has left, and the zeros that end it.
    block_left: usize,
    block_zeros: usize,
}

impl Sender {
    /// A sender at the start of its stream. Settings outside their limits are [`ErrorKind::Unsupported`].
    pub fn new(config: &Config) -> Result<Self, Error> {
        config.check()?;
        Ok(Self {
            config: config.clone(),
            queues: Queues::new(config.queue_len)?,
            current: None,
            suspended: None,
            line: LineBuffer::default(),
            after_idle: true,
            fell_back: false,
            unsent: Vec::new(),
        })
    }

    /// Queues a packet, or hands it back if its queue is full or it is over the size limit.
    pub fn push(&mut self, class: u8, packet: Vec<u8>) -> Result<(), Refused> {
        self.queue(Lane::Class(class.into()), packet)
    }

    /// Queues a plain PPP frame, which starts with `FF` and goes before every class. It tells the peer that this end
    /// has fallen back to plain PPP, as when LCP starts anew.
    ///
    /// When its turn comes, the packet that is suspended, or that it preempts, is given up and left for
    /// [`take_unsent`](Schedule::take_unsent). All others go as plain PPP until [`renegotiated`](Self::renegotiated).
    /// One that cannot is refused, or left in the same way: it is too short for PPP, or there is no FCS and it does
    /// not start with `FF`.
    pub fn push_plain(&mut self, packet: Vec<u8>) -> Result<(), Refused> {
        self.queue(Lane::Plain, packet)
    }

    /// Says that LCP has agreed on COBS again, with these options. Unsent packets that were not taken are dropped.
    pub fn renegotiated(&mut self, options: Options) {
        self.config.options = options;
        self.fell_back = false;
        self.unsent.clear();
    }

    /// Fills `out` with the next bytes of the line, and returns how many. Fewer than asked for means that no packet
    /// waits. Bytes that have been pulled cannot be overtaken, so ask for few.
    pub fn pull(&mut self, out: &mut [u8]) -> usize {
        self.fill(out)
    }

    /// Checks that a receiver would take `packet` for plain PPP after a fall-back.
    fn check_after_fall_back(&self, packet: &[u8]) -> Result<(), Error> {
        let codec = &self.config.codec;
        if codec.checksum().size() > 0 { codec.admit(packet.len()) } else { check_plain(codec, packet) }
    }

    fn open_frame(&mut self) {
        if self.config.codec.leads(core::mem::take(&mut self.after_idle)) {
            self.line.bytes.push(FLAG);
        }
    }

    /// Starts a frame: for the most urgent packet, or for the rest of the suspended one. Returns false if there is
    /// neither.
    fn begin(&mut self) -> bool {
        let top = self.queues.top();
        if let Some(outgoing) = self.suspended.take_if(|outgoing| Some(outgoing.lane) >= top) {
            self.open_frame();
            self.line.bytes.push(RESUME);
            self.current = Some(Outgoing { block_left: 0, ..outgoing });
            return true;
        }
        let Some((lane, mut bytes)) = self.queues.pop() else { return false };
        if lane == Lane::Plain {
            self.fall_back();
        }
        if self.fell_back {
            self.send_plain(bytes);
            return true;
        }
        self.open_frame();
        let trailer = self.config.codec.checksum().of(&bytes);
        bytes.extend_from_slice(trailer.bytes());
        self.current = Some(Outgoing { lane, bytes, sent: 0, block_left: 0, block_zeros: 0 });
        true
    }

    fn fall_back(&mut self) {
        self.fell_back = true;
        if let Some(Outgoing { bytes: mut packet, .. }) = self.suspended.take() {
            packet.truncate(packet.len() - self.config.codec.checksum().size());
            self.unsent.push(Refused { packet, error: Error::setting(ErrorKind::Interrupted) });
        }
    }

    fn send_plain(&mut self, packet: Vec<u8>) {
        if let Err(error) = self.check_after_fall_back(&packet) {
            return self.unsent.push(Refused { packet, error });
        }
        self.open_frame();
        let result = self.config.codec.append(&packet, &mut self.line.bytes, false);
        debug_assert!(result.is_ok(), "it has just been checked");
    }

    /// Sends the next code if no block is open, and data bytes until the line has `wanted` bytes.
    fn send_block(&mut self, outgoing: &mut Outgoing, wanted: usize) {
        // Stuffing leaves no zero, so zero can stand in for the flag.
        let flag_to_zero = |&byte: &u8| if byte == FLAG { 0 } else { byte };
        let rest = &outgoing.bytes[outgoing.sent..];
        if outgoing.block_left == 0 {
            let table = self.config.options.table();
            let head = &rest[..rest.len().min(usize::from(table.full))];
            let block = table.block(rest, memchr::memchr(0, head).unwrap_or(head.len()));
            self.line.bytes.push(flag_to_zero(&block.code));
            (outgoing.block_left, outgoing.block_zeros) = (block.data.into(), block.zeros.into());
        }
        let count = outgoing.block_left.min(wanted.saturating_sub(self.line.bytes.len()));
        self.line.bytes.extend(rest[..count].iter().map(flag_to_zero));
        outgoing.block_left -= count;
        outgoing.sent += count + if outgoing.block_left == 0 { outgoing.block_zeros } else { 0 };
    }
}

impl StepwiseSender for Sender {
    fn line(&mut self) -> &mut LineBuffer {
        &mut self.line
    }

    fn step(&mut self, wanted: usize) -> bool {
        let (may_preempt, top) = (self.config.options.preemption && self.suspended.is_none(), self.queues.top());
        if let Some(outgoing) = self.current.take_if(|outgoing| may_preempt && top > Some(outgoing.lane)) {
            // Between two blocks, a dummy code gives the flag a block to cut.
            self.line.bytes.extend_from_slice(if outgoing.block_left == 0 { &[0x02, FLAG] } else { &[FLAG] });
            self.suspended = Some(outgoing);
            return true;
        }
        if self.current.is_none() && !self.begin() {
            return false;
        }
        // A plain frame is sent whole, and leaves no job.
        let Some(mut outgoing) = self.current.take() else { return true };
        self.send_block(&mut outgoing, wanted);
        if outgoing.sent > outgoing.bytes.len() {
            self.line.bytes.push(FLAG);
        } else {
            self.current = Some(outgoing);
        }
        true
    }

    fn go_idle(&mut self) {
        self.after_idle = true;
    }
}

impl SuspendingSender for Sender {
    fn queues(&mut self) -> &mut Queues {
        &mut self.queues
    }

    fn check(&self, lane: Lane, packet: &[u8]) -> Result<(), Error> {
        let limit = self.config.codec.max_frame();
        if lane == Lane::Plain {
            check_plain(&self.config.codec, packet)
        } else if self.fell_back || self.queues.top() == Some(Lane::Plain) {
            self.check_after_fall_back(packet)
        } else if packet.len() > limit {
            Err(Error::at(ErrorKind::TooLong, limit))
        } else {
            Ok(())
        }
    }
}

/// `send` gives out every packet that waits, this one included.
impl Transmit for Sender {
    fn send(&mut self, packet: &[u8], wire: &mut Vec<u8>) -> Result<(), Error> {
        self.send_now(Lane::Class(0), packet, wire)
    }

    fn flush(&mut self, wire: &mut Vec<u8>) {
        self.drain(wire);
    }

    fn pause(&mut self, wire: &mut Vec<u8>) {
        self.drain(wire);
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

    fn take_unsent(&mut self) -> Vec<Refused> {
        core::mem::take(&mut self.unsent)
    }
}
