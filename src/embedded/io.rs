//! The small forms on the traits of `embedded-io` and `embedded-io-async`.

use core::fmt;

use super::decoder::Decoder;
use super::framing::Framing;
use super::pausing_encoder::{Cursor, PausingEncoder};
use super::slice_encoder::SliceEncoder;
use crate::error::ErrorKind;

/// The most bytes that one write offers. They stand on the stack, or in the future.
const CHUNK: usize = 64;

/// A packet or damage, or `None` at the end of input.
type Item<'a> = Option<Result<&'a [u8], ErrorKind>>;

/// Why a frame could not be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum WriteError<E> {
    /// The writer failed.
    Io(E),
    /// The writer took no byte and gave no error, which its trait forbids.
    WriteZero,
}

impl<E: fmt::Display> fmt::Display for WriteError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::WriteZero => f.write_str("the writer took no byte of the frame"),
        }
    }
}

impl<E: core::error::Error> core::error::Error for WriteError<E> {}

impl<F: Framing, const N: usize> Decoder<F, N> {
    /// Reads until there is a packet or damage. `None` is the end of input. It needs the feature `embedded-io`.
    ///
    /// It reads a byte at a time, so it takes nothing that follows the frame. After an error, call it again to go on.
    pub fn read_from<R: embedded_io::Read + ?Sized>(&mut self, reader: &mut R) -> Result<Item<'_>, R::Error> {
        let mut byte = [0];
        while reader.read(&mut byte)? > 0 {
            if let Some(outcome) = self.advance(byte[0]) {
                return Ok(Some(self.packet(outcome)));
            }
        }
        Ok(self.finish().err().map(Err))
    }

    /// [`read_from`](Self::read_from), with the feature `embedded-io-async`.
    ///
    /// Cancelling it loses nothing, if that is true of the reader's `read`.
    #[cfg(feature = "embedded-io-async")]
    pub async fn read_from_async<R>(&mut self, reader: &mut R) -> Result<Item<'_>, R::Error>
    where
        R: embedded_io_async::Read + ?Sized,
    {
        let mut byte = [0];
        while reader.read(&mut byte).await? > 0 {
            if let Some(outcome) = self.advance(byte[0]) {
                return Ok(Some(self.packet(outcome)));
            }
        }
        Ok(self.finish().err().map(Err))
    }
}

impl<F: Framing, P: AsRef<[u8]>> PausingEncoder<F, P> {
    /// Writes the rest of the frame, and does not flush. It needs the feature `embedded-io`.
    ///
    /// After an error, call it again to go on from the first byte that the writer did not take.
    pub fn write_to<W: embedded_io::Write + ?Sized>(&mut self, writer: &mut W) -> Result<(), WriteError<W::Error>> {
        let mut offer = Offer::new(self.cursor);
        while !self.is_done() {
            let taken = writer.write(offer.prepare(self)).map_err(WriteError::Io)?;
            offer.settle(self, taken)?;
        }
        Ok(())
    }

    /// [`write_to`](Self::write_to), with the feature `embedded-io-async`.
    ///
    /// If it is cancelled, call it again. That loses and repeats nothing, if it is true of the writer's `write`.
    #[cfg(feature = "embedded-io-async")]
    pub async fn write_to_async<W>(&mut self, writer: &mut W) -> Result<(), WriteError<W::Error>>
    where
        W: embedded_io_async::Write + ?Sized,
    {
        let mut offer = Offer::new(self.cursor);
        while !self.is_done() {
            let taken = writer.write(offer.prepare(self)).await.map_err(WriteError::Io)?;
            offer.settle(self, taken)?;
        }
        Ok(())
    }
}

/// Bytes of a frame that a writer has yet to take. The encoder moves on only by what was taken.
struct Offer {
    bytes: [u8; CHUNK],
    start: usize,
    end: usize,
    /// Where the encoder will be when they are all taken.
    after: Cursor,
}

impl Offer {
    fn new(after: Cursor) -> Self {
        Self { bytes: [0; CHUNK], start: 0, end: 0, after }
    }

    fn prepare<F: Framing, P: AsRef<[u8]>>(&mut self, encoder: &mut PausingEncoder<F, P>) -> &[u8] {
        if self.start == self.end {
            let before = encoder.cursor;
            self.start = 0;
            self.end = encoder.fill(&mut self.bytes).len();
            self.after = core::mem::replace(&mut encoder.cursor, before);
        }
        self.bytes.get(self.start..self.end).unwrap_or_default()
    }

    fn settle<F: Framing, P: AsRef<[u8]>, E>(
        &mut self,
        encoder: &mut PausingEncoder<F, P>,
        taken: usize,
    ) -> Result<(), WriteError<E>> {
        if taken == 0 {
            return Err(WriteError::WriteZero);
        }
        if taken < self.end - self.start {
            self.start += taken;
            encoder.nth(taken - 1);
        } else {
            self.start = self.end;
            encoder.cursor = self.after;
        }
        Ok(())
    }
}

impl embedded_io::Error for ErrorKind {
    fn kind(&self) -> embedded_io::ErrorKind {
        match self {
            Self::OutputTooSmall => embedded_io::ErrorKind::WriteZero,
            _ => embedded_io::ErrorKind::InvalidData,
        }
    }
}

impl<F: Framing> embedded_io::ErrorType for SliceEncoder<'_, F> {
    type Error = ErrorKind;
}

/// A serialiser, or `write!`, can put a packet straight into its frame.
impl<F: Framing> embedded_io::Write for SliceEncoder<'_, F> {
    fn write(&mut self, piece: &[u8]) -> Result<usize, ErrorKind> {
        SliceEncoder::write(self, piece).map(|()| piece.len())
    }

    fn flush(&mut self) -> Result<(), ErrorKind> {
        Ok(())
    }
}
