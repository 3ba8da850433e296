//! zstd (RFC 8878): any number of frames, skippable ones among them.
//!
//! `ruzstd` cannot go on after a read that failed, and live input pauses. So each header and each block is gathered
//! here, and handed over whole.

use std::fmt::Display;
use std::io::{self, BufRead, ErrorKind, Read};

use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::padding::find_next_part;

const BLOCK_HEADER: usize = 3;
const CHECKSUM: usize = 4;

/// The header of a block that is empty and the last of its frame.
const EMPTY_LAST_BLOCK: [u8; BLOCK_HEADER] = [1, 0, 0];

pub struct Zstd<R> {
    input: R,
    /// What has arrived of the part that `next` names.
    held: Vec<u8>,
    next: Part,
    has_checksum: bool,
    decoder: FrameDecoder,
}

#[derive(Clone, Copy)]
enum Part {
    Padding,
    Header,
    /// So many more bytes of a skippable frame.
    Skipped(usize),
    Block,
    Checksum,
    /// The input has ended within a frame.
    Missing,
}

impl<R: BufRead> Zstd<R> {
    pub fn new(input: R) -> Self {
        Self { input, held: Vec::new(), next: Part::Header, has_checksum: false, decoder: FrameDecoder::new() }
    }

    pub fn input(&mut self) -> &mut R {
        &mut self.input
    }

    /// Reads until `len` bytes are held, and gives them.
    fn gather(&mut self, len: usize) -> io::Result<&[u8]> {
        let lacking = len.saturating_sub(self.held.len());
        self.input.by_ref().take(lacking as u64).read_to_end(&mut self.held)?;
        self.held.get(..len).ok_or_else(|| ErrorKind::UnexpectedEof.into())
    }

    fn header(&mut self) -> io::Result<Part> {
        let start = self.gather(5)?;
        if start[1..4] == [0x2A, 0x4D, 0x18] {
            return Ok(Part::Skipped(little_endian(&self.gather(8)?[4..]) as usize));
        }
        let flags = usize::from(start[4]);
        let is_single_segment = flags & 0x20 != 0;
        let window_len = usize::from(!is_single_segment);
        let dictionary_len = [0, 1, 2, 4][flags & 3];
        let size_len = [usize::from(is_single_segment), 2, 4, 8][flags >> 6];
        self.gather(5 + window_len + dictionary_len + size_len)?;
        self.decoder.reset(self.held.as_slice()).map_err(corrupt)?;
        self.has_checksum = flags & 0x04 != 0;
        Ok(Part::Block)
    }

    fn skip(&mut self, len: usize) -> io::Result<Part> {
        let step = len.min(64 << 10);
        self.gather(step)?;
        Ok(if step == len { Part::Padding } else { Part::Skipped(len - step) })
    }

    fn block(&mut self) -> io::Result<Part> {
        match self.gather_block() {
            // The decoder holds a window's worth of output back until its frame ends.
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                self.held = EMPTY_LAST_BLOCK.to_vec();
                self.decode_block().map(|_| Part::Missing)
            }
            Err(error) => Err(error),
            Ok(()) => self.decode_block(),
        }
    }

    fn gather_block(&mut self) -> io::Result<()> {
        let header = little_endian(self.gather(BLOCK_HEADER)?) as usize;
        let repeats_one_byte = header >> 1 & 3 == 1;
        self.gather(BLOCK_HEADER + if repeats_one_byte { 1 } else { header >> 3 }).map(drop)
    }

    /// The decoder wants the checksum with the last block. It gets a blank, since the block is good without it.
    fn decode_block(&mut self) -> io::Result<Part> {
        let block = self.held.as_slice().chain(&[0; CHECKSUM][..]);
        let is_last = self.decoder.decode_blocks(block, BlockDecodingStrategy::UptoBlocks(1)).map_err(corrupt)?;
        Ok(match (is_last, self.has_checksum) {
            (false, _) => Part::Block,
            (true, true) => Part::Checksum,
            (true, false) => Part::Padding,
        })
    }

    fn checksum(&mut self) -> io::Result<Part> {
        let stated = little_endian(self.gather(CHECKSUM)?);
        if self.decoder.get_calculated_checksum() != Some(stated) {
            return Err(corrupt("its checksum does not match"));
        }
        Ok(Part::Padding)
    }
}

impl<R: BufRead> Read for Zstd<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let starts_frame = |byte: u8| matches!(byte, 0x28 | 0x50..=0x5F);
        while self.decoder.can_collect() == 0 {
            self.next = match self.next {
                Part::Padding if find_next_part(&mut self.input, starts_frame)? => Part::Header,
                Part::Padding => return Ok(0),
                Part::Header => self.header()?,
                Part::Skipped(len) => self.skip(len)?,
                Part::Block => self.block()?,
                Part::Checksum => self.checksum()?,
                Part::Missing => return Err(ErrorKind::UnexpectedEof.into()),
            };
            self.held.clear();
        }
        self.decoder.read(buffer)
    }
}

fn little_endian(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte))
}

fn corrupt(cause: impl Display) -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, format!("the zstd data cannot be unpacked: {cause}"))
}
