//! The hooks that encode a group of packets in the kernel of `shuffling.rs`.
//!
//! There is no masked load, so a packet is moved in overlapping pieces. Zeros are linked from the end backwards, which
//! needs no bit mask.

use core::mem::MaybeUninit;

use super::shuffling::{Lanes16, Shuffling};
use crate::kernel::generic::gather::{GatherHooks, Gathering, Overlapping, link_backwards};

impl<V: Lanes16> GatherHooks for Shuffling<V> {
    #[inline(always)]
    unsafe fn gather(job: Gathering<'_, '_>) -> usize {
        // SAFETY: these movers run on any CPU.
        unsafe {
            match (job.group.shortest(), job.group.usual_longest()) {
                (..8, ..=24) => job.run::<Self, Overlapping<4, 6>>(),
                (..16, ..=40) => job.run::<Self, Overlapping<8, 5>>(),
                (..16, ..=64) => job.run::<Self, Overlapping<8, 8>>(),
                (_, ..=64) => job.run::<Self, Overlapping<16, 4>>(),
                (32.., ..=96) => job.run::<Self, Overlapping<32, 3>>(),
                (_, ..=128) => job.run::<Self, Overlapping<16, 8>>(),
                _ => job.run::<Self, Overlapping<16, 13>>(),
            }
        }
    }

    #[inline(always)]
    unsafe fn link_all(staged: &[u8], frame: &mut [MaybeUninit<u8>], key: u8) {
        debug_assert!(frame.len() == staged.len() + 1);
        let (head, groups) = staged.as_rchunks::<16>();
        let to: *mut u8 = frame.as_mut_ptr().cast();
        // SAFETY: the caller checked the CPU. Each group lies in `staged`, and is stored one byte up. The head
        // has fewer than 16 bytes, and `frame` has those and the first code.
        unsafe {
            let mut later = V::splat(255 - 16);
            for (index, bytes) in groups.iter().enumerate().rev() {
                let linked = link_backwards(V::load(bytes.as_ptr()), &mut later);
                linked.xor(V::splat(key)).store(to.add(1 + head.len() + 16 * index));
            }
            // The first code is what a zero before the first byte would become.
            let mut first = [0; 16];
            first[16 - head.len()..].copy_from_slice(head);
            link_backwards(V::load(first.as_ptr()), &mut later).xor(V::splat(key)).store(first.as_mut_ptr());
            to.copy_from_nonoverlapping(first[15 - head.len()..].as_ptr(), head.len() + 1);
        }
    }
}
