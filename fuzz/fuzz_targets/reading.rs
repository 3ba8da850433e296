//! Puts bytes through an input format, for the targets that compile the command line's formats in.

use crate::input::{self, Class, Counts, Fault, Packets, Splitter};

#[derive(Debug, Default, PartialEq)]
pub struct Reading {
    pub packets: Vec<Vec<u8>>,
    pub classes: Vec<Option<Class>>,
    pub warnings: Vec<String>,
    pub counts: Counts,
    pub fault: Option<Fault>,
}

pub fn split(mut splitter: Box<dyn Splitter>, data: &[u8], piece_len: usize) -> Reading {
    let (mut window, mut reading) = (Vec::new(), Reading::default());
    for piece in data.chunks(piece_len).chain([&[][..]]) {
        window.extend(piece);
        let mut packets = Packets::default();
        let result = splitter.split(&window, piece.is_empty(), &mut packets);
        for (packet, link_type) in packets.data.iter().zip(&packets.link_types) {
            let ip = link_type.and_then(|link_type| input::ip::ip_packet(link_type, packet));
            assert!(ip.is_none_or(|ip| matches!(ip[0] >> 4, 4 | 6)));
        }
        reading.packets.extend(packets.data.iter().map(|packet| packet.to_vec()));
        reading.classes.append(&mut packets.classes);
        reading.warnings.append(&mut packets.warnings);
        reading.counts.add(packets.counts);
        match result {
            Ok(used) => _ = window.drain(..used),
            Err(fault) => return Reading { fault: Some(fault), ..reading },
        }
    }
    reading
}
