//! The command line's input formats. The first two bytes choose the format and the size of the pieces.
#![no_main]

#[allow(dead_code, unused_imports)]
#[path = "../../cli/src/input/mod.rs"]
mod input;
mod reading;

use std::io::{self, BufReader, ErrorKind, Read};

use input::{Compression, Form, Format, Splitter};
use reading::split;

const LIMIT: usize = 1000;

const FORMATS: [Format; 7] =
    [Format::Pcap, Format::PcapRecords, Format::Hex, Format::Decimal, Format::Len32, Format::Raw, Format::Jsonl];

/// The forms of a stream, each with what a line's end stands for.
const STREAMS: [(Form, Option<u8>); 4] =
    [(Form::Hex, None), (Form::Decimal, None), (Form::Hex, Some(0)), (Form::Decimal, Some(0x7E))];

/// The compressions, each with the first bytes that spare the fuzzer the search for them.
const COMPRESSIONS: [(Compression, &[u8]); 2] =
    [(Compression::Gzip, b"\x1F\x8B\x08"), (Compression::Zstd, b"\x28\xB5\x2F\xFD")];

const SPLITTERS: usize = FORMATS.len() + STREAMS.len();

fn splitter(choice: usize) -> Box<dyn Splitter> {
    match choice.checked_sub(FORMATS.len()) {
        None => FORMATS[choice].splitter(LIMIT, Some(7)),
        Some(index) => STREAMS[index].0.splitter(STREAMS[index].1),
    }
}

/// Live input, which pauses before each piece.
struct Pausing<'a> {
    rest: &'a [u8],
    has_paused: bool,
}

impl Read for Pausing<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.has_paused = !self.has_paused;
        if self.has_paused { Err(ErrorKind::WouldBlock.into()) } else { self.rest.read(buffer) }
    }
}

/// The first MiB that comes out, and how it ends.
fn unpack(compression: Compression, data: &[u8], piece_len: usize) -> (Vec<u8>, Option<ErrorKind>) {
    let input = BufReader::with_capacity(piece_len, Pausing { rest: data, has_paused: false });
    let (mut reader, mut output) = (compression.unpack(input).unwrap().take(1 << 20), Vec::new());
    loop {
        match reader.read_to_end(&mut output).err().map(|error| error.kind()) {
            Some(ErrorKind::WouldBlock) => {}
            end => return (output, end),
        }
    }
}

/// How much of corrupt data comes out may depend on the pieces. Nothing else may.
fn check_unpacking(compression: Compression, data: &[u8], piece_len: usize) {
    let (whole, pieces) = (unpack(compression, data, data.len()), unpack(compression, data, piece_len));
    if ![whole.1, pieces.1].contains(&Some(ErrorKind::InvalidInput)) {
        assert_eq!(whole, pieces);
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choice, piece_len, data @ ..] = data else { return };
    assert!(Compression::of(data).is_none() || !Compression::needs_more(data));
    let choice = usize::from(*choice) % (SPLITTERS + COMPRESSIONS.len());
    if let Some(&(compression, magic)) = choice.checked_sub(SPLITTERS).map(|index| &COMPRESSIONS[index]) {
        return check_unpacking(compression, &[magic, data].concat(), usize::from(*piece_len) + 1);
    }
    let (whole, pieces) =
        (split(splitter(choice), data, usize::MAX), split(splitter(choice), data, usize::from(*piece_len) + 1));
    if choice < FORMATS.len() {
        assert!(whole.packets.iter().all(|packet| packet.len() <= LIMIT));
        assert_eq!(whole, pieces);
    } else if whole.fault.is_none() {
        // A stream gives out bytes before their line ends, so only one that is accepted must come out the same.
        assert_eq!((whole.packets.concat(), whole.fault), (pieces.packets.concat(), pieces.fault));
    }
});
