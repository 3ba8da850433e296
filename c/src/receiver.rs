//! A receiver, and its calls for one item at a time.

use std::ops::Range;

use fastcobs::stream::{self, Packet, Receive};
use fastcobs::{Codec, Error};

use crate::codec::Settings;
use crate::pointers::{Region, exclusive, keep_apart, set, shared};
use crate::status::{Status, guard};

/// `fastcobs_item`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Item {
    pub data: *const u8,
    pub len: usize,
    pub offset: u64,
    pub status: Status,
}

impl From<Result<Packet<&[u8]>, Error>> for Item {
    #[inline]
    fn from(item: Result<Packet<&[u8]>, Error>) -> Self {
        match item {
            Ok(Packet { data, offset, .. }) => {
                Self { data: data.as_ptr(), len: data.len(), offset, status: Status::OK }
            }
            Err(damage) => Self { data: std::ptr::null(), len: 0, offset: damage.offset(), status: damage.into() },
        }
    }
}

/// `fastcobs_receiver`.
pub struct Receiver {
    pub(crate) inner: stream::Receiver<'static>,
    /// The addresses of the caller's buffer, if it has one.
    pub(crate) buffer: Range<usize>,
}

/// Whether `room` bytes hold an empty packet's checksum, or for a reverse scheme its frame.
fn holds_a_packet(codec: Codec, room: usize) -> bool {
    let is_reverse = matches!(codec.scheme(), fastcobs::Scheme::Rcobs | fastcobs::Scheme::Rzcobs);
    room >= if is_reverse { codec.max_encoded_len(0) } else { codec.checksum().size() }
}

/// The caller's `*input` and `*len`.
pub(crate) struct Cursor<'a> {
    input: &'a mut *const u8,
    len: &'a mut usize,
}

impl Cursor<'_> {
    /// # Safety
    /// Each pointer is null or points to a value that nothing else uses while the cursor lives.
    pub(crate) unsafe fn new(input: *mut *const u8, len: *mut usize) -> Result<Self, Status> {
        // SAFETY: the same conditions.
        unsafe { Ok(Self { input: exclusive(input)?, len: exclusive(len)? }) }
    }

    pub(crate) fn region(&self) -> Result<Region<u8>, Status> {
        Region::new(*self.input, *self.len)
    }

    /// Moves on until `left` bytes are left.
    pub(crate) fn leave(self, left: usize) {
        *self.input = self.input.wrapping_add(*self.len - left);
        *self.len = left;
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_receiver_new(
    codec: *const Settings,
    buffer: *mut u8,
    room: usize,
    receiver: *mut *mut Receiver,
) -> Status {
    guard(|| {
        // SAFETY: `receiver` is null or can be written.
        let give = |new: *mut Receiver| unsafe { set(receiver, new) };
        give(std::ptr::null_mut())?;
        // SAFETY: it is null or a codec.
        let codec = unsafe { shared(codec)?.codec };
        let region = Region::new(buffer, room)?;
        let addresses = region.addresses();
        let inner = if room == 0 {
            stream::Receiver::new(codec)
        } else if holds_a_packet(codec, room) {
            // SAFETY: the buffer has `room` bytes, and is the receiver's until that is freed. It is written first.
            unsafe {
                buffer.write_bytes(0, room);
                stream::Receiver::with_buffer(codec, region.slice_mut())
            }
        } else {
            return Err(Status::OUTPUT_TOO_SMALL);
        };
        give(Box::into_raw(Box::new(Receiver { inner, buffer: addresses })))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_receiver_free(receiver: *mut Receiver) {
    if !receiver.is_null() {
        // SAFETY: it came from `fastcobs_receiver_new`, and the caller is done with it.
        drop(unsafe { Box::from_raw(receiver) });
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_receiver_shrink(receiver: *mut Receiver, bytes: usize) -> Status {
    guard(|| {
        // SAFETY: one thread uses a receiver at a time.
        unsafe { exclusive(receiver)? }.inner.shrink_to(bytes);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_receive(
    receiver: *mut Receiver,
    input: *mut *const u8,
    len: *mut usize,
    item: *mut Item,
) -> Status {
    guard(|| {
        if item.is_null() {
            return Err(Status::NULL_POINTER);
        }
        // SAFETY: the caller's pointers are null or valid, and one thread uses a receiver at a time.
        let (receiver, cursor) = unsafe { (exclusive(receiver)?, Cursor::new(input, len)?) };
        let region = cursor.region()?;
        keep_apart([region.addresses(), receiver.buffer.clone()])?;
        // SAFETY: it is apart from the only buffer that is written.
        let mut bytes = unsafe { region.slice() };
        let next = receiver.inner.receive(&mut bytes).map(Item::from);
        cursor.leave(bytes.len());
        // SAFETY: `item` can be written.
        unsafe { set(item, next.ok_or(Status::NO_ITEM)?) }
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_receiver_finish(receiver: *mut Receiver, item: *mut Item) -> Status {
    guard(|| {
        if item.is_null() {
            return Err(Status::NULL_POINTER);
        }
        // SAFETY: `item` can be written, and one thread uses a receiver at a time.
        unsafe { set(item, exclusive(receiver)?.inner.finish().ok_or(Status::NO_ITEM)?.into()) }
    })
}
