//! How often an outage of a 28.8 kbit/s link makes a receiver deliver a corrupt packet. Time is simulated.
//!
//! `cargo run --example outages [OUTAGES]`
//!
//! The link is busy with 1500-byte packets, and carries 20 bytes of voice every 20 ms. Each outage starts at a random
//! byte. A receiver that is told hears of every silence of 50 ms or more.

use std::collections::BTreeSet;
use std::ops::Range;

use fastcobs::realtime::{Lane, rfc2687};
use fastcobs::stream::{Interruption, Receive};
use testkit::framings::Framing;
use testkit::realtime::script;
use testkit::traffic::Rng;

const BYTES_PER_SECOND: usize = 3600;
const SECONDS: usize = 600;

/// The shortest silence that the host notices, in bytes of the line.
const NOTICED: usize = BYTES_PER_SECOND / 20;

/// A kind of outage.
pub struct Outage {
    pub name: &'static str,
    milliseconds: Range<usize>,
    /// Whether random bytes arrive in place of the line's, so that there is no silence.
    noisy: bool,
    told: bool,
}

pub const OUTAGES: [Outage; 4] = [
    Outage { name: "0.1 to 1 s, silent, not told", milliseconds: 100..1000, noisy: false, told: false },
    Outage { name: "0.1 to 1 s, silent, told", milliseconds: 100..1000, noisy: false, told: true },
    Outage { name: "1 to 100 ms, silent, told", milliseconds: 1..100, noisy: false, told: true },
    Outage { name: "0.1 to 1 s, noisy, told", milliseconds: 100..1000, noisy: true, told: true },
];

/// Ten minutes of a link.
pub struct Recording {
    framing: Framing,
    line: Vec<u8>,
    sent: BTreeSet<Vec<u8>>,
}

impl Recording {
    fn new(framing: Framing) -> Self {
        let (mut sender, mut rng) = (script::sender(&framing), Rng(2687));
        let (mut line, mut sent) = (Vec::new(), BTreeSet::new());
        for _ in 0..50 * SECONDS {
            for (class, len) in [(7, 20), (0, 1500)] {
                let packet = rng.bytes(len, 256);
                if sender.enqueue(Lane::Class(class), packet.clone()).is_ok() {
                    sent.insert(packet);
                }
            }
            line.extend(script::pull(&mut sender, BYTES_PER_SECOND / 50));
        }
        Self { framing, line, sent }
    }

    /// How many of `count` outages make a packet arrive that was never sent.
    pub fn corrupted(&self, outage: &Outage, count: usize) -> usize {
        let (mut rng, margin) = (Rng(400), BYTES_PER_SECOND);
        let mut corrupts = || {
            let milliseconds = outage.milliseconds.start + rng.below(outage.milliseconds.len());
            let (start, len) =
                (margin + rng.below(self.line.len() - 3 * margin), milliseconds * BYTES_PER_SECOND / 1000);
            let mut receiver = self.framing.receiver();
            let mut wrong = self.feed(&mut receiver, &self.line[start - margin..start]);
            if outage.noisy {
                wrong += self.feed(&mut receiver, &rng.bytes(len, 256));
            } else if outage.told && len >= NOTICED {
                while receiver.interrupt(Interruption::Silence).is_some() {}
            }
            wrong + self.feed(&mut receiver, &self.line[start + len..][..margin]) > 0
        };
        (0..count).filter(|_| corrupts()).count()
    }

    /// Returns how many wrong packets arrive.
    fn feed(&self, receiver: &mut dyn Receive, mut bytes: &[u8]) -> usize {
        let mut wrong = 0;
        while let Some(item) = receiver.receive(&mut bytes) {
            wrong += usize::from(item.is_ok_and(|packet| !self.sent.contains(packet.data)));
        }
        wrong
    }
}

/// RFC 2687 with the compact and the extended header, and PPP/COBS. All have FCS-16.
pub fn recordings() -> [Recording; 3] {
    let rfc2687 = |extended: bool| {
        let mut config = rfc2687::Config::default();
        config.codec = config.codec.with_control_maps(0, 0);
        config.options.extended = extended;
        Framing::Rfc2687(config)
    };
    [rfc2687(false), rfc2687(true), Framing::PppCobs(Default::default())].map(Recording::new)
}

fn main() {
    let count = std::env::args().nth(1).map_or(10_000, |count| count.parse().expect("OUTAGES is a number"));
    let recordings = recordings();
    println!("{:30} {:>9} {:>9} {:>9}", format!("corrupt in {count} outages"), "compact", "extended", "PPP/COBS");
    for outage in &OUTAGES {
        let [compact, extended, cobs] = recordings.each_ref().map(|recording| recording.corrupted(outage, count));
        println!("{:30} {compact:>9} {extended:>9} {cobs:>9}", outage.name);
    }
}
