//! Pieces from Python as something to read from.

use std::io::{self, BufRead, ErrorKind, Read};

use pyo3::pybacked::PyBackedBytes;

/// It gives `WouldBlock` when it needs the next piece.
#[derive(Default)]
pub struct PieceReader {
    piece: Option<PyBackedBytes>,
    used: usize,
}

impl PieceReader {
    /// The piece before must be used up. An empty one is the end.
    pub fn put(&mut self, piece: PyBackedBytes) {
        *self = Self { piece: Some(piece), used: 0 };
    }
}

impl BufRead for PieceReader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        match &self.piece {
            Some(piece) if piece.is_empty() || self.used < piece.len() => Ok(&piece[self.used..]),
            _ => Err(ErrorKind::WouldBlock.into()),
        }
    }

    fn consume(&mut self, count: usize) {
        self.used += count;
    }
}

impl Read for PieceReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}
