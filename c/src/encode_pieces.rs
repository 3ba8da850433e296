//! From the pieces of one packet to its frame.

use std::mem::MaybeUninit;

use crate::codec::Settings;
use crate::encode_batch::Bytes;
use crate::pointers::{Region, keep_apart, set, shared};
use crate::status::{Status, guard};

/// The kernels read one run of bytes, so the pieces are joined first. Up to this length, which holds a jumbo frame,
/// that is on the stack.
const ON_STACK: usize = 16 << 10;

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_codec_encode_pieces(
    codec: *const Settings,
    pieces: *const Bytes,
    count: usize,
    out: *mut u8,
    room: usize,
    written: *mut usize,
) -> Status {
    guard(|| {
        // SAFETY: `written` is null or can be written.
        let report = |len: usize| unsafe { set(written, len) };
        report(0)?;
        let pieces = Region::new(pieces, count)?;
        let out = Region::uninit(out, room)?;
        keep_apart([pieces.addresses(), out.addresses()])?;
        // SAFETY: the caller's pointers are null or valid, and the list is apart from the only buffer that is written.
        let (codec, pieces) = unsafe { (&shared(codec)?.codec, pieces.slice()) };

        let mut len: usize = 0;
        for piece in pieces {
            keep_apart([Region::new(piece.data, piece.len)?.addresses(), out.addresses()])?;
            len = len.checked_add(piece.len).filter(|&len| len <= codec.max_frame()).ok_or(Status::TOO_LONG)?;
        }

        let mut stack = [MaybeUninit::uninit(); ON_STACK];
        let mut heap = Vec::new();
        let joined = if len <= ON_STACK {
            &mut stack[..len]
        } else {
            heap.reserve_exact(len);
            &mut heap.spare_capacity_mut()[..len]
        };
        let mut filled = 0;
        for piece in pieces {
            // SAFETY: it is the caller's, and nothing is written but `joined`.
            let piece = unsafe { Region::new(piece.data, piece.len)?.slice() };
            joined[filled..][..piece.len()].write_copy_of_slice(piece);
            filled += piece.len();
        }
        // SAFETY: the pieces have filled `joined`, whose length is their sum. `out` is apart from all else.
        let (packet, out) = unsafe { (joined.assume_init_ref(), out.slice_mut()) };
        report(codec.encode_uninit(packet, out)?.len())
    })
}
