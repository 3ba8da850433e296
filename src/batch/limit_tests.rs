//! The paths that only gigabytes reach, with the limits made small by `SHRINK`.

use alloc::vec::Vec;

use super::segment::{HUGE, Segment};
use super::store::Batch;
use crate::stream::Receiver;
use crate::{Checksum, Codec, Kernel, Scheme};

/// A stream, and what it holds: each packet with its offset, or the offset of damage.
struct Stream {
    codec: Codec,
    wire: Vec<u8>,
    items: Vec<Result<(Vec<u8>, u64), u64>>,
}

impl Stream {
    /// Each packet is numbered, and a damaged frame follows every 50th.
    fn of(codec: Codec, lengths: impl IntoIterator<Item = usize>) -> Self {
        let codec = codec.with_max_frame(usize::MAX);
        let (mut wire, mut items) = (Vec::new(), Vec::new());
        for (number, len) in lengths.into_iter().enumerate() {
            let mut packet = number.to_le_bytes().to_vec();
            packet.resize(len, 0x55);
            items.push(Ok((packet.clone(), wire.len() as u64)));
            wire.extend(codec.encode_to_vec(&packet).unwrap());
            wire.push(0);
            if number % 50 == 7 {
                items.push(Err(wire.len() as u64));
                wire.extend(b"\x09cut\0");
            }
        }
        Self { codec, wire, items }
    }

    /// Fills `batch` in every way, and leaves it empty with its segments to be used again.
    fn check(&self, batch: &mut Batch) {
        let Self { codec, wire, .. } = self;
        assert_eq!(codec.decode_batch(wire, batch), wire.len());
        self.check_and_clear(batch, "decode_batch");

        for piece_len in [1460, wire.len()] {
            let mut receiver = Receiver::new(*codec);
            wire.chunks(piece_len).for_each(|piece| receiver.receive_batch(piece, batch));
            self.check_and_clear(batch, "receive_batch");
        }

        assert!(wire.len() > 1 << 20, "it would stay on one thread");
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        assert_eq!(pool.install(|| codec.par_decode_batch(wire, batch)), wire.len());
        self.check_and_clear(batch, "par_decode_batch");
    }

    fn check_and_clear(&self, batch: &mut Batch, way: &str) {
        let codec = self.codec;
        assert!(batch.segments().count() > 4, "{way} stayed below the limits, {codec:?}");
        for segment in batch.segments() {
            // At the full size, a place beyond this would not fit its 32 bits.
            assert!(segment.spans().iter().all(|span| span.start < HUGE), "{way}, {codec:?}");
            assert!(segment.spans().iter().rev().skip(1).all(|span| span.len < HUGE), "{way}, {codec:?}");
            assert!(segment.spans().iter().all(|span| span.len <= HUGE), "{way}, {codec:?}");
        }

        let found = batch.items().map(|item| item.map(|packet| (packet.data.to_vec(), packet.offset)));
        assert!(found.map(|item| item.map_err(|error| error.offset())).eq(self.items.clone()), "{way}, {codec:?}");

        let (packets, offsets): (Vec<&[u8]>, Vec<u64>) =
            self.items.iter().flatten().map(|(packet, offset)| (&packet[..], *offset)).unzip();
        assert!(batch.iter().eq(packets.clone()) && batch.iter().rev().eq(packets.iter().copied().rev()));
        assert!(batch.offsets().eq(offsets.clone()));
        assert!((0..=packets.len()).all(|index| batch.get(index) == packets.get(index).copied()));
        assert!((0..=packets.len()).all(|index| batch.offset(index) == offsets.get(index).copied()));
        let damage = self.items.iter().filter_map(|item| item.as_ref().err().copied());
        assert!(batch.errors().iter().map(|error| error.offset()).eq(damage));

        let (mut data, mut ends) = (Vec::new(), Vec::<usize>::new());
        batch.pack(&mut data, &mut ends).unwrap();
        assert!(ends.windows(2).map(|pair| &data[pair[0]..pair[1]]).eq(packets.clone()));
        assert_eq!((batch.len(), batch.bytes()), (packets.len(), data.len()));

        batch.clear();
        assert!(batch.is_empty() && batch.errors().is_empty());
    }
}

fn codecs() -> impl Iterator<Item = Codec> {
    let with_checksum = Codec::default().with_checksum(Checksum::CRC32);
    Kernel::available().map(|kernel| Codec::default().with_kernel(kernel)).chain([with_checksum])
}

#[test]
fn a_stream_longer_than_a_segment_goes_on_in_the_next() {
    for codec in codecs() {
        Stream::of(codec, (0..6000).map(|number| 8 + number * 37 % 400)).check(&mut Batch::new());
    }
}

#[test]
fn packets_far_longer_than_their_frames_still_start_within_reach() {
    // rzCOBS has the most to gain: it makes seven zeros from one byte. At this length it adds no padding.
    let codec = Codec::new(Scheme::Rzcobs);
    let packet = [0; 7 * 200];
    let frame = [codec.encode_to_vec(&packet).unwrap(), [0].to_vec()].concat();
    assert!(packet.len() > 6 * frame.len());
    let items = (0..6000).map(|number| Ok((packet.to_vec(), (number * frame.len()) as u64))).collect();
    Stream { codec, wire: frame.repeat(6000), items }.check(&mut Batch::new());
}

#[test]
fn a_packet_too_long_for_a_span_keeps_its_length() {
    let huge = HUGE as usize;
    let long = [huge - 1, huge, huge + 1, 3 * huge, Segment::MOST_AT_ONCE + 1, Segment::FULL, 2 * huge];
    // Two come in a row, the others have short ones between them, and one is the last.
    let lengths = [huge].into_iter().chain(long.into_iter().flat_map(|len| [len, 20, 300, 9])).chain([huge + 5]);
    for codec in codecs() {
        let mut batch = Batch::new();
        Stream::of(codec, lengths.clone()).check(&mut batch);
        // Each segment now has another length left in it.
        Stream::of(codec, lengths.clone().rev()).check(&mut batch);
    }
}
