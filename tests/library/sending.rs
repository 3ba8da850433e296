//! A sender's batches.

use fastcobs::stream::{Sender, Transmit};
use fastcobs::{Codec, Error, ErrorKind, Scheme};

type Send = fn(&mut Sender, &[Vec<u8>], &mut Vec<u8>) -> Result<(), Error>;

const WAYS: [Send; 2] = [
    |sender, packets, wire| sender.send_batch(packets, wire),
    |sender, packets, wire| sender.par_send_batch(packets, wire),
];

/// Sends batches of these sizes, each to a buffer of its own, with a pause after the third.
fn assert_same_as_in_turn(codec: Codec, send: Send, len: usize, counts: &[usize]) {
    let (mut by_batch, mut in_turn) = (Sender::new(codec), Sender::new(codec));
    for (round, &count) in counts.iter().enumerate() {
        let packets: Vec<Vec<u8>> = (0..count).map(|index| vec![index as u8; len + index % 7]).collect();
        let (mut wire, mut expected) = (Vec::new(), Vec::new());
        send(&mut by_batch, &packets, &mut wire).unwrap();
        packets.iter().for_each(|packet| in_turn.send(packet, &mut expected).unwrap());
        assert!(wire == expected, "{codec:?}, round {round}");
        if round == 2 {
            by_batch.pause(&mut wire);
            in_turn.pause(&mut expected);
        }
    }
}

#[test]
fn batches_give_the_bytes_of_one_send_after_another() {
    for &scheme in Scheme::ALL {
        for (send, leading) in WAYS.into_iter().flat_map(|send| [(send, false), (send, true)]) {
            assert_same_as_in_turn(Codec::new(scheme).with_leading_delimiter(leading), send, 2, &[0, 40, 3, 0, 1, 40]);
        }
    }
}

#[test]
fn threads_open_a_ppp_stream_only_once() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let codec = Codec::new(Scheme::Ppp).with_control_maps(0, 0);
    pool.install(|| assert_same_as_in_turn(codec, WAYS[1], 30_000, &[80, 80]));
}

#[test]
fn a_refused_batch_changes_nothing() {
    let codec = Codec::new(Scheme::Ppp).with_checksum(fastcobs::Checksum::NONE).with_max_frame(4);
    for (send, open) in WAYS.into_iter().flat_map(|send| [(send, &b""[..]), (send, b"a")]) {
        let (mut sender, mut wire) = (Sender::new(codec), b"..".to_vec());
        sender.write(open, |bytes| wire.extend_from_slice(bytes)).unwrap();
        let error = send(&mut sender, &[b"b".to_vec(), b"too long".to_vec()], &mut wire).unwrap_err();
        assert_eq!((error.kind(), error.packet_index()), (ErrorKind::TooLong, Some(1)));
        send(&mut sender, &[b"c".to_vec(), b"d".to_vec()], &mut wire).unwrap();
        sender.send(b"e", &mut wire).unwrap();
        assert_eq!(wire, [b"..~", open, b"c~d~e~"].concat());
    }
}
