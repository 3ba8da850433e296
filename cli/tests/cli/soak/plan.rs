//! What one round does.

use nix::sys::signal::Signal;
use testkit::traffic::Rng;

/// The length of every packet under `--split`.
const SPLIT: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Pipe,
    Port,
    Tcp,
    TcpListen,
    Udp,
    UdpListen,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Pipe,
    File,
    Port,
    Tcp,
    Udp,
}

/// None has a checksum, which would hide an invented packet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Job {
    Decode,
    DecodeTail,
    EncodeDatagrams,
    EncodeHex,
    EncodeLen32,
    EncodeSplit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mishap {
    None,
    Signal {
        signal: Signal,
        goes_on: bool,
    },
    /// A connection is reset, or a port unplugged.
    Drop {
        comes_back: bool,
    },
    TimeOut,
    OutputReset,
}

#[derive(Debug)]
pub struct Plan {
    pub source: Source,
    pub target: Target,
    pub job: Job,
    pub count: usize,
    pub mishap: Mishap,
    /// The packet in which it happens.
    pub mishap_at: usize,
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.below(choices.len())]
}

impl Source {
    pub fn has_datagrams(self) -> bool {
        matches!(self, Self::Udp | Self::UdpListen)
    }
}

impl Plan {
    pub fn new(rng: &mut Rng) -> Self {
        use Source::*;
        let source = pick(rng, &[Pipe, Port, Tcp, TcpListen, TcpListen, Udp, UdpListen]);
        let target = pick(rng, &[Target::Pipe, Target::File, Target::Port, Target::Tcp, Target::Udp]);
        let job = match source.has_datagrams() {
            true => pick(rng, &[Job::Decode, Job::EncodeDatagrams]),
            false => pick(rng, &[Job::Decode, Job::DecodeTail, Job::EncodeHex, Job::EncodeLen32, Job::EncodeSplit]),
        };
        // The test's own socket must have room for every datagram.
        let count = 2 + if target == Target::Udp { rng.below(100) } else { pick(rng, &[10, 300, 3000, 20_000]) };
        let signal = pick(rng, &[Signal::SIGINT, Signal::SIGTERM]);
        let mut mishaps =
            vec![Mishap::None, Mishap::Signal { signal, goes_on: false }, Mishap::Signal { signal, goes_on: true }];
        match source {
            Port => mishaps.push(Mishap::Drop { comes_back: false }),
            Tcp => mishaps.extend([false, true].map(|comes_back| Mishap::Drop { comes_back })),
            TcpListen => mishaps.extend([Mishap::Drop { comes_back: true }, Mishap::TimeOut]),
            Pipe | Udp | UdpListen => {}
        }
        mishaps.extend((target == Target::Tcp).then_some(Mishap::OutputReset));
        Self { source, target, job, count, mishap: pick(rng, &mishaps), mishap_at: 1 + rng.below(count - 1) }
    }

    pub fn options(&self) -> &'static str {
        match (self.source, self.mishap) {
            (Source::Tcp, Mishap::Drop { comes_back: true }) => "--reconnect",
            (_, Mishap::TimeOut) => "--idle-timeout 1",
            _ => "",
        }
    }

    /// Each starts with its number.
    pub fn packets(&self, rng: &mut Rng) -> Vec<Vec<u8>> {
        let mut packet = |number: u32| {
            let len = if self.job == Job::EncodeSplit { SPLIT - 4 } else { rng.below(200) };
            [&number.to_be_bytes()[..], &rng.bytes(len, 32)].concat()
        };
        (0..self.count as u32).map(&mut packet).collect()
    }
}

pub fn number(packet: &[u8]) -> Option<usize> {
    packet.first_chunk().map(|&number| u32::from_be_bytes(number) as usize)
}

impl Job {
    pub fn args(self) -> String {
        match self {
            Self::Decode => "decode --to hex".to_owned(),
            Self::DecodeTail => "decode --to hex --keep-tail".to_owned(),
            Self::EncodeDatagrams => "encode".to_owned(),
            Self::EncodeHex => "encode --from hex".to_owned(),
            Self::EncodeLen32 => "encode --from len32".to_owned(),
            Self::EncodeSplit => format!("encode --split {SPLIT}"),
        }
    }

    pub fn input(self, packet: &[u8]) -> Vec<u8> {
        match self {
            Self::Decode | Self::DecodeTail => [cobs::encode_vec(packet), vec![0]].concat(),
            Self::EncodeDatagrams | Self::EncodeSplit => packet.to_vec(),
            Self::EncodeHex => (const_hex::encode(packet) + "\n").into_bytes(),
            Self::EncodeLen32 => crate::support::len32(&[packet]),
        }
    }

    /// The whole packets in a run's output.
    pub fn packets(self, output: &[u8]) -> Vec<Vec<u8>> {
        let decodes = matches!(self, Self::Decode | Self::DecodeTail);
        let end = if decodes { b'\n' } else { 0 };
        let records = output.split_inclusive(|&byte| byte == end).filter_map(|record| record.strip_suffix(&[end]));
        records
            .map(|record| if decodes { const_hex::decode(record).unwrap() } else { cobs::decode_vec(record).unwrap() })
            .collect()
    }
}
