//! One JSON object a line. Every string is hex, an address or one of our own messages, so none needs escaping.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::time::Duration;

use fastcobs_files::recording::Direction;

use super::damage::Damage;
use super::hex;
use super::packet::Packet;
use super::stage::Stage;

/// The fields that all records of one arrival share, each with a comma after it.
pub fn label(time: Option<Duration>, peer: Option<SocketAddr>, direction: Option<Direction>) -> String {
    let time = time.map(|time| format!(r#""time":{}.{:06},"#, time.as_secs(), time.subsec_micros()));
    let peer = peer.map(|peer| format!(r#""peer":"{peer}","#));
    let direction = direction.map(|direction| match direction {
        Direction::Received => r#""direction":"received","#.to_owned(),
        Direction::Sent => r#""direction":"sent","#.to_owned(),
    });
    time.into_iter().chain(peer).chain(direction).collect()
}

#[inline(always)]
pub fn packet(packet: Packet<'_>, label: &str, out: &mut Stage<'_, impl Write>) -> io::Result<()> {
    out.bytes(b"{")?;
    if !label.is_empty() {
        out.bytes(label.as_bytes())?;
    }
    out.bytes(br#""offset":"#)?;
    out.decimal(packet.offset)?;
    out.bytes(br#","length":"#)?;
    out.decimal(packet.data.len() as u64)?;
    if let Some(class) = packet.class {
        out.bytes(br#","class":"#)?;
        out.decimal(class.into())?;
    }
    out.bytes(br#","data":""#)?;
    out.hex(packet.data)?;
    out.bytes(b"\"}\n")
}

pub fn damage(damage: &Damage, label: &str, out: &mut impl Write) -> io::Result<()> {
    let Damage { offset, kind, .. } = damage;
    write!(out, r#"{{{label}"offset":{offset},"damage":"{}","error":"{kind}"#, kind.name())?;
    if let Some(head) = &damage.head {
        out.write_all(br#"","bytes":""#)?;
        hex::digits(&head.bytes, out)?;
    }
    out.write_all(b"\"}\n")
}
