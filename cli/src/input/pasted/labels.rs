//! Notices when lines with different labels, and so perhaps from two links, are joined into one stream.

use super::extract_advice;
use super::prefix::Prefix;
use super::scan::{Boundary, Scan};
use super::words::{Radix, excerpt};
use crate::input::rule::Rule;

/// The numbers in a label that never name a link: `(123)`, `#12`, `4 bytes`, dates and times.
static NOISE: Rule = Rule::new(r"\(\d+\)|#\d+|\d+ ?(?i:bytes?)\b|\d{4}-\d\d-\d\dT?|\d+:\d\d[\d:.]*Z?|\b\d+\.\d{4,}");
static NAME: Rule = Rule::new(r"\b[[:alpha:]](?:[\w./-]*\w)?|[<>[:^ascii:]]+");
static NUMBER: Rule = Rule::new(r"\b\d\w*");

#[derive(Default)]
pub struct Labels {
    has_warned: bool,
    last: String,
    /// Its words, which have their digits as in `uart-1`, and its loose numbers, each after its length.
    names: String,
    numbers: Vec<(usize, String)>,
    /// Loose numbers name a link, as in `port 1:`, unless they rise with every line or count its bytes.
    numbers_change: bool,
    numbers_fail_to_rise: bool,
    numbers_are_no_length: bool,
}

impl Labels {
    /// Notes the label of a line that has bytes, in plain numbers or not.
    pub fn note(&mut self, prefix: &Prefix<'_>, is_plain: bool, scan: &mut Scan) {
        if scan.boundary != Boundary::Stream || prefix.label.is_empty() || self.has_warned {
            return;
        }
        let mut is_other = false;
        if prefix.label == self.last {
            self.numbers_fail_to_rise = true;
        } else {
            let label = NOISE.replace_all(&prefix.label, " ");
            let names = NAME.find_iter(&label).map(|name| name.as_str()).collect::<Vec<_>>().join(" ");
            let label = NAME.replace_all(&label, " ");
            let numbers = NUMBER.find_iter(&label).map(|number| (number.len(), number.as_str().to_owned())).collect();
            if !self.last.is_empty() {
                is_other = names != self.names;
                self.numbers_change |= numbers != self.numbers;
                self.numbers_fail_to_rise |= numbers <= self.numbers;
            }
            (self.names, self.numbers) = (names, numbers);
        }
        if is_plain && !self.numbers_are_no_length && !self.numbers.is_empty() {
            let len = |word: &str| if scan.radix == Radix::Hex { word.trim_start_matches("0x").len() } else { 1 };
            let words =
                prefix.rest.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
            let count: usize = words.map(|word| len(word).div_ceil(2)).sum();
            self.numbers_are_no_length = self.numbers.iter().all(|(_, number)| number.parse() != Ok(count));
        }
        self.numbers_are_no_length |= !is_plain;
        let is_numbered = self.numbers_change && self.numbers_fail_to_rise && self.numbers_are_no_length;
        self.has_warned = is_other || is_numbered;
        if self.has_warned {
            let kept: Vec<&str> = self.numbers.iter().filter(|_| !is_other).map(|(_, number)| &**number).collect();
            let label = &prefix.labelled[..prefix.labelled.len() - prefix.rest.len()];
            let option = extract_advice::option(&(extract_advice::generalise(label, &kept) + "(.*)"));
            let [last, this] = [&self.last, &prefix.label].map(|label| excerpt(label.trim_end_matches([':', ' '])));
            let which = if last == this { "lines with different labels".into() } else { format!("{last} and {this}") };
            scan.warn(format_args!("{which} are read as one stream; {option} reads only one label"));
        }
        self.last.clone_from(&prefix.label);
    }
}
