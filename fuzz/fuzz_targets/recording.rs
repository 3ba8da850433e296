//! The reader of recordings. The first byte chooses the size of the pieces. The rest is taken as a recording, and
//! then as reads for the writer to record.
#![no_main]

use std::collections::BTreeSet;
use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::time::Duration;

use fastcobs_files::recording::{Direction, Event, Item, Medium, Reader, Sender, Track, Writer, starts_like_recording};

/// Live input, which pauses before each piece.
struct Pieces<'a> {
    rest: &'a [u8],
    len: usize,
    has_paused: bool,
}

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.has_paused = !self.has_paused;
        let len = self.len.min(buffer.len());
        if self.has_paused { Err(ErrorKind::WouldBlock.into()) } else { self.rest.read(&mut buffer[..len]) }
    }
}

/// Whose an entry is, and its time.
type Head = (Arc<Sender>, Direction, Duration);

#[derive(Debug, PartialEq)]
enum Found {
    Read(Head, Vec<u8>),
    Mark(Head, String),
    Torn(u64, u64),
    Refusal(String),
}

fn read(file: &[u8], piece_len: usize) -> Vec<Found> {
    let mut reader = Reader::new(Pieces { rest: file, len: piece_len, has_paused: false });
    let mut found = Vec::new();
    let mut open = BTreeSet::new();
    let mut torn_up_to = 0;
    loop {
        match reader.read() {
            Ok(Some(Item::Torn { offset, len })) => {
                assert!(len > 0 && offset >= torn_up_to && offset + len <= file.len() as u64);
                torn_up_to = offset + len;
                found.push(Found::Torn(offset, len));
            }
            Ok(Some(Item::Entry(entry))) => {
                let track = (Arc::clone(&entry.sender), entry.direction);
                let head = (entry.sender, entry.direction, entry.time);
                if let Event::Bytes(bytes) = entry.event {
                    open.insert(track);
                    found.push(Found::Read(head, bytes.to_vec()));
                    continue;
                }
                if let Event::End(_) = entry.event {
                    open.remove(&track);
                }
                found.push(Found::Mark(head, format!("{:?}", entry.event)));
            }
            Ok(None) => {
                assert!(open.is_empty(), "a sender that had bytes got no end");
                return found;
            }
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::InvalidData);
                found.push(Found::Refusal(error.to_string()));
                return found;
            }
        }
    }
}

/// Whatever the reads hold, even blocks of a recording, they come back as they were.
fn check_round_trip(data: &[u8], read_len: usize) {
    let sender = |name: &[u8]| Sender { name: String::from_utf8_lossy(name).into_owned(), medium: Medium::Connection };
    let name = &data[..data.len().min(20)];
    let mut track = Track::new(sender(name), Direction::Sent);
    let (mut writer, mut file, mut expected) = (Writer::default(), Vec::new(), Vec::new());
    writer.begin_section(&mut file);
    for (index, bytes) in data.chunks(read_len).enumerate() {
        let time = Duration::from_micros(1_000_001 * index as u64);
        writer.bytes(&mut track, time, bytes, &mut file);
        expected.push(Found::Read((Arc::new(sender(name)), Direction::Sent, time), bytes.to_vec()));
    }
    let mut found = read(&file, usize::MAX);
    found.pop_if(|last| matches!(last, Found::Mark(..)));
    assert_eq!(found, expected);
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [piece_len, data @ ..] = data else { return };
    let piece_len = usize::from(*piece_len) + 1;
    assert_eq!(read(data, usize::MAX), read(data, piece_len));

    // More bytes never change an answer.
    let early = starts_like_recording(&data[..data.len().min(piece_len)]);
    assert!(early.is_none() || early == starts_like_recording(data));

    check_round_trip(data, 16 * piece_len);
});
