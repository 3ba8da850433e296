//! Reads a file on a thread of its own, so that the operating system's copy overlaps with the decoding.

use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver, Sender};

/// How many buffers the thread may fill before one is used: four, or as many as fit the bytes, but at least one.
const MOST_BUFFERS: usize = 4;
const MOST_BYTES: usize = 16 << 20;

pub struct Ahead {
    full: Receiver<(Vec<u8>, io::Result<usize>)>,
    empty: Sender<Vec<u8>>,
}

impl Ahead {
    pub fn new(mut file: impl Read + Send + 'static, buffer_len: usize) -> io::Result<Self> {
        let buffers = (MOST_BYTES / buffer_len).clamp(1, MOST_BUFFERS);
        let ((give_full, full), (empty, take_empty)) = (mpsc::channel(), mpsc::channel());
        std::thread::Builder::new().spawn(move || {
            (0..buffers).map(|_| vec![0; buffer_len]).chain(take_empty).try_for_each(|mut buffer: Vec<u8>| {
                let result = file.read(&mut buffer);
                give_full.send((buffer, result)).ok()
            })
        })?;
        Ok(Self { full, empty })
    }

    /// Exchanges a used `buffer` for the next one that was read, and returns how many bytes that has.
    pub fn exchange(&self, buffer: &mut Vec<u8>) -> io::Result<usize> {
        let (full, result) = self.full.recv().map_err(io::Error::other)?;
        self.empty.send(std::mem::replace(buffer, full)).map_err(io::Error::other)?;
        result
    }
}
