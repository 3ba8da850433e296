//! A logic analyser's table: a header that names the columns, and then one byte a row.

use super::scan::Scan;
use super::words::{Radix, byte_of, excerpt, is_among, is_decimal, is_hex, is_number, strip_0x};
use crate::input::rule::Rule;
use crate::input::splitter::Fault;

/// The last words of the names that a column of bytes has, the surest first.
const VALUE_NAMES: [&str; 2] = ["value data byte mosi miso", "hex rx tx rxd txd result"];

/// What no header has.
static DATA: Rule = Rule::new(r"[={\\']|0x|\b\h\h[ :-]\h\h\b");

#[derive(Default)]
pub struct Csv {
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
    pub fn from_header(line: &str, scan: &Scan) -> Result<Option<Self>, Fault> {
        if !line.trim_start_matches('"').starts_with(char::is_alphabetic) || DATA.is_match(line) {
            return Ok(None);
        }
        let separator = ['\t', ';', ','].into_iter().find(|&separator| line.contains(separator)).unwrap_or(',');
        let names = fields(line, separator);
        let is_name = |name: &&str| name.is_empty() || name.contains(char::is_alphabetic) && !is_hex(name);
        let is_name = |name: &&str| is_name(name) && name.contains('[') == name.contains(']');
        if !names.iter().all(is_name) || names.len() == 1 && !is_among(names[0], "value data") {
            return Ok(None);
        }
        let named =
            |list: &str| (0..names.len()).filter(|&at| is_among(last_word(names[at]), list)).collect::<Vec<_>>();
        let value = match VALUE_NAMES.map(named).iter().find(|found| !found.is_empty()).map(Vec::as_slice) {
            Some(&[value]) => value,
            Some(&[one, other, ..]) => {
                let (one, other) = (excerpt(names[one]), excerpt(names[other]));
                return Err(
                    scan.refuse(format_args!("both {one} and {other} hold bytes; --extract can pick one column"))
                );
            }
            _ => return Ok(None),
        };
        let (errors, kind) = (named("error errors"), named("type").first().copied());
        let analyser = named("name channel").first().map(|&column| (column, None));
        Ok(Some(Self { separator, columns: names.len(), value, errors, kind, analyser, ..Self::default() }))
    }

    /// Whether `line` has this table's columns, with a number where the byte belongs.
    pub fn is_row(&self, line: &str) -> bool {
        let row = fields(line, self.separator);
        row.len() == self.columns && is_number(row[self.value]) && !line.starts_with("# ")
    }

    pub fn read(&mut self, line: &str, scan: &mut Scan) -> Result<(), Fault> {
        let row = fields(line, self.separator);
        let field = |column: usize| row.get(column).copied().unwrap_or("");
        if row.iter().all(|field| field.is_empty()) {
            return Ok(());
        }
        if row.len() <= self.value || row.iter().skip(self.columns).any(|field| !field.is_empty()) {
            let (have, want) = (row.len(), self.columns);
            return Err(
                scan.refuse_text(format_args!("the table's header has {want} columns, but this row has {have}"))
            );
        }
        if let Some((column, first)) = &mut self.analyser
            && first.get_or_insert_with(|| field(*column).to_owned()) != field(*column)
        {
            let name = excerpt(field(*column));
            return Err(scan.refuse_text(format_args!("{name} is a second channel; export one at a time")));
        }
        if self.errors.iter().any(|&column| !field(column).is_empty() && !is_among(field(column), "0 false no none")) {
            scan.warn("the analyser flags an error here, and perhaps later; such bytes are kept");
        }
        let is_event = self.kind.is_some_and(|column| !is_among(field(column), "data result"));
        if field(self.value).is_empty() {
            return if is_event { Ok(()) } else { Err(scan.refuse("this row has nothing in the column of bytes")) };
        }
        let why = "is not a byte; export it as a number, not as text, and give --from decimal if that is not hex";
        let byte = self.byte(field(self.value), scan);
        scan.push(byte.ok_or_else(|| scan.refuse_text(format_args!("the value {} {why}", excerpt(field(self.value)))))?)
    }

    /// Reads `0x41`, `A (0x41)`, `0b0100 0001`, `41h`, or a bare number.
    fn byte(&mut self, value: &str, scan: &Scan) -> Option<u8> {
        let in_brackets = value.strip_suffix(')').and_then(|text| text.rsplit_once('('));
        let value = in_brackets.map_or(value, |(_, number)| number);
        if let Some(digits) = strip_0x(value).or_else(|| value.strip_suffix('h')) {
            return u8::from_str_radix(digits, 16).ok();
        } else if let Some(digits) = value.strip_prefix("0b").filter(|digits| digits.len() >= 7) {
            return u8::from_str_radix(&digits.replace(' ', ""), 2).ok();
        }
        if scan.radix == Radix::Decimal {
            return byte_of(value.parse().ok()?);
        }
        // A single character is how text is exported.
        let byte = u8::from_str_radix(value, 16).ok().filter(|_| value.len() == 2 && is_hex(value))?;
        self.is_surely_hex |= !is_decimal(value) || byte < 16;
        self.two_numerals.get_or_insert(scan.line);
        Some(byte)
    }

    pub fn finish(self, scan: &mut Scan) {
        if let Some(line) = self.two_numerals.filter(|_| !self.is_surely_hex) {
            scan.warn_at(line, "the values were read as hex; if they are decimal, use --from decimal");
        }
        scan.end_packet(false);
    }
}
