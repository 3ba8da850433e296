//! The run's one account of its data. What came in was delivered, is damage, or is booked here as lost.
//!
//! The closing report and the exit status come from here alone. A message may be rationed; an entry never is. Any
//! thread may book or read, since an output may have a thread of its own, and a signal may end the run at any time.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastcobs_files::recording::Lost;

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
    /// The output of a run that records had no room for it.
    MissedPacket,
    /// A place where a recording is torn, or lacks blocks.
    RecordingHole,
}

impl From<Lost> for Loss {
    fn from(lost: Lost) -> Self {
        match lost {
            Lost::Datagrams => Self::DroppedDatagram,
            Lost::Senders => Self::RefusedSender,
            Lost::Inputs => Self::CutInput,
        }
    }
}

impl Loss {
    const ALL: [Self; 9] = [
        Self::DroppedDatagram,
        Self::RefusedSender,
        Self::CutInput,
        Self::UnfinishedPacket,
        Self::RefusedPacket,
        Self::OutputGap,
        Self::UnsentByte,
        Self::MissedPacket,
        Self::RecordingHole,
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
            Self::MissedPacket => counted(count, "packet") + " recorded but not shown",
            Self::RecordingHole => counted(count, "hole") + " in the recording",
        }
    }
}

/// How a command ended, if it could do its job.
#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    Good,
    Damaged,
}

/// What the run's [`Status`](super::Status) counts by itself, and carries over after each read.
#[derive(Clone, Copy)]
pub struct Progress {
    /// The bytes of input that have been worked through.
    pub position: u64,
    /// The good packets. All were handed to the output, but for those that it missed.
    pub packets: u64,
    pub damaged: u64,
    /// The senders or links so far, and those of them that are still there.
    pub senders: u64,
    pub connected: u64,
}

#[derive(Clone, Copy)]
pub struct Totals {
    /// The bytes of live input that have been read.
    pub bytes: u64,
    /// Those of them whose packets have not all been handed to the output.
    pub undelivered: u64,
    pub progress: Progress,
    losses: [u64; Loss::ALL.len()],
}

impl Totals {
    pub fn lost_as(&self, loss: Loss) -> u64 {
        self.losses[loss as usize]
    }

    /// All losses as one figure. Each counts once, and so do all the bytes that were not acknowledged.
    pub fn lost(&self) -> u64 {
        let count =
            |loss| if matches!(loss, Loss::UnsentByte) { self.lost_as(loss).min(1) } else { self.lost_as(loss) };
        Loss::ALL.into_iter().map(count).fold(0, u64::saturating_add)
    }

    pub(super) fn outcome(&self) -> Outcome {
        if self.progress.damaged > 0 || self.lost() > 0 { Outcome::Damaged } else { Outcome::Good }
    }

    /// Gives the totals if something was lost. One loss in a file needs no more than its own message.
    pub fn report_losses(&self) {
        let least = if self.bytes > 0 { 1 } else { 2 };
        if self.losses.into_iter().fold(0, u64::saturating_add) < least {
            return;
        }
        let booked = Loss::ALL.into_iter().map(|loss| (loss, self.lost_as(loss)));
        let losses: Vec<String> =
            booked.filter(|&(_, count)| count > 0).map(|(loss, count)| loss.describe(count)).collect();
        let packets = counted(self.progress.packets, "packet");
        say(format_args!("in all: {packets}, {} damaged; lost: {}", self.progress.damaged, losses.join(", ")));
    }
}

/// Every read books here, so there is no lock. Totals that are taken during a read may have only a part of it.
static BYTES: AtomicU64 = AtomicU64::new(0);
static UNDELIVERED: AtomicU64 = AtomicU64::new(0);
static PROGRESS: [AtomicU64; 5] = [const { AtomicU64::new(0) }; _];
static LOSSES: [AtomicU64; Loss::ALL.len()] = [const { AtomicU64::new(0) }; _];

pub fn totals() -> Totals {
    let load = |count: &AtomicU64| count.load(Relaxed);
    let [position, packets, damaged, senders, connected] = PROGRESS.each_ref().map(load);
    let progress = Progress { position, packets, damaged, senders, connected };
    Totals { bytes: load(&BYTES), undelivered: load(&UNDELIVERED), progress, losses: LOSSES.each_ref().map(load) }
}

pub fn lose(loss: Loss, count: u64) {
    // A recording may claim any count.
    _ = LOSSES[loss as usize].try_update(Relaxed, Relaxed, |total| Some(total.saturating_add(count)));
}

pub fn count_read(bytes: usize) {
    BYTES.fetch_add(bytes as u64, Relaxed);
    UNDELIVERED.fetch_add(bytes as u64, Relaxed);
}

pub fn count_delivered(bytes: usize) {
    UNDELIVERED.fetch_sub(bytes as u64, Relaxed);
}

pub(super) fn set_progress(progress: Progress) {
    let Progress { position, packets, damaged, senders, connected } = progress;
    for (entry, count) in PROGRESS.iter().zip([position, packets, damaged, senders, connected]) {
        entry.store(count, Relaxed);
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
