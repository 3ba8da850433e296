//! A whole stream into a batch.

use super::receiver::Receiver;
use crate::batch::Batch;
use crate::codec::Codec;

impl Codec {
    /// Adds the frames of a whole stream to `batch`, and leaves no byte unreported.
    ///
    /// Where [`Codec::decode_batch`] hands back the bytes after the last delimiter, this reports them as damage:
    /// [`TooLong`](crate::ErrorKind::TooLong) if they are over the size limit already, and otherwise
    /// [`Unfinished`](crate::ErrorKind::Unfinished). For a stream in pieces, use [`Receiver::receive_batch`].
    ///
    /// ```
    /// let mut batch = fastcobs::Batch::new();
    /// fastcobs::Codec::default().decode_all(b"\x04one\0\x04tw", &mut batch);
    /// assert!(batch.iter().eq([b"one"]));
    /// assert_eq!((batch.errors()[0].kind(), batch.errors()[0].offset()), (fastcobs::ErrorKind::Unfinished, 5));
    /// ```
    pub fn decode_all(&self, wire: &[u8], batch: &mut Batch) {
        let used = self.decode_batch(wire, batch);
        let mut receiver = Receiver::new(*self).starting_at(used as u64);
        receiver.receive_batch(&wire[used..], batch);
        receiver.finish_batch(batch);
    }
}
