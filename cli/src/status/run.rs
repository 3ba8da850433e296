//! The state of one run, as the user sees it.

use std::fmt::Display;
use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{DecimalBytes, HumanCount, ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::health::{DETECT_HINT, Health};
use super::ledger::{self, Loss, Outcome, Progress};
use super::message::{self, say};
use super::tally::{LISTED, Tally};
use super::throttle::Throttle;
use crate::input::Counts;
use crate::os;
use crate::output::text;

/// Work that ends sooner than this shows no progress bar.
const BAR_AFTER: Duration = Duration::from_millis(500);

pub struct Status {
    pub tally: Tally,
    pub counts: Counts,
    /// How many damaged frames have been listed.
    listed: u64,
    /// Whether the list has each frame's first bytes.
    lists_bytes: bool,
    started: Instant,
    /// Whether a person is watching and has not asked for quiet.
    is_watched: bool,
    bar: Option<ProgressBar>,
    health: Option<Health>,
    on_port: bool,
    /// The likely cause of a run that is mostly damage.
    pub mistake: Option<String>,
    about_senders: Throttle,
    position: u64,
    senders: u64,
    connected: u64,
    /// Whether the ledger has its packets, and it gives the closing report.
    is_main: bool,
}

impl Status {
    /// `total` is the input's length, if it is known. There is no bar while the data too is on the terminal, or goes
    /// down a pipe and so may come out there.
    pub fn new(quiet: bool, data_on_terminal: bool, total: Option<u64>) -> Self {
        let is_watched = !quiet && std::io::stderr().is_terminal();
        let has_bar = is_watched && !data_on_terminal && !os::is_pipe(&std::io::stdout());
        Self {
            tally: Tally::default(),
            counts: Counts::default(),
            listed: 0,
            lists_bytes: false,
            started: Instant::now(),
            is_watched,
            bar: has_bar.then(|| bar(total)).flatten(),
            health: None,
            on_port: false,
            mistake: None,
            about_senders: Throttle::default(),
            position: 0,
            senders: 0,
            connected: 0,
            is_main: true,
        }
    }

    /// For work beside the main one, such as the sending side of `connect`. Only its losses go into the ledger.
    pub fn secondary() -> Self {
        let mut status = Self::new(true, true, None);
        status.is_main = false;
        status
    }

    /// A listener has a new sender, or the input's link is up.
    pub fn sender_came(&mut self) {
        self.senders += 1;
        self.connected += 1;
        self.update_ledger();
    }

    pub fn sender_left(&mut self) {
        self.connected -= 1;
        self.update_ledger();
    }

    /// The run decodes a live stream, and reports on it as it goes.
    pub fn watch_stream(&mut self, on_port: bool) {
        self.health = Some(Health::new());
        self.on_port = on_port;
    }

    /// Lists every damaged frame, with its first bytes.
    pub fn list_all_damage(&mut self) {
        self.tally.room_to_list = usize::MAX;
        self.lists_bytes = true;
    }

    /// Lists no damaged frame, because the output shows each one on the same screen.
    pub fn list_no_damage(&mut self) {
        self.tally.room_to_list = 0;
    }

    /// Books one loss, and says what it was.
    pub fn lose(&mut self, loss: Loss, message: impl Display) {
        ledger::lose(loss, 1);
        say(message);
    }

    /// A note on one of a listener's senders. They are rationed, so that no sender can fill the log.
    pub fn note_sender(&mut self, message: impl Display) {
        self.about_senders.say(message);
    }

    /// Books a listener's losses. The message is rationed like any note on a sender.
    pub fn lose_from_sender(&mut self, loss: Loss, count: u64, message: impl Display) {
        ledger::lose(loss, count);
        self.note_sender(message);
    }

    /// Enters the packets and the damage so far in the ledger.
    pub fn update_ledger(&self) {
        if self.is_main {
            let Self { position, senders, connected, .. } = *self;
            let (packets, damaged) = (self.tally.packets, self.tally.damaged());
            ledger::set_progress(Progress { position, packets, damaged, senders, connected });
        }
    }

    /// Lists new damage, and shows that `position` bytes of input have been read.
    pub fn update(&mut self, position: u64) {
        self.position = position;
        self.update_ledger();
        self.list_damage();
        if let Some(health) = &mut self.health {
            health.warn_of_wrong_settings(position, &self.tally);
            if self.tally.room_to_list == 0 {
                health.count_damage(&self.tally);
            }
        }
        if let Some(bar) = self.bar.as_ref().filter(|_| self.started.elapsed() >= BAR_AFTER) {
            message::set_bar(Some(bar.clone()));
            bar.set_position(position);
        }
    }

    fn list_damage(&mut self) {
        for damage in self.tally.to_list.drain(..) {
            say(&damage);
            if let Some(head) = damage.head.as_ref().filter(|_| self.lists_bytes) {
                message::write(&text::excerpt(head));
            }
            self.listed += 1;
        }
    }

    /// Clears the bar, and says all that is still unsaid about damage.
    fn sum_up_damage(&mut self) {
        self.update_ledger();
        message::stop_queueing();
        message::set_bar(None);
        self.bar.take().inspect(|bar| bar.finish_and_clear());
        self.list_damage();
        self.about_senders.sum_up();
        let (damaged, kinds) = (self.tally.damaged(), self.tally.kinds());
        if damaged > self.listed.max(LISTED as u64) {
            let listed =
                if self.listed > 0 { format!(", of which the first {LISTED} are listed") } else { String::new() };
            say(format_args!("{damaged} damaged frames in all{listed}: {kinds}"));
        }
        self.listed = damaged;
    }

    /// Sums up a run whose output nobody reads any more. Only damage and losses are worth a word.
    pub fn finish_quietly(mut self) -> Outcome {
        self.is_watched = false;
        self.finish()
    }

    fn advise(&mut self) {
        let extent = if self.tally.is_nearly_all_damage() { "nearly every frame is" } else { "most frames are" };
        let port = if self.on_port { "--baud, --parity, " } else { "" };
        let check = || format!("check that {port}--scheme, --delimiter and --checksum match the sender's");
        say(format_args!("{extent} damaged; {}; {DETECT_HINT}", self.mistake.take().unwrap_or_else(check)));
    }

    /// Sums up the run.
    pub fn finish(mut self) -> Outcome {
        self.sum_up_damage();
        if self.tally.is_mostly_damage() {
            self.advise();
        }
        let totals = ledger::totals();
        if self.is_watched {
            let speed = DecimalBytes((self.tally.bytes as f64 / self.started.elapsed().as_secs_f64()) as u64);
            let noun = if totals.progress.packets == 1 { "packet" } else { "packets" };
            let passed_over = match self.counts {
                Counts { picked: 0, .. } => String::new(),
                Counts { passed_over: 1, .. } => ", 1 line passed over".to_owned(),
                Counts { passed_over, .. } => format!(", {} lines passed over", HumanCount(passed_over)),
            };
            say(format_args!(
                "{} {noun}, {} bytes, {} damaged{passed_over}, {speed}/s",
                HumanCount(totals.progress.packets),
                HumanCount(self.tally.bytes),
                HumanCount(totals.progress.damaged)
            ));
        }
        totals.outcome()
    }
}

/// A run that fails still reports the damage and the losses that it has met.
impl Drop for Status {
    fn drop(&mut self) {
        if self.is_main {
            self.sum_up_damage();
            ledger::totals().report_losses();
        } else {
            self.about_senders.sum_up();
        }
    }
}

fn bar(total: Option<u64>) -> Option<ProgressBar> {
    let template = match total {
        Some(_) => "{wide_bar} {decimal_bytes}/{decimal_total_bytes}, {decimal_bytes_per_sec}, {eta} left",
        None => "{spinner} {decimal_bytes}, {decimal_bytes_per_sec}",
    };
    let style = ProgressStyle::with_template(template).ok()?;
    Some(ProgressBar::with_draw_target(total, ProgressDrawTarget::stderr()).with_style(style))
}
