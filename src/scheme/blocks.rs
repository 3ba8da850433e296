//! The COBS variants that give some codes to pairs or runs of zeros: COBS/ZPE and PPP/COBS.

use super::progress::Progress;
use crate::error::{Error, ErrorKind};
use crate::kernel::Output;

/// What the codes mean. Those below `full` are as in COBS: n − 1 data bytes and a zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Table {
    /// The code of a block with `full - 1` data bytes and no zero.
    pub full: u8,
    /// The code for a pair of zeros alone. The next 30 put that many data bytes before the pair.
    pair: Option<u8>,
    /// Whether `full + n` stands for n zeros, from 3 to 15.
    runs: bool,
}

/// The paper's table 2.
pub(crate) const ZPE: Table = Table { full: 0xE0, pair: Some(0xE1), runs: false };

pub(super) const MOST_BEFORE_PAIR: u8 = 30;

/// A code, and the data bytes and zeros that it stands for.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub code: u8,
    pub data: u8,
    pub zeros: u8,
}

impl Table {
    /// The table of PPP/COBS, with or without zero elimination.
    #[cfg(all(feature = "alloc", feature = "checksum"))]
    pub(crate) const fn ppp_cobs(zxe: bool) -> Self {
        Self { full: 0xD0, pair: if zxe { Some(0xE0) } else { None }, runs: zxe }
    }

    /// The first block of `rest`, which starts with `run` non-zero bytes. A phantom zero follows `rest`.
    #[inline(always)]
    pub(crate) fn block(self, rest: &[u8], run: usize) -> Block {
        if run >= usize::from(self.full - 1) {
            return Block { code: self.full, data: self.full - 1, zeros: 0 };
        }
        if self.runs && run == 0 {
            let zeros = rest.iter().chain(&[0]).take(15).take_while(|&&byte| byte == 0).count() as u8;
            if zeros >= 3 {
                return Block { code: self.full + zeros, data: 0, zeros };
            }
        }
        let data = run as u8;
        let second_zero = run < rest.len() && rest.get(run + 1).is_none_or(|&byte| byte == 0);
        match self.pair {
            Some(pair) if second_zero && data <= MOST_BEFORE_PAIR => Block { code: pair + data, data, zeros: 2 },
            _ => Block { code: data + 1, data, zeros: 1 },
        }
    }

    #[inline(always)]
    fn meaning(self, code: u8) -> Option<Block> {
        let (data, zeros) = match self.pair {
            _ if (1..=self.full).contains(&code) => (code - 1, u8::from(code < self.full)),
            Some(pair) if (pair..=pair + MOST_BEFORE_PAIR).contains(&code) => (code - pair, 2),
            _ if self.runs && (self.full + 3..=self.full + 15).contains(&code) => (0, code - self.full),
            _ => return None,
        };
        Some(Block { code, data, zeros })
    }
}

/// Decodes the next part of a frame.
pub(super) fn unstuff(
    table: Table,
    progress: &mut Progress,
    part: &[u8],
    key: u8,
    out: &mut Output<'_>,
) -> Result<(), Error> {
    let mut rest = progress.fill_block(part, key, out)?;
    let mut state = *progress;
    out.locally(|local| {
        while let Some((&code, data)) = rest.split_first() {
            let block = table.meaning(code ^ key).ok_or(Error::at(ErrorKind::BadCode, part.len() - rest.len()))?;
            local.zeros(state.zeros)?;
            state.start_block(block.data, block.zeros);
            let count = data.len().min(usize::from(block.data));
            local.copy(data, count, key)?;
            state.missing -= count as u8;
            rest = &data[count..];
        }
        *progress = state;
        Ok(())
    })
}
