//! Any framing as a `tokio-util` codec.

use alloc::vec::Vec;
use std::io;

use bytes::{Buf, Bytes, BytesMut};
use tokio_util::codec::{Decoder, Encoder};

use super::buffers::Block;
use super::receiver::Receiver;
use super::sender::Sender;
use super::shapes::{Packet, Receive, Transmit};
use crate::batch::Batch;
use crate::codec::Codec;
use crate::error::Error;

/// A codec for `Framed`, `FramedRead` and `FramedWrite`. It needs the feature `tokio`.
///
/// Damage is an item, and does not end the stream. All state is in the codec, so a cancelled read loses nothing.
/// The read buffer never grows to hold a frame: memory is bounded by the receiver's size limit.
///
/// `Framed` does not retry `Interrupted`: it gives the error, and then one `None`.
///
/// Packets share blocks of 16 KiB, so copy one that you will keep for long. Only a longer packet is allocated alone.
///
/// A cancelled `send` never cuts or repeats a frame, but under back-pressure it drops its packet unsent. Wait for
/// `poll_ready` and call `start_send` if you need to know.
///
/// ```
/// use fastcobs::{Codec, stream::TokioCodec};
/// use futures_util::{SinkExt, StreamExt};
/// use tokio_util::codec::Framed;
///
/// # tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
/// let (near, far) = tokio::io::duplex(64);
/// Framed::new(near, TokioCodec::new(Codec::default())).send(b"hello").await?;
/// let mut items = Framed::new(far, TokioCodec::new(Codec::default()));
/// while let Some(item) = items.next().await {
///     match item? {
///         Ok(packet) => assert_eq!(packet.data, "hello"),
///         Err(damage) => eprintln!("{damage}"),
///     }
/// }
/// # Ok::<(), std::io::Error>(())
/// # })?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct TokioCodec<T = Sender, R = Receiver<'static>> {
    sender: T,
    receiver: R,
    block: Block,
    /// For a sender that cannot write to tokio's buffer.
    scratch: Vec<u8>,
}

impl TokioCodec {
    /// The codec for a stream with a delimiter byte.
    pub fn new(codec: Codec) -> Self {
        Self::from_parts(Sender::new(codec), Receiver::new(codec))
    }
}

impl<T, R: Receive> TokioCodec<T, R> {
    /// The codec for any framing.
    pub fn from_parts(sender: T, receiver: R) -> Self {
        Self { sender, receiver, block: Block::default(), scratch: Vec::new() }
    }

    /// The receiver, for its [`stats`](Receive::stats).
    pub fn receiver(&self) -> &R {
        &self.receiver
    }

    /// The receiver, to [`interrupt`](Receive::interrupt) it or to [shrink](Receiver::shrink_to) it.
    ///
    /// After a read has failed or timed out, the receiver has had every byte that came before.
    pub fn receiver_mut(&mut self) -> &mut R {
        &mut self.receiver
    }

    /// The sender, to change its settings or to [`pause`](Transmit::pause) it.
    ///
    /// Each packet is flushed as it is encoded, so a pause has no bytes to give unless you queued packets here.
    pub fn sender_mut(&mut self) -> &mut T {
        &mut self.sender
    }

    #[inline]
    fn owned_packet(&mut self) -> Packet<Bytes> {
        let Packet { data, offset, class } = self.receiver.packet();
        Packet { data: self.block.copy(data), offset, class }
    }
}

impl<T, R: Receive> Decoder for TokioCodec<T, R> {
    type Item = Result<Packet<Bytes>, Error>;
    type Error = io::Error;

    #[inline]
    fn decode(&mut self, buffer: &mut BytesMut) -> io::Result<Option<Self::Item>> {
        let mut input: &[u8] = buffer;
        let item = self.receiver.advance(&mut input);
        buffer.advance(buffer.len() - input.len());
        Ok(item.map(|item| item.map(|()| self.owned_packet())))
    }

    fn decode_eof(&mut self, buffer: &mut BytesMut) -> io::Result<Option<Self::Item>> {
        let item = self.decode(buffer)?;
        Ok(item.or_else(|| Some(self.receiver.advance_at_end()?.map(|()| self.owned_packet()))))
    }
}

/// A packet that the framing refuses is `InvalidInput`, with the [`Error`] inside.
impl<T: Transmit, R, P: AsRef<[u8]>> Encoder<P> for TokioCodec<T, R> {
    type Error = io::Error;

    fn encode(&mut self, packet: P, buffer: &mut BytesMut) -> io::Result<()> {
        // An encoder is not told when its sink is flushed, so this holds nothing back.
        let sent = self.sender.send_to_bytes(packet.as_ref(), buffer, &mut self.scratch);
        sent.map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))
    }
}

impl<T> TokioCodec<T> {
    /// The same codec, with a [`Batch`] for an item. This is the fast way for small frames.
    pub fn into_batches(self) -> TokioBatchCodec<T> {
        TokioBatchCodec { codec: self, batch: Batch::new() }
    }
}

/// A [`TokioCodec`] whose item is a [`Batch`], with all the packets and the damage that one read completed.
///
/// Give it a large read buffer, and give each batch back.
///
/// ```
/// use fastcobs::{Codec, stream::TokioCodec};
/// use futures_util::StreamExt;
/// use tokio_util::codec::FramedRead;
///
/// # tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
/// let socket: &[u8] = b"\x04one\0\x04two\0";
/// let mut batches = FramedRead::with_capacity(socket, TokioCodec::new(Codec::default()).into_batches(), 64 << 10);
/// while let Some(batch) = batches.next().await.transpose()? {
///     assert!(batch.iter().eq([b"one", b"two"]));
///     batches.decoder_mut().reuse(batch);
/// }
/// # Ok::<(), std::io::Error>(())
/// # })?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct TokioBatchCodec<T = Sender> {
    codec: TokioCodec<T>,
    /// Empty between calls.
    batch: Batch,
}

impl<T> TokioBatchCodec<T> {
    /// The receiver, for its [`stats`](Receive::stats).
    pub fn receiver(&self) -> &Receiver<'static> {
        self.codec.receiver()
    }

    /// See [`TokioCodec::receiver_mut`].
    pub fn receiver_mut(&mut self) -> &mut Receiver<'static> {
        self.codec.receiver_mut()
    }

    /// See [`TokioCodec::sender_mut`].
    pub fn sender_mut(&mut self) -> &mut T {
        self.codec.sender_mut()
    }

    /// Takes a batch back, so that the next item needs no allocation.
    pub fn reuse(&mut self, mut batch: Batch) {
        batch.clear();
        self.batch = batch;
    }

    fn receive(&mut self, buffer: &mut BytesMut) {
        self.codec.receiver.receive_batch(buffer, &mut self.batch);
        buffer.clear();
    }

    fn take_items(&mut self) -> Option<Batch> {
        let has_items = !self.batch.is_empty() || !self.batch.errors().is_empty();
        has_items.then(|| core::mem::take(&mut self.batch))
    }
}

impl<T> Decoder for TokioBatchCodec<T> {
    type Item = Batch;
    type Error = io::Error;

    fn decode(&mut self, buffer: &mut BytesMut) -> io::Result<Option<Batch>> {
        self.receive(buffer);
        Ok(self.take_items())
    }

    fn decode_eof(&mut self, buffer: &mut BytesMut) -> io::Result<Option<Batch>> {
        self.receive(buffer);
        self.codec.receiver.finish_batch(&mut self.batch);
        Ok(self.take_items())
    }
}

impl<T: Transmit, P: AsRef<[u8]>> Encoder<P> for TokioBatchCodec<T> {
    type Error = io::Error;

    fn encode(&mut self, packet: P, buffer: &mut BytesMut) -> io::Result<()> {
        self.codec.encode(packet, buffer)
    }
}
