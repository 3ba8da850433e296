//! `fastcobs.Codec`.

use std::hash::{DefaultHasher, Hash, Hasher};

use fastcobs::ErrorKind;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyDict, PyMemoryView, PyString, PyTuple};

use crate::arrow::{Arrays, encode_arrays};
use crate::batch::Batch;
use crate::copy::new_bytes;
use crate::decoder::{Decoded, Decoder, Scratch};
use crate::encoder::{Encoder, longest_wire};
use crate::errors::{bad_frame, refused_packet};
use crate::gil::release_if_large;
use crate::input::{WINDOW, with_input};
use crate::memory::reserve;
use crate::receiver::Receiver;
use crate::settings::{Arguments, Settings};
use crate::single::convert;

/// The settings of one link. A codec never changes, so threads can share it, and it can be pickled.
///
/// scheme: cobs, cobs-r, zpe, rcobs, rzcobs, ppp or slip.
/// delimiter: the byte that ends a frame. ppp and slip keep their own.
/// checksum: none, crc32, crc32c, fcs16, a catalogued CRC such as crc-16/modbus, a sum such as fletcher16, or a CRC's
///     parameters as the catalogue prints them; with :le or :be for another byte order. None means fcs16 for ppp,
///     and else none.
/// checksum_skip: how many of a packet's first bytes its checksum leaves out.
/// checksum_at: how many of a packet's bytes come before its checksum. None means all of them.
/// checksum_zeroed: whether a checksum at such a place covers that place too, as zeros.
/// max_frame: the largest packet, in bytes. A longer one is refused when encoding, and is damage when decoding.
/// leading_delimiter: whether a stream has a delimiter before each frame as well as after.
/// short_frames: whether ppp carries packets below RFC 1662's minimum of two bytes.
/// accm: ppp's map of the control characters that are escaped when encoding and dropped when decoding. None means
///     that all are escaped and none is dropped.
#[pyclass(frozen, eq, module = "fastcobs")]
#[derive(PartialEq)]
pub struct Codec {
    pub settings: Settings,
}

#[pymethods]
impl Codec {
    #[new]
    #[pyo3(signature = (
        scheme="cobs", delimiter=0, checksum=None, *,
        checksum_skip=0, checksum_at=None, checksum_zeroed=false,
        max_frame=67108864, leading_delimiter=false, short_frames=false, accm=None,
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        scheme: &str,
        delimiter: i128,
        checksum: Option<&str>,
        checksum_skip: i128,
        checksum_at: Option<i128>,
        checksum_zeroed: bool,
        max_frame: i128,
        leading_delimiter: bool,
        short_frames: bool,
        accm: Option<i128>,
    ) -> PyResult<Self> {
        let arguments = Arguments {
            scheme,
            delimiter,
            checksum,
            checksum_skip,
            checksum_at,
            checksum_zeroed,
            max_frame,
            leading_delimiter,
            short_frames,
            accm,
        };
        Ok(Self { settings: Settings::new(arguments)? })
    }

    /// Returns the frame of one packet, without a delimiter: `frame` is the one to send.
    ///
    /// A packet that could not be read back raises `ValueError`.
    fn encode<'py>(&self, packet: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
        let codec = &self.settings.codec;
        with_input(packet, |input| {
            if input.len() > codec.max_frame() {
                return Err(refused_packet(ErrorKind::TooLong));
            }
            let encode = |packet: &[u8], out: &mut [u8]| codec.encode(packet, out);
            let room = codec.max_encoded_len(input.len());
            convert(packet.py(), input, room, encode, |error, _| refused_packet(error.kind()))
        })
    }

    /// Returns the frame of one packet with its delimiters, ready to be written to a port or a socket.
    fn frame<'py>(&self, packet: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
        let codec = &self.settings.codec;
        let mut wire = Vec::new();
        with_input(packet, |input| {
            if input.len() > codec.max_frame() {
                return Err(refused_packet(ErrorKind::TooLong));
            }
            release_if_large(packet.py(), input.len(), || {
                let mut private = Vec::new();
                let packets = [input.stable_slice(&mut private)?];
                reserve(&mut wire, longest_wire(codec, 1, input.len()))?;
                codec.encode_batch(&packets, &mut wire).map_err(|error| refused_packet(error.kind()))
            })
        })?;
        new_bytes(packet.py(), &wire)
    }

    /// Returns the packet of one frame that has no delimiter. A damaged frame raises `DecodeError`.
    fn decode<'py>(&self, frame: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
        let codec = &self.settings.codec;
        with_input(frame, |input| {
            // A whole recording that is passed by mistake is not worth copying.
            let longest = codec.max_encoded_len(codec.max_frame()).saturating_mul(2).max(WINDOW);
            if input.len() > longest {
                return Err(bad_frame(ErrorKind::TooLong, longest as u64));
            }
            let decode = |frame: &[u8], out: &mut [u8]| codec.decode(frame, out);
            let room = self.settings.codec.max_decoded_len(input.len());
            convert(frame.py(), input, room, decode, |error, _| bad_frame(error.kind(), error.offset()))
        })
    }

    /// Returns the stream of many packets: each one's frame, and a delimiter after it.
    ///
    /// `packets` is an iterable of buffers, an Arrow binary column, or an Arrow table with such a column called `data`.
    /// A null, or a packet that could not be read back, raises `ValueError` with its index.
    fn encode_batch<'py>(&self, packets: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
        let py = packets.py();
        if is_one_packet(packets) {
            let name = packets.get_type().name()?;
            return Err(PyTypeError::new_err(format!("expected many packets, such as a list of bytes, not '{name}'")));
        }
        let mut encoder = Encoder::new(self.settings.codec);
        match Arrays::import(packets)? {
            Some(arrays) => encode_arrays(py, arrays, &mut encoder)?,
            None => encoder.push_objects(packets)?,
        }
        new_bytes(py, &encoder.finish(py)?)
    }

    /// Decodes the frames of a stream in any buffer. Damage goes to the batch's `errors`, and costs no other frame.
    ///
    /// Bytes after the last delimiter are left alone, and the batch's `consumed` says where they start.
    fn decode_batch(&self, wire: &Bound<'_, PyAny>) -> PyResult<Batch> {
        let mut decoder = Decoder::new(self.settings.codec, false, 0..u64::MAX);
        let mut decoded = Decoded::new()?;
        with_input(wire, |input| {
            release_if_large(wire.py(), input.len(), || decoder.feed(input, &mut Scratch::default(), &mut decoded))?;
            Batch::new(decoded, input.len() - decoder.open_len(), None)
        })
    }

    /// Returns a receiver, for a stream that arrives in pieces.
    ///
    /// With `keep_tail`, its `finish` decodes the bytes after the last delimiter as a frame.
    #[pyo3(signature = (*, keep_tail=false))]
    fn receiver(&self, keep_tail: bool) -> Receiver {
        Receiver::new(self.settings.codec, keep_tail, 0..u64::MAX)
    }

    /// A receiver for the frames that start in a range. It is fed from one byte before the range.
    fn _range_receiver(&self, start: u64, end: u64, keep_tail: bool) -> Receiver {
        Receiver::new(self.settings.codec, keep_tail, start..end)
    }

    /// The scheme's name.
    #[getter]
    fn scheme(&self) -> &'static str {
        self.settings.codec.scheme().name()
    }

    /// The byte that ends a frame.
    #[getter]
    fn delimiter(&self) -> u8 {
        self.settings.codec.delimiter()
    }

    /// The checksum's name, which may be `none`.
    #[getter]
    fn checksum(&self) -> String {
        self.settings.codec.checksum().to_string()
    }

    /// The largest packet, in bytes.
    #[getter]
    fn max_frame(&self) -> usize {
        self.settings.codec.max_frame()
    }

    fn __getnewargs_ex__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyTuple>, Bound<'py, PyDict>)> {
        Ok((PyTuple::empty(py), self.settings.keywords(py)?))
    }

    fn __hash__(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        (self.scheme(), self.delimiter(), self.checksum(), self.max_frame()).hash(&mut hasher);
        hasher.finish()
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let keywords = self.settings.keywords(py)?;
        let arguments: Vec<String> = keywords.iter().map(|(name, value)| format!("{name}={value:?}")).collect();
        Ok(format!("Codec({})", arguments.join(", ")))
    }
}

fn is_one_packet(object: &Bound<'_, PyAny>) -> bool {
    object.is_instance_of::<PyBytes>()
        || object.is_instance_of::<PyByteArray>()
        || object.is_instance_of::<PyMemoryView>()
        || object.is_instance_of::<PyString>()
}
