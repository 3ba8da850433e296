//! The checksums of many packets that lie in one buffer, each with its checksum's place after it.

use super::settings::Codec;
use crate::kernel::Span;

/// How many CRCs one call into the kernel computes.
const RUN: usize = 64;

impl Codec {
    /// Calls `bad` with the index of each packet whose checksum is wrong, in order. It passes over [`Span::NONE`].
    /// [`Codec::move_checksums_to_ends`] comes first.
    #[inline]
    pub(crate) fn find_bad_checksums(&self, bytes: &[u8], packets: &[Span], mut bad: impl FnMut(usize)) {
        if self.checksum.size() == 0 {
            return;
        }
        let mut trailers = [0; RUN];
        for (run, packets) in packets.chunks(RUN).enumerate() {
            self.trailers(bytes, packets, &mut trailers);
            let mut wrong = mismatches(bytes, packets, &trailers, self.checksum.size());
            while wrong != 0 {
                bad(RUN * run + wrong.trailing_zeros() as usize);
                wrong &= wrong - 1;
            }
        }
    }

    /// Writes each packet's checksum, where the wire has it.
    pub(crate) fn write_checksums(&self, bytes: &mut [u8], packets: &[Span]) {
        /// With the size as a constant, a copy is one or two stores.
        fn write<const SIZE: usize>(bytes: &mut [u8], packets: &[Span], trailers: &[u64]) {
            for (packet, trailer) in packets.iter().zip(trailers) {
                bytes[packet.end()..packet.end() + SIZE].copy_from_slice(&trailer.to_le_bytes()[..SIZE]);
            }
        }
        let write = match self.checksum.size() {
            1 => write::<1>,
            2 => write::<2>,
            3 => write::<3>,
            4 => write::<4>,
            size => {
                assert_eq!(size, 8, "no checksum has this size");
                write::<8>
            }
        };
        let mut trailers = [0; RUN];
        for packets in packets.chunks(RUN) {
            self.trailers(bytes, packets, &mut trailers);
            write(bytes, packets, &trailers);
        }
        self.move_checksums_from_ends(bytes, packets);
    }

    /// The checksums of up to `RUN` packets, each as a little-endian word of its bytes.
    #[inline]
    fn trailers(&self, bytes: &[u8], packets: &[Span], trailers: &mut [u64; RUN]) {
        let kernel = self.stuffing.kernel();
        let trailers = &mut trailers[..packets.len()];
        if self.zeroed_at().is_some() {
            for (packet, trailer) in packets.iter().zip(trailers).filter(|(packet, _)| !packet.is_none()) {
                *trailer = self.any_trailer(&bytes[packet.start as usize..packet.end()]).word();
            }
            return;
        }
        let skip = u32::try_from(self.checksum_skip()).unwrap_or(u32::MAX);
        if skip == 0 {
            return self.checksum.trailers_of_spans(kernel, bytes, packets, trailers);
        }
        let mut covered = [Span::default(); RUN];
        for (covered, packet) in covered.iter_mut().zip(packets) {
            let skipped = skip.min(packet.len);
            *covered = Span { start: packet.start + skipped, len: packet.len - skipped };
        }
        self.checksum.trailers_of_spans(kernel, bytes, &covered[..packets.len()], trailers);
    }
}

/// A bit for each packet that is not followed by the first `size` bytes of its trailer. It stands apart, so that the
/// loop has all the registers.
#[inline(never)]
fn mismatches(bytes: &[u8], packets: &[Span], trailers: &[u64; RUN], size: usize) -> u64 {
    let mask = u64::MAX >> (64 - 8 * size);
    let mut wrong = 0;
    for (index, (packet, trailer)) in packets.iter().zip(trailers).enumerate() {
        let word = bytes.get(packet.end()..packet.end() + 8).and_then(<[u8]>::first_chunk);
        if word.is_none_or(|word| u64::from_le_bytes(*word) & mask != *trailer) && !packet.is_none() {
            wrong |= u64::from(!starts_with(&bytes[packet.end()..], *trailer, size)) << index;
        }
    }
    wrong
}

#[cold]
#[inline(never)]
fn starts_with(bytes: &[u8], trailer: u64, size: usize) -> bool {
    bytes.starts_with(&trailer.to_le_bytes()[..size])
}
