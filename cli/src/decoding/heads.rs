//! For `--show-damage`: the first bytes of the frames that may yet turn out to be damaged. A receiver keeps none.

use crate::output::Head;

/// The most bytes that are shown of a frame.
const SHOWN: usize = 1024;

/// Without a delimiter byte, a frame's start is known only once it is reported. This much of the past is kept.
const PAST: usize = 64 << 10;

pub struct Heads {
    delimiter: Option<u8>,
    /// The latest bytes of the stream, and the offset of their first.
    recent: Vec<u8>,
    start: u64,
    /// The open frame's offset and head, if it has outgrown `recent`.
    long: Option<(u64, Head)>,
}

impl Heads {
    pub fn new(delimiter: Option<u8>) -> Self {
        Self { delimiter, recent: Vec::new(), start: 0, long: None }
    }

    /// Takes the piece that the receiver is about to get, which starts at `offset`.
    pub fn add(&mut self, piece: &[u8], offset: u64) {
        match self.delimiter {
            Some(delimiter) => self.keep_open_frame(delimiter),
            None if self.recent.len() > 2 * PAST => _ = self.recent.drain(..self.recent.len() - PAST),
            None => {}
        }
        self.start = offset - self.recent.len() as u64;
        self.recent.extend_from_slice(piece);
    }

    fn keep_open_frame(&mut self, delimiter: u8) {
        if let Some(last) = memchr::memrchr(delimiter, &self.recent) {
            self.recent.drain(..=last);
            self.start += last as u64 + 1;
            self.long = None;
        }
        if self.recent.len() > SHOWN {
            self.long.get_or_insert_with(|| (self.start, head(&self.recent)));
            self.recent.clear();
        }
    }

    /// The head of the frame at `offset`, which ends before the last `unread` bytes.
    pub fn of_frame(&self, offset: u64, unread: usize) -> Head {
        let Some(at) = offset.checked_sub(self.start) else {
            let long = self.long.as_ref().filter(|(start, _)| *start == offset);
            return long.map_or(Head { bytes: Vec::new(), has_more: true }, |(_, head)| head.clone());
        };
        let frame = self.recent.get(at as usize..self.recent.len() - unread).unwrap_or_default();
        let end = self.delimiter.and_then(|delimiter| memchr::memchr(delimiter, frame));
        head(&frame[..end.unwrap_or(frame.len())])
    }
}

fn head(frame: &[u8]) -> Head {
    Head { bytes: frame[..frame.len().min(SHOWN)].to_vec(), has_more: frame.len() > SHOWN }
}
