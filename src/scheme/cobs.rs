//! COBS on a kernel, with any delimiter, a trailer, and input in parts.

use super::progress::Progress;
use crate::error::Error;
use crate::kernel::{Kernel, Output};

/// Appends the frame of `packet` and `trailer` together. Returns the index in `out` of its last code byte.
#[inline(always)]
pub(super) fn stuff(
    kernel: Kernel,
    packet: &[u8],
    trailer: &[u8],
    key: u8,
    out: &mut Output<'_>,
) -> Result<usize, Error> {
    let code_at = kernel.stuff(packet, out, key).ok_or(out.full())?;
    add_trailer(code_at, trailer, key, out)
}

/// Adds `trailer` to the frame that ends `out`, whose last code byte is at `code_at`. Returns where that is then.
#[inline(always)]
fn add_trailer(mut code_at: usize, trailer: &[u8], key: u8, out: &mut Output<'_>) -> Result<usize, Error> {
    for &byte in trailer {
        if out.len() - code_at == 0xFF {
            code_at = out.len();
            out.push(0x01 ^ key)?;
        }
        if byte == 0 {
            code_at = out.len();
        }
        out.push(byte ^ key)?;
        out.filled_mut()[code_at] = (out.len() - code_at) as u8 ^ key;
    }
    Ok(code_at)
}

/// Decodes the next part of a frame. The part does not hold `key`.
#[inline(always)]
pub(super) fn unstuff(
    kernel: Kernel,
    progress: &mut Progress,
    part: &[u8],
    key: u8,
    out: &mut Output<'_>,
) -> Result<(), Error> {
    let blocks = progress.fill_block(part, key, out)?;
    if !blocks.is_empty() {
        if progress.zeros > 0 {
            out.push(0)?;
        }
        let decoded = kernel.unstuff(blocks, out, key).ok_or(out.full())?;
        let code = decoded.last_code();
        progress.start_block(code.wrapping_sub(1), u8::from(code != 0xFF));
        progress.missing = decoded.missing() as u8;
    }
    Ok(())
}
