//! rCOBS: each zero, and a phantom one at the end, becomes the distance back to the zero before it.
//!
//! `11 22 00 33` is `11 22 03 33 02`. After 254 bytes without a zero, `FF` is added. No other byte moves, so both
//! directions copy first and then patch.

use crate::error::Error;
use crate::kernel::{Kernel, Needles, Output};

/// The data bytes of a block without a zero.
pub(super) const FULL: usize = 254;

/// Appends the frame of `packet` and `trailer` together.
pub(super) fn stuff(kernel: Kernel, packet: &[u8], trailer: &[u8], key: u8, out: &mut Output<'_>) -> Result<(), Error> {
    let run = stuff_part(kernel, packet, 0, key, out)?;
    let run = stuff_part(kernel, trailer, run, key, out)?;
    out.push((run + 1) as u8 ^ key)
}

/// Appends the blocks that end within `bytes`, and returns how many bytes they cover.
pub(super) fn stuff_start(kernel: Kernel, bytes: &[u8], key: u8, out: &mut Output<'_>) -> Result<usize, Error> {
    let run = stuff_part(kernel, bytes, 0, key, out)?;
    out.truncate(out.len() - run);
    Ok(bytes.len() - run)
}

/// Continues a block that has `run` bytes so far, and returns how many the last block has.
#[inline(always)]
fn stuff_part(kernel: Kernel, mut bytes: &[u8], mut run: usize, key: u8, out: &mut Output<'_>) -> Result<usize, Error> {
    while !bytes.is_empty() {
        // Within a stretch of this length, no block can fill up before the last byte.
        let (stretch, later) = bytes.split_at(bytes.len().min(FULL - run));
        let start = out.len();
        out.copy(stretch, stretch.len(), key)?;
        let copy = &mut out.filled_mut()[start..];
        let mut block_start = 0usize.wrapping_sub(run);
        for zero in kernel.hits(stretch, Needles::one(0)) {
            copy[zero] = (zero + 1).wrapping_sub(block_start) as u8 ^ key;
            block_start = zero + 1;
        }
        run = stretch.len().wrapping_sub(block_start);
        if run == FULL {
            out.push(0xFF ^ key)?;
            run = 0;
        }
        bytes = later;
    }
    Ok(run)
}

/// Appends the packet of a frame that does not hold `key`. `None` means a fault, or that `out` is too small.
#[inline]
pub(super) fn expand(frame: &[u8], key: u8, out: &mut Output<'_>) -> Option<()> {
    let (&last, body) = frame.split_last()?;
    let last = last ^ key;
    if last == 0xFF {
        None
    } else if body.len() <= FULL {
        expand_short(body, last, key, out)
    } else {
        expand_long(body, last, key, out)
    }
}

/// Decodes a frame that is too short for a full block: `body`, and then the code `last`.
#[inline]
fn expand_short(body: &[u8], last: u8, key: u8, out: &mut Output<'_>) -> Option<()> {
    let start = out.len();
    out.copy(body, body.len(), key).ok()?;
    let packet = &mut out.filled_mut()[start..][..body.len()];
    // The loop ends where a code would stand before the first byte, at -1.
    let mut code_at = body.len().wrapping_sub(usize::from(last));
    while code_at < body.len() {
        packet[code_at] = 0;
        code_at = code_at.wrapping_sub(usize::from(body[code_at] ^ key));
    }
    (code_at == usize::MAX).then_some(())
}

/// Decodes block by block toward the start. Each full block leaves a byte over there, which a last move removes.
fn expand_long(body: &[u8], last: u8, key: u8, out: &mut Output<'_>) -> Option<()> {
    let (mut rest, mut code) = (body, last);
    out.backward(body.len() - count_full_if_sparse(body, last, key), |packet| {
        loop {
            let data = usize::from(code.wrapping_sub(1));
            let before = &rest[..rest.len().checked_sub(data)?];
            packet.copy(rest, data, key)?;
            let Some((next, earlier)) = before.split_last() else { return Some(()) };
            (rest, code) = (earlier, next ^ key);
            if code != 0xFF {
                packet.push([0])?;
            }
        }
    })
}

/// Counts the full blocks for as long as that costs less than the move which the count saves.
fn count_full_if_sparse(body: &[u8], last: u8, key: u8) -> usize {
    let mut code_at = body.len().wrapping_sub(usize::from(last));
    let mut count = 0;
    for _ in 0..body.len() / 32 {
        let Some(code) = body.get(code_at).map(|code| code ^ key) else { break };
        count += usize::from(code == 0xFF);
        code_at = code_at.wrapping_sub(usize::from(code));
    }
    count
}
