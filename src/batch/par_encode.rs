//! Encodes a batch on the caller's rayon pool.
//!
//! Each thread takes one piece after another. It learns the piece's length on the wire, gets its place from the
//! [`Chain`], and writes it there while it is still in the cache.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::chain::Chain;
use crate::codec::Codec;
use crate::error::Error;
use crate::kernel::{FULL, Part, append_parts};
use crate::scheme::Rules;

/// The fewest bytes that are worth threads. `cargo bench --bench batch -- --threshold` measures them.
const THREADS_FROM: usize = 2 << 20;

/// A piece should have this many bytes on the wire. It then stays in the cache, and repays its turn in the chain.
const PIECE: usize = 512 << 10;

/// However short its packets are, a piece has at most so many, and each thread gets at least so many pieces.
const MOST_PACKETS: usize = 32 << 10;
const PIECES_PER_THREAD: usize = 8;

/// With this many pieces that wait for a slower thread, a thread ends the round. That bounds their memory.
const MOST_WAITING: usize = 8;

/// Packets that wait for their place.
struct Piece {
    packets: Range<usize>,
    /// Their frames, if they had to be encoded to learn their length.
    frames: Option<Vec<u8>>,
}

/// What the threads share while they fill the wire's spare capacity.
struct Round<'a, 'w, P> {
    codec: Codec,
    packets: &'a [P],
    opens_stream: bool,
    chain: Mutex<Chain<'w>>,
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
        // Small input does not even start the global pool.
        if packets_to_reach(THREADS_FROM, packets).is_some() && rayon::current_num_threads() > 1 {
            if self.with_kernel(self.stuffing.kernel()).append_in_rounds(packets, wire, opens_stream).is_some() {
                return Ok(());
            }
            // The serial form names the first packet that is refused.
            wire.truncate(start);
        }
        self.append_batch(packets, wire, opens_stream)
    }

    /// One round is enough, unless `wire` must grow or a thread falls far behind.
    fn append_in_rounds(
        self,
        mut packets: &[impl AsRef<[u8]> + Sync],
        wire: &mut Vec<u8>,
        mut opens_stream: bool,
    ) -> Option<()> {
        while !packets.is_empty() {
            let (placed, misfit) = append_parts(wire, |spare| {
                let chain = Mutex::new(Chain::new(packets.len(), spare));
                Round { codec: self, packets, opens_stream, chain }.run()
            })?;
            packets = &packets[placed..];
            opens_stream &= placed == 0;
            if let Some(len) = misfit {
                wire.reserve(len.max(self.likely_room(packets)?));
            }
        }
        Some(())
    }

    /// The most that `packets` take on the wire in COBS, from their lengths alone. `None` if one is refused.
    fn likely_room(&self, packets: &[impl AsRef<[u8]> + Sync]) -> Option<usize> {
        let added = self.checksum().size() + 2 + usize::from(self.leads(false));
        let room_for = |some: &[_]| {
            some.iter().map(AsRef::as_ref).try_fold(0, |sum: usize, packet: &[u8]| {
                self.admit(packet.len()).ok()?;
                sum.checked_add(packet.len() + added)
            })
        };
        let shares = packets.par_chunks(packets.len().div_ceil(rayon::current_num_threads()));
        let room = shares.map(room_for).try_reduce(|| 0, usize::checked_add)?;
        room.checked_add(room / FULL)
    }
}

impl<'w, P: AsRef<[u8]> + Sync> Round<'_, 'w, P> {
    /// Returns what [`Chain::finish`] does, or `None` if a packet is refused.
    fn run(self) -> Option<(usize, Option<usize>)> {
        let threads = (0..rayon::current_num_threads()).into_par_iter().with_max_len(1);
        let waiting = threads.map(|_| {
            let waiting = self.work();
            self.chain().close();
            waiting
        });
        let waiting: Vec<VecDeque<Piece>> = waiting.collect::<Option<_>>()?;
        // All are measured now, so a piece without a place does not fit. It is left to the next round.
        waiting.into_par_iter().flatten().try_for_each(|piece| {
            let place = self.chain().take_place(&piece.packets);
            place.map_or(Some(()), |place| self.write(&piece, place))
        })?;
        Some(self.chain.into_inner().ok()?.finish())
    }

    /// One thread's share. Returns the pieces that had no place yet.
    fn work(&self) -> Option<VecDeque<Piece>> {
        let fair = self.packets.len().div_ceil(PIECES_PER_THREAD * rayon::current_num_threads());
        let most = fair.min(MOST_PACKETS);
        // After the first piece, each one's length says how many packets the next should have.
        let mut count = packets_to_reach(PIECE, &self.packets[..most]).unwrap_or(most);
        let mut waiting = VecDeque::new();
        let mut buffers = Vec::new();
        while waiting.len() < MOST_WAITING {
            let Some(packets) = self.chain().claim(count) else { break };
            let (piece, len) = self.measure(packets, &mut buffers)?;
            self.chain().announce(piece.packets.clone(), len);
            count = count.saturating_mul(PIECE).div_ceil(len.max(1)).min(4 * count).min(most);
            waiting.push_back(piece);
            while let Some(piece) = waiting.front() {
                let Some(place) = self.chain().take_place(&piece.packets) else { break };
                self.write(piece, place)?;
                buffers.extend(waiting.pop_front()?.frames);
            }
        }
        Some(waiting)
    }

    /// Learns the length of `packets` on the wire. Plain COBS is only counted, and the rest is encoded into a buffer.
    fn measure(&self, packets: Range<usize>, buffers: &mut Vec<Vec<u8>>) -> Option<(Piece, usize)> {
        let codec = &self.codec;
        let own = self.packets[packets.clone()].iter().map(AsRef::as_ref);
        if codec.stuffing.rules == Rules::Cobs && codec.checksum().size() == 0 {
            let kernel = codec.stuffing.kernel();
            let delimiters = 1 + usize::from(codec.leads(false));
            let len = own.fold(0, |sum: usize, packet| sum.saturating_add(kernel.stuffed_len(packet) + delimiters));
            return Some((Piece { packets, frames: None }, len));
        }
        let mut frames = buffers.pop().unwrap_or_default();
        frames.clear();
        codec.append_all(own, &mut frames, self.opens_stream && packets.start == 0).ok()?;
        let len = frames.len();
        Some((Piece { packets, frames: Some(frames) }, len))
    }

    /// An `AsRef` may give other bytes each time. Frames that then miss their place's length fail the round.
    fn write(&self, piece: &Piece, place: Part<'_>) -> Option<()> {
        let own = self.packets[piece.packets.clone()].iter().map(AsRef::as_ref);
        place.fill(|out| match &piece.frames {
            Some(frames) => out.extend(frames).ok(),
            None => self.codec.append_all(own, out, false).ok(),
        })
    }

    fn chain(&self) -> MutexGuard<'_, Chain<'w>> {
        self.chain.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// How many packets it takes to reach about `bytes` on the wire.
fn packets_to_reach(bytes: usize, packets: &[impl AsRef<[u8]>]) -> Option<usize> {
    let mut sum = 0;
    let last = packets.iter().position(|packet| {
        sum += packet.as_ref().len() + 2;
        sum >= bytes
    });
    last.map(|last| last + 1)
}
