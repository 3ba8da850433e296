//! The numbers of pcapng that a recording uses, and the parts of a block.

use std::time::Duration;

use crate::byte_order::ByteOrder;

/// The section header's comment, before the version.
pub const FORMAT: &str = "fastcobs recording, version ";
pub const VERSION: u32 = 1;

pub const SECTION: u32 = 0x0A0D_0D0A;
pub const INTERFACE: u32 = 1;
pub const PACKET: u32 = 6;
pub const BYTE_ORDER: u32 = 0x1A2B_3C4D;

/// `LINKTYPE_USER0`: the bytes are of no protocol that pcapng knows.
pub const LINK_TYPE: u32 = 147;

pub const COMMENT: u16 = 1;
pub const SECTION_APPLICATION: u16 = 4;
pub const INTERFACE_NAME: u16 = 2;
pub const INTERFACE_DESCRIPTION: u16 = 3;
pub const INTERFACE_RESOLUTION: u16 = 9;
pub const PACKET_FLAGS: u16 = 2;
pub const PACKET_ID: u16 = 5;

/// The lowest two bits of a packet's flags.
pub const INBOUND: u32 = 1;
pub const OUTBOUND: u32 = 2;

/// Times are in microseconds, unless the interface says otherwise.
pub const MICROSECONDS: u8 = 6;

/// The type and the length before a block's body, and the length again after it.
pub const BLOCK_OVERHEAD: usize = 12;

/// It bounds the work for each byte of damage. `mergecap` may keep a comment for each file that it joins.
const MOST_OPTIONS: usize = 4096;

/// The most bytes that are kept of a sender's name.
pub const LONGEST_NAME: usize = 256;

/// The byte order of the section whose header `bytes` start with.
pub fn section_order(bytes: &[u8]) -> Option<ByteOrder> {
    ByteOrder::of(bytes, 8, &[BYTE_ORDER])
}

/// A whole block.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub kind: u32,
    pub order: ByteOrder,
    /// The fixed fields, and for a packet its bytes.
    pub fields: &'a [u8],
    pub data: &'a [u8],
    options: &'a [u8],
}

impl<'a> Block<'a> {
    /// Takes `bytes` for one block, if all its lengths agree. A torn block that the next file's bytes have filled up
    /// may end with the right length by chance, but then its options do not end there too.
    pub fn parse(bytes: &'a [u8], order: ByteOrder) -> Option<Self> {
        let (kind, body) = (order.u32(bytes, 0)?, bytes.get(8..bytes.len().checked_sub(4)?)?);
        if order.u32(bytes, bytes.len() - 4)? as usize != bytes.len() {
            return None;
        }
        let (fields_len, data_len) = match kind {
            SECTION => (16, 0),
            INTERFACE => (8, 0),
            PACKET => (20, order.u32(body, 12)? as usize),
            _ => (body.len(), 0),
        };
        let (fields, rest) = body.split_at_checked(fields_len)?;
        let (data, options) = (rest.get(..data_len)?, rest.get(data_len.next_multiple_of(4)..)?);
        let mut rest = options;
        for _ in 0..MOST_OPTIONS {
            if rest.is_empty() || rest == [0; 4] {
                return Some(Self { kind, order, fields, data, options });
            }
            (_, _, rest) = split_option(rest, order)?;
        }
        None
    }

    /// The values of the options with this code.
    pub fn options(self, wanted: u16) -> impl Iterator<Item = &'a [u8]> {
        let mut rest = self.options;
        let all = std::iter::from_fn(move || {
            let (code, value, after) = split_option(rest, self.order)?;
            rest = after;
            Some((code, value))
        });
        all.filter_map(move |(code, value)| (code == wanted).then_some(value))
    }

    pub fn option(self, code: u16) -> Option<&'a [u8]> {
        self.options(code).next()
    }

    /// Whether a recording would have such a block. One from a capture that was sent over the link is none.
    pub fn is_of_recording(self) -> bool {
        match self.kind {
            SECTION => self.version().is_some(),
            INTERFACE => self.order.u16(self.fields, 0).map(u32::from) == Some(LINK_TYPE),
            PACKET => self.option(PACKET_ID).is_some() || (self.data.is_empty() && self.option(COMMENT).is_some()),
            _ => false,
        }
    }

    /// For a section header, the version of the recording that it starts, if it starts one.
    pub fn version(self) -> Option<u32> {
        let version = self.options(COMMENT).find_map(|comment| comment.strip_prefix(FORMAT.as_bytes()))?;
        // `mergecap` adds lines of its own to the comment.
        let digits = version.iter().take_while(|byte| byte.is_ascii_digit()).count();
        std::str::from_utf8(&version[..digits]).ok()?.parse().ok()
    }
}

/// The first option's code and value, and what follows it.
fn split_option(options: &[u8], order: ByteOrder) -> Option<(u16, &[u8], &[u8])> {
    let code = order.u16(options, 0).filter(|&code| code != 0)?;
    let len = usize::from(order.u16(options, 2)?);
    let (padded, rest) = options[4..].split_at_checked(len.next_multiple_of(4))?;
    Some((code, &padded[..len], rest))
}

/// The time in a pcapng packet block. `resolution` is a negative power of ten, or with its top bit of two.
pub fn time_of_ticks(ticks: u64, resolution: u8) -> Duration {
    if resolution == MICROSECONDS {
        return Duration::from_micros(ticks);
    }
    let base: u128 = if resolution < 0x80 { 10 } else { 2 };
    let per_second = base.saturating_pow((resolution & 0x7F).into());
    let nanos = u128::from(ticks) * 1_000_000_000 / per_second;
    Duration::from_nanos(nanos.try_into().unwrap_or(u64::MAX))
}

/// How many of `bytes`, which a [`Writer`](super::Writer) made and something has cut, are whole blocks.
pub fn whole_blocks_len(bytes: &[u8]) -> usize {
    let mut whole = 0;
    while let Some(len) = ByteOrder::default().u32(bytes, whole + 4)
        && whole + len as usize <= bytes.len()
    {
        whole += len as usize;
    }
    whole
}
