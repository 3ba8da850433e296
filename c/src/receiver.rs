//! A receiver, and its calls for one item at a time.

use std::ops::Range;

use fastcobs::for_c::Places;
use fastcobs::stream::{self, Receive};
use fastcobs::{Codec, Error, Scheme};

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

/// `fastcobs_receiver`.
pub struct Receiver {
    pub(crate) codec: Codec,
    inner: stream::Receiver<'static>,
    /// The addresses of the caller's buffer, if it has one.
    pub(crate) buffer: Range<usize>,
    /// What turns an offset of `inner` into one of the stream, wrapping. A batch takes whole frames past `inner`.
    shift: u64,
    is_in_frame: bool,
    /// An item that did not fit a batch. Its bytes are still those of `inner`'s last packet.
    waiting: Option<Item>,
    pub(crate) batching: Batching,
}

/// What is kept from one batch to the next.
#[derive(Default)]
pub(crate) struct Batching {
    pub places: Places,
    /// The mean length of the last frames.
    pub frame_len: usize,
    /// How many bytes have lately fitted the caller's lists at once.
    pub reach: usize,
}

impl Receiver {
    fn new(codec: Codec, buffer: Range<usize>, inner: stream::Receiver<'static>) -> Self {
        Self { codec, inner, buffer, shift: 0, is_in_frame: false, waiting: None, batching: Batching::default() }
    }

    /// Takes bytes until there is an item.
    #[inline]
    pub(crate) fn next(&mut self, input: &mut &[u8]) -> Option<Item> {
        if self.waiting.is_some() {
            return self.waiting.take();
        }
        let last = *input.last()?;
        let outcome = self.inner.advance(input);
        self.is_in_frame = outcome.is_none() && last != self.codec.delimiter();
        Some(self.item(outcome?))
    }

    fn finish(&mut self) -> Option<Item> {
        self.is_in_frame = false;
        self.waiting.take().or_else(|| self.inner.advance_at_end().map(|outcome| self.item(outcome)))
    }

    #[inline]
    fn item(&self, outcome: Result<(), Error>) -> Item {
        let packet = self.inner.packet();
        let offset = packet.offset.wrapping_add(self.shift);
        match outcome {
            Ok(()) => Item { data: packet.data.as_ptr(), len: packet.data.len(), offset, status: Status::OK },
            Err(damage) => Item { data: std::ptr::null(), len: 0, offset, status: damage.into() },
        }
    }

    /// The bytes of the last item.
    pub(crate) fn bytes(&self) -> &[u8] {
        self.inner.packet().data
    }

    /// Keeps the last item for the next call, and hands back the `returned` bytes that were taken for it.
    pub(crate) fn keep(&mut self, item: Item, returned: usize) {
        self.waiting = Some(item);
        self.shift = self.shift.wrapping_sub(returned as u64);
    }

    /// Whether the next item is that of a frame which starts at the next byte.
    pub(crate) fn is_between_frames(&self) -> bool {
        !self.is_in_frame && self.waiting.is_none()
    }

    /// The offset of the next byte.
    pub(crate) fn position(&self) -> u64 {
        self.inner.position().wrapping_add(self.shift)
    }

    /// Counts whole frames that were decoded elsewhere.
    pub(crate) fn skip(&mut self, bytes: usize) {
        self.shift = self.shift.wrapping_add(bytes as u64);
    }
}

/// Lowers the size limit to what `room` holds, so that a batch refuses the same packets as the buffer.
fn limit_to(codec: Codec, room: usize) -> Result<Codec, Status> {
    let fits = |len: usize| match codec.scheme() {
        Scheme::Rcobs | Scheme::Rzcobs => codec.max_encoded_len(len) <= room,
        _ => len + codec.checksum().size() <= room,
    };
    let longest = (0..=codec.max_frame().min(room)).rev().find(|&len| fits(len));
    longest.map(|len| codec.with_max_frame(len)).ok_or(Status::OUTPUT_TOO_SMALL)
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
        let buffer = Region::new(buffer, room)?;
        let addresses = buffer.addresses();
        let new = if room == 0 {
            Receiver::new(codec, addresses, stream::Receiver::new(codec))
        } else {
            let codec = limit_to(codec, room)?;
            // SAFETY: the buffer is the receiver's until that is freed.
            Receiver::new(codec, addresses, stream::Receiver::with_buffer(codec, unsafe { buffer.slice_mut() }))
        };
        give(Box::into_raw(Box::new(new)))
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
        let receiver = unsafe { exclusive(receiver)? };
        if receiver.waiting.is_none() {
            receiver.inner.shrink_to(bytes);
        }
        if receiver.batching.places.memory() > bytes {
            receiver.batching.places = Places::default();
        }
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
        let next = receiver.next(&mut bytes);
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
        unsafe { set(item, exclusive(receiver)?.finish().ok_or(Status::NO_ITEM)?) }
    })
}
