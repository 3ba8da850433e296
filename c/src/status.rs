//! Statuses, their messages, and the guard that turns a panic into one.

use std::ffi::{CStr, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastcobs::{Error, ErrorKind};

/// `fastcobs_status`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Status(c_int);

/// Each line has a status's name, its number, the library's kind if it has one, and its message.
macro_rules! statuses {
    ($($name:ident = $number:literal, $($kind:ident,)? $message:literal;)*) => {
        impl Status {
            $(pub const $name: Self = Self($number);)*

            fn message(self) -> &'static CStr {
                match self {
                    $(Self::$name => $message,)*
                    _ => c"unknown status",
                }
            }
        }

        impl From<ErrorKind> for Status {
            fn from(kind: ErrorKind) -> Self {
                match kind {
                    $($(ErrorKind::$kind => Self::$name,)?)*
                    // The other kinds belong to framings that this library does not offer.
                    _ => Self::INTERNAL,
                }
            }
        }
    };
}

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        error.kind().into()
    }
}

statuses! {
    OK = 0, c"success";
    NO_ITEM = 1, c"the receiver has no item to give";
    NULL_POINTER = 2, c"a pointer is null";
    OVERLAP = 3, c"an output overlaps another buffer";
    OUTPUT_TOO_SMALL = 4, OutputTooSmall, c"the output buffer is too small";
    BAD_ARGUMENT = 5, c"a scheme or option is unknown, or a value or length is out of range";
    UNKNOWN_CHECKSUM = 6, c"the name stands for no checksum, or for several";
    UNSUPPORTED = 7, Unsupported, c"the scheme cannot work with this setting";
    INTERNAL = 8, c"an internal error in fastcobs";
    EMPTY_FRAME = 9, EmptyFrame, c"the frame is empty";
    DELIMITER_IN_FRAME = 10, DelimiterInFrame, c"a delimiter (zero in plain COBS) is inside the frame";
    TRAILING_DELIMITER = 11, TrailingDelimiter, c"the frame still ends with its delimiter; leave it off";
    CUT_BLOCK = 12, CutBlock, c"a block is cut short: its code promises more bytes than follow";
    TOO_LONG = 13, TooLong, c"the packet is longer than the size limit";
    TOO_SHORT = 14, TooShort, c"too short for its checksum or its scheme";
    BAD_CHECKSUM = 15, BadChecksum, c"the checksum does not match";
    UNFINISHED = 16, Unfinished, c"unfinished: the input ends before the packet does";
    BAD_ESCAPE = 17, BadEscape, c"an escape sequence is not valid";
    BAD_CODE = 18, BadCode, c"a code byte is reserved";
    ABORTED = 19, Aborted, c"aborted by the sender";
}

#[unsafe(no_mangle)]
pub extern "C" fn fastcobs_status_message(status: Status) -> *const c_char {
    status.message().as_ptr()
}

/// Runs the body of a call, so that no panic leaves it.
#[inline(always)]
pub(crate) fn guard(body: impl FnOnce() -> Result<(), Status>) -> Status {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => Status::OK,
        Ok(Err(status)) => status,
        Err(_) => Status::INTERNAL,
    }
}

#[test]
fn a_panic_becomes_a_status() {
    assert_eq!(guard(|| panic!("a bug")), Status::INTERNAL);
}
