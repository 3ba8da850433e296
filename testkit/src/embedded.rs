//! Holds the small forms to the large ones, for any bytes at all.

use fastcobs::embedded::{
    Cobs, CobsR, Crc32, Decoder, Fcs16, Framing, NoCrc, PausingEncoder, Ppp, Rcobs, Rzcobs, SliceEncoder, Slip, Zpe,
    max_wire_len,
};
use fastcobs::stream::{Receiver, Sender, Transmit};
use fastcobs::{Checksum, Codec, ErrorKind, Scheme};

use crate::checks::pieces;
use crate::framings::receive_all;
use crate::traffic::Rng;

/// The checks of one framing's type, and the codec that has the same settings.
pub struct Link {
    pub codec: Codec,
    pub encodes: fn(&Codec, &[u8], &mut Rng) -> Vec<u8>,
    pub decodes: fn(&Codec, &[u8], &mut Rng) -> Vec<Item>,
}

pub type Item = Result<Vec<u8>, ErrorKind>;

/// Every scheme: plain, and with a CRC and its other settings changed.
pub fn links() -> Vec<Link> {
    fn link<F: Framing>(codec: Codec) -> Link {
        Link { codec, encodes: encodes::<F>, decodes: decodes::<F> }
    }
    let checked = |scheme: Scheme| Codec::new(scheme).with_checksum(Checksum::FCS16).with_delimiter(0x55);
    vec![
        link::<Cobs>(Codec::new(Scheme::Cobs)),
        link::<Cobs<Fcs16, 0x55>>(checked(Scheme::Cobs)),
        link::<CobsR>(Codec::new(Scheme::CobsR)),
        link::<CobsR<Fcs16, 0x55>>(checked(Scheme::CobsR)),
        link::<Zpe>(Codec::new(Scheme::Zpe)),
        link::<Zpe<Crc32, 0x55>>(checked(Scheme::Zpe).with_checksum(Checksum::CRC32)),
        link::<Rcobs>(Codec::new(Scheme::Rcobs)),
        link::<Rcobs<Fcs16, 0x55>>(checked(Scheme::Rcobs)),
        link::<Rzcobs>(Codec::new(Scheme::Rzcobs)),
        link::<Rzcobs<0x55>>(Codec::new(Scheme::Rzcobs).with_delimiter(0x55)),
        link::<Slip>(Codec::new(Scheme::Slip)),
        link::<Slip<Fcs16>>(checked(Scheme::Slip)),
        link::<Ppp>(Codec::new(Scheme::Ppp)),
        link::<Ppp<NoCrc, 0x000A_0003, 0x000A_0002>>(
            Codec::new(Scheme::Ppp).with_checksum(Checksum::NONE).with_control_maps(0x000A_0003, 0x000A_0002),
        ),
    ]
}

/// Both encoders give what a new `Sender` gives, or refuse what it refuses. Returns the bytes.
pub fn encodes<F: Framing>(codec: &Codec, packet: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut wire = Vec::new();
    let expected = Sender::new(*codec).send(packet, &mut wire).map(|()| wire.clone()).map_err(|error| error.kind());
    let most = max_wire_len::<F>(packet.len());
    assert_eq!(F::DELIMITER, codec.delimiter());
    assert_eq!(most, codec.max_encoded_len(packet.len()) + 1 + usize::from(codec.scheme() == Scheme::Ppp));

    assert_eq!(by_pauses::<F>(packet, rng), expected, "{codec:?}");
    assert_eq!(into_slice::<F>(packet, most, rng), expected, "{codec:?}");
    if expected.is_ok() {
        assert_eq!(into_slice::<F>(packet, wire.len(), rng), expected, "{codec:?}");
        for room in [wire.len() - 1, wire.len() - 2, rng.below(wire.len())] {
            assert_eq!(into_slice::<F>(packet, room, rng), Err(ErrorKind::OutputTooSmall), "{codec:?}, room {room}");
        }
    }
    wire
}

fn by_pauses<F: Framing>(packet: &[u8], rng: &mut Rng) -> Item {
    let (mut encoder, mut wire) = (PausingEncoder::<F, _>::new(packet)?, Vec::new());
    while !encoder.is_done() {
        let room = rng.below(9);
        let before = wire.len();
        wire.extend(encoder.fill(&mut [0xAA; 8][..room]));
        assert!(wire.len() == before + room || encoder.is_done());
    }
    assert_eq!(encoder.next(), None);
    Ok(wire)
}

/// Writes on after an error, as a caller may who checks only the end.
fn into_slice<F: Framing>(packet: &[u8], room: usize, rng: &mut Rng) -> Item {
    let mut out = vec![0xAA; room];
    let mut encoder = SliceEncoder::<F>::new(&mut out);
    let refusals = pieces(rng, packet).into_iter().filter(|piece| encoder.write(piece).is_err()).count();
    let result = encoder.finish().map(<[u8]>::to_vec);
    assert!(refusals == 0 || result.is_err());
    result
}

/// Decoders of several sizes give what a `Receiver` gives with a buffer of that size. Returns the largest one's items.
pub fn decodes<F: Framing>(codec: &Codec, wire: &[u8], rng: &mut Rng) -> Vec<Item> {
    decodes_within::<F, 8>(codec, wire, rng);
    decodes_within::<F, 255>(codec, wire, rng);
    decodes_within::<F, 4096>(codec, wire, rng)
}

fn decodes_within<F: Framing, const N: usize>(codec: &Codec, wire: &[u8], rng: &mut Rng) -> Vec<Item> {
    let expected: Vec<Item> = receive_all(&mut Receiver::with_buffer(*codec, &mut [0; N]), [wire])
        .into_iter()
        .map(|item| item.map(|packet| packet.data).map_err(|error| error.kind()))
        .collect();

    let (mut decoder, mut items) = (Decoder::<F, N>::new(), Vec::new());
    for mut piece in pieces(rng, wire) {
        if let [byte] = *piece {
            items.extend(decoder.push(byte).map(|item| item.map(<[u8]>::to_vec)));
            continue;
        }
        while let Some(item) = decoder.receive(&mut piece) {
            items.push(item.map(<[u8]>::to_vec));
        }
    }
    items.extend(decoder.finish().err().map(Err));
    assert_eq!(items, expected, "{codec:?}, a buffer of {N}");
    assert_eq!(decoder.finish(), Ok(()));
    items
}
