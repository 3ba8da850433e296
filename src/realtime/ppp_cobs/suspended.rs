//! The cut frames of which one may be the suspended packet.
//!
//! Damage cuts frames just as preemption does, both before the true one and among the urgent frames after it. So
//! several are kept, and the FCS chooses between them when the rest has come.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use crate::codec::Codec;
use crate::error::ErrorKind;
use crate::realtime::reports::{Reports, extend_within};

/// The most cut frames that are kept. Each is one more chance for a wrong packet to pass the FCS.
const MOST_STARTS: usize = 32;

/// The bytes that they may have in all, beyond two packets of the size limit.
const SPARE_BYTES: usize = 64 << 10;

/// The most zeros that one code stands for.
const LONGEST_ZERO_RUN: usize = 15;

#[derive(Debug)]
pub(super) struct Suspended {
    /// Checks a whole packet's FCS.
    codec: Codec,
    /// The oldest is first.
    starts: VecDeque<Start>,
    /// What resuming frames have brought since the oldest start.
    rest: Vec<u8>,
    /// Whether a packet was reported and dropped, whose rest may yet come.
    dropped_packet_may_resume: bool,
}

#[derive(Debug)]
struct Start {
    bytes: Vec<u8>,
    offset: u64,
    /// Where its own part of the rest begins. The bytes before that came before it.
    rest_from: usize,
}

impl Suspended {
    pub(super) fn new(codec: Codec) -> Self {
        Self { codec, starts: VecDeque::new(), rest: Vec::new(), dropped_packet_may_resume: false }
    }

    /// Whether a resuming frame would belong to a packet that is reported elsewhere, if at all.
    pub(super) fn expects_rest(&self) -> bool {
        !self.starts.is_empty() || self.dropped_packet_may_resume
    }

    /// Takes a cut frame that starts a packet.
    pub(super) fn start(&mut self, bytes: &[u8], offset: u64, reports: &mut Reports) {
        if !self.has_fcs() {
            self.give_up(ErrorKind::CutBlock, reports);
        }
        self.dropped_packet_may_resume = false;
        let budget = self.codec.capacity().saturating_mul(2).saturating_add(SPARE_BYTES);
        let mut total = bytes.len() + self.starts.iter().map(|start| start.bytes.len()).sum::<usize>();
        // The oldest stays. It is the true one unless there was damage before it, however much comes after.
        while (self.starts.len() >= MOST_STARTS || total > budget)
            && let Some(displaced) = self.starts.remove(1)
        {
            total -= displaced.bytes.len();
            reports.damage(ErrorKind::CutBlock, displaced.offset);
        }
        self.starts.push_back(Start { bytes: bytes.to_vec(), offset, rest_from: self.rest.len() });
    }

    /// Takes a resuming frame that is cut in its turn.
    pub(super) fn extend(&mut self, bytes: &[u8], offset: u64, reports: &mut Reports) {
        if self.expects_rest() {
            self.append(bytes, reports);
        } else {
            self.start(bytes, offset, reports);
        }
    }

    /// Takes a resuming frame that is whole, and delivers the packet that it completes.
    pub(super) fn complete(&mut self, bytes: &[u8], offset: u64, reports: &mut Reports) {
        let expected = self.expects_rest();
        self.append(bytes, reports);
        let mut delivered = self.deliver_joined(reports);
        // The draft lets a packet resume of which no byte has come (3.4).
        if !delivered && (self.has_fcs() || !expected) {
            match self.codec.verify_trailer(bytes) {
                Ok(len) => {
                    reports.deliver(&bytes[..len], offset, None);
                    delivered = true;
                }
                Err(kind) if !expected => reports.damage(kind, offset),
                Err(_) => {}
            }
        }
        self.give_up(if delivered { ErrorKind::CutBlock } else { ErrorKind::BadChecksum }, reports);
        self.dropped_packet_may_resume = false;
    }

    /// Reports and drops every start.
    pub(super) fn give_up(&mut self, kind: ErrorKind, reports: &mut Reports) {
        self.dropped_packet_may_resume = self.expects_rest();
        self.starts.drain(..).for_each(|start| reports.damage(kind, start.offset));
        self.rest.clear();
    }

    /// Cuts the buffer of the rest to `bytes`, or to what it has. The starts take no more than they need.
    pub(super) fn shrink_to(&mut self, bytes: usize) {
        self.rest.shrink_to(bytes);
        self.starts.shrink_to_fit();
    }

    fn has_fcs(&self) -> bool {
        self.codec.checksum().size() > 0
    }

    /// Adds to the rest, and drops the starts that this takes over the size limit.
    fn append(&mut self, bytes: &[u8], reports: &mut Reports) {
        let (limit, end) = (self.codec.capacity(), self.rest.len() + bytes.len());
        self.starts.retain(|start| {
            let fits = start.bytes.len() + end - start.rest_from <= limit;
            if !fits {
                reports.damage(ErrorKind::TooLong, start.offset);
                self.dropped_packet_may_resume = true;
            }
            fits
        });
        let Some(unused) = self.starts.front().map(|start| start.rest_from) else { return self.rest.clear() };
        self.rest.drain(..unused);
        self.starts.iter_mut().for_each(|start| start.rest_from -= unused);
        let result = extend_within(&mut self.rest, bytes, limit);
        debug_assert!(result.is_ok(), "the oldest start has room for all of the rest");
    }

    /// Whether a start is a whole packet with its FCS, and perhaps the zeros of one block. To the CRC that is the same
    /// as a few zeros, so it would pass in front of any packet that has lost its leading zeros. Only the newest start
    /// gets the benefit of that doubt, which is all that an undamaged line needs.
    fn is_whole_packet(&self, start: &Start) -> bool {
        let zeros = start.bytes.iter().rev().take(LONGEST_ZERO_RUN).take_while(|&&byte| byte == 0).count();
        let has_data = start.bytes.iter().any(|&byte| byte != 0);
        has_data && (0..=zeros).any(|cut| self.codec.verify_trailer(&start.bytes[..start.bytes.len() - cut]).is_ok())
    }

    /// Delivers the newest start that has a good FCS with its rest, if there is one.
    fn deliver_joined(&mut self, reports: &mut Reports) -> bool {
        for (index, start) in self.starts.iter().enumerate().rev() {
            let packet = [&start.bytes, &self.rest[start.rest_from..]].concat();
            let doubtful =
                || index + 1 < self.starts.len() && start.rest_from < self.rest.len() && self.is_whole_packet(start);
            if let Ok(len) = self.codec.verify_trailer(&packet)
                && !doubtful()
            {
                reports.deliver(&packet[..len], start.offset, None);
                self.starts.remove(index);
                return true;
            }
        }
        false
    }
}
