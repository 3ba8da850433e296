//! A 28.8 kbit/s link that is busy with bulk packets, and carries a voice packet every 20 ms. Time is simulated.
//!
//! `cargo run --example realtime_link`
//!
//! The real senders make the line a byte at a time, and the real receivers read it. A voice packet's wait lasts from
//! its arrival at the sender until its first byte starts on the line.

use std::collections::VecDeque;

use fastcobs::realtime::{ppp_cobs, rfc2687};
use fastcobs::stream::{self, Receive, Transmit};
use fastcobs::{Codec, Scheme};
use testkit::traffic::Rng;

const BYTES_PER_SECOND: f64 = 28_800.0 / 8.0;
const SECONDS: f64 = 60.0;
const VOICE_PERIOD: f64 = 0.020;
const VOICE_LEN: usize = 20;
const BULK_LEN: usize = 1500;

/// The first byte of each voice packet, and no other byte of any packet. It shows where one starts on the line.
const VOICE_MARK: u8 = b'V';

/// What a link that has been set up by LCP would use: no control character is escaped.
const PPP: Codec = Codec::new(Scheme::Ppp).with_control_maps(0, 0);

pub enum Link {
    /// Voice goes before waiting bulk packets, but a frame that has begun must end.
    Plain {
        sender: Box<stream::Sender>,
        queue: VecDeque<Vec<u8>>,
        frame: VecDeque<u8>,
    },
    Rfc2687(Box<rfc2687::Sender>),
    PppCobs(Box<ppp_cobs::Sender>),
}

impl Link {
    fn push(&mut self, packet: Vec<u8>) {
        let voice = packet.len() == VOICE_LEN;
        match self {
            Self::Plain { queue, .. } => {
                queue.insert(queue.partition_point(|other| !voice || other.len() == VOICE_LEN), packet)
            }
            Self::Rfc2687(sender) => sender.push(if voice { 7 } else { 0 }, packet).unwrap(),
            Self::PppCobs(sender) => sender.push(voice.into(), packet).unwrap(),
        }
    }

    fn next_byte(&mut self) -> u8 {
        let mut byte = [0];
        match self {
            Self::Plain { sender, queue, frame } => {
                if frame.is_empty() {
                    let mut wire = Vec::new();
                    sender.send(&queue.pop_front().unwrap(), &mut wire).unwrap();
                    frame.extend(wire);
                }
                byte[0] = frame.pop_front().unwrap();
            }
            Self::Rfc2687(sender) => assert_eq!(sender.pull(&mut byte), 1),
            Self::PppCobs(sender) => assert_eq!(sender.pull(&mut byte), 1),
        }
        byte[0]
    }
}

pub fn links() -> [(&'static str, Link, Box<dyn Receive>); 3] {
    let (mut rfc, mut cobs) = (rfc2687::Config::default(), ppp_cobs::Config::default());
    (rfc.codec, cobs.codec) = (PPP, PPP);
    let plain = Link::Plain { sender: stream::Sender::new(PPP).into(), queue: VecDeque::new(), frame: VecDeque::new() };
    [
        ("plain PPP", plain, Box::new(stream::Receiver::new(PPP))),
        (
            "RFC 2687",
            Link::Rfc2687(rfc2687::Sender::new(&rfc).unwrap().into()),
            Box::new(rfc2687::Receiver::new(&rfc).unwrap()),
        ),
        (
            "PPP/COBS",
            Link::PppCobs(ppp_cobs::Sender::new(&cobs).unwrap().into()),
            Box::new(ppp_cobs::Receiver::new(&cobs).unwrap()),
        ),
    ]
}

/// The median and the worst wait in seconds, and the share of the line that was not packets.
pub fn simulate(mut link: Link, receiver: &mut dyn Receive) -> (f64, f64, f64) {
    let mut rng = Rng(2687);
    let mut packet = |len: usize| {
        let bytes = rng.bytes(len, 256).into_iter().map(|byte| if byte == VOICE_MARK { !byte } else { byte });
        (len == VOICE_LEN).then_some(VOICE_MARK).into_iter().chain(bytes).take(len).collect::<Vec<u8>>()
    };
    let (mut line, mut arrivals, mut waits) = (Vec::new(), VecDeque::new(), Vec::new());
    let mut voice_packets = 0;
    (0..2).for_each(|_| link.push(packet(BULK_LEN)));
    loop {
        while f64::from(voice_packets) * VOICE_PERIOD <= line.len() as f64 / BYTES_PER_SECOND {
            let voice = packet(VOICE_LEN);
            arrivals.push_back((f64::from(voice_packets) * VOICE_PERIOD, voice.clone()));
            link.push(voice);
            voice_packets += 1;
        }
        line.push(link.next_byte());
        let Some(item) = receiver.receive(&mut &line[line.len() - 1..]) else { continue };
        let delivered = item.expect("the line is not damaged").data;
        if delivered.len() == VOICE_LEN {
            let (arrival, sent) = arrivals.pop_front().unwrap();
            assert_eq!(delivered, sent);
            // Its frame has just ended. The FCS and a late code byte may look like the mark, but lie closer to the end.
            let start = line[..line.len() - VOICE_LEN].iter().rposition(|&byte| byte == VOICE_MARK).unwrap();
            waits.push(start as f64 / BYTES_PER_SECOND - arrival);
        } else if line.len() as f64 >= SECONDS * BYTES_PER_SECOND {
            // Ending with a bulk packet leaves no half-sent one to count as overhead.
            break;
        } else {
            link.push(packet(BULK_LEN));
        }
    }
    waits.sort_by(f64::total_cmp);
    (waits[waits.len() / 2], waits[waits.len() - 1], 1.0 - receiver.stats().bytes() as f64 / line.len() as f64)
}

fn main() {
    println!("{:10} {:>12} {:>12} {:>9}", "", "median wait", "worst wait", "overhead");
    for (name, link, mut receiver) in links() {
        let (median, worst, overhead) = simulate(link, &mut *receiver);
        println!("{name:10} {:>9.1} ms {:>9.1} ms {:>8.1}%", 1e3 * median, 1e3 * worst, 100.0 * overhead);
    }
}
