//! One JSON object a line. Every string is hex, an address or one of our own messages, so none needs escaping.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::time::Duration;

use super::damage::Damage;
use super::hex;
use super::packet::Packet;

/// The fields that all records of one arrival share, each with a comma after it.
pub fn label(time: Option<Duration>, peer: Option<SocketAddr>) -> String {
    let time = time.map(|time| format!(r#""time":{}.{:06},"#, time.as_secs(), time.subsec_micros()));
    let peer = peer.map(|peer| format!(r#""peer":"{peer}","#));
    time.into_iter().chain(peer).collect()
}

pub fn packet(packet: Packet<'_>, label: &str, out: &mut impl Write) -> io::Result<()> {
    open(label, out)?;
    write!(out, r#""offset":{},"length":{},"#, packet.offset, packet.data.len())?;
    if let Some(class) = packet.class {
        write!(out, r#""class":{class},"#)?;
    }
    out.write_all(br#""data":""#)?;
    hex::digits(packet.data, out)?;
    out.write_all(b"\"}\n")
}

pub fn damage(damage: &Damage, label: &str, out: &mut impl Write) -> io::Result<()> {
    open(label, out)?;
    write!(out, r#""offset":{},"damage":"{}","error":"{}"#, damage.offset, damage.kind.name(), damage.kind)?;
    if let Some(head) = &damage.head {
        out.write_all(br#"","bytes":""#)?;
        hex::digits(&head.bytes, out)?;
    }
    out.write_all(b"\"}\n")
}

#[inline]
fn open(label: &str, out: &mut impl Write) -> io::Result<()> {
    out.write_all(b"{")?;
    if label.is_empty() { Ok(()) } else { out.write_all(label.as_bytes()) }
}
