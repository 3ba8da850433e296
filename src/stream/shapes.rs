//! The two shapes that every framing has.

#[cfg(feature = "alloc")]
use alloc::{boxed::Box, vec::Vec};
use core::ops::{Deref, DerefMut};

#[cfg(feature = "tokio")]
use bytes::BytesMut;

use super::stats::Stats;
use crate::error::Error;

/// A packet that arrived whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Packet<D> {
    /// The packet's bytes, without the checksum.
    pub data: D,
    /// Where in the stream its first frame starts, in bytes.
    pub offset: u64,
    /// Its class, in a framing that has classes.
    pub class: Option<u16>,
}

impl<D> Packet<D> {
    /// A packet without a class, for a receiver of your own.
    pub const fn new(data: D, offset: u64) -> Self {
        Self { data, offset, class: None }
    }
}

/// What happened to a line, which its bytes cannot show. See [`Receive::interrupt`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interruption {
    /// Nothing came for longer than a busy sender would pause, so bytes may be lost. Suspended packets are dropped.
    /// The open frame is kept, because the sender may only have been slow.
    Silence,
    /// The line was down, so what comes next does not continue what came before. Suspended packets are dropped, and
    /// the open frame ends as at the end of input.
    Outage,
}

/// What a caller knows about the input of [`Receive::advance_from`]. No other crate can name it.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// Nothing.
    Any,
    /// The next call will get what this one leaves.
    New,
    /// That too, and this one gets what the last one left.
    Same,
}

/// Takes bytes in pieces of any size, and gives packets or damage. How the stream is cut never changes the result.
///
/// Callers use [`receive`](Self::receive) and [`finish`](Self::finish). The `advance` methods do the same without
/// borrowing the packet, which a loop that refills its own input needs. The [module](super) has an example.
///
/// A framing of your own needs the four methods that have no default. [`Packet::new`] and [`Stats::count`] make what
/// they return.
pub trait Receive {
    /// Takes bytes from the front of `input` until there is a packet or damage. Call it until it returns `None`,
    /// which means that all of `input` is taken and nothing is waiting.
    #[inline(always)]
    fn receive(&mut self, input: &mut &[u8]) -> Option<Result<Packet<&[u8]>, Error>> {
        Some(self.advance(input)?.map(|()| self.packet()))
    }

    /// Says that the input has ended, and reports what is unfinished. Call it until it returns `None`.
    fn finish(&mut self) -> Option<Result<Packet<&[u8]>, Error>> {
        Some(self.advance_at_end()?.map(|()| self.packet()))
    }

    /// Says that the line was silent or down, and reports what that costs. Call it until it returns `None`, and then
    /// go on receiving. Offsets and counters carry on.
    ///
    /// Unless a receiver has its own way, a silence changes nothing and an outage is a [`finish`](Self::finish).
    ///
    /// ```
    /// use fastcobs::stream::{Interruption, Receive, Receiver};
    ///
    /// let mut receiver: Box<dyn Receive> = Box::new(Receiver::new(fastcobs::Codec::default()));
    /// assert!(receiver.receive(&mut &[0x03, 0x11][..]).is_none());
    /// while let Some(item) = receiver.interrupt(Interruption::Outage) {
    ///     assert_eq!(item.unwrap_err().kind(), fastcobs::ErrorKind::Unfinished);
    /// }
    /// assert_eq!(receiver.receive(&mut &[0x02, 0x22, 0x00][..]).unwrap()?.data, [0x22]);
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    fn interrupt(&mut self, cause: Interruption) -> Option<Result<Packet<&[u8]>, Error>> {
        match cause {
            Interruption::Silence => None,
            Interruption::Outage => self.finish(),
        }
    }

    /// [`receive`](Self::receive), with the packet left for [`packet`](Self::packet).
    fn advance(&mut self, input: &mut &[u8]) -> Option<Result<(), Error>>;

    /// [`advance`](Self::advance) for the adapters of this crate, whose knowledge lets a receiver decode further ahead.
    #[cfg(feature = "alloc")]
    #[doc(hidden)]
    #[inline(always)]
    fn advance_from(&mut self, input: &mut &[u8], _source: Source) -> Option<Result<(), Error>> {
        self.advance(input)
    }

    /// [`finish`](Self::finish), with the packet left for [`packet`](Self::packet).
    fn advance_at_end(&mut self) -> Option<Result<(), Error>>;

    /// The packet that the last call announced. If that call announced none, its data is empty.
    fn packet(&self) -> Packet<&[u8]>;

    /// What has arrived so far.
    fn stats(&self) -> &Stats;

    /// Whether no more input can give anything, as at the end of a [range](super::Receiver::with_range).
    fn is_done(&self) -> bool {
        false
    }
}

/// Takes packets and gives bytes.
///
/// ```
/// use fastcobs::stream::{Sender, Transmit};
///
/// let (mut sender, mut wire) = (Sender::new(fastcobs::Codec::default()), Vec::new());
/// sender.send(&[0x11], &mut wire)?;
/// sender.flush(&mut wire);
/// assert_eq!(wire, [0x02, 0x11, 0x00]);
/// # Ok::<(), fastcobs::Error>(())
/// ```
#[cfg(feature = "alloc")]
pub trait Transmit {
    /// Appends the bytes for `packet` to `wire`. A packet that could not be read back is refused, and `wire` is
    /// left as it was.
    fn send(&mut self, packet: &[u8], wire: &mut Vec<u8>) -> Result<(), Error>;

    /// Appends what is held back, so that every packet sent so far can be received. A framing that works by bits
    /// completes its last byte with idle fill. Sending can go on afterwards.
    fn flush(&mut self, wire: &mut Vec<u8>);

    /// A [`flush`](Self::flush) after which the line is idle for a while. In PPP and the framings built on it, the
    /// next frame then opens with a flag of its own, so that noise in the pause cannot cost it (RFC 1662, 4.4.2).
    fn pause(&mut self, wire: &mut Vec<u8>) {
        self.flush(wire);
    }

    /// A `send` and a `flush` into tokio's buffer, by way of `scratch` unless a sender has a direct way.
    #[cfg(feature = "tokio")]
    #[doc(hidden)]
    fn send_to_bytes(&mut self, packet: &[u8], buffer: &mut BytesMut, scratch: &mut Vec<u8>) -> Result<(), Error> {
        send_through(self, packet, buffer, scratch)
    }
}

#[cfg(feature = "tokio")]
pub(super) fn send_through(
    sender: &mut (impl Transmit + ?Sized),
    packet: &[u8],
    buffer: &mut BytesMut,
    scratch: &mut Vec<u8>,
) -> Result<(), Error> {
    scratch.clear();
    sender.send(packet, scratch)?;
    sender.flush(scratch);
    buffer.extend_from_slice(scratch);
    Ok(())
}

/// Lends a receiver to something that wants to own one.
///
/// `&mut R` is not itself a [`Receive`], because `receiver.packet()` would then borrow the reference, and a function
/// that takes `&mut R` could not return the packet.
///
/// ```
/// use fastcobs::stream::{ByRef, Reader, Receive, Receiver};
///
/// let mut receiver = Receiver::new(fastcobs::Codec::default());
/// for file in [&b"\x04one\0"[..], b"\x04two\0"] {
///     let mut reader = Reader::new(file, ByRef(&mut receiver));
///     while reader.read_packet()?.is_some() {}
/// }
/// assert_eq!(receiver.stats().packets(), 2);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct ByRef<'a, R: ?Sized>(pub &'a mut R);

impl<R: ?Sized> Deref for ByRef<'_, R> {
    type Target = R;

    fn deref(&self) -> &R {
        self.0
    }
}

impl<R: ?Sized> DerefMut for ByRef<'_, R> {
    fn deref_mut(&mut self) -> &mut R {
        self.0
    }
}

/// Implements `Receive` for a pointer to an `R`.
macro_rules! forward_receive {
    ($pointer:ty) => {
        impl<R: Receive + ?Sized> Receive for $pointer {
            fn interrupt(&mut self, cause: Interruption) -> Option<Result<Packet<&[u8]>, Error>> {
                (**self).interrupt(cause)
            }

            #[inline]
            fn advance(&mut self, input: &mut &[u8]) -> Option<Result<(), Error>> {
                (**self).advance(input)
            }

            #[cfg(feature = "alloc")]
            #[inline]
            fn advance_from(&mut self, input: &mut &[u8], source: Source) -> Option<Result<(), Error>> {
                (**self).advance_from(input, source)
            }

            fn advance_at_end(&mut self) -> Option<Result<(), Error>> {
                (**self).advance_at_end()
            }

            #[inline]
            fn packet(&self) -> Packet<&[u8]> {
                (**self).packet()
            }

            fn stats(&self) -> &Stats {
                (**self).stats()
            }

            fn is_done(&self) -> bool {
                (**self).is_done()
            }
        }
    };
}

forward_receive!(ByRef<'_, R>);
#[cfg(feature = "alloc")]
forward_receive!(Box<R>);

#[cfg(feature = "alloc")]
impl<T: Transmit + ?Sized> Transmit for Box<T> {
    fn send(&mut self, packet: &[u8], wire: &mut Vec<u8>) -> Result<(), Error> {
        (**self).send(packet, wire)
    }

    fn flush(&mut self, wire: &mut Vec<u8>) {
        (**self).flush(wire);
    }

    fn pause(&mut self, wire: &mut Vec<u8>) {
        (**self).pause(wire);
    }

    #[cfg(feature = "tokio")]
    fn send_to_bytes(&mut self, packet: &[u8], buffer: &mut BytesMut, scratch: &mut Vec<u8>) -> Result<(), Error> {
        (**self).send_to_bytes(packet, buffer, scratch)
    }
}
