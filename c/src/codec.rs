//! A codec, its options, and its calls on one packet.

use std::ffi::{c_char, c_int};

use fastcobs::{Checksum, Codec, Scheme, Setting};

use crate::checksum::parse;
use crate::pointers::{convert, exclusive, set, shared};
use crate::status::{Status, guard};

/// By their numbers in the header.
const SCHEMES: [Scheme; 7] =
    [Scheme::Cobs, Scheme::CobsR, Scheme::Zpe, Scheme::Slip, Scheme::Ppp, Scheme::Rcobs, Scheme::Rzcobs];

const DELIMITER: c_int = 0;
const LEADING_DELIMITER: c_int = 1;
const MAX_FRAME: c_int = 2;
const CHECKSUM_SKIP: c_int = 3;
const SHORT_FRAMES: c_int = 4;
const SEND_MAP: c_int = 5;
const RECEIVE_MAP: c_int = 6;
const CHECKSUM_AT: c_int = 7;
const CHECKSUM_ZEROED: c_int = 8;

/// `fastcobs_codec`.
#[derive(Clone, Copy)]
pub struct Settings {
    pub(crate) codec: Codec,
    /// A codec takes its two maps together, and does not give them back.
    send_map: u32,
    receive_map: u32,
}

impl Settings {
    fn with(mut self, option: c_int, value: u64) -> Result<Self, Status> {
        let codec = self.codec;
        match option {
            DELIMITER if narrow::<u8>(value)? == codec.delimiter() => {}
            DELIMITER => self.codec = allowing(codec, Setting::Delimiter)?.with_delimiter(narrow(value)?),
            LEADING_DELIMITER => self.codec = codec.with_leading_delimiter(flag(value)?),
            MAX_FRAME => self.codec = codec.with_max_frame(narrow(value)?),
            // Its checksum may be set later.
            CHECKSUM_SKIP => self.codec = codec.with_checksum_skip(narrow(value)?),
            CHECKSUM_AT => self.codec = codec.with_checksum_at(narrow(value)?),
            CHECKSUM_ZEROED => self.codec = codec.with_checksum_zeroed(flag(value)?),
            SHORT_FRAMES => self.codec = allowing(codec, Setting::ShortFrames)?.with_short_frames(flag(value)?),
            SEND_MAP | RECEIVE_MAP if !codec.allows(Setting::ControlMaps) => return Err(Status::UNSUPPORTED),
            SEND_MAP => self.send_map = narrow(value)?,
            RECEIVE_MAP => self.receive_map = narrow(value)?,
            _ => return Err(Status::BAD_ARGUMENT),
        }
        self.codec = self.codec.with_control_maps(self.send_map, self.receive_map);
        Ok(self)
    }
}

fn allowing(codec: Codec, setting: Setting) -> Result<Codec, Status> {
    if codec.allows(setting) { Ok(codec) } else { Err(Status::UNSUPPORTED) }
}

fn narrow<T: TryFrom<u64>>(value: u64) -> Result<T, Status> {
    T::try_from(value).map_err(|_| Status::BAD_ARGUMENT)
}

fn flag(value: u64) -> Result<bool, Status> {
    if value <= 1 { Ok(value == 1) } else { Err(Status::BAD_ARGUMENT) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_codec_new(scheme: c_int, codec: *mut *mut Settings) -> Status {
    guard(|| {
        // SAFETY: `codec` is null or can be written.
        let give = |settings: *mut Settings| unsafe { set(codec, settings) };
        give(std::ptr::null_mut())?;
        let scheme = SCHEMES.get(scheme as usize).ok_or(Status::BAD_ARGUMENT)?;
        give(Box::into_raw(Box::new(Settings { codec: Codec::new(*scheme), send_map: u32::MAX, receive_map: 0 })))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_codec_free(codec: *mut Settings) {
    if !codec.is_null() {
        // SAFETY: it came from `fastcobs_codec_new`, and the caller is done with it.
        drop(unsafe { Box::from_raw(codec) });
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_codec_set(codec: *mut Settings, option: c_int, value: u64) -> Status {
    guard(|| {
        // SAFETY: no other thread uses a codec while it is set.
        let settings = unsafe { exclusive(codec)? };
        *settings = settings.with(option, value)?;
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_codec_set_checksum(codec: *mut Settings, name: *const c_char) -> Status {
    guard(|| {
        // SAFETY: no other thread uses a codec while it is set.
        let codec = unsafe { &mut exclusive(codec)?.codec };
        // SAFETY: `name` is null or a C string.
        let checksum = unsafe { parse(name) }?.map_err(|_| Status::UNKNOWN_CHECKSUM)?;
        if checksum != Checksum::NONE && !codec.allows(Setting::Checksum) {
            return Err(Status::UNSUPPORTED);
        }
        *codec = codec.with_checksum(checksum);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_codec_max_encoded_len(codec: *const Settings, len: usize) -> usize {
    // SAFETY: it is null or a codec.
    unsafe { shared(codec) }.map_or(0, |settings| settings.codec.max_encoded_len(len))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_codec_encode(
    codec: *const Settings,
    packet: *const u8,
    len: usize,
    out: *mut u8,
    room: usize,
    written: *mut usize,
) -> Status {
    // SAFETY: the caller's pointers are null or valid.
    guard(|| unsafe {
        convert(packet, len, out, room, written, |packet, out| {
            Ok(shared(codec)?.codec.encode_uninit(packet, out)?.len())
        })
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_codec_decode(
    codec: *const Settings,
    frame: *const u8,
    len: usize,
    out: *mut u8,
    room: usize,
    written: *mut usize,
    offset: *mut usize,
) -> Status {
    // SAFETY: the caller's pointers are null or valid.
    guard(|| unsafe {
        convert(frame, len, out, room, written, |frame, out| {
            let decoded = shared(codec)?.codec.decode_uninit(frame, out);
            Ok(decoded.inspect_err(|error| _ = set(offset, error.offset() as usize))?.len())
        })
    })
}
