//! The one error type, for single frames and for damage in a stream.

use core::fmt;

/// What was wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ErrorKind {
    /// The frame has no bytes. An empty packet is the COBS frame `01`.
    EmptyFrame,
    /// The delimiter, which is zero in plain COBS, stands inside the frame.
    DelimiterInFrame,
    /// The frame was passed with its delimiter still on.
    TrailingDelimiter,
    /// A code byte promises more bytes than the frame has left.
    CutBlock,
    /// The result does not fit the output buffer.
    OutputTooSmall,
    /// The packet is longer than the size limit, or than the receiver's buffer.
    TooLong,
    /// The frame is shorter than its checksum, or than its scheme's minimum.
    TooShort,
    /// The checksum does not match the packet.
    BadChecksum,
    /// The input ended inside a frame, or with a packet still suspended.
    Unfinished,
    /// An escape byte is followed by a byte that the scheme does not allow there.
    BadEscape,
    /// A code byte is reserved, or was not negotiated.
    BadCode,
    /// The sender aborted the frame.
    Aborted,
    /// The bits do not make whole bytes between two markers or flags.
    Misaligned,
    /// A fragment header is cut, reserved or was not negotiated.
    BadHeader,
    /// A fragment was lost, so the packet that it belonged to cannot be delivered.
    Gap,
    /// The packet's class does not exist on this link.
    BadClass,
    /// The packet does not start with the prefix that its class elides.
    WrongPrefix,
    /// The packet's queue is full.
    QueueFull,
    /// An LCP option is malformed, repeated or forbidden beside another.
    BadOption,
    /// The scheme cannot work with this setting.
    Unsupported,
    /// The packet was suspended when the line fell silent, went down, or fell back to plain PPP.
    Interrupted,
    /// A packet's offsets are negative, run backwards or lie past the data.
    BadOffsets,
}

impl ErrorKind {
    pub(crate) const ALL: [Self; 22] = [
        Self::EmptyFrame,
        Self::DelimiterInFrame,
        Self::TrailingDelimiter,
        Self::CutBlock,
        Self::OutputTooSmall,
        Self::TooLong,
        Self::TooShort,
        Self::BadChecksum,
        Self::Unfinished,
        Self::BadEscape,
        Self::BadCode,
        Self::Aborted,
        Self::Misaligned,
        Self::BadHeader,
        Self::Gap,
        Self::BadClass,
        Self::WrongPrefix,
        Self::QueueFull,
        Self::BadOption,
        Self::Unsupported,
        Self::Interrupted,
        Self::BadOffsets,
    ];

    /// A name for logs and metrics, such as `cut-block`. It never changes.
    pub const fn name(self) -> &'static str {
        self.words().0
    }

    const fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::EmptyFrame => ("empty-frame", "the frame is empty"),
            Self::DelimiterInFrame => ("delimiter-in-frame", "a delimiter (zero in plain COBS) is inside the frame"),
            Self::TrailingDelimiter => ("trailing-delimiter", "the frame still ends with its delimiter; leave it off"),
            Self::CutBlock => ("cut-block", "a block is cut short: its code promises more bytes than follow"),
            Self::OutputTooSmall => ("output-too-small", "the output buffer is too small"),
            Self::TooLong => ("too-long", "the packet is longer than the size limit"),
            Self::TooShort => ("too-short", "too short for its checksum or its scheme"),
            Self::BadChecksum => ("bad-checksum", "the checksum does not match"),
            Self::Unfinished => ("unfinished", "unfinished: the input ends before the packet does"),
            Self::BadEscape => ("bad-escape", "an escape sequence is not valid"),
            Self::BadCode => ("bad-code", "a code byte is reserved or was not negotiated"),
            Self::Aborted => ("aborted", "aborted by the sender"),
            Self::Misaligned => ("misaligned", "the bits do not make whole bytes between two markers or flags"),
            Self::BadHeader => ("bad-header", "a fragment header is cut, reserved or was not negotiated"),
            Self::Gap => ("gap", "a gap in the sequence: a fragment was lost"),
            Self::BadClass => ("bad-class", "the class does not exist on this link"),
            Self::WrongPrefix => ("wrong-prefix", "the packet does not start with its class's prefix"),
            Self::QueueFull => ("queue-full", "the queue is full"),
            Self::BadOption => ("bad-option", "an LCP option is malformed, repeated or forbidden beside another"),
            Self::Unsupported => ("unsupported", "the scheme cannot work with this setting"),
            Self::BadOffsets => ("bad-offsets", "its offsets are negative, run backwards or lie past the data"),
            Self::Interrupted => ("interrupted", "the line fell silent or started anew while the packet was suspended"),
        }
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.words().1)
    }
}

/// What was wrong, and where. It is the same on every kernel.
///
/// ```
/// let error = fastcobs::decode(&[0x02, 0x11, 0x05, 0x22], &mut [0; 8]).unwrap_err();
/// assert_eq!((error.kind(), error.offset()), (fastcobs::ErrorKind::CutBlock, 2));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Error {
    kind: ErrorKind,
    offset: u64,
    place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Place {
    Byte,
    Frame,
    #[cfg_attr(not(feature = "alloc"), expect(dead_code))]
    Packet(usize),
    Setting,
}

impl Error {
    /// A fault at one byte of a single packet or frame. A sender of your own refuses a packet with this.
    pub const fn at(kind: ErrorKind, offset: usize) -> Self {
        Self { kind, offset: offset as u64, place: Place::Byte }
    }

    /// A frame that starts at `offset` of a stream and cannot be delivered. A receiver of your own reports this.
    pub const fn damage(kind: ErrorKind, offset: u64) -> Self {
        Self { kind, offset, place: Place::Frame }
    }

    /// A fault of the call, not of any byte.
    pub(crate) const fn setting(kind: ErrorKind) -> Self {
        Self { kind, offset: 0, place: Place::Setting }
    }

    #[cfg(feature = "alloc")]
    pub(crate) const fn in_packet(self, index: usize) -> Self {
        Self { place: Place::Packet(index), ..self }
    }

    /// What was wrong.
    pub const fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Where it was wrong, in bytes.
    ///
    /// For damage in a batch or a stream, this is where the frame starts. For a single packet or frame it is the
    /// byte at fault, and for [`ErrorKind::OutputTooSmall`] the first byte that the output lacks.
    pub const fn offset(&self) -> u64 {
        self.offset
    }

    /// Which packet of a batch was refused, counting from 0.
    pub const fn packet_index(&self) -> Option<usize> {
        match self.place {
            Place::Packet(index) => Some(index),
            _ => None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, offset, place } = self;
        match place {
            Place::Byte => write!(f, "at offset {offset}: {kind}"),
            Place::Frame => write!(f, "damaged frame at offset {offset}: {kind}"),
            Place::Packet(index) => write!(f, "packet {index}, at offset {offset}: {kind}"),
            Place::Setting => kind.fmt(f),
        }
    }
}

impl core::error::Error for Error {}

#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        Self::new(std::io::ErrorKind::InvalidData, error)
    }
}
