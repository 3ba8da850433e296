//! The settings that can conflict with others.

/// A setting that not every codec can use. See [`Codec::allows`](crate::Codec::allows).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// A delimiter other than the scheme's own. PPP and SLIP cannot have one.
    Delimiter,
    /// A checksum. rzCOBS cannot have one, since its padding hides where a packet ends.
    Checksum,
    /// Bytes that the checksum leaves out. It needs a checksum.
    ChecksumSkip,
    /// Packets below RFC 1662's minimum. Only PPP has such a minimum.
    ShortFrames,
    /// Maps of control characters. Only PPP has them.
    ControlMaps,
    /// A checksum that stands inside its packet. It needs a checksum.
    ChecksumAt,
    /// A checksum that covers its own place, as zeros. It needs a checksum inside the packet, and no skip past that.
    ChecksumZeroed,
}
