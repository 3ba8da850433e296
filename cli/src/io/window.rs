//! The bytes that have been read and not yet used.
//!
//! On AMD's Zen 3, Linux's copy from a file is five times slower if its target lies just 16 bytes further into a page
//! than its source, as a large buffer fresh from the allocator does. So each read goes to a chosen place.

const PAGE: usize = 4096;

/// How much further into a page a byte lies here than in its file.
const SHIFT: usize = 1024;

pub struct Window {
    buffer: Vec<u8>,
    start: usize,
    end: usize,
}

impl Window {
    /// An empty window, with room for at least `len` bytes.
    pub fn new(len: usize) -> Self {
        Self { buffer: vec![0; len + PAGE], start: 0, end: 0 }
    }

    pub fn capacity(&self) -> usize {
        self.buffer.len() - PAGE
    }

    pub fn bytes(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    pub fn consume(&mut self, count: usize) {
        self.start += count;
    }

    pub fn clear(&mut self) {
        self.start = self.end;
    }

    /// Lets `read` add the bytes from the input's `offset` on. The buffer grows only when what is unused fills it.
    pub fn fill<E>(&mut self, offset: u64, read: impl FnOnce(&mut [u8]) -> Result<usize, E>) -> Result<usize, E> {
        let held = self.end - self.start;
        if held == 0 || self.start >= PAGE {
            let start = (offset as usize).wrapping_add(SHIFT).wrapping_sub(held + self.buffer.as_ptr().addr()) % PAGE;
            self.buffer.copy_within(self.start..self.end, start);
            (self.start, self.end) = (start, start + held);
        }
        if self.end == self.buffer.len() {
            self.buffer.resize(self.end + self.end / 4, 0);
        }
        let len = read(&mut self.buffer[self.end..])?;
        self.end += len;
        Ok(len)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn bytes_keep_their_order_and_their_place_in_a_page() {
        let file = testkit::traffic::Rng(1).bytes(200_000, 256);
        let (mut window, mut rest, mut used) = (Window::new(3 * PAGE), file.as_slice(), 0);
        for step in 0.. {
            let offset = file.len() - rest.len();
            if window.fill(offset as u64, |room| rest.read(room)).unwrap() == 0 {
                break;
            }
            assert_eq!(window.bytes(), &file[used..file.len() - rest.len()]);
            assert_eq!(window.bytes().as_ptr().addr() % PAGE, (used + SHIFT) % PAGE);
            let count = window.bytes().len() - step * 777 % PAGE.min(window.bytes().len());
            window.consume(count);
            used += count;
        }
        assert_eq!(window.capacity(), 3 * PAGE);
    }
}
