//! Recognises the form of each line, and hands the line to that form's reader.

use super::csv::Csv;
use super::decimal::Decimal;
use super::dump::Dump;
use super::literal::{self, Literal};
use super::plain::{self, Plain};
use super::prefix::Prefix;
use super::sink::{Cut, Doubt, Sink};
use super::words::{Radix, excerpt, is_decimal, is_line_comment, is_number, take_word};
use super::{foreign, stamp};
use crate::input::splitter::Fault;

/// How many lines of other text may stand above a dump or a table.
const HEADING_LINES: u64 = 200;

pub struct Forms {
    radix: Radix,
    /// The reader of a line that has been read in part.
    current: Option<Form>,
    plain: Plain,
    decimal: Decimal,
    literal: Literal,
    dump: Option<Dump>,
    csv: Option<Csv>,
    heading: Option<Heading>,
    /// The letters of the first label.
    label: Option<String>,
    /// The last line of plain numbers.
    plain_line: Option<u64>,
}

/// The forms whose lines may be of any length, and `Done` for a line that needs no more reading.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Plain,
    Decimal,
    Literal,
    Done,
}

/// Text that is no form. It is refused, unless it turns out to be the heading of a dump or a table.
struct Heading {
    line: u64,
    refusal: Fault,
    /// Whether it is what `tcpdump` or `tshark` prints about a packet, which needs no warning.
    is_summary: bool,
    /// Whether it stands below rows of a dump.
    follows_dump: bool,
}

impl Forms {
    pub fn new(radix: Radix) -> Self {
        Self {
            radix,
            current: None,
            plain: Plain::default(),
            decimal: Decimal::default(),
            literal: Literal::new(radix),
            dump: None,
            csv: None,
            heading: None,
            label: None,
            plain_line: None,
        }
    }

    /// Reads a line, or the next part of one. Returns how many bytes at its end must come again with the next part.
    pub fn read(&mut self, text: &str, ends_line: bool, sink: &mut Sink) -> Result<usize, Fault> {
        let (form, rest) = match self.current {
            Some(form) => (form, text),
            None => {
                let (form, rest) = self.recognise(text, ends_line, sink)?;
                sink.column = text[..text.len() - rest.len()].chars().count() as u64;
                (form, rest)
            }
        };
        self.current = (!ends_line).then_some(form);
        match form {
            Form::Plain => self.plain.read(rest, ends_line, sink).map(|()| 0),
            Form::Decimal => self.decimal.read(rest, ends_line, sink),
            Form::Literal => self.literal.read(rest, ends_line, sink),
            Form::Done => Ok(0),
        }
    }

    /// A short cut for a whole line that is one run of hex digits, as `decode` writes it. It returns false, and changes
    /// nothing, if the line needs [`Forms::read`].
    #[inline]
    pub fn read_run(&mut self, line: &str, sink: &mut Sink) -> bool {
        let is_free = self.radix == Radix::Hex && self.current.is_none() && self.is_between_forms();
        let is_read = is_free && self.plain.read_run(line, sink);
        if is_read {
            self.plain_line = Some(sink.line);
        }
        is_read
    }

    pub fn is_within_line(&self) -> bool {
        self.current.is_some()
    }

    /// Whether the unfinished line `text` can be read already.
    pub fn can_hurry(&self, text: &str, has_paused: bool) -> bool {
        match self.current {
            Some(form) => form != Form::Literal,
            None if !self.is_between_forms() || self.is_in_comment() => false,
            None if has_paused && plain::is_likely(text) => true,
            // Only the whole line shows whether it goes on with a held digit.
            None => self.is_surely_plain(text, false) && (has_paused || !self.plain.holds_digit()),
        }
    }

    pub fn finish(&mut self, sink: &mut Sink) -> Result<(), Fault> {
        self.leave_table(sink)?;
        self.refuse_heading()?;
        self.plain.finish(sink)?;
        self.decimal.finish(sink)?;
        self.literal.finish(sink)
    }

    fn is_between_forms(&self) -> bool {
        self.dump.is_none() && self.csv.is_none() && self.heading.is_none() && !self.literal.is_open()
    }

    fn is_surely_plain(&self, text: &str, is_whole: bool) -> bool {
        plain::is_certain(text, is_whole) && !self.is_in_comment()
    }

    fn is_in_comment(&self) -> bool {
        self.plain.is_in_comment() || self.decimal.in_comment
    }

    fn numbers(&self) -> Form {
        if self.radix == Radix::Hex { Form::Plain } else { Form::Decimal }
    }

    /// The form of the line that starts with `line`, and the part of it that is left for that form.
    fn recognise<'a>(&mut self, line: &'a str, is_whole: bool, sink: &mut Sink) -> Result<(Form, &'a str), Fault> {
        if self.literal.takes_line(line, sink) {
            return Ok((Form::Literal, line));
        }
        if self.is_between_forms() && self.is_surely_plain(line, is_whole) {
            self.plain_line = Some(sink.line);
            return Ok((self.numbers(), line));
        }
        if self.is_between_forms() && !self.is_in_comment() && literal::is_simple(line) {
            return self.enter(Form::Literal, line, sink);
        }
        let Some(text) = self.skip_comments(line) else { return Ok((self.numbers(), line)) };
        // A spreadsheet writes `#N/A` in a row, and an empty row as its commas.
        let is_comment = is_line_comment(text) && !self.csv.as_ref().is_some_and(|csv| csv.is_row(text));
        let is_blank = text.chars().all(|letter| letter.is_whitespace() || letter == ',' || letter == ';');
        if is_comment || is_whole && (is_blank || is_fence(text)) {
            if text.starts_with("#define") && text.contains(['{', '"']) {
                sink.warn(Doubt::LeftOut, "a #define is taken for a comment; its bytes are left out");
            }
            return Ok((Form::Done, ""));
        }
        if is_whole && self.read_table(text, sink)? {
            return Ok((Form::Done, ""));
        }
        // With -v, a summary goes on over indented lines.
        let is_in_summary = self.heading.as_ref().is_some_and(|heading| heading.is_summary) && text.len() < line.len();
        if is_whole && is_in_summary && self.read_dump(text, sink)? {
            return Ok((Form::Done, ""));
        }
        if is_whole && (is_in_summary || foreign::is_packet_summary(text)) {
            return self.hold_heading(line, text, true, sink);
        }
        if let Some(why) = foreign::refusal(line) {
            return Err(sink.refuse(why));
        }
        if literal::starts_statement(text) {
            return self.enter(Form::Literal, text, sink);
        }
        self.recognise_after_prefix(line, text, is_whole, sink)
    }

    fn recognise_after_prefix<'a>(
        &mut self,
        line: &'a str,
        text: &'a str,
        is_whole: bool,
        sink: &mut Sink,
    ) -> Result<(Form, &'a str), Fault> {
        let mut prefix = Prefix::new(text);
        loop {
            if is_whole && self.read_dump(prefix.rest, sink)? {
                return Ok((Form::Done, ""));
            }
            if literal::starts_statement(prefix.rest) || !prefix.advance() {
                break;
            }
        }
        let rest = prefix.rest;
        // Among lines of plain hex, `[22]` is one more.
        let is_one_byte = self.plain_line.is_some() && matches!(rest.trim_end().as_bytes(), [b'[', _, _, b']']);
        let form = if literal::starts_statement(rest) || literal::starts_bare(rest) && !is_one_byte {
            Form::Literal
        } else if is_whole && is_prose(rest) {
            return self.hold_heading(line, rest, false, sink);
        } else {
            self.numbers()
        };
        if is_whole && rest.is_empty() {
            note_lone_prefix(text, sink);
            return Ok((Form::Done, ""));
        }
        self.note_prefix(&prefix, form, sink)?;
        if form == Form::Plain {
            plain::doubt_first_word(rest, sink);
        }
        self.enter(form, rest, sink)
    }

    /// The line after the block comments at its start, or `None` if one goes on.
    fn skip_comments<'a>(&mut self, line: &'a str) -> Option<&'a str> {
        let mut text = if self.is_in_comment() { line.split_once("*/")?.1 } else { line }.trim_start();
        while let Some(comment) = text.strip_prefix("/*") {
            text = comment.split_once("*/")?.1.trim_start();
        }
        self.plain.leave_comment();
        self.decimal.in_comment = false;
        Some(text)
    }

    /// Reads `text` if it is a table's header, or a row below one.
    fn read_table(&mut self, text: &str, sink: &mut Sink) -> Result<bool, Fault> {
        if let Some(csv) = Csv::from_header(text, self.radix, sink)? {
            self.start_table(sink)?;
            self.csv = Some(csv);
            return Ok(true);
        }
        let Some(csv) = &mut self.csv else { return Ok(false) };
        csv.read(text, sink)?;
        Ok(true)
    }

    /// Reads `text` if it goes on with the dump, or starts one.
    fn read_dump(&mut self, text: &str, sink: &mut Sink) -> Result<bool, Fault> {
        if self.heading.is_none()
            && let Some(dump) = &mut self.dump
            && dump.read(text, sink)?
        {
            return Ok(true);
        }
        let Some(mut dump) = Dump::recognise(text, self.radix) else { return Ok(false) };
        // Text in the middle of a dump may stand for rows that were left out.
        if !dump.starts_at_zero() && self.heading.as_ref().is_some_and(|heading| heading.follows_dump) {
            self.refuse_heading()?;
        }
        if self.plain_line == Some(sink.line - 1) {
            sink.warn_at(sink.line - 1, Doubt::Heading, "this line was read as bytes; remove it if it heads the dump");
        }
        self.start_table(sink)?;
        dump.read(text, sink)?;
        self.dump = Some(dump);
        Ok(true)
    }

    /// Makes way for a dump or a table, which may have a heading.
    fn start_table(&mut self, sink: &mut Sink) -> Result<(), Fault> {
        self.plain.release_digit(sink)?;
        if let Some(heading) = self.heading.take().filter(|heading| !heading.is_summary) {
            let what = format!("this text is not bytes, and was taken for the heading of line {}", sink.line);
            sink.warn_at(heading.line, Doubt::Heading, what);
        }
        self.leave_table(sink)
    }

    fn leave_table(&mut self, sink: &mut Sink) -> Result<(), Fault> {
        if let Some(csv) = self.csv.take() {
            csv.finish(sink);
        }
        self.dump.take().map_or(Ok(()), |dump| dump.finish(sink))
    }

    fn hold_heading(
        &mut self,
        line: &str,
        text: &str,
        is_summary: bool,
        sink: &mut Sink,
    ) -> Result<(Form, &'static str), Fault> {
        let follows_dump = self.dump.is_some();
        self.leave_table(sink)?;
        match &self.heading {
            Some(heading) if sink.line - heading.line >= HEADING_LINES => self.refuse_heading()?,
            Some(_) => {}
            None => {
                let stray = plain::stray(text).unwrap_or(0);
                sink.column = line[..line.len() - text.len() + stray].chars().count() as u64 + 1;
                let refusal = sink.refuse(foreign::describe_text(text, stray, self.radix));
                self.heading = Some(Heading { line: sink.line, refusal, is_summary, follows_dump });
            }
        }
        Ok((Form::Done, ""))
    }

    fn refuse_heading(&mut self) -> Result<(), Fault> {
        self.heading.take().map_or(Ok(()), |heading| Err(heading.refusal))
    }

    fn enter<'a>(&mut self, form: Form, text: &'a str, sink: &mut Sink) -> Result<(Form, &'a str), Fault> {
        self.refuse_heading()?;
        if form == Form::Literal {
            self.plain.release_digit(sink)?;
        } else if self.dump.as_ref().is_some_and(|dump| dump.expects_row(sink.line)) {
            return Err(sink.refuse("this row of a dump has no offset; was the line above wrapped?"));
        } else {
            self.plain_line = Some(sink.line);
        }
        self.leave_table(sink)?;
        Ok((form, text))
    }

    /// Says what is doubtful about the prefix of a line that has bytes.
    fn note_prefix(&mut self, prefix: &Prefix<'_>, form: Form, sink: &mut Sink) -> Result<(), Fault> {
        if let Some(number) = prefix.number {
            let number = excerpt(number);
            sink.warn(Doubt::LeadingNumber, format_args!("{number} was taken for a counter or a time, not for bytes"));
        }
        if prefix.announces_length && form != Form::Literal {
            return Err(sink.refuse("this looks like a length, not like bytes; remove the line, or put # before it"));
        }
        let mut numbers = prefix.rest.trim_end().trim_end_matches(';').split(',').map(str::trim);
        if prefix.assigns && form == Form::Plain && numbers.all(|word| word.len() <= 2 && is_decimal(word)) {
            sink.warn(Doubt::Radix, "these numbers were read as hex; if they are decimal, use --from decimal");
        }
        if sink.cut == Cut::Stream && !prefix.label.is_empty() {
            let first = self.label.get_or_insert_with(|| prefix.label.clone());
            if *first != prefix.label {
                let (first, other) = (excerpt(first), excerpt(&prefix.label));
                sink.warn(Doubt::Labels, format_args!("the lines labelled {first} and {other} are read as one stream"));
            }
        }
        Ok(())
    }
}

/// Says what is doubtful about a line that is only a time or a label.
fn note_lone_prefix(text: &str, sink: &mut Sink) {
    if ["Reassembled", "Decrypted", "Uncompressed", "De-chunked"].iter().any(|word| text.starts_with(word)) {
        let what = "the dump below is Wireshark's own work, not a frame; tshark --hexdump frames leaves it out";
        sink.warn(Doubt::Reassembled, what);
    } else if !text.trim_end().ends_with(':') && (plain::stray(text).is_none() || stamp::skip(text) != Some("")) {
        sink.warn(Doubt::LeftOut, format_args!("{} was taken for a time or a label, with no bytes", excerpt(text)));
    }
}

/// Whether `text` opens or closes a block of code in Markdown.
fn is_fence(text: &str) -> bool {
    let language = text.trim_end().strip_prefix("```");
    language.is_some_and(|name| !is_number(name) && name.chars().all(|c| c.is_ascii_alphabetic() || "+#".contains(c)))
}

/// Whether `text` is not numbers, and does not even start as if it were.
fn is_prose(text: &str) -> bool {
    plain::stray(text).is_some() && !is_number(take_word(text).0)
}
