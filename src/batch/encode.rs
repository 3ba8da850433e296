//! From many packets to a stream.

use alloc::vec::Vec;
use core::mem::MaybeUninit;

use crate::codec::Codec;
use crate::error::{Error, ErrorKind};
use crate::kernel::Output;

/// How many packets are taken from an iterator at a time.
const HANDFUL: usize = 256;

impl Codec {
    /// Appends each packet's frame and delimiter to `wire`. With PPP, an empty `wire` first gets the opening flag.
    /// For a stream that goes out in several buffers, use [`Sender::send_batch`](crate::stream::Sender::send_batch).
    ///
    /// If a packet is refused, the error has its [index](Error::packet_index) and `wire` is left as it was.
    ///
    /// ```
    /// let mut wire = Vec::new();
    /// fastcobs::Codec::default().encode_batch(&[&b"\x11"[..], b""], &mut wire)?;
    /// assert_eq!(wire, [0x02, 0x11, 0x00, 0x01, 0x00]);
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    pub fn encode_batch(&self, packets: &[impl AsRef<[u8]>], wire: &mut Vec<u8>) -> Result<(), Error> {
        self.append_batch(packets, wire, wire.is_empty())
    }

    /// [`Codec::encode_batch`] for a caller who knows whether the first packet opens a stream.
    #[inline]
    pub(crate) fn append_batch(
        &self,
        packets: &[impl AsRef<[u8]>],
        wire: &mut Vec<u8>,
        opens_stream: bool,
    ) -> Result<(), Error> {
        let start = wire.len();
        self.append_all(packets.iter().map(AsRef::as_ref), wire, opens_stream).inspect_err(|_| wire.truncate(start))
    }

    /// [`Codec::encode_batch`] into memory that cannot grow and need not be initialised. It returns what it wrote,
    /// which with PPP starts with the opening flag.
    ///
    /// It stops before the first packet that is refused or does not fit. The error has that packet's
    /// [index](Error::packet_index), and all before it were written whole.
    ///
    /// ```
    /// let mut out = [std::mem::MaybeUninit::uninit(); 8];
    /// let (wire, result) = fastcobs::Codec::default().encode_batch_uninit([&b"one"[..], b"two"], &mut out);
    /// assert_eq!(wire, b"\x04one\0");
    /// assert_eq!(result.unwrap_err().packet_index(), Some(1));
    /// ```
    #[inline]
    pub fn encode_batch_uninit<'a, 'p>(
        &self,
        packets: impl IntoIterator<Item = &'p [u8]>,
        out: &'a mut [MaybeUninit<u8>],
    ) -> (&'a mut [u8], Result<(), Error>) {
        let mut out = Output::uninit(out);
        let result = self.append_all(packets.into_iter(), &mut out, true);
        (out.into_filled(), result)
    }

    /// [`Codec::encode_batch`] from an iterator. It holds up to 256 packets or about 64 KiB of them at a time.
    ///
    /// ```
    /// let mut wire = Vec::new();
    /// fastcobs::Codec::default().encode_iter((1..=2u16).map(u16::to_be_bytes), &mut wire)?;
    /// assert_eq!(wire, [0x01, 0x02, 0x01, 0x00, 0x01, 0x02, 0x02, 0x00]);
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    pub fn encode_iter(
        &self,
        packets: impl IntoIterator<Item = impl AsRef<[u8]>>,
        wire: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let start = wire.len();
        let mut packets = packets.into_iter().fuse();
        let mut handful = Vec::new();
        let mut done = 0;
        loop {
            let mut bytes = 0;
            while handful.len() < HANDFUL && bytes < HANDFUL * 256 {
                let Some(packet) = packets.next() else { break };
                bytes += packet.as_ref().len();
                handful.push(packet);
            }
            if handful.is_empty() {
                return Ok(());
            }
            if let Err(error) = self.encode_batch(&handful, wire) {
                wire.truncate(start);
                return Err(error.in_packet(done + error.packet_index().unwrap_or(0)));
            }
            done += handful.len();
            handful.clear();
        }
    }

    /// [`Codec::encode_batch`] from Arrow's layout: packet `i` is `data[offsets[i]..offsets[i + 1]]`.
    ///
    /// A packet whose offsets are negative, run backwards or lie past `data` is [`ErrorKind::BadOffsets`].
    /// [`Batch::pack`](crate::Batch::pack) gives this layout.
    ///
    /// ```
    /// let mut wire = Vec::new();
    /// fastcobs::Codec::default().encode_packed(b"onethree", &[0i32, 3, 8], &mut wire)?;
    /// assert_eq!(wire, b"\x04one\0\x06three\0");
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    pub fn encode_packed<O>(&self, data: &[u8], offsets: &[O], wire: &mut Vec<u8>) -> Result<(), Error>
    where
        O: Copy + TryInto<usize>,
    {
        let packet = |pair: &[O]| data.get(pair[0].try_into().ok()?..pair[1].try_into().ok()?);
        if let Some(index) = offsets.windows(2).position(|pair| packet(pair).is_none()) {
            return Err(Error::at(ErrorKind::BadOffsets, 0).in_packet(index));
        }
        let start = wire.len();
        let packets = offsets.windows(2).map(|pair| packet(pair).unwrap_or_default());
        self.append_all(packets, wire, start == 0).inspect_err(|_| wire.truncate(start))
    }
}
