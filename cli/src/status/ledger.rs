//! The run's one account of its data. What came in was delivered, is damage, or is booked here as lost.
//!
//! The closing report and the exit status come from here alone. A message may be rationed; an entry never is. Any
//! thread may book or read, since an output may have a thread of its own, and a signal may end the run at any time.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::message::say;

/// What can be lost. Each kind has its own unit.
#[derive(Clone, Copy)]
pub enum Loss {
    /// The system dropped it before it was read.
    DroppedDatagram,
    /// A connection that was never read.
    RefusedSender,
    /// An input, or one sender's, that may have had more to give.
    CutInput,
    /// It was open when its input was stopped or cut.
    UnfinishedPacket,
    /// The scheme or the output could not carry it.
    RefusedPacket,
    /// A time in which the output's link was down.
    OutputGap,
    /// A byte of output that the other end never acknowledged.
    UnsentByte,
}

impl Loss {
    const ALL: [Self; 7] = [
        Self::DroppedDatagram,
        Self::RefusedSender,
        Self::CutInput,
        Self::UnfinishedPacket,
        Self::RefusedPacket,
        Self::OutputGap,
        Self::UnsentByte,
    ];

    fn describe(self, count: u64) -> String {
        match self {
            Self::DroppedDatagram => counted(count, "datagram") + " dropped by the system",
            Self::RefusedSender => counted(count, "sender") + " turned away",
            Self::CutInput => counted(count, "input") + " cut short",
            Self::UnfinishedPacket => counted(count, "unfinished packet"),
            Self::RefusedPacket => counted(count, "packet") + " that could not be sent",
            Self::OutputGap => counted(count, "gap") + " in the output",
            Self::UnsentByte => counted(count, "byte") + " of output not acknowledged",
        }
    }
}

/// How a command ended, if it could do its job.
#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    Good,
    Damaged,
}

#[derive(Clone, Copy)]
pub struct Totals {
    /// The bytes of live input that have been read.
    pub bytes: u64,
    /// Those of them whose packets have not all been handed to the output.
    pub undelivered: u64,
    /// The packets that were handed to the output.
    pub packets: u64,
    pub damaged: u64,
    losses: [u64; Loss::ALL.len()],
}

impl Totals {
    pub(super) fn outcome(&self) -> Outcome {
        if self.damaged > 0 || self.losses.iter().any(|&count| count > 0) { Outcome::Damaged } else { Outcome::Good }
    }

    /// Gives the totals if something was lost. One loss in a file needs no more than its own message.
    pub fn report_losses(&self) {
        let least = if self.bytes > 0 { 1 } else { 2 };
        if self.losses.iter().sum::<u64>() < least {
            return;
        }
        let booked = Loss::ALL.into_iter().map(|loss| (loss, self.losses[loss as usize]));
        let losses: Vec<String> =
            booked.filter(|&(_, count)| count > 0).map(|(loss, count)| loss.describe(count)).collect();
        let packets = counted(self.packets, "packet");
        say(format_args!("in all: {packets}, {} damaged; lost: {}", self.damaged, losses.join(", ")));
    }
}

static LEDGER: Mutex<Totals> =
    Mutex::new(Totals { bytes: 0, undelivered: 0, packets: 0, damaged: 0, losses: [0; Loss::ALL.len()] });

fn ledger() -> MutexGuard<'static, Totals> {
    LEDGER.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn totals() -> Totals {
    *ledger()
}

pub fn lose(loss: Loss, count: u64) {
    ledger().losses[loss as usize] += count;
}

pub fn count_read(bytes: usize) {
    let mut ledger = ledger();
    ledger.bytes += bytes as u64;
    ledger.undelivered += bytes as u64;
}

pub fn count_delivered(bytes: usize) {
    ledger().undelivered -= bytes as u64;
}

/// Packets and damage are counted in a `Tally`, which needs no lock, and are carried over after each read.
pub(super) fn carry_over(packets: u64, damaged: u64) {
    let mut ledger = ledger();
    ledger.packets = packets;
    ledger.damaged = damaged;
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
