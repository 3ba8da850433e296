//! The command line's input formats. The first two bytes choose the format and the size of the pieces.
#![no_main]

#[allow(dead_code, unused_imports)]
#[path = "../../cli/src/input/mod.rs"]
mod input;

use input::compression::Compression;
use input::{Fault, Format, Packets, Radix, Splitter, TextReader};

const LIMIT: usize = 1000;

const FORMATS: [Format; 6] =
    [Format::Pcap, Format::PcapRecords, Format::Hex, Format::Decimal, Format::Len32, Format::Raw];

/// The formats, and three readers of streams.
const CHOICES: usize = FORMATS.len() + 3;

#[derive(Debug, Default, PartialEq)]
struct Reading {
    packets: Vec<Vec<u8>>,
    warnings: Vec<String>,
    fault: Option<Fault>,
}

fn splitter(choice: usize) -> Box<dyn Splitter> {
    match choice.checked_sub(FORMATS.len()) {
        None => FORMATS[choice].splitter(LIMIT, Some(7)),
        Some(0) => Box::new(TextReader::stream(Radix::Hex)),
        Some(1) => Box::new(TextReader::stream(Radix::Decimal)),
        Some(_) => Box::new(TextReader::frame_per_line(Radix::Hex, 0)),
    }
}

fn split(choice: usize, data: &[u8], piece_len: usize) -> Reading {
    let (mut splitter, mut window, mut reading) = (splitter(choice), Vec::new(), Reading::default());
    for piece in data.chunks(piece_len).chain([&[][..]]) {
        window.extend(piece);
        let mut packets = Packets::default();
        let result = splitter.split(&window, piece.is_empty(), &mut packets);
        for (packet, link_type) in packets.data.iter().zip(&packets.link_types) {
            let ip = link_type.and_then(|link_type| input::ip::ip_packet(link_type, packet));
            assert!(ip.is_none_or(|ip| matches!(ip[0] >> 4, 4 | 6)));
        }
        reading.packets.extend(packets.data.iter().map(|packet| packet.to_vec()));
        reading.warnings.append(&mut packets.warnings);
        match result {
            Ok(used) => _ = window.drain(..used),
            Err(fault) => return Reading { fault: Some(fault), ..reading },
        }
    }
    reading
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choice, piece_len, data @ ..] = data else { return };
    assert!(Compression::of(data).is_none() || !Compression::needs_more(data));
    let choice = usize::from(*choice) % CHOICES;
    let (whole, pieces) = (split(choice, data, usize::MAX), split(choice, data, usize::from(*piece_len) + 1));
    if choice < FORMATS.len() {
        assert!(whole.packets.iter().all(|packet| packet.len() <= LIMIT));
        assert_eq!(whole, pieces);
    } else if whole.fault.is_none() {
        // A stream gives out bytes before their line ends, so only one that is accepted must come out the same.
        assert_eq!((whole.packets.concat(), whole.fault), (pieces.packets.concat(), pieces.fault));
    }
});
