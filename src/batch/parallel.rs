//! Batches on the caller's rayon pool.

use alloc::vec::Vec;
use core::ops::Range;

use rayon::prelude::*;

use super::segment::Segment;
use super::store::Batch;
use crate::codec::Codec;
use crate::error::Error;
use crate::kernel::{FULL, append_parts};
use crate::scheme::Rules;

/// The fewest bytes that are worth a thread. `cargo bench --bench batch -- --threshold` measures them.
const ENCODE_PER_THREAD: usize = 1 << 20;
const DECODE_PER_THREAD: usize = 512 << 10;

/// The bytes that a thread encodes in one round. They stay in its cache until their final place is known.
const SHARE: usize = 512 << 10;

/// The packets that are measured as one piece, at most, and the pieces that each thread gets, at least.
const PIECE: usize = 4096;
const PIECES_PER_THREAD: usize = 32;

/// Some packets that lie together, as their lengths alone show them.
struct Piece {
    packets: Range<usize>,
    /// Their length on the wire, if they have no full block.
    wire_len: usize,
    longest: usize,
}

impl Codec {
    /// [`Codec::encode_batch`] on the caller's rayon pool, with the same bytes and errors.
    ///
    /// A batch of less than 2 MiB stays on the calling thread.
    ///
    /// ```
    /// let (codec, packets) = (fastcobs::Codec::default(), vec![[0x11; 1000]; 4000]);
    /// let (mut wire, mut batch) = (Vec::new(), fastcobs::Batch::new());
    /// codec.par_encode_batch(&packets, &mut wire)?;
    /// codec.par_decode_batch(&wire, &mut batch);
    /// assert!(batch.iter().eq(&packets));
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    pub fn par_encode_batch(&self, packets: &[impl AsRef<[u8]> + Sync], wire: &mut Vec<u8>) -> Result<(), Error> {
        self.par_append_batch(packets, wire, wire.is_empty())
    }

    /// [`Codec::par_encode_batch`] for a caller who knows whether the first packet opens a stream.
    pub(crate) fn par_append_batch(
        &self,
        packets: &[impl AsRef<[u8]> + Sync],
        wire: &mut Vec<u8>,
        opens_stream: bool,
    ) -> Result<(), Error> {
        let start = wire.len();
        let codec = self.with_kernel(self.stuffing.kernel());
        if threads(leading(packets, 2 * ENCODE_PER_THREAD).1, ENCODE_PER_THREAD) > 1 {
            let plain = self.stuffing.rules == Rules::Cobs && self.checksum().size() == 0;
            let done = if plain {
                codec.encode_measured(packets, wire)
            } else {
                codec.encode_in_rounds(packets, wire, opens_stream)
            };
            if done.is_some() {
                return Ok(());
            }
            // The serial form names the first packet that is refused.
            wire.truncate(start);
        }
        self.append_batch(packets, wire, opens_stream)
    }

    /// Works out where each thread's frames will start, which for plain COBS is cheaper than encoding them, and
    /// then lets each thread write to its final place.
    fn encode_measured(&self, packets: &[impl AsRef<[u8]> + Sync], wire: &mut Vec<u8>) -> Option<()> {
        let pieces = self.estimate(packets);
        self.admit(pieces.iter().map(|piece| piece.longest).max()?).ok()?;
        let shares = share_out(&pieces)?;
        let lens = self.measure(packets, &shares);
        self.write_in_place(packets, &shares, &lens, wire)
    }

    /// Phase 1: cuts the packets into pieces, and sums their lengths without reading them.
    fn estimate(&self, packets: &[impl AsRef<[u8]> + Sync]) -> Vec<Piece> {
        let count = packets.len().div_ceil(PIECES_PER_THREAD * rayon::current_num_threads()).min(PIECE);
        let code_and_delimiters = 2 + usize::from(self.leads(false));
        let pieces = packets.par_chunks(count).enumerate().map(|(index, some)| {
            let first = index * count;
            let mut piece = Piece { packets: first..first + some.len(), wire_len: 0, longest: 0 };
            for packet in some {
                let len = packet.as_ref().len();
                piece.wire_len = piece.wire_len.saturating_add(len + code_and_delimiters);
                piece.longest = piece.longest.max(len);
            }
            piece
        });
        pieces.collect()
    }

    /// Phase 3: each share's exact length on the wire. Only packets that could hold a full block are read.
    fn measure(&self, packets: &[impl AsRef<[u8]> + Sync], shares: &[&[Piece]]) -> Vec<usize> {
        let kernel = self.stuffing.kernel();
        let delimiters = 1 + usize::from(self.leads(false));
        let piece_len = |piece: &Piece, in_last_share: bool| {
            if piece.longest <= FULL {
                piece.wire_len
            } else if in_last_share {
                // Nothing follows it, so its worst case will do.
                piece.wire_len + piece.wire_len / FULL
            } else {
                let packets = packets[piece.packets.clone()].iter();
                packets.map(|packet| kernel.stuffed_len(packet.as_ref()) + delimiters).sum()
            }
        };
        let lens = shares.par_iter().enumerate().map(|(index, share)| {
            let is_last = index + 1 == shares.len();
            share.par_iter().map(|piece| piece_len(piece, is_last)).sum()
        });
        lens.collect()
    }

    /// Phase 4: each thread encodes its share into its part of `wire`. It checks each packet again, because an
    /// `AsRef` may give other bytes each time.
    fn write_in_place(
        &self,
        packets: &[impl AsRef<[u8]> + Sync],
        shares: &[&[Piece]],
        lens: &[usize],
        wire: &mut Vec<u8>,
    ) -> Option<()> {
        let filled = append_parts(wire, lens, |parts| {
            parts.par_iter_mut().zip(shares).all(|(part, share)| {
                let own = &packets[share[0].packets.start..share[share.len() - 1].packets.end];
                self.append_all(own.iter().map(AsRef::as_ref), &mut part.0, false).is_ok()
            })
        });
        filled.then_some(())
    }

    /// Lets each thread encode a share into a buffer that stays in its cache, and then copy that to its final place.
    fn encode_in_rounds(
        &self,
        mut packets: &[impl AsRef<[u8]> + Sync],
        wire: &mut Vec<u8>,
        mut opens_stream: bool,
    ) -> Option<()> {
        let mut buffers = alloc::vec![Vec::new(); rayon::current_num_threads()];
        while !packets.is_empty() {
            let shares: Vec<_> =
                buffers.iter().filter_map(|_| packets.split_off(..leading(packets, SHARE).0)).collect();
            let lens = buffers.par_iter_mut().zip(shares).enumerate().map(|(index, (buffer, share))| {
                // On this thread's stack, its length shares no cache line with another's.
                let mut frames = core::mem::take(buffer);
                frames.clear();
                self.append_all(share.iter().map(AsRef::as_ref), &mut frames, opens_stream && index == 0).ok()?;
                *buffer = frames;
                Some(buffer.len())
            });
            let lens: Vec<usize> = lens.collect::<Option<_>>()?;
            append_parts(wire, &lens, |parts| {
                parts.par_iter_mut().zip(&buffers).all(|(part, frames)| part.0.extend(frames).is_ok())
            })
            .then_some(())?;
            opens_stream = false;
        }
        Some(())
    }

    /// [`Codec::decode_batch`] on the caller's rayon pool, with the same packets, offsets and errors.
    ///
    /// A batch of less than 1 MiB stays on the calling thread.
    /// [`Codec::par_encode_batch`] has an example.
    pub fn par_decode_batch(&self, wire: &[u8], batch: &mut Batch) -> usize {
        let whole = self.whole_frames(wire);
        let threads = threads(whole.len(), DECODE_PER_THREAD);
        if threads == 1 {
            return self.decode_batch(whole, batch);
        }
        let count = whole.len().div_ceil(Segment::MOST_AT_ONCE).next_multiple_of(threads);
        let mut first = Some(core::mem::take(batch.open_segment()));
        let with_segment = |part| (part, first.take().unwrap_or_else(|| batch.spare_segment()));
        let jobs: Vec<((usize, &[u8]), Segment)> = self.parts(whole, count).map(with_segment).collect();
        // On its thread's stack, a segment shares no cache line with another.
        let decoded = jobs.into_par_iter().with_max_len(1).map(|((start, part), mut segment)| {
            self.decode_segment(part, start as u64, &mut segment);
            segment
        });
        let mut segments = decoded.collect::<Vec<_>>().into_iter();
        *batch.open_segment() = segments.next().unwrap_or_default();
        segments.for_each(|segment| batch.push_segment(segment));
        whole.len()
    }
}

/// Phase 2: gives each thread a run of pieces, of about the same length on the wire. No run is empty.
fn share_out(pieces: &[Piece]) -> Option<Vec<&[Piece]>> {
    let total = pieces.iter().try_fold(0, |total: usize, piece| total.checked_add(piece.wire_len))?;
    let share_len = total.div_ceil(threads(total, ENCODE_PER_THREAD));
    let mut shares = Vec::new();
    let mut first = 0;
    let mut sum = 0;
    for (index, piece) in pieces.iter().enumerate() {
        sum += piece.wire_len;
        if sum / share_len > shares.len() || index + 1 == pieces.len() {
            shares.push(&pieces[first..=index]);
            first = index + 1;
        }
    }
    Some(shares)
}

/// Small input does not even start the global pool.
fn threads(bytes: usize, per_thread: usize) -> usize {
    if bytes < 2 * per_thread { 1 } else { rayon::current_num_threads().min(bytes / per_thread) }
}

/// How many packets it takes to reach `bytes` on the wire, and about how many bytes they have.
fn leading(packets: &[impl AsRef<[u8]>], bytes: usize) -> (usize, usize) {
    let mut sum = 0;
    let last = packets.iter().position(|packet| {
        sum += packet.as_ref().len() + 2;
        sum >= bytes
    });
    (last.map_or(packets.len(), |last| last + 1), sum)
}
