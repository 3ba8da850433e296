//! `jsonl`: what `decode --to jsonl` writes. Each line is an object with `data`, and perhaps with `class`.

mod own_line;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::time::Duration;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use self::own_line::OwnLine;
use super::splitter::{Class, Fault, Packets, Splitter};
use super::text::{TextDecoder, append_hex};

/// The bytes that a line may have beside its packet's hex.
const OTHER_FIELDS: usize = 64 << 10;

const NO_TIME: &str = "--speed needs a \"time\" in seconds, as `decode --timestamps` writes it";

#[derive(Deserialize)]
struct Record<'a> {
    #[serde(borrow)]
    data: Option<Cow<'a, str>>,
    class: Option<Value>,
    time: Option<Value>,
    length: Option<f64>,
    damage: Option<IgnoredAny>,
}

pub struct Jsonl {
    text: TextDecoder,
    lines: Lines,
}

#[derive(Default)]
struct Lines {
    limit: usize,
    /// What has arrived of this line, and how many came before it.
    line: String,
    done: u64,
    after_cr: bool,
    /// The packets of this piece end to end, and where each ends.
    bytes: Vec<u8>,
    packets: Vec<(usize, Option<Class>)>,
    /// Their times, if those are wanted.
    times: Option<Vec<Option<Duration>>>,
    warnings: Vec<String>,
    has_met_damage: bool,
}

impl Jsonl {
    pub fn new(limit: usize) -> Self {
        Self { text: TextDecoder::default(), lines: Lines { limit, ..Lines::default() } }
    }
}

impl Splitter for Jsonl {
    fn split<'a>(&'a mut self, bytes: &'a [u8], at_end: bool, out: &mut Packets<'a>) -> Result<usize, Fault> {
        let lines = &mut self.lines;
        lines.bytes.clear();
        lines.packets.clear();
        let mut result = self.text.decode(bytes, at_end, |text| lines.push(text));
        if at_end {
            result = result.and_then(|used| lines.end_line(true).map(|()| used));
        }
        out.warnings.append(&mut lines.warnings);
        let mut start = 0;
        out.data.extend(lines.packets.iter().map(|&(end, _)| &lines.bytes[std::mem::replace(&mut start, end)..end]));
        out.classes.extend(lines.packets.iter().map(|&(_, class)| class));
        lines.times.iter_mut().for_each(|times| out.times.append(times));
        result
    }

    fn keep_times(&mut self) {
        self.lines.times = Some(Vec::new());
    }
}

impl Lines {
    fn push(&mut self, mut text: &str) -> Result<(), Fault> {
        while !text.is_empty() {
            if self.times.is_none()
                && let Some(len) = self.take_own_line(text)
            {
                text = &text[len..];
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', text.as_bytes());
            let (part, rest) = text.split_at(end.map_or(text.len(), |end| end + 1));
            self.push_part(part)?;
            text = rest;
        }
        Ok(())
    }

    /// A short cut for a good line as `decode` writes it. Returns the line's length, if `text` starts with one.
    fn take_own_line(&mut self, text: &str) -> Option<usize> {
        let own = OwnLine::at_start_of(text.as_bytes())?;
        if !self.line.is_empty() || own.digits.len() / 2 > self.limit || !append_hex(own.digits, &mut self.bytes) {
            return None;
        }
        self.packets.push((self.bytes.len(), own.class));
        self.after_cr = false;
        self.done += 1;
        Some(own.len)
    }

    /// Adds to the line. `part` has no line break, except perhaps as its last character.
    fn push_part(&mut self, part: &str) -> Result<(), Fault> {
        let follows_cr = std::mem::replace(&mut self.after_cr, part.ends_with('\r'));
        if follows_cr && part == "\n" {
            return Ok(());
        }
        if self.line.len() + part.len() > self.limit.saturating_mul(2).saturating_add(OTHER_FIELDS) {
            return Err(self.too_long());
        }
        self.line.push_str(part);
        if part.ends_with(['\n', '\r']) { self.end_line(false) } else { Ok(()) }
    }

    fn end_line(&mut self, ends_input: bool) -> Result<(), Fault> {
        let mut line = std::mem::take(&mut self.line);
        // Files that were joined have a byte-order mark each.
        let text = line.trim_start_matches('\u{FEFF}').trim();
        if text.starts_with('{') {
            self.take(serde_json::from_str(text).map_err(|error| self.not_json(&error, ends_input))?)?;
        } else if !text.is_empty() {
            return Err(self.refuse(r#"expected one JSON object a line, such as {"data":"1122"}"#));
        }
        line.clear();
        self.line = line;
        self.done += 1;
        Ok(())
    }

    fn take(&mut self, record: Record<'_>) -> Result<(), Fault> {
        let Some(hex) = record.data else {
            if record.damage.is_none() {
                return Err(self.refuse("the object has no \"data\""));
            }
            if !std::mem::replace(&mut self.has_met_damage, true) {
                self.warnings
                    .push(format!("line {}: records of damage hold no packet, and are left out", self.done + 1));
            }
            return Ok(());
        };
        let data = const_hex::decode(&*hex).map_err(|error| self.refuse(&format!("\"data\" is not hex: {error}")))?;
        if data.len() > self.limit {
            return Err(self.too_long());
        }
        if let Some(length) = record.length.filter(|&length| length != data.len() as f64) {
            return Err(self.refuse(&format!("\"length\" is {length}, but \"data\" has {} bytes", data.len())));
        }
        let bad_class = || self.refuse(&format!("\"class\" must be {}", Class::EXPECTED));
        let class = record.class.map(|class| class_of(&class).ok_or_else(bad_class)).transpose()?;
        if self.times.is_some() {
            let time = record.time.and_then(|time| Duration::try_from_secs_f64(time.as_f64()?).ok());
            let time = time.ok_or_else(|| self.refuse(NO_TIME))?;
            self.times.iter_mut().for_each(|times| times.push(Some(time)));
        }
        self.bytes.extend(data);
        self.packets.push((self.bytes.len(), class));
        Ok(())
    }

    fn not_json(&self, error: &serde_json::Error, ends_input: bool) -> Fault {
        match (error.is_eof(), ends_input) {
            (true, true) => Fault::CutShort(format!("cut short: the input ends inside line {}", self.done + 1)),
            (true, false) => self.refuse("the object does not end on its line; `jq -c` puts each on one"),
            (false, _) => {
                let message = error.to_string();
                let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
                Fault::Bad(format!("line {}, column {}: {cause}", self.done + 1, error.column()))
            }
        }
    }

    fn too_long(&self) -> Fault {
        self.refuse(&format!("the packet is longer than the limit of {} bytes (--max-frame)", self.limit))
    }

    fn refuse(&self, why: &str) -> Fault {
        Fault::Bad(format!("line {}: {why}", self.done + 1))
    }
}

/// A data frame with gaps in its column of classes writes the others as `7.0`.
fn class_of(value: &Value) -> Option<Class> {
    match value {
        Value::String(name) => Class::parse(name),
        _ => Class::parse(&value.as_f64()?.to_string()),
    }
}
