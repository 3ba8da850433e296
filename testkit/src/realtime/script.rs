//! Traffic that preempts: packets of any class arrive while the line is pulled a few bytes at a time.

use fastcobs::realtime::{Lane, Schedule, ppp_cobs, rfc2687};

use crate::framings::Framing;
use crate::traffic::Rng;

/// The most bytes of a packet in a class that cannot be suspended. It fits the least MRU when it is stuffed.
const LONGEST_FIXED: usize = 10;

/// The first byte of every packet. A packet that starts with zeros has a blind spot of its own.
pub const TAG: u8 = 0xA5;

/// A packet arrives, and then so many bytes are pulled.
#[derive(Clone, Debug)]
pub struct Step {
    pub class: u16,
    pub packet: Vec<u8>,
    pub pull: usize,
}

impl Step {
    /// The packet starts with [`TAG`] and `number`, so that no two are alike.
    fn new(number: u32, class: u16, body: &[u8], pull: usize) -> Self {
        let mut packet = [&[TAG], &number.to_le_bytes()[..], body].concat();
        packet.truncate(if class < 7 { 4000 } else { LONGEST_FIXED });
        Self { class, packet, pull }
    }
}

/// One step for each of `numbers`, in classes 0 to 9. One packet in `long_in` is made of runs that reach the corners.
pub fn random(rng: &mut Rng, numbers: std::ops::Range<u32>, long_in: usize) -> Vec<Step> {
    let step = |number: u32| {
        let len = rng.below(60);
        let body = if rng.below(long_in) == 0 { crate::packets::packet(rng) } else { rng.bytes(len, 4000) };
        let most = [4, 40, 200][rng.below(3)];
        Step::new(number, rng.below(10) as u16, &body, rng.below(most))
    };
    numbers.map(step).collect()
}

/// Reads steps from a fuzzer's input: a class, a length, a number to pull, and then the packet's body.
pub fn from_bytes(mut data: &[u8]) -> Vec<Step> {
    let mut steps = Vec::new();
    while let Some((&[class, len, pull], rest)) = data.split_first_chunk() {
        let (body, rest) = rest.split_at(rest.len().min(len.into()));
        steps.push(Step::new(steps.len() as u32, u16::from(class % 10), body, pull.into()));
        data = rest;
    }
    steps
}

/// The sender of a real-time framing.
pub fn sender(framing: &Framing) -> Box<dyn Schedule> {
    match framing {
        Framing::Rfc2687(config) => Box::new(rfc2687::Sender::new(config).unwrap()),
        Framing::PppCobs(config) => Box::new(ppp_cobs::Sender::new(config).unwrap()),
        _ => panic!("{framing:?} cannot suspend"),
    }
}

/// At most `count` more bytes of the line.
pub fn pull(sender: &mut dyn Schedule, count: usize) -> Vec<u8> {
    let mut out = vec![0; count];
    let len = sender.pull(&mut out);
    out.truncate(len);
    out
}

/// Plays `steps`, and returns the line up to a pause after the last packet.
pub fn play(sender: &mut dyn Schedule, steps: &[Step]) -> Vec<u8> {
    let mut wire = Vec::new();
    for step in steps {
        let mut packet = step.packet.clone();
        while let Err(refused) = sender.enqueue(Lane::Class(step.class), packet) {
            assert_eq!(refused.error.kind(), fastcobs::ErrorKind::QueueFull);
            wire.extend(pull(sender, 64));
            packet = refused.packet;
        }
        wire.extend(pull(sender, step.pull));
    }
    sender.pause(&mut wire);
    wire
}
