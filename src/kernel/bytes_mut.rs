//! Encodes into the spare capacity of tokio's buffer.

use bytes::BytesMut;

use super::handle::Kernel;

impl Kernel {
    /// [`Kernel::append`] for a `BytesMut`.
    #[inline]
    pub(crate) fn append_to_bytes(self, packet: &[u8], wire: &mut BytesMut, key: u8) -> usize {
        // More than the longest frame and its delimiter.
        wire.reserve(packet.len() + packet.len() / 128 + 2);
        let start = wire.len();
        let frame = self.stuff_uninit(packet, wire.spare_capacity_mut(), key);
        wire.spare_capacity_mut()[frame.len].write(key);
        // SAFETY: a kernel that fails returns a length that the index above refuses. So it wrote `frame.len` spare
        // bytes, and the delimiter is the next.
        unsafe { wire.set_len(start + frame.len + 1) };
        start + frame.last_code_at
    }
}
