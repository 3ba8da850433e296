//! Any framing over `std::io`.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

use super::receiver::Receiver;
use super::sender::Sender;
use super::shapes::{Packet, Receive, Source, Transmit};
use crate::batch::Batch;
use crate::error::Error;

/// Reads packets from a [`Read`]. It has its own buffer of 64 KiB.
///
/// ```
/// use fastcobs::stream::{Reader, Receiver};
///
/// let socket: &[u8] = &[0x05, 0x00, 0x02, 0x11, 0x00];
/// let mut reader = Reader::new(socket, Receiver::new(fastcobs::Codec::default()));
/// while let Some(item) = reader.read_packet()? {
///     match item {
///         Ok(packet) => assert_eq!(packet.data, [0x11]),
///         Err(damage) => eprintln!("{damage}"),
///     }
/// }
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Reader<I, R = Receiver<'static>> {
    input: I,
    receiver: R,
    buffer: Box<[u8]>,
    unread: Range<usize>,
    ending: bool,
    /// Whether the receiver has had nothing but this reader's bytes since the last packet.
    source: Source,
}

impl<I: Read, R: Receive> Reader<I, R> {
    /// A reader that gives `input` to `receiver`.
    pub fn new(input: I, receiver: R) -> Self {
        Self {
            input,
            receiver,
            buffer: alloc::vec![0; 64 << 10].into(),
            unread: 0..0,
            ending: false,
            source: Source::New,
        }
    }

    /// The next packet or damage, or `None` at the end of input. It reads only when it has nothing to give.
    ///
    /// `Interrupted` is retried. After any other error, such as `WouldBlock` or a time-out, call it again: nothing
    /// is lost or repeated.
    #[expect(clippy::type_complexity, reason = "each layer has its own meaning, which an alias would hide")]
    #[inline]
    pub fn read_packet(&mut self) -> io::Result<Option<Result<Packet<&[u8]>, Error>>> {
        let item = loop {
            if self.ending {
                let item = self.receiver.advance_at_end();
                self.ending = item.is_some();
                break item;
            }
            let mut unread = &self.buffer[self.unread.clone()];
            let item = self.receiver.advance_from(&mut unread, core::mem::replace(&mut self.source, Source::Same));
            self.unread.start = self.unread.end - unread.len();
            if item.is_some() || self.receiver.is_done() {
                break item;
            }
            self.refill()?;
        };
        Ok(item.map(|item| item.map(|()| self.receiver.packet())))
    }

    fn refill(&mut self) -> io::Result<()> {
        match self.input.read(&mut self.buffer) {
            Ok(len) => (self.unread, self.ending) = (0..len, len == 0),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// The receiver, for its [`stats`](Receive::stats).
    pub fn receiver(&self) -> &R {
        &self.receiver
    }

    /// The receiver, to [`interrupt`](Receive::interrupt) it or to [shrink](Receiver::shrink_to) it.
    ///
    /// After a read has failed or timed out, the receiver has had every byte that came before.
    pub fn receiver_mut(&mut self) -> &mut R {
        self.source = Source::New;
        &mut self.receiver
    }

    /// The input. Reading from it directly takes bytes out of the stream.
    pub fn get_mut(&mut self) -> &mut I {
        &mut self.input
    }

    /// The bytes that were read, and that the receiver has not had yet.
    pub fn buffer(&self) -> &[u8] {
        &self.buffer[self.unread.clone()]
    }

    /// Gives the input back. The bytes in [`buffer`](Self::buffer) are lost. To keep the receiver, lend it with
    /// [`ByRef`](super::ByRef).
    pub fn into_inner(self) -> I {
        self.input
    }
}

impl<I: Read> Reader<I, Receiver<'_>> {
    /// Replaces the contents of `batch` with the next packets and damage, and returns false at the end of input.
    /// This is the fast way for small frames. It reads only until it has something to give.
    ///
    /// Errors are as for [`read_packet`](Self::read_packet), and the two may be mixed.
    ///
    /// ```
    /// use fastcobs::stream::{Reader, Receiver};
    ///
    /// let socket: &[u8] = b"\x04one\0\x04two\0";
    /// let mut reader = Reader::new(socket, Receiver::new(fastcobs::Codec::default()));
    /// let mut batch = fastcobs::Batch::new();
    /// while reader.read_batch(&mut batch)? {
    ///     assert!(batch.iter().eq([b"one", b"two"]));
    /// }
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn read_batch(&mut self, batch: &mut Batch) -> io::Result<bool> {
        batch.clear();
        loop {
            let has_ended = core::mem::take(&mut self.ending);
            if has_ended {
                self.receiver.finish_batch(batch);
            } else {
                self.receiver.receive_batch(&self.buffer[core::mem::take(&mut self.unread)], batch);
            }
            let has_items = !batch.is_empty() || !batch.errors().is_empty();
            if has_items || has_ended || self.receiver.is_done() {
                // After the last item, the next call says that the input has ended, without another read.
                self.ending = has_ended && has_items;
                return Ok(has_items);
            }
            self.refill()?;
        }
    }
}

impl<'a, I: Read + Seek> Reader<I, Receiver<'a>> {
    /// A reader for the frames of `file` that start in `range`. See [`Receiver::with_range`].
    ///
    /// ```
    /// use fastcobs::stream::{Reader, Receiver};
    ///
    /// let file = std::io::Cursor::new([0x02, 0x11, 0x00, 0x02, 0x22, 0x00]);
    /// let mut reader = Reader::seek_range(file, Receiver::new(fastcobs::Codec::default()), 2..4)?;
    /// assert_eq!(reader.read_packet()?.unwrap()?.offset, 3);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn seek_range(mut file: I, receiver: Receiver<'a>, range: Range<u64>) -> io::Result<Self> {
        let receiver = receiver.with_range(range);
        file.seek(SeekFrom::Start(receiver.position()))?;
        Ok(Self::new(file, receiver))
    }
}

/// Writes packets to a [`Write`], one call each. Wrap the output in a `BufWriter` to make fewer.
///
/// ```
/// use fastcobs::stream::{Sender, Writer};
///
/// let mut writer = Writer::new(Vec::new(), Sender::new(fastcobs::Codec::default()));
/// writer.write_packet(&[0x11])?;
/// writer.flush()?;
/// assert_eq!(writer.into_inner(), [0x02, 0x11, 0x00]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Writer<O, T = Sender> {
    output: O,
    sender: T,
    pending: Vec<u8>,
    written: usize,
}

impl<O: Write, T: Transmit> Writer<O, T> {
    /// A writer that gives what `sender` makes to `output`.
    pub fn new(output: O, sender: T) -> Self {
        Self { output, sender, pending: Vec::new(), written: 0 }
    }

    /// Sends a packet. `Interrupted` and short writes are retried.
    ///
    /// `WouldBlock` or `TimedOut` means that the packet was not taken, so pass it again. If the output stalls after
    /// the packet was taken, this returns `Ok`, and the next call or [`flush`](Self::flush) writes the rest.
    /// A packet that the framing refuses is `InvalidInput`, with the [`Error`] inside.
    pub fn write_packet(&mut self, packet: &[u8]) -> io::Result<()> {
        self.drain()?;
        self.sender.send(packet, &mut self.pending).map_err(|error| io::Error::new(ErrorKind::InvalidInput, error))?;
        match self.drain() {
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => Ok(()),
            result => result,
        }
    }

    /// Writes all that is held back, and flushes the output. Call it until it succeeds before dropping the writer.
    pub fn flush(&mut self) -> io::Result<()> {
        self.sender.flush(&mut self.pending);
        self.drain()?;
        loop {
            match self.output.flush() {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }

    /// A [`flush`](Self::flush) after which the line is idle for a while. See [`Transmit::pause`].
    pub fn pause(&mut self) -> io::Result<()> {
        self.sender.pause(&mut self.pending);
        self.flush()
    }

    /// Gives memory back until it keeps at most `bytes`, or only the frame that is not written yet.
    pub fn shrink_to(&mut self, bytes: usize) {
        self.pending.shrink_to(bytes);
    }

    /// The output. Writing to it directly puts bytes into the stream.
    pub fn get_mut(&mut self) -> &mut O {
        &mut self.output
    }

    /// Gives the output back. Whatever was not flushed is lost.
    pub fn into_inner(self) -> O {
        self.output
    }

    fn drain(&mut self) -> io::Result<()> {
        while self.written < self.pending.len() {
            match self.output.write(&self.pending[self.written..]) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(len) => self.written += len,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.pending.clear();
        self.written = 0;
        Ok(())
    }
}
