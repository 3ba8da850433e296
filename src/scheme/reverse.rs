//! What rCOBS and rzCOBS share: each code follows its bytes, so a frame is read from its end.
//!
//! Each scheme has one fast decoder, which only notices trouble. The plain loop here names it, and serves the cases
//! that are short of room.

use super::{rcobs, rzcobs};
use crate::error::{Error, ErrorKind};
use crate::kernel::Output;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reverse {
    Rcobs,
    Rzcobs,
}

/// What a code stands for.
#[derive(Clone, Copy)]
struct Block {
    /// The frame's bytes before the code, and the packet's bytes that they become.
    data: usize,
    len: usize,
    /// Which bytes of an rzCOBS group are zeros. Any other block has none before its data ends.
    mask: u8,
}

/// What a well-formed frame decodes to.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// The bytes that its blocks stand for.
    total: usize,
    /// The shortest and the longest packet that have this frame. Only zeros follow the shortest.
    shortest: usize,
    longest: usize,
    /// The blocks without a zero, which are the only ones that shrink.
    full_blocks: usize,
}

impl Shape {
    /// The packet's length if it fits in `room`, with as much of rzCOBS's padding as fits too.
    pub(crate) fn len_within(self, room: usize) -> Option<usize> {
        (self.shortest <= room).then_some(self.longest.min(room))
    }

    /// The buffer that [`Reverse::expand_in_place`] needs for a packet of `len` bytes.
    pub(crate) fn room_in_place(self, len: usize) -> usize {
        self.full_blocks + len
    }
}

impl Reverse {
    pub(crate) const fn max_encoded_len(self, len: usize) -> usize {
        len.saturating_add(match self {
            Self::Rcobs => len / rcobs::FULL + 1,
            Self::Rzcobs => len.div_ceil(rzcobs::FULL),
        })
    }

    /// The longest packet that is certain to fit a frame of this length.
    pub(crate) const fn largest_packet(self, frame_len: usize) -> usize {
        frame_len.saturating_sub(match self {
            Self::Rcobs => frame_len / (rcobs::FULL + 1) + 1,
            Self::Rzcobs => frame_len.div_ceil(rzcobs::FULL + 1),
        })
    }

    /// Appends the packet of a frame that does not hold `key`. `None` means a fault, or too little room.
    #[inline]
    pub(crate) fn expand(self, frame: &[u8], key: u8, out: &mut Output<'_>) -> Option<()> {
        match self {
            Self::Rcobs => rcobs::expand(frame, key, out),
            Self::Rzcobs => rzcobs::expand(frame, key, out),
        }
    }

    #[inline]
    fn block(self, code: u8) -> Block {
        let (data, mask) = match self {
            Self::Rcobs => (usize::from(code.wrapping_sub(1)), 0),
            Self::Rzcobs => (rzcobs::data_len(code), if code < rzcobs::FIRST_RUN { code } else { 0 }),
        };
        let len = if mask != 0 { rzcobs::GROUP } else { data + usize::from(code != 0xFF) };
        Block { data, len, mask }
    }

    /// Checks a frame that does not hold `key`.
    pub(crate) fn measure(self, frame: &[u8], key: u8) -> Result<Shape, Error> {
        let last = frame.last().ok_or(Error::at(ErrorKind::EmptyFrame, 0))? ^ key;
        if self == Self::Rcobs && last == 0xFF {
            return Err(Error::at(ErrorKind::CutBlock, frame.len() - 1));
        }
        let (mut end, mut total, mut full_blocks) = (frame.len(), 0usize, 0);
        while let Some(code_at) = end.checked_sub(1) {
            let block = self.block(frame[code_at] ^ key);
            end = code_at.checked_sub(block.data).ok_or(Error::at(ErrorKind::CutBlock, code_at))?;
            total = total.saturating_add(block.len);
            full_blocks += usize::from(block.len == block.data);
        }
        let (shortest, longest) = match self {
            Self::Rcobs => (total - 1, total - 1),
            Self::Rzcobs => (total - rzcobs::padding(last), total),
        };
        Ok(Shape { total, shortest, longest, full_blocks })
    }

    /// Gives `put` each byte that a frame of this `shape` stands for, with its index.
    #[cold]
    pub(crate) fn for_each_byte(self, mut frame: &[u8], key: u8, shape: Shape, mut put: impl FnMut(usize, u8)) {
        let mut start = shape.total;
        while let Some((code, before)) = frame.split_last() {
            let block = self.block(code ^ key);
            let (earlier, data) = before.split_at(before.len() - block.data);
            let mut data = data.iter().map(|byte| byte ^ key);
            start -= block.len;
            for index in 0..block.len {
                let is_zero = block.mask.unbounded_shr(index as u32) & 1 == 1;
                put(start + index, if is_zero { 0 } else { data.next().unwrap_or(0) });
            }
            frame = earlier;
        }
    }

    /// Replaces the frame of this `shape` in `buffer[..frame_len]` with a packet of `len` bytes.
    /// `None` means that `buffer` is shorter than the longest frame of such a packet.
    pub(crate) fn expand_in_place(self, buffer: &mut [u8], frame_len: usize, shape: Shape, len: usize) -> Option<()> {
        // With a head start of a byte for each block that shrinks, the writing never overtakes the reading.
        let lead = shape.full_blocks;
        let packet_end = shape.room_in_place(len);
        if buffer.len() < packet_end {
            return None;
        }
        let (mut read, mut write) = (frame_len, lead + shape.total);
        while let Some(code_at) = read.checked_sub(1) {
            let block = self.block(buffer[code_at]);
            read = code_at - block.data;
            write -= block.len;
            let end = packet_end.min(write + block.len);
            if block.mask != 0 {
                let group = rzcobs::spread(rzcobs::word_at(buffer, read), block.mask);
                buffer[write..end].copy_from_slice(&group[..end - write]);
            } else {
                buffer.copy_within(read..code_at, write);
                if write + block.data < end {
                    buffer[write + block.data] = 0;
                }
            }
        }
        buffer.copy_within(lead..packet_end, 0);
        Some(())
    }
}
