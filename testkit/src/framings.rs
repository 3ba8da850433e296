//! Every framing behind the two shapes, so that one test serves them all.

use fastcobs::bits::{self, Line};
use fastcobs::realtime::{ppp_cobs, rfc2687};
use fastcobs::stream::{self, Packet, Receive, Transmit};
use fastcobs::{Checksum, Codec, Error, Scheme};

/// The schemes that are decoded as their bytes come.
pub const SCHEMES: [Scheme; 5] = [Scheme::Cobs, Scheme::CobsR, Scheme::Zpe, Scheme::Slip, Scheme::Ppp];

/// The schemes that are decoded from a frame's end.
pub const REVERSE_SCHEMES: [Scheme; 2] = [Scheme::Rcobs, Scheme::Rzcobs];

#[derive(Clone, Debug)]
pub enum Framing {
    Bytes(Codec),
    Bits(Codec, Line),
    Rfc2687(rfc2687::Config),
    PppCobs(ppp_cobs::Config),
}

/// A packet or damage, as a receiver gave it.
pub type Item = Result<Delivered, Error>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Delivered {
    pub data: Vec<u8>,
    pub offset: u64,
    pub class: Option<u16>,
}

impl From<Packet<&[u8]>> for Delivered {
    fn from(packet: Packet<&[u8]>) -> Self {
        Self { data: packet.data.to_vec(), offset: packet.offset, class: packet.class }
    }
}

/// Every framing by name, with this checksum and size limit.
pub fn all(checksum: Checksum, limit: usize) -> Vec<(&'static str, Framing)> {
    let codec = |scheme: Scheme| Codec::new(scheme).with_checksum(checksum).with_max_frame(limit);
    let rfc2687 = |bit_stuffed: bool| {
        let mut config = rfc2687::Config::default();
        (config.codec, config.bit_stuffed, config.options.extended) = (codec(Scheme::Ppp), bit_stuffed, bit_stuffed);
        Framing::Rfc2687(config)
    };
    let ppp_cobs = |zxe: bool| {
        let mut config = ppp_cobs::Config::default();
        (config.codec, config.options.zxe) = (codec(Scheme::Ppp), zxe);
        Framing::PppCobs(config)
    };
    vec![
        ("cobs", Framing::Bytes(codec(Scheme::Cobs))),
        ("cobs, delimiter 55", Framing::Bytes(codec(Scheme::Cobs).with_delimiter(0x55).with_leading_delimiter(true))),
        ("cobs-r", Framing::Bytes(codec(Scheme::CobsR))),
        ("zpe", Framing::Bytes(codec(Scheme::Zpe))),
        ("slip", Framing::Bytes(codec(Scheme::Slip))),
        ("ppp", Framing::Bytes(codec(Scheme::Ppp).with_control_maps(0x000A_0001, 0x000A_0000))),
        ("hdlc", Framing::Bits(codec(Scheme::Ppp), Line::Hdlc)),
        ("cobs, bits sync", Framing::Bits(codec(Scheme::Cobs), Line::Sync)),
        ("zpe, bits async", Framing::Bits(codec(Scheme::Zpe), Line::Async)),
        ("ppp-realtime", rfc2687(false)),
        ("ppp-realtime, bits", rfc2687(true)),
        ("ppp-cobs", ppp_cobs(false)),
        ("ppp-cobs-zxe", ppp_cobs(true)),
    ]
}

impl Framing {
    pub fn sender(&self) -> Box<dyn Transmit> {
        match self {
            Self::Bytes(codec) => Box::new(stream::Sender::new(*codec)),
            Self::Bits(codec, line) => Box::new(bits::Sender::new(*codec, *line).unwrap()),
            Self::Rfc2687(config) => Box::new(rfc2687::Sender::new(config).unwrap()),
            Self::PppCobs(config) => Box::new(ppp_cobs::Sender::new(config).unwrap()),
        }
    }

    pub fn receiver(&self) -> Box<dyn Receive> {
        match self {
            Self::Bytes(codec) => Box::new(stream::Receiver::new(*codec)),
            Self::Bits(codec, line) => Box::new(bits::Receiver::new(*codec, *line).unwrap()),
            Self::Rfc2687(config) => Box::new(rfc2687::Receiver::new(config).unwrap()),
            Self::PppCobs(config) => Box::new(ppp_cobs::Receiver::new(config).unwrap()),
        }
    }

    pub fn encode(&self, packets: &[impl AsRef<[u8]>]) -> Vec<u8> {
        let (mut sender, mut wire) = (self.sender(), Vec::new());
        packets.iter().for_each(|packet| sender.send(packet.as_ref(), &mut wire).unwrap());
        sender.flush(&mut wire);
        wire
    }

    pub fn decode(&self, wire: &[u8]) -> Vec<Item> {
        receive_all(&mut *self.receiver(), [wire])
    }
}

/// Feeds `pieces` to a receiver, and then ends its input.
pub fn receive_all<'a>(receiver: &mut dyn Receive, pieces: impl IntoIterator<Item = &'a [u8]>) -> Vec<Item> {
    let mut items = Vec::new();
    for mut piece in pieces {
        while let Some(item) = receiver.receive(&mut piece) {
            items.push(item.map(Delivered::from));
        }
        assert!(piece.is_empty());
    }
    while let Some(item) = receiver.finish() {
        items.push(item.map(Delivered::from));
    }
    items
}

/// The good packets among `items`.
pub fn good(items: &[Item]) -> Vec<Vec<u8>> {
    items.iter().flatten().map(|packet| packet.data.clone()).collect()
}

/// The damage among `items`.
pub fn damage(items: &[Item]) -> Vec<Error> {
    items.iter().filter_map(|item| item.as_ref().err().copied()).collect()
}
