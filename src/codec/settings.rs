//! `Codec`: a scheme, a delimiter, a checksum and a size limit.

use super::conflicts::Setting;
use crate::checksum::{Checksum, Trailer};
use crate::kernel::Kernel;
use crate::scheme::{Rules, Scheme, Stuffing};

/// 64 MiB, or all that a `usize` of 16 bits can count.
const DEFAULT_LIMIT: usize = if usize::BITS > 16 { (64u32 << 20) as usize } else { usize::MAX };

/// The settings of one link. The default is COBS, delimiter 0, no checksum and a limit of 64 MiB.
///
/// ```
/// use fastcobs::{Checksum, Codec, Scheme};
///
/// const LINK: Codec = Codec::new(Scheme::Zpe).with_delimiter(b'\n').with_checksum(Checksum::CRC32).with_max_frame(1500);
///
/// let frame = LINK.encode_to_vec(b"two\nlines")?;
/// assert!(!frame.contains(&b'\n'));
/// assert_eq!(LINK.decode_to_vec(&frame)?, b"two\nlines");
/// # Ok::<(), fastcobs::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Codec {
    scheme: Scheme,
    pub(crate) stuffing: Stuffing,
    pub(super) checksum: Checksum,
    checksum_skip: usize,
    #[cfg(feature = "checksum")]
    checksum_at: Option<usize>,
    #[cfg(feature = "checksum")]
    checksum_zeroed: bool,
    pub(super) max_frame: usize,
    leading_delimiter: bool,
    #[cfg(feature = "checksum")]
    short_frames: bool,
    /// Whether PPP's shortest packet has one byte, whatever the other settings say. RFC 2687's header alone is one.
    #[cfg(feature = "checksum")]
    pub(crate) waive_minimum: bool,
}

impl Default for Codec {
    fn default() -> Self {
        Self::new(Scheme::Cobs)
    }
}

impl Codec {
    /// A codec with the scheme's own defaults. PPP has the flag `7E` and FCS-16, and SLIP ends frames with `C0`.
    pub const fn new(scheme: Scheme) -> Self {
        Self {
            scheme,
            stuffing: Stuffing::new(scheme),
            checksum: match scheme {
                #[cfg(feature = "checksum")]
                Scheme::Ppp => Checksum::FCS16,
                _ => Checksum::NONE,
            },
            checksum_skip: 0,
            #[cfg(feature = "checksum")]
            checksum_at: None,
            #[cfg(feature = "checksum")]
            checksum_zeroed: false,
            max_frame: DEFAULT_LIMIT,
            leading_delimiter: false,
            #[cfg(feature = "checksum")]
            short_frames: false,
            #[cfg(feature = "checksum")]
            waive_minimum: false,
        }
    }

    /// Uses another delimiter, by XORing every byte of the frame with it. PPP and SLIP keep their own.
    #[must_use]
    pub const fn with_delimiter(mut self, delimiter: u8) -> Self {
        if self.allows(Setting::Delimiter) {
            self.stuffing.delimiter = delimiter;
        }
        self
    }

    /// Sends a delimiter before each frame as well as after, so that noise on an idle line cannot cost a frame.
    /// Receivers need no setting for this.
    #[must_use]
    pub const fn with_leading_delimiter(mut self, leading: bool) -> Self {
        self.leading_delimiter = leading;
        self
    }

    /// Appends this checksum to each packet before stuffing, and checks and removes it after unstuffing.
    #[must_use]
    pub const fn with_checksum(mut self, checksum: Checksum) -> Self {
        self.checksum = checksum;
        self
    }

    /// Leaves the first `bytes` of each packet out of its checksum. They are still sent and delivered.
    ///
    /// A packet shorter than that is [`TooShort`](crate::ErrorKind::TooShort). Without a checksum this has no effect.
    ///
    /// ```
    /// use fastcobs::{Checksum, Codec};
    ///
    /// let codec = Codec::default().with_checksum(Checksum::FCS16).with_checksum_skip(2);
    /// assert_eq!(codec.encode_to_vec(b"AB123456789")?, b"\x0eAB123456789\x6e\x90");
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    #[must_use]
    pub const fn with_checksum_skip(mut self, bytes: usize) -> Self {
        self.checksum_skip = bytes;
        self
    }

    /// Puts the checksum after each packet's first `bytes`, and not at its end. It still covers the packet from the
    /// [skip](Codec::with_checksum_skip) on, and is never part of the packet that is delivered.
    ///
    /// A packet shorter than that is [`TooShort`](crate::ErrorKind::TooShort). Without a checksum this has no effect.
    /// The checksum goes out before the bytes that it covers, so a sender's `write`, which takes a packet in pieces, is
    /// [`Unsupported`](crate::ErrorKind::Unsupported). So are the links of `realtime`.
    ///
    /// ```
    /// use fastcobs::{Checksum, Codec};
    ///
    /// let codec = Codec::default().with_checksum(Checksum::FCS16).with_checksum_at(2);
    /// assert_eq!(codec.encode_to_vec(b"123456789")?, b"\x0c12\x6e\x903456789");
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    #[cfg(feature = "checksum")]
    #[must_use]
    pub const fn with_checksum_at(mut self, bytes: usize) -> Self {
        self.checksum_at = Some(bytes);
        self
    }

    /// Lets a checksum [inside the packet](Codec::with_checksum_at) cover its own place too, as zeros. That is what a
    /// sender gets who clears a header's field, sums the whole message and then fills the field in.
    ///
    /// It is computed without vectors.
    ///
    /// ```
    /// use fastcobs::{Checksum, Codec};
    ///
    /// let codec = Codec::default().with_checksum(Checksum::FCS16).with_checksum_at(1).with_checksum_zeroed(true);
    /// let [low, high, ..] = Checksum::FCS16.compute(b"A\0\0B").to_le_bytes();
    /// assert_eq!(codec.encode_to_vec(b"AB")?, [5, b'A', low, high, b'B']);
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    #[cfg(feature = "checksum")]
    #[must_use]
    pub const fn with_checksum_zeroed(mut self, zeroed: bool) -> Self {
        self.checksum_zeroed = zeroed;
        self
    }

    /// Lets PPP and HDLC carry packets below RFC 1662's minimum of two bytes. Other schemes have no such minimum.
    ///
    /// An empty packet still needs a checksum, since two flags with nothing between them are idle fill.
    ///
    /// ```
    /// use fastcobs::{Codec, Scheme};
    ///
    /// assert!(Codec::new(Scheme::Ppp).encode_to_vec(&[0x81]).is_err());
    /// assert!(Codec::new(Scheme::Ppp).with_short_frames(true).encode_to_vec(&[0x81]).is_ok());
    /// ```
    #[cfg(feature = "checksum")]
    #[must_use]
    pub const fn with_short_frames(mut self, allowed: bool) -> Self {
        self.short_frames = allowed;
        self
    }

    /// Bounds a packet's decoded size, without its checksum. A longer one is refused when it is encoded. When it is
    /// received, it is dropped whole and counts as one damage.
    #[must_use]
    pub const fn with_max_frame(mut self, bytes: usize) -> Self {
        self.max_frame = bytes;
        self
    }

    /// Sets PPP's control-character maps, in which bit n stands for byte n. Other schemes have none.
    ///
    /// The characters in `send` are escaped; by default all are. Those in `receive` are dropped where they arrive
    /// unescaped; by default none is, so that a capture from a negotiated link can be read.
    #[cfg(feature = "checksum")]
    #[must_use]
    pub const fn with_control_maps(mut self, send: u32, receive: u32) -> Self {
        if self.allows(Setting::ControlMaps)
            && let Rules::Escape(escapes) = &mut self.stuffing.rules
        {
            (escapes.send_map, escapes.receive_map) = (send, receive);
        }
        self
    }

    /// Runs on this kernel, not on [`Kernel::active`].
    #[must_use]
    pub const fn with_kernel(mut self, kernel: Kernel) -> Self {
        self.stuffing.kernel = Some(kernel);
        self
    }

    /// Whether `setting` goes with this codec's scheme and its other settings.
    ///
    /// The setters never fail: a setting that is not allowed has no effect, except that a checksum makes every packet
    /// [`Unsupported`](crate::ErrorKind::Unsupported). A program that takes settings from its user asks here, so that
    /// it can refuse them by name.
    ///
    /// ```
    /// use fastcobs::{Codec, Scheme, Setting};
    ///
    /// assert!(Codec::new(Scheme::Zpe).allows(Setting::Delimiter));
    /// assert!(!Codec::new(Scheme::Slip).allows(Setting::Delimiter));
    /// ```
    #[inline]
    pub const fn allows(&self, setting: Setting) -> bool {
        match setting {
            Setting::Delimiter => self.stuffing.rules.is_cobs_family(),
            Setting::Checksum => !matches!(self.scheme, Scheme::Rzcobs),
            Setting::ChecksumSkip | Setting::ChecksumAt => self.checksum.size() > 0,
            Setting::ChecksumZeroed => matches!(self.checksum_inside(), Some(at) if at >= self.checksum_skip),
            #[cfg(feature = "checksum")]
            Setting::ShortFrames | Setting::ControlMaps if matches!(self.scheme, Scheme::Ppp) => true,
            Setting::ShortFrames | Setting::ControlMaps => false,
        }
    }

    /// The scheme.
    pub const fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// The byte that ends a frame.
    pub const fn delimiter(&self) -> u8 {
        self.stuffing.delimiter
    }

    /// The checksum.
    pub const fn checksum(&self) -> Checksum {
        self.checksum
    }

    /// How many of a packet's first bytes its checksum leaves out.
    pub const fn checksum_skip(&self) -> usize {
        self.checksum_skip
    }

    /// How many of a packet's bytes come before its checksum. `None` means all of them.
    #[cfg(feature = "checksum")]
    pub const fn checksum_at(&self) -> Option<usize> {
        self.checksum_at
    }

    /// Whether it was asked to let the checksum cover its own place, as zeros.
    #[cfg(feature = "checksum")]
    pub const fn checksum_zeroed(&self) -> bool {
        self.checksum_zeroed
    }

    /// [`Codec::checksum_at`], if it has an effect.
    #[inline(always)]
    pub(crate) const fn checksum_inside(&self) -> Option<usize> {
        #[cfg(feature = "checksum")]
        if self.checksum_at.is_some() && self.checksum.size() > 0 {
            return self.checksum_at;
        }
        None
    }

    /// The place of a checksum that covers it as zeros.
    #[inline(always)]
    pub(super) const fn zeroed_at(&self) -> Option<usize> {
        #[cfg(feature = "checksum")]
        if self.checksum_zeroed && self.allows(Setting::ChecksumZeroed) {
            return self.checksum_at;
        }
        None
    }

    /// The size limit.
    pub const fn max_frame(&self) -> usize {
        self.max_frame
    }

    /// The longest frame for a packet of this length, with its checksum and without delimiters.
    pub const fn max_encoded_len(&self, packet_len: usize) -> usize {
        self.stuffing.rules.max_encoded_len(packet_len.saturating_add(self.checksum.size()))
    }

    /// Room that is enough to [decode](Codec::decode) any frame of this length. ZPE and rzCOBS need more than the frame.
    ///
    /// ```
    /// let codec = fastcobs::Codec::new(fastcobs::Scheme::Zpe);
    /// let frame = codec.encode_to_vec(&[0; 100])?;
    /// let mut packet = vec![0; codec.max_decoded_len(frame.len())];
    /// assert_eq!(codec.decode(&frame, &mut packet)?, 100);
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    #[inline]
    pub fn max_decoded_len(&self, frame_len: usize) -> usize {
        self.stuffing.rules.max_decoded_len(frame_len).min(self.capacity())
    }

    /// The shortest packet that these settings can carry.
    #[inline]
    pub(crate) fn min_packet(&self) -> usize {
        let checked = self.checksum.size() > 0;
        let of_scheme = match self.scheme {
            #[cfg(feature = "checksum")]
            Scheme::Ppp if !checked || self.waive_minimum => return 1,
            #[cfg(feature = "checksum")]
            Scheme::Ppp if !self.short_frames => 2,
            Scheme::Slip if !checked => 1,
            Scheme::Rzcobs => 1,
            _ => 0,
        };
        if checked { of_scheme.max(self.checksum_skip).max(self.checksum_inside().unwrap_or(0)) } else { of_scheme }
    }

    /// Whether a receiver can find the checksum. rzCOBS buries it under zeros.
    #[inline]
    pub(crate) fn is_supported(&self) -> bool {
        self.allows(Setting::Checksum) || self.checksum.size() == 0
    }

    /// The checksum's bytes for a packet that was admitted. [`Codec::any_trailer`] also knows a zeroed place.
    #[inline]
    pub(crate) fn trailer(&self, packet: &[u8]) -> Trailer {
        self.checksum.trailer_on_kernel(self.stuffing.kernel, &packet[self.checksum_skip.min(packet.len())..])
    }

    /// The most bytes that a receiver keeps of one frame. A reverse scheme's frame is kept as it came.
    #[inline]
    pub(crate) fn buffer_limit(&self) -> usize {
        match self.stuffing.rules {
            Rules::Reverse(reverse) => reverse.max_encoded_len(self.capacity()),
            _ => self.capacity(),
        }
    }

    /// The most bytes that a frame may decode to.
    #[inline]
    pub(crate) fn capacity(&self) -> usize {
        self.max_frame.saturating_add(self.checksum.size())
    }

    /// Whether a delimiter goes before a frame. A PPP stream opens with one in any case.
    #[inline]
    pub(crate) fn leads(&self, first: bool) -> bool {
        self.leading_delimiter || (first && !self.stuffing.rules.is_cobs_family() && self.scheme != Scheme::Slip)
    }
}
