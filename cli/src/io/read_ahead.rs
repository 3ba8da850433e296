//! Reads a file on a thread of its own, so that the operating system's copy overlaps with the decoding.

use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver, Sender};

use super::window::Window;

/// How many buffers the thread may fill before one is used: four, or as many as fit the bytes, but at least one.
const MOST_BUFFERS: usize = 4;
const MOST_BYTES: usize = 16 << 20;

pub struct ReadAhead {
    full: Receiver<(Window, io::Result<usize>)>,
    empty: Sender<Window>,
}

impl ReadAhead {
    /// `file` stands at `offset`.
    pub fn new(mut file: impl Read + Send + 'static, mut offset: u64, window_len: usize) -> io::Result<Self> {
        let windows = (MOST_BYTES / window_len).clamp(1, MOST_BUFFERS);
        let ((give_full, full), (empty, take_empty)) = (mpsc::channel(), mpsc::channel());
        std::thread::Builder::new().spawn(move || {
            (0..windows).map(|_| Window::new(window_len)).chain(take_empty).try_for_each(|mut window: Window| {
                window.clear();
                let result = window.fill(offset, |room| file.read(room));
                offset += window.bytes().len() as u64;
                give_full.send((window, result)).ok()
            })
        })?;
        Ok(Self { full, empty })
    }

    /// Exchanges a used `window` for the next one that was read, and returns how many bytes that has.
    pub fn exchange(&self, window: &mut Window) -> io::Result<usize> {
        let (full, result) = self.full.recv().map_err(io::Error::other)?;
        self.empty.send(std::mem::replace(window, full)).map_err(io::Error::other)?;
        result
    }
}
