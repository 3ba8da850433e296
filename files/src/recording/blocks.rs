//! Cuts bytes into pcapng blocks, and finds the next one after damage.

use std::io::{self, Read};

use super::layout::{BLOCK_OVERHEAD, Block, INTERFACE, PACKET, SECTION, section_order};
use crate::byte_order::ByteOrder;

/// No block of a recording is near this long. It bounds the memory.
pub const LONGEST_BLOCK: usize = 1 << 20;

/// How much is asked of the input at a time.
const READ: usize = 256 << 10;

pub enum Found {
    /// [`Blocks::current`] has it.
    Block,
    /// These bytes are no whole block.
    Torn {
        offset: u64,
        len: u64,
    },
    End,
}

pub struct Blocks<R> {
    input: R,
    has_ended: bool,
    buffer: Vec<u8>,
    /// What of `buffer` is read and not yet used.
    start: usize,
    end: usize,
    /// The offset of `start` in the input.
    offset: u64,
    /// The length of the block at `start`, once it has been given out.
    current_len: usize,
    order: ByteOrder,
    damage_from: Option<u64>,
}

/// What the unused bytes start with.
enum Front {
    Block(usize, ByteOrder),
    TooFew,
    Other,
}

impl<R: Read> Blocks<R> {
    pub fn new(input: R) -> Self {
        let (buffer, order) = (Vec::new(), ByteOrder::default());
        Self { input, has_ended: false, buffer, start: 0, end: 0, offset: 0, current_len: 0, order, damage_from: None }
    }

    pub fn input(&mut self) -> &mut R {
        &mut self.input
    }

    /// The offset of the current block.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    pub fn current(&self) -> Option<Block<'_>> {
        Block::parse(&self.buffer[self.start..self.start + self.current_len], self.order)
    }

    /// Moves on. After an error of the input, such as `WouldBlock`, it may be called again.
    pub fn advance(&mut self) -> io::Result<Found> {
        let used = std::mem::take(&mut self.current_len);
        self.skip(used);
        loop {
            match self.front() {
                Front::Block(len, order) => {
                    self.order = order;
                    return Ok(self.take_damage().unwrap_or_else(|| {
                        self.current_len = len;
                        Found::Block
                    }));
                }
                Front::TooFew if !self.has_ended => self.fill()?,
                Front::TooFew if self.start == self.end => return Ok(self.take_damage().unwrap_or(Found::End)),
                Front::TooFew | Front::Other => {
                    self.damage_from.get_or_insert(self.offset);
                    self.skip(1);
                }
            }
        }
    }

    fn front(&self) -> Front {
        let bytes = &self.buffer[self.start..self.end];
        let Some(kind) = self.order.u32(bytes, 0).filter(|_| bytes.len() >= BLOCK_OVERHEAD) else {
            return Front::TooFew;
        };
        // Amid damage, a block of an unknown kind is most likely chance.
        if self.damage_from.is_some() && !matches!(kind, SECTION | INTERFACE | PACKET) {
            return Front::Other;
        }
        let Some(order) = (if kind == SECTION { section_order(bytes) } else { Some(self.order) }) else {
            return Front::Other;
        };
        let len = order.u32(bytes, 4).unwrap_or(0) as usize;
        if !(BLOCK_OVERHEAD..=LONGEST_BLOCK).contains(&len) || !len.is_multiple_of(4) {
            return Front::Other;
        }
        match bytes.get(..len).map(|block| Block::parse(block, order)) {
            Some(Some(block)) if self.damage_from.is_none() || block.is_of_recording() => Front::Block(len, order),
            Some(_) => Front::Other,
            None => Front::TooFew,
        }
    }

    fn take_damage(&mut self) -> Option<Found> {
        self.damage_from.take().map(|offset| Found::Torn { offset, len: self.offset - offset })
    }

    fn skip(&mut self, len: usize) {
        self.start += len;
        self.offset += len as u64;
    }

    fn fill(&mut self) -> io::Result<()> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            self.end -= std::mem::take(&mut self.start);
        }
        self.buffer.resize(self.buffer.len().max(self.end + READ), 0);
        let len = self.input.read(&mut self.buffer[self.end..])?;
        self.end += len;
        self.has_ended = len == 0;
        Ok(())
    }
}
