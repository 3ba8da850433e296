//! A logic analyser's table: a header that names the columns, and then one byte a row.

use super::sink::{Doubt, Sink};
use super::words::{Radix, byte_of, excerpt, is_among, is_decimal, is_hex, is_number, strip_0x};
use crate::input::splitter::Fault;

/// The last words of the names that a column of bytes has, the surest first.
const VALUE_NAMES: [&str; 2] = ["value data byte mosi miso", "hex rx tx rxd txd result"];

pub struct Csv {
    radix: Radix,
    separator: char,
    columns: usize,
    value: usize,
    /// The columns that flag a byte as badly received.
    errors: Vec<usize>,
    /// The column that tells bytes from other events.
    kind: Option<usize>,
    /// The column that names the analyser, and the first name in it.
    analyser: Option<(usize, Option<String>)>,
    /// The first line with a value such as `17`, and whether any value could only be hex.
    two_numerals: Option<u64>,
    is_surely_hex: bool,
}

/// The fields of a line, without their quotes.
fn fields(line: &str, separator: char) -> Vec<&str> {
    let mut is_quoted = false;
    let ends_field = |letter: char| {
        is_quoted ^= letter == '"';
        letter == separator && !is_quoted
    };
    line.split(ends_field).map(|field| field.trim().trim_matches('"').trim()).collect()
}

/// The last word of a column's name, without a unit in brackets.
fn last_word(name: &str) -> &str {
    let name = name.split(['[', '(']).next().unwrap_or(name);
    name.trim_end().rsplit(|letter: char| !letter.is_alphanumeric()).next().unwrap_or(name)
}

impl Csv {
    /// The table that `line` is the header of.
    pub fn from_header(line: &str, radix: Radix, sink: &Sink) -> Result<Option<Self>, Fault> {
        if !line.trim_start_matches('"').starts_with(char::is_alphabetic) || line.contains(['=', '{', '\\', '\'']) {
            return Ok(None);
        }
        let separator = ['\t', ';', ','].into_iter().find(|&separator| line.contains(separator)).unwrap_or(',');
        let names = fields(line, separator);
        let is_name = |name: &&str| name.is_empty() || name.contains(char::is_alphabetic) && !is_hex(name);
        let is_data = |name: &&str| name.contains("0x") || name.contains('[') != name.contains(']');
        if !names.iter().all(is_name)
            || names.iter().any(is_data)
            || names.len() == 1 && !is_among(names[0], "value data")
        {
            return Ok(None);
        }
        let named =
            |list: &str| (0..names.len()).filter(|&at| is_among(last_word(names[at]), list)).collect::<Vec<_>>();
        let value = match VALUE_NAMES.map(named).iter().find(|found| !found.is_empty()).map(Vec::as_slice) {
            Some(&[value]) => value,
            Some(&[one, other, ..]) => {
                let (one, other) = (excerpt(names[one]), excerpt(names[other]));
                return Err(sink.refuse(format_args!("both {one} and {other} hold bytes; keep one of the columns")));
            }
            _ => return Ok(None),
        };
        Ok(Some(Self {
            radix,
            separator,
            columns: names.len(),
            value,
            errors: named("error errors"),
            kind: named("type").first().copied(),
            analyser: named("name channel").first().map(|&column| (column, None)),
            two_numerals: None,
            is_surely_hex: false,
        }))
    }

    /// Whether `line` has this table's columns, with a number where the byte belongs.
    pub fn is_row(&self, line: &str) -> bool {
        let row = fields(line, self.separator);
        row.len() == self.columns && is_number(row[self.value]) && !line.starts_with("# ")
    }

    pub fn read(&mut self, line: &str, sink: &mut Sink) -> Result<(), Fault> {
        let row = fields(line, self.separator);
        let field = |column: usize| row.get(column).copied().unwrap_or("");
        if row.iter().all(|field| field.is_empty()) {
            return Ok(());
        }
        if row.len() <= self.value || row.iter().skip(self.columns).any(|field| !field.is_empty()) {
            let (have, want) = (row.len(), self.columns);
            return Err(sink.refuse(format_args!("the table's header has {want} columns, but this row has {have}")));
        }
        if let Some((column, first)) = &mut self.analyser
            && first.get_or_insert_with(|| field(*column).to_owned()) != field(*column)
        {
            let name = excerpt(field(*column));
            return Err(sink.refuse(format_args!("{name} is a second channel; export one at a time")));
        }
        if self.errors.iter().any(|&column| !field(column).is_empty() && !is_among(field(column), "0 false no none")) {
            sink.warn(Doubt::LineError, "the analyser flags an error here, and perhaps later; such bytes are kept");
        }
        let is_event = self.kind.is_some_and(|column| !is_among(field(column), "data result"));
        if field(self.value).is_empty() {
            return if is_event { Ok(()) } else { Err(sink.refuse("this row has nothing in the column of bytes")) };
        }
        let Some(byte) = self.byte(field(self.value), sink.line) else {
            let value = excerpt(field(self.value));
            let other = if self.radix == Radix::Hex { "decimal" } else { "hex" };
            return Err(sink.refuse(format_args!(
                "the value {value} is not a byte; export it in hex, not as text, or use --from {other} if it is {other}"
            )));
        };
        sink.push(byte)
    }

    /// Reads `0x41`, `A (0x41)`, `0b0100 0001`, `41h`, or a bare number.
    fn byte(&mut self, value: &str, line: u64) -> Option<u8> {
        let in_brackets = value.strip_suffix(')').and_then(|text| text.rsplit_once('('));
        let value = in_brackets.map_or(value, |(_, number)| number);
        if let Some(digits) = strip_0x(value).or_else(|| value.strip_suffix('h')) {
            return u8::from_str_radix(digits, 16).ok();
        }
        if let Some(digits) = value.strip_prefix("0b").filter(|digits| digits.len() >= 7) {
            return u8::from_str_radix(&digits.replace(' ', ""), 2).ok();
        }
        if self.radix == Radix::Decimal {
            return byte_of(value.parse().ok()?);
        }
        // A single character is how text is exported.
        let byte = u8::from_str_radix(value, 16).ok().filter(|_| value.len() == 2 && is_hex(value))?;
        self.is_surely_hex |= !is_decimal(value) || byte < 16;
        self.two_numerals.get_or_insert(line);
        Some(byte)
    }

    pub fn finish(self, sink: &mut Sink) {
        if let Some(line) = self.two_numerals.filter(|_| !self.is_surely_hex) {
            sink.warn_at(line, Doubt::Radix, "the values were read as hex; if they are decimal, use --from decimal");
        }
        sink.end_packet();
    }
}
