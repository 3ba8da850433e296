use std::io::{self, ErrorKind, Read};
use std::time::Duration;

use super::{Direction, End, Event, Item, Medium, Reader, Sender, Track, Writer, starts_like_recording};

fn track(name: &str) -> Track {
    Track::new(Sender { name: name.to_owned(), medium: Medium::Connection }, Direction::Received)
}

/// A file with one block for each of `reads`, and where each of those ends.
fn file(writer: &mut Writer, track: &mut Track, reads: &[Vec<u8>]) -> (Vec<u8>, Vec<usize>) {
    let (mut bytes, mut ends) = (Vec::new(), Vec::new());
    writer.begin_section(&mut bytes);
    for read in reads {
        writer.bytes(track, Duration::from_secs(1), read, &mut bytes);
        ends.push(bytes.len());
    }
    (bytes, ends)
}

#[derive(Debug, Default, PartialEq)]
struct Content {
    reads: Vec<Vec<u8>>,
    torn: usize,
    gaps: usize,
    ends: Vec<End>,
}

fn content(input: impl Read) -> io::Result<Content> {
    let (mut reader, mut content) = (Reader::new(input), Content::default());
    loop {
        match reader.read() {
            Ok(None) => return Ok(content),
            Ok(Some(Item::Torn { .. })) => content.torn += 1,
            Ok(Some(Item::Entry(entry))) => match entry.event {
                Event::Bytes(bytes) => content.reads.push(bytes.to_vec()),
                Event::Gap => content.gaps += 1,
                Event::End(end) => content.ends.push(end),
                Event::Lost(..) => {}
            },
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            Err(error) => return Err(error),
        }
    }
}

/// The reads are all of one length, so some cuts put the second file's copy of it where the torn block's should be.
#[test]
fn a_file_torn_at_any_byte_costs_only_that_block_when_another_follows() {
    let reads: Vec<Vec<u8>> = (1..=5).map(|byte| vec![byte; 300]).collect();
    let (mut writer, mut track) = (Writer::default(), track("a"));
    let (first, ends) = file(&mut writer, &mut track, &reads[..3]);
    let (second, _) = file(&mut writer, &mut track, &reads[3..]);
    for cut in 0..=first.len() {
        let found = content(first[..cut].chain(&second[..])).unwrap();
        let whole = ends.iter().filter(|&&end| end <= cut).count();
        assert_eq!(starts_like_recording(&[&first[..cut], &second].concat()), Some(true), "{cut}");
        assert_eq!(found.reads, [&reads[..whole], &reads[3..]].concat(), "{cut}");
        assert_eq!(found.torn, usize::from(super::whole_blocks_len(&first[..cut]) != cut), "{cut}");
        assert_eq!(found.gaps, usize::from(matches!(whole, 1 | 2)), "{cut}");
    }
}

#[test]
fn a_capture_within_a_torn_block_is_not_taken_for_reads() {
    let foreign_packet = [6, 36, 0, 0, 0, 4, 4, 0x1122_3344, 36].map(u32::to_le_bytes).concat();
    let (bytes, _) = file(&mut Writer::default(), &mut track("a"), &[vec![1], foreign_packet]);
    let found = content(&bytes[..bytes.len() - 1]).unwrap();
    assert_eq!((found.reads, found.torn), (vec![vec![1]], 1));
}

#[test]
fn a_changed_byte_costs_at_most_its_block() {
    let reads: Vec<Vec<u8>> = (1..=3).map(|byte| vec![byte; 21]).collect();
    let (bytes, ends) = file(&mut Writer::default(), &mut track("a"), &reads);
    for (at, change) in (ends[0]..ends[1]).flat_map(|at| [(at, 1), (at, 4), (at, 0xFF)]) {
        let mut changed = bytes.clone();
        changed[at] ^= change;
        let found = content(&changed[..]).unwrap().reads;
        assert_eq!((found.first(), found.last()), (reads.first(), reads.last()), "{at}");
    }
}

#[test]
fn a_run_that_starts_again_cuts_what_the_last_one_left_open() {
    let (bytes, _) = file(&mut Writer::default(), &mut track("a"), &[vec![1]]);
    let found = content(&bytes.repeat(2)[..]).unwrap();
    assert_eq!((found.ends, found.gaps), (vec![End::Cut, End::Stopped], 0));
}

/// Gives a byte at a time, and pauses before each.
struct Trickle<'a>(&'a [u8], bool);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        if self.1 { Err(ErrorKind::WouldBlock.into()) } else { self.0.read(&mut buffer[..1]) }
    }
}

#[test]
fn pauses_of_the_input_change_nothing() {
    let (bytes, _) = file(&mut Writer::default(), &mut track("a"), &[vec![1; 5], vec![], vec![2; 9]]);
    let joined = [&bytes[..bytes.len() - 7], &bytes].concat();
    let whole = content(&joined[..]).unwrap();
    assert_eq!((whole.reads.len(), whole.torn), (5, 1));
    assert_eq!(content(Trickle(&joined, false)).unwrap(), whole);
}

#[test]
fn a_recording_is_known_by_its_header_and_a_later_version_is_refused() {
    let (mut header, _) = file(&mut Writer::default(), &mut track("a"), &[]);
    assert!((0..header.len()).all(|len| starts_like_recording(&header[..len]).is_none()));
    let version = header.windows(9).position(|text| text == b"version 1").unwrap();
    header[version + 8] = b'2';
    assert_eq!(starts_like_recording(&header), Some(true));
    assert!(content(&header[..]).unwrap_err().to_string().contains("version 2"));
    header[version] = b'V';
    assert_eq!(starts_like_recording(&header), Some(false));
}

#[test]
fn senders_keep_their_names_when_there_are_too_many_for_one_section() {
    let (mut writer, mut bytes, mut first) = (Writer::default(), Vec::new(), track("0"));
    writer.begin_section(&mut bytes);
    writer.bytes(&mut first, Duration::ZERO, b"0", &mut bytes);
    for name in (1..70_000).map(|number| number.to_string()) {
        writer.bytes(&mut track(&name), Duration::ZERO, name.as_bytes(), &mut bytes);
    }
    writer.bytes(&mut first, Duration::ZERO, b"0", &mut bytes);
    let mut reader = Reader::new(&bytes[..]);
    for _ in 0..=70_000 {
        let Some(Item::Entry(entry)) = reader.read().unwrap() else { panic!("an entry is missing") };
        assert_eq!(entry.event, Event::Bytes(entry.sender.name.as_bytes()));
    }
}
