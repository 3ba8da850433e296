//! One reader for both compressions.

use std::io::{self, BufRead, Read};

use super::gzip::Gzip;
use super::zstd::Zstd;

pub enum Unpacker<R> {
    Gzip(Box<Gzip<R>>),
    Zstd(Box<Zstd<R>>),
}

impl<R: BufRead> Unpacker<R> {
    pub fn input(&mut self) -> &mut R {
        match self {
            Self::Gzip(gzip) => gzip.input(),
            Self::Zstd(zstd) => zstd.input(),
        }
    }
}

impl<R: BufRead> Read for Unpacker<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Gzip(gzip) => gzip.read(buffer),
            Self::Zstd(zstd) => zstd.read(buffer),
        }
    }
}
