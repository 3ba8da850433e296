//! Compressed input.

use std::io::{self, ErrorKind, Read};
use std::path::PathBuf;

use fastcobs_files::compression::{self, Compression, Plain, Verdict};
use pyo3::exceptions::{PyEOFError, PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use super::piece_reader::PieceReader;
use crate::codec::Codec;
use crate::copy::new_bytes;
use crate::memory::{require_headroom, reserve};

/// The most that one call unpacks.
const PIECE: usize = 1 << 20;

/// The name of the compression that a stream starts like, or "", and whether it is compressed. None means that more
/// bytes must tell.
#[pyfunction]
pub fn compression_of(
    start: &[u8],
    is_all: bool,
    path: Option<PathBuf>,
    codec: &Codec,
) -> Option<(&'static str, bool)> {
    Some(match compression::recognise(start, is_all, path.as_deref(), Plain::of(&codec.settings.codec))? {
        Verdict::Compressed(compression) => (compression.name(), true),
        Verdict::Resembles(compression) => (compression.name(), false),
        Verdict::Plain => ("", false),
    })
}

/// Unpacks a file that starts with `start`. A compression that is not read raises `ValueError`.
#[pyclass(module = "fastcobs")]
pub struct Unpacker {
    name: &'static str,
    reader: compression::Unpacker<PieceReader>,
    out: Vec<u8>,
    /// What ended the last call after it had unpacked something.
    fault: Option<io::Error>,
}

#[pymethods]
impl Unpacker {
    #[new]
    fn new(start: &[u8]) -> PyResult<Self> {
        let compression = Compression::of(start).ok_or_else(|| PyValueError::new_err("it is not compressed"))?;
        let mut out = Vec::new();
        reserve(&mut out, PIECE)?;
        out.resize(PIECE, 0);
        require_headroom(PIECE)?;
        let reader = compression.unpack(PieceReader::default()).map_err(PyValueError::new_err)?;
        Ok(Self { name: compression.name(), reader, out, fault: None })
    }

    /// Takes the file's next piece, once `take` has asked for it. An empty one is the end.
    fn put(&mut self, piece: PyBackedBytes) {
        self.reader.input().put(piece);
    }

    /// The next bytes, which are empty at the end, or None if it needs a piece.
    ///
    /// Data that is cut short or has other bytes after it raises `EOFError`, and corrupt data `OSError`.
    fn take<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyBytes>>> {
        let name = self.name;
        match py.detach(|| self.fill()) {
            Ok(len) => new_bytes(py, &self.out[..len]).map(Some),
            Err(error) => Err(match error.kind() {
                ErrorKind::WouldBlock => return Ok(None),
                ErrorKind::UnexpectedEof => PyEOFError::new_err(format!("the {name} data is cut short")),
                ErrorKind::InvalidData => PyEOFError::new_err(format!("other bytes follow the {name} data")),
                _ => PyOSError::new_err(format!("the {name} data is corrupt: {error}")),
            }),
        }
    }
}

impl Unpacker {
    /// Unpacks as much as there is room and input for.
    fn fill(&mut self) -> io::Result<usize> {
        self.fault.take().map_or(Ok(()), Err)?;
        let mut len = 0;
        while len < self.out.len() {
            match self.reader.read(&mut self.out[len..]) {
                Ok(0) => break,
                Ok(more) => len += more,
                Err(error) if len == 0 => return Err(error),
                Err(error) => {
                    self.fault = Some(error);
                    break;
                }
            }
        }
        Ok(len)
    }
}
