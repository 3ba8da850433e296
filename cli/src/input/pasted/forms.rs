//! Recognises the form of each line, and hands the line to that form's reader.

use super::comment::Comment;
use super::csv::Csv;
use super::dump::Dump;
use super::heading::Heading;
use super::labels::Labels;
use super::literal::{self, Literal};
use super::plain::{self, PlainNumbers};
use super::prefix::Prefix;
use super::scan::Scan;
use super::words::{Radix, excerpt, is_line_comment, is_number, take_word};
use super::{lookalikes, ruler, stamp};
use crate::input::rule::Rule;
use crate::input::splitter::Fault;

/// A line with nothing on it but perhaps a spreadsheet's commas, or one that opens or closes code in Markdown.
static EMPTY: Rule = Rule::new(r"^(?:[\s,;]*|```(?:[A-Za-z+#]*[G-Zg-z+#][A-Za-z+#]*|[cC])?\s*)$");
static SMALL_DECIMALS: Rule = Rule::new(r"^\d\d?(?:\s*,\s*\d\d?)*[\s;]*$");

#[derive(Default)]
pub struct Forms {
    /// The reader of a line that has been read in part.
    current: Option<LineKind>,
    plain: PlainNumbers,
    literal: Literal,
    dump: Option<Dump>,
    csv: Option<Csv>,
    heading: Option<Heading>,
    /// A line that may be a ruler, and waits for the next; and the number of the last such line.
    ruler: Option<String>,
    ruler_line: u64,
    labels: Labels,
    /// The last line of plain numbers.
    plain_line: Option<u64>,
}

/// The forms whose lines may be of any length, and `Done` for a line that needs no more reading.
#[derive(Clone, Copy, PartialEq)]
enum LineKind {
    PlainNumbers,
    Literal,
    Done,
}

/// The form of a line, and the part of it that is left for that form.
type Found<'a> = Result<(LineKind, &'a str), Fault>;

const DONE: Found<'static> = Ok((LineKind::Done, ""));

impl Forms {
    /// Reads a line, or the next part of one. Returns how many bytes at its end must come again with the next part.
    pub fn read(&mut self, text: &str, ends_line: bool, scan: &mut Scan) -> Result<usize, Fault> {
        let (form, rest) = match self.current {
            Some(form) => (form, text),
            None => {
                let (form, rest) = self.recognise(text, ends_line, scan)?;
                scan.column = text[..text.len() - rest.len()].chars().count() as u64;
                (form, rest)
            }
        };
        self.current = (!ends_line).then_some(form);
        match form {
            LineKind::PlainNumbers => self.plain.read(rest, ends_line, scan),
            LineKind::Literal => self.literal.read(rest, ends_line, scan),
            LineKind::Done => Ok(0),
        }
    }

    /// A short cut for a whole line that is one run of hex digits, as `decode` writes it. It returns false, and changes
    /// nothing, if the line needs [`Forms::read`].
    #[inline]
    pub fn read_run(&mut self, line: &str, scan: &mut Scan) -> bool {
        let is_free = scan.radix == Radix::Hex && self.current.is_none() && self.is_between_forms(scan);
        let is_read = is_free && self.plain.read_run(line, scan);
        if is_read {
            self.plain_line = Some(scan.line);
        }
        is_read
    }

    pub fn is_within_line(&self) -> bool {
        self.current.is_some()
    }

    /// Whether the unfinished line `text` can be read already.
    pub fn can_read_early(&self, text: &str, has_paused: bool, scan: &Scan) -> bool {
        match self.current {
            Some(form) => form != LineKind::Literal,
            None if text.is_empty() || !self.is_between_forms(scan) => false,
            None if has_paused => plain::is_likely(text) || plain::is_certain(text, false),
            // Only the whole line shows whether it goes on with a held digit.
            None => plain::is_certain(text, false) && !self.plain.holds_digit() && !ruler::may_follow(text),
        }
    }

    pub fn finish(&mut self, scan: &mut Scan) -> Result<(), Fault> {
        self.release_ruler(scan)?;
        self.leave_table(scan)?;
        self.refuse_heading(scan)?;
        self.plain.finish(scan)?;
        self.literal.finish(scan)?;
        if scan.comment == Comment::Block { Err(scan.cut_short("a comment")) } else { Ok(()) }
    }

    fn is_between_forms(&self, scan: &Scan) -> bool {
        let is_waiting = self.heading.is_some() || self.ruler.is_some() || scan.comment != Comment::None;
        self.dump.is_none() && self.csv.is_none() && !is_waiting && !self.literal.is_open()
    }

    /// Recognises the line that starts with `line`.
    fn recognise<'a>(&mut self, line: &'a str, is_whole: bool, scan: &mut Scan) -> Found<'a> {
        if self.settle_ruler(line, scan)? {
            return DONE;
        } else if line.trim_ascii_start().starts_with('-')
            && ruler::is_underline(line)
            && ruler::counting(&scan.text) >= 3
        {
            scan.warn_at(scan.line - 1, "this line was read as bytes; if it is a ruler, --extract can leave it out");
        }
        line.clone_into(&mut scan.text);
        if self.literal.takes_line(line, scan) {
            return Ok((LineKind::Literal, line));
        } else if self.is_between_forms(scan) && plain::is_certain(line, is_whole) {
            return if is_whole && self.hold_ruler(line, scan) {
                DONE
            } else {
                self.enter(LineKind::PlainNumbers, line, scan)
            };
        } else if self.is_between_forms(scan) && literal::is_simple(line) {
            return self.enter(LineKind::Literal, line, scan);
        }
        let mut text = line.trim_start();
        while !text.is_empty() && (scan.comment == Comment::Block || text.starts_with("/*")) {
            text = scan.comment.skip(text).unwrap_or("").trim_start();
        }
        if scan.comment == Comment::Block {
            return Ok((LineKind::PlainNumbers, if line.ends_with('*') { "*" } else { "" }));
        }
        if text.starts_with("#define") && text.contains(['{', '"']) {
            scan.warn("a #define is taken for a comment; its bytes are left out");
        }
        // A spreadsheet writes `#N/A` in a row.
        let is_comment = is_line_comment(text) && !self.csv.as_ref().is_some_and(|csv| csv.is_row(text));
        if is_comment || is_whole && (EMPTY.is_match(text) || self.read_table(text, scan)?) {
            return DONE;
        }
        // With -v, a summary goes on over indented lines.
        let is_in_summary = self.heading.as_ref().is_some_and(|heading| heading.is_summary) && text.len() < line.len();
        if is_whole && is_in_summary && self.read_dump(text, scan)? {
            DONE
        } else if is_whole && (is_in_summary || lookalikes::is_packet_summary(text)) {
            self.hold_heading(text, true, scan)
        } else if let Some(why) = lookalikes::refusal(line) {
            Err(scan.refuse(why))
        } else {
            self.recognise_after_prefix(text, is_whole, scan)
        }
    }

    fn recognise_after_prefix<'a>(&mut self, text: &'a str, is_whole: bool, scan: &mut Scan) -> Found<'a> {
        let mut prefix = Prefix::new(text);
        let is_statement = loop {
            let is_statement = literal::starts_statement(prefix.rest);
            if !is_statement && is_whole && self.read_dump(prefix.rest, scan)? {
                self.labels.note(&prefix, false, scan);
                return DONE;
            } else if is_statement || !prefix.advance() {
                break is_statement;
            }
        };
        let rest = prefix.rest;
        // Among lines of plain hex, `[22]` is one more.
        let is_one_byte = self.plain_line.is_some() && matches!(rest.trim_end().as_bytes(), [b'[', _, _, b']']);
        let is_literal = is_statement || literal::starts_bare(rest) && !is_one_byte;
        if is_whole && rest.is_empty() {
            note_lone_prefix(text, scan);
            return DONE;
        } else if is_whole && !is_literal && !is_number(take_word(rest).0) && plain::first_non_hex(rest).is_some() {
            return self.hold_heading(rest, false, scan);
        } else if is_whole && !is_literal && self.hold_ruler(rest, scan) {
            return DONE;
        }
        if let Some(number) = prefix.number {
            scan.warn(format_args!("{} was taken for a counter or a time, not for bytes", excerpt(number)));
        }
        if !is_literal && prefix.announces_length {
            return Err(scan.refuse_text("this looks like a length, not like bytes"));
        } else if prefix.assigns && scan.radix == Radix::Hex && SMALL_DECIMALS.is_match(rest) {
            scan.warn("these numbers were read as hex; if they are decimal, use --from decimal");
        }
        self.labels.note(&prefix, !is_literal, scan);
        self.enter(if is_literal { LineKind::Literal } else { LineKind::PlainNumbers }, rest, scan)
    }

    fn enter<'a>(&mut self, form: LineKind, text: &'a str, scan: &mut Scan) -> Found<'a> {
        self.refuse_heading(scan)?;
        if form == LineKind::Literal {
            self.plain.release_digit(scan)?;
        } else if self.dump.as_ref().is_some_and(|dump| dump.expects_row(scan.line)) {
            return Err(scan.refuse_text("this row of a dump has no offset; was the line above wrapped?"));
        } else {
            self.plain_line = Some(scan.line);
        }
        self.leave_table(scan).map(|()| (form, text))
    }

    /// Reads `text` if it is a table's header, or a row below one.
    fn read_table(&mut self, text: &str, scan: &mut Scan) -> Result<bool, Fault> {
        if let Some(csv) = Csv::from_header(text, scan)? {
            self.start_table(scan)?;
            self.csv = Some(csv);
        } else if let Some(csv) = &mut self.csv {
            csv.read(text, scan)?;
        }
        Ok(self.csv.is_some())
    }

    /// Reads `text` if it goes on with the dump, or starts one.
    fn read_dump(&mut self, text: &str, scan: &mut Scan) -> Result<bool, Fault> {
        if self.dump.as_mut().map_or(Ok(false), |dump| dump.read(text, scan))? {
            return Ok(true);
        }
        let Some(mut dump) = Dump::recognise(text, scan.radix) else { return Ok(false) };
        // Text above a later row may stand for rows that were left out, or be one with an unknown prefix.
        if !dump.starts_at_zero() && self.heading.as_ref().is_some_and(|heading| heading.may_hide_rows) {
            self.refuse_heading(scan)?;
        }
        if let Some(line) = self.plain_line.filter(|line| line + 1 == scan.line) {
            scan.warn_at(line, "this line was read as bytes; if it heads the dump, --extract can leave it out");
        }
        self.start_table(scan)?;
        dump.read(text, scan)?;
        self.dump = Some(dump);
        Ok(true)
    }

    /// Makes way for a dump or a table, which may have a heading.
    fn start_table(&mut self, scan: &mut Scan) -> Result<(), Fault> {
        self.plain.release_digit(scan)?;
        if let Some(heading) = self.heading.take().filter(|heading| !heading.is_summary) {
            let what = format!("this text is not bytes, and was taken for the heading of line {}", scan.line);
            scan.warn_at(heading.line, what);
        }
        self.leave_table(scan)
    }

    fn leave_table(&mut self, scan: &mut Scan) -> Result<(), Fault> {
        if let Some(csv) = self.csv.take() {
            csv.finish(scan);
        }
        self.dump.take().map_or(Ok(()), |mut dump| dump.finish(scan))
    }

    fn hold_heading(&mut self, text: &str, is_summary: bool, scan: &mut Scan) -> Found<'static> {
        let follows_dump = self.dump.is_some();
        self.leave_table(scan)?;
        self.heading.get_or_insert_with(|| Heading::new(text, is_summary, follows_dump, scan)).add(scan).and(DONE)
    }

    fn refuse_heading(&self, scan: &Scan) -> Result<(), Fault> {
        self.heading.as_ref().map_or(Ok(()), |heading| Err(heading.refusal(scan)))
    }

    /// Holds the line if it may be a ruler, and has not been held before. `text` is what follows its prefix.
    fn hold_ruler(&mut self, text: &str, scan: &Scan) -> bool {
        if self.ruler_line != scan.line && ruler::is_possible(&scan.text, text) {
            (self.ruler, self.ruler_line) = (Some(scan.text.clone()), scan.line);
        }
        self.ruler.is_some()
    }

    /// Decides by `line` whether the line above it was a ruler. Returns whether `line` needs no more reading.
    fn settle_ruler(&mut self, line: &str, scan: &mut Scan) -> Result<bool, Fault> {
        let Some(held) = self.ruler.as_ref().filter(|_| !line.trim().is_empty()) else {
            return Ok(self.ruler.is_some());
        };
        let is_row = |text: &str| {
            Dump::recognise(text, scan.radix).is_some() || self.dump.as_ref().is_some_and(|dump| dump.has_row(text))
        };
        let mut prefix = Prefix::new(line.trim_start());
        while !is_row(prefix.rest) && prefix.advance() {}
        let (is_row, is_underline) = (is_row(prefix.rest), ruler::is_underline(line));
        if is_row && ruler::indentation(held) < 2 {
            scan.warn_at(self.ruler_line, "this line was taken for the ruler of the dump, not for bytes");
        } else if !is_row && !is_underline && ruler::is_set_off(held, line) && !scan.is_extracted {
            let why = format!("line {} looks like a ruler, but this row has no known offset", self.ruler_line);
            return Err(scan.refuse(why + r"; --extract '^\w+:?\s+(.*)' leaves out a row's first word"));
        }
        self.ruler.take_if(|_| is_row || is_underline);
        self.release_ruler(scan).map(|()| is_underline)
    }

    /// Reads a held line as bytes.
    pub fn release_ruler(&mut self, scan: &mut Scan) -> Result<(), Fault> {
        let Some(held) = self.ruler.take() else { return Ok(()) };
        let line = std::mem::replace(&mut scan.line, self.ruler_line);
        self.read(&held, true, scan)?;
        scan.next_line();
        scan.line = line;
        Ok(())
    }
}

/// Says what is doubtful about a line that is only a time or a label.
fn note_lone_prefix(text: &str, scan: &mut Scan) {
    if ["Reassembled", "Decrypted", "Uncompressed", "De-chunked"].iter().any(|word| text.starts_with(word)) {
        scan.warn("the dump below is Wireshark's own work, not a frame; tshark --hexdump frames leaves it out");
    } else if !text.trim_end().ends_with(':') && (plain::first_non_hex(text).is_none() || stamp::skip(text) != Some(""))
    {
        scan.warn(format_args!("{} was taken for a time or a label, with no bytes", excerpt(text)));
    }
}
