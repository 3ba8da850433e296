//! What a program outside the crate can build on the two shapes.

use fastcobs::stream::{ByRef, Interruption, Packet, Reader, Receive, Receiver, Stats, Transmit, Writer};
use fastcobs::{Codec, Error, ErrorKind};
use testkit::framings::{good, receive_all};

use crate::support::{bytes, faults};

/// A framing of our own: each packet is two bytes.
#[derive(Default)]
struct Pairs {
    pair: Vec<u8>,
    announced: Vec<u8>,
    position: u64,
    stats: Stats,
}

impl Receive for Pairs {
    fn advance(&mut self, input: &mut &[u8]) -> Option<Result<(), Error>> {
        self.announced.clear();
        while self.pair.len() < 2 {
            self.pair.push(*input.split_off_first()?);
            self.position += 1;
        }
        self.announced.append(&mut self.pair);
        Some(self.stats.count(Ok(2), self.position - 2))
    }

    fn advance_at_end(&mut self) -> Option<Result<(), Error>> {
        self.pair.pop()?;
        Some(self.stats.count(Err(ErrorKind::Unfinished), self.position - 1))
    }

    fn packet(&self) -> Packet<&[u8]> {
        Packet::new(&self.announced, self.position - self.announced.len() as u64)
    }

    fn stats(&self) -> &Stats {
        &self.stats
    }
}

impl Transmit for Pairs {
    fn send(&mut self, packet: &[u8], _: &mut Vec<u8>) -> Result<(), Error> {
        self.pair.extend(packet.first_chunk::<2>().ok_or(Error::at(ErrorKind::TooShort, packet.len()))?);
        Ok(())
    }

    fn flush(&mut self, wire: &mut Vec<u8>) {
        wire.append(&mut self.pair);
    }
}

#[test]
fn a_framing_of_ones_own_works_with_the_adapters() {
    let mut writer = Writer::new(Vec::new(), Pairs::default());
    writer.write_packet(b"ab").unwrap();
    assert!(writer.write_packet(b"c").unwrap_err().to_string().starts_with("at offset 1: too short"));
    writer.pause().unwrap();
    assert_eq!(writer.into_inner(), b"ab");

    let mut pairs = Pairs::default();
    let mut reader = Reader::new(&b"abcde"[..], ByRef(&mut pairs));
    assert_eq!(reader.read_packet().unwrap(), Some(Ok(Packet::new(&b"ab"[..], 0))));
    assert_eq!(reader.read_packet().unwrap(), Some(Ok(Packet::new(&b"cd"[..], 2))));
    assert_eq!(reader.read_packet().unwrap(), Some(Err(Error::damage(ErrorKind::Unfinished, 4))));
    assert_eq!(reader.read_packet().unwrap(), None);
    assert_eq!((pairs.stats().packets(), pairs.stats().bytes(), pairs.stats().damaged()), (2, 4, 1));
}

#[test]
fn a_default_pause_flushes() {
    let (mut sender, mut wire) = (Pairs::default(), Vec::new());
    sender.send(b"ab", &mut wire).unwrap();
    sender.pause(&mut wire);
    assert_eq!(wire, b"ab");
}

#[test]
fn a_lent_receiver_is_the_same_receiver() {
    let mut receiver = Receiver::new(Codec::default()).with_range(0..6);
    let mut lent = ByRef(&mut receiver);
    assert!(lent.receive(&mut &[0x03][..]).is_none() && !lent.is_done());
    assert!(lent.interrupt(Interruption::Silence).is_none());
    assert!(lent.interrupt(Interruption::Outage).unwrap().is_err());
    let items = receive_all(&mut lent, [&bytes("021100 0500 022200")[..]]);
    assert_eq!((good(&items), faults(&items)), (vec![vec![0x11]], vec![(ErrorKind::CutBlock, 4)]));
    assert!(lent.is_done() && lent.stats().damaged() == 2);
}

/// This would not compile if `&mut R` were a `Receive`.
fn next_packet<'a>(receiver: &'a mut impl Receive, mut input: &[u8]) -> &'a [u8] {
    receiver.advance(&mut input);
    receiver.packet().data
}

#[test]
fn a_packet_can_be_returned_through_a_mutable_reference() {
    assert_eq!(next_packet(&mut Receiver::new(Codec::default()), b"\x04one\0"), b"one");
}

#[test]
fn stats_add_up_to_those_of_the_joined_streams() {
    let stats = |wire: &str| {
        let mut receiver = Receiver::new(Codec::default().with_max_frame(3));
        receive_all(&mut receiver, [&bytes(wire)[..]]);
        receiver.stats().clone()
    };
    let streams = ["03111100 021100 0500 0500", "0411111100 0500 051111111100", "021100 02"];
    assert_eq!(streams.map(stats).into_iter().sum::<Stats>(), stats(&streams.concat()));
}
