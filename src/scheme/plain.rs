//! The free functions: plain COBS on one packet, without a delimiter.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::mem::MaybeUninit;

use crate::error::{Error, ErrorKind};
#[cfg(feature = "alloc")]
use crate::kernel::Wire;
use crate::kernel::{self, Kernel, Output};

/// The longest frame that a packet of this length can have, without its delimiter. It saturates at `usize::MAX`.
///
/// ```
/// let frame = [0u8; fastcobs::max_encoded_len(1500)];
/// assert_eq!(frame.len(), 1506);
/// ```
pub const fn max_encoded_len(packet_len: usize) -> usize {
    super::stuffing::Rules::Cobs.max_encoded_len(packet_len)
}

/// The exact length of this packet's frame, without its delimiter.
///
/// ```
/// assert_eq!(fastcobs::encoded_len(&[0x00; 1500]), 1501);
/// assert_eq!(fastcobs::encoded_len(&[0x11; 1500]), 1506);
/// ```
pub fn encoded_len(packet: &[u8]) -> usize {
    Kernel::active().stuffed_len(packet)
}

/// Writes the frame of `packet` to the start of `out`, and returns its length. No delimiter is added.
///
/// [`max_encoded_len`] bytes are always enough, and so is the exact length. Bytes of `out` past the frame are
/// unspecified. The only error is [`ErrorKind::OutputTooSmall`].
///
/// ```
/// let mut frame = [0; fastcobs::max_encoded_len(4)];
/// let len = fastcobs::encode(&[0x11, 0x22, 0x00, 0x33], &mut frame)?;
/// assert_eq!(frame[..len], [0x03, 0x11, 0x22, 0x02, 0x33]);
/// # Ok::<(), fastcobs::Error>(())
/// ```
#[inline]
pub fn encode(packet: &[u8], out: &mut [u8]) -> Result<usize, Error> {
    kernel::encode(packet, Output::new(out))
}

/// Writes the packet of `frame` to the start of `out`, and returns its length. The frame has no delimiter.
///
/// `frame.len()` bytes are always enough, and so is the exact length. Bytes of `out` past the packet are
/// unspecified. An empty frame, a zero in it, a cut block and too small an `out` are errors, in that order.
///
/// ```
/// let mut packet = [0; 4];
/// let len = fastcobs::decode(&[0x03, 0x11, 0x22, 0x02, 0x33], &mut packet)?;
/// assert_eq!(packet[..len], [0x11, 0x22, 0x00, 0x33]);
/// # Ok::<(), fastcobs::Error>(())
/// ```
#[inline]
pub fn decode(frame: &[u8], out: &mut [u8]) -> Result<usize, Error> {
    kernel::decode(frame, Output::new(out))
}

/// [`encode`] into memory that need not be initialised. It returns the frame.
///
/// ```
/// use std::mem::MaybeUninit;
///
/// let (mut one, mut other) = ([MaybeUninit::uninit(); 64], [MaybeUninit::uninit(); 64]);
/// let frame = fastcobs::encode_uninit(&[0x11, 0x00], &mut one)?;
/// assert_eq!(frame, [0x02, 0x11, 0x01]);
/// assert_eq!(fastcobs::decode_uninit(frame, &mut other)?, [0x11, 0x00]);
/// # Ok::<(), fastcobs::Error>(())
/// ```
#[inline]
pub fn encode_uninit<'a>(packet: &[u8], out: &'a mut [MaybeUninit<u8>]) -> Result<&'a mut [u8], Error> {
    let mut out = Output::uninit(out);
    Kernel::active().stuff(packet, &mut out, 0).ok_or(out.full())?;
    Ok(out.into_filled())
}

/// [`decode`] into memory that need not be initialised. It returns the packet. [`encode_uninit`] has an example.
#[inline]
pub fn decode_uninit<'a>(frame: &[u8], out: &'a mut [MaybeUninit<u8>]) -> Result<&'a mut [u8], Error> {
    let mut out = Output::uninit(out);
    match Kernel::active().unstuff(frame, &mut out, 0) {
        Some(decoded) if decoded.missing() == 0 => Ok(out.into_filled()),
        _ => kernel::check(frame).and(Err(out.full())),
    }
}

/// [`encode`] into a new `Vec`.
///
/// ```
/// assert_eq!(fastcobs::encode_to_vec(&[]), [0x01]);
/// ```
#[cfg(feature = "alloc")]
pub fn encode_to_vec(packet: &[u8]) -> Vec<u8> {
    let mut frame = Vec::new();
    frame.with_room(max_encoded_len(packet.len()), |out| Kernel::active().stuff(packet, out, 0));
    frame
}

/// [`decode`] into a new `Vec`.
///
/// ```
/// assert_eq!(fastcobs::decode_to_vec(&[0x01, 0x01]), Ok(vec![0x00]));
/// ```
#[cfg(feature = "alloc")]
pub fn decode_to_vec(frame: &[u8]) -> Result<Vec<u8>, Error> {
    let mut packet = alloc::vec![0; frame.len()];
    let len = decode(frame, &mut packet)?;
    packet.truncate(len);
    Ok(packet)
}

/// Replaces the packet in `buffer[..packet_len]` with its frame, and returns the frame's length.
///
/// If the frame does not fit, `buffer` is left as it was. This saves memory; [`encode`] is faster.
///
/// ```
/// let mut buffer = [0x11, 0x00, 0x22, 0xAA];
/// assert_eq!(fastcobs::encode_in_place(&mut buffer, 3), Ok(4));
/// assert_eq!(buffer, [0x02, 0x11, 0x02, 0x22]);
/// ```
pub fn encode_in_place(buffer: &mut [u8], packet_len: usize) -> Result<usize, Error> {
    let len = buffer.get(..packet_len).map(encoded_len).filter(|&len| len <= buffer.len());
    let len = len.ok_or(Error::at(ErrorKind::OutputTooSmall, buffer.len()))?;
    // With the packet at the frame's end, the writing never overtakes the reading.
    let (mut read, mut write) = (len - packet_len, 0);
    buffer.copy_within(..packet_len, read);
    while write < len {
        let head = &buffer[read..len.min(read + 254)];
        let run = memchr::memchr(0, head).unwrap_or(head.len());
        buffer.copy_within(read..read + run, write + 1);
        buffer[write] = run as u8 + 1;
        write += run + 1;
        read += run + usize::from(run < 254);
    }
    Ok(len)
}

/// Replaces `frame` with its packet, and returns the packet's length.
///
/// On an error `frame` is left as it was. This saves memory; [`decode`] is faster. On a CPU with vectors it takes
/// 10 KiB of stack.
///
/// ```
/// let mut buffer = [0x02, 0x11, 0x02, 0x22];
/// let len = fastcobs::decode_in_place(&mut buffer)?;
/// assert_eq!(buffer[..len], [0x11, 0x00, 0x22]);
/// # Ok::<(), fastcobs::Error>(())
/// ```
pub fn decode_in_place(frame: &mut [u8]) -> Result<usize, Error> {
    #[cfg(feature = "alloc")]
    if kernel::HAS_VECTORS && Kernel::active().streams().is_some_and(|streams| streams.decode_in_place(frame)) {
        return Ok(frame.len() - 1);
    }
    if kernel::HAS_VECTORS && frame.len() <= LONGEST_THROUGH_STACK {
        return decode_through_stack(frame);
    }
    kernel::check(frame)?;
    // `start` is where the bytes begin that have yet to move down; they all move by the same distance.
    let (mut at, mut start, mut len) = (0, 1, 0);
    while at < frame.len() {
        let code = core::mem::take(&mut frame[at]);
        at += usize::from(code);
        if code == 0xFF || at == frame.len() {
            frame.copy_within(start..at, len);
            len += at - start;
            start = at + 1;
        }
    }
    Ok(len)
}

/// It holds a jumbo frame.
const LONGEST_THROUGH_STACK: usize = 10 << 10;

/// The vector loops find a fault only after they have written, so they write elsewhere.
#[inline(never)]
fn decode_through_stack(frame: &mut [u8]) -> Result<usize, Error> {
    let mut scratch = [MaybeUninit::uninit(); LONGEST_THROUGH_STACK];
    let packet = decode_uninit(frame, &mut scratch)?;
    frame[..packet.len()].copy_from_slice(packet);
    Ok(packet.len())
}
