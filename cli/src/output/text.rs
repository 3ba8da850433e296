//! Text for people: the time, the sender, the length, and the bytes in hex and in ASCII.
//!
//! ```text
//! 14:03:07.512     5  48 69 21 0d 0a                       Hi!..
//! 14:03:07.640  damaged frame at offset 7: cut-block
//! ```

use std::io::{self, Write};
use std::net::SocketAddr;
use std::time::{Duration, SystemTime};

use anstyle::{AnsiColor, Style};
use chrono::{DateTime, Local};
use fastcobs_files::recording::Direction;

use super::damage::{Damage, Head};
use super::packet::Packet;

/// The most bytes in a row.
const ROW: usize = 16;

/// The width of `255.255.255.255:65535`, so that the columns of IPv4 senders line up.
const PEER_WIDTH: usize = 21;

/// The width of a time, and of the offset that stands in its place for a file.
const TIME_WIDTH: usize = 12;

/// How the text is laid out for the screen, if it goes to one.
#[derive(Clone, Copy, Default)]
pub struct Look {
    pub columns: Option<usize>,
    pub colour: bool,
}

impl Look {
    fn paint(self, style: Style) -> Style {
        if self.colour { style } else { Style::new() }
    }

    /// The bytes in a row that starts after `indent` columns. Each takes three for its hex and one for its letter.
    fn row_len(self, indent: usize) -> usize {
        let fitting = self.columns.map_or(ROW, |columns| columns.saturating_sub(indent + 1) / 4);
        (fitting / 4 * 4).clamp(4, ROW)
    }
}

/// The columns that all packets of one arrival share.
#[derive(Default)]
pub struct Label {
    time: Option<String>,
    /// The sender and the direction, as far as they are shown.
    peer: String,
}

impl Label {
    pub fn new(time: Option<Duration>, peer: Option<SocketAddr>, direction: Option<Direction>) -> Self {
        let arrow = direction.map_or("", |direction| if direction == Direction::Sent { " >" } else { " <" });
        let local = time.map(|time| DateTime::<Local>::from(SystemTime::UNIX_EPOCH + time));
        Self {
            time: local.map(|time| time.format("%H:%M:%S%.3f").to_string()),
            peer: peer.map(|peer| format!(" {peer:PEER_WIDTH$}")).unwrap_or_default() + arrow,
        }
    }

    /// Returns how many columns it took.
    fn write(&self, offset: u64, look: Look, out: &mut impl Write) -> io::Result<usize> {
        let (dim, cyan) = (look.paint(Style::new().dimmed()), look.paint(AnsiColor::Cyan.on_default()));
        match &self.time {
            Some(time) => write!(out, "{dim}{time}{dim:#}")?,
            None => write!(out, "{dim}{:>TIME_WIDTH$}{dim:#}", format!("@{offset}"))?,
        }
        if !self.peer.is_empty() {
            write!(out, "{cyan}{}{cyan:#}", self.peer)?;
        }
        Ok(TIME_WIDTH + self.peer.len())
    }
}

pub fn packet(packet: Packet<'_>, label: &Label, look: Look, out: &mut impl Write) -> io::Result<()> {
    let class = packet.class.map(|class| format!(" class {class:<2}")).unwrap_or_default();
    let columns = format!("{class} {:5}", packet.data.len());
    let bold = look.paint(Style::new().bold());
    let indent = label.write(packet.offset, look, out)? + columns.len() + 2;
    write!(out, "{bold}{columns}{bold:#}")?;
    if packet.data.is_empty() {
        return writeln!(out);
    }
    write!(out, "  ")?;
    rows(packet.data, indent, look, out)
}

pub fn damage(damage: &Damage, label: &Label, look: Look, out: &mut impl Write) -> io::Result<()> {
    let red = look.paint(AnsiColor::Red.on_default());
    label.write(damage.offset, look, out)?;
    writeln!(out, "  {red}damaged frame at offset {}: {}{red:#}", damage.offset, damage.kind.name())?;
    damage.head.iter().try_for_each(|head| write_head(head, TIME_WIDTH + 2, look, out))
}

/// The first bytes of a damaged frame, as lines to stand under a message.
pub fn excerpt(head: &Head) -> String {
    let mut lines = Vec::new();
    // A `Vec` takes all that it is given.
    _ = write_head(head, 4, Look::default(), &mut lines);
    String::from_utf8_lossy(&lines).into_owned()
}

/// Bytes that are mostly text, as boot messages are, keep their lines. Others are shown as a packet's are.
fn write_head(head: &Head, indent: usize, look: Look, out: &mut impl Write) -> io::Result<()> {
    let letters = head.bytes.iter().filter(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace()).count();
    if letters >= 8 && 4 * letters >= 3 * head.bytes.len() {
        let yellow = look.paint(AnsiColor::Yellow.on_default());
        for line in head.bytes.split_inclusive(|&byte| byte == b'\n') {
            let line = line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line);
            writeln!(out, "{:indent$}| {yellow}{}{yellow:#}", "", escaped(line))?;
        }
    } else if !head.bytes.is_empty() {
        write!(out, "{:indent$}", "")?;
        rows(&head.bytes, indent, look, out)?;
    }
    if head.has_more { writeln!(out, "{:indent$}...", "") } else { Ok(()) }
}

/// Writes rows of hex and ASCII. The first is already indented.
fn rows(bytes: &[u8], indent: usize, look: Look, out: &mut impl Write) -> io::Result<()> {
    let (row_len, green) = (look.row_len(indent), look.paint(AnsiColor::Green.on_default()));
    for (index, row) in bytes.chunks(row_len).enumerate() {
        if index > 0 {
            write!(out, "{:indent$}", "")?;
        }
        let mut digits = [b' '; 3 * ROW + 1];
        for (place, &byte) in digits.chunks_mut(3).zip(row) {
            const_hex::encode_to_slice([byte], &mut place[..2]).map_err(io::Error::other)?;
        }
        out.write_all(&digits[..3 * row_len + 1])?;
        let letters: String = row.iter().map(|&byte| letter(byte).unwrap_or('.')).collect();
        writeln!(out, "{green}{letters}{green:#}")?;
    }
    Ok(())
}

fn letter(byte: u8) -> Option<char> {
    matches!(byte, b' '..=b'~').then_some(byte.into())
}

fn escaped(line: &[u8]) -> String {
    line.iter().map(|&byte| letter(byte).map_or_else(|| byte.escape_ascii().to_string(), String::from)).collect()
}
