//! The brackets that are open, and what each holds.

use super::opening::Call;
use crate::input::pasted::sink::Sink;
use crate::input::splitter::Fault;

/// How many brackets may be open.
const DEPTH: usize = 32;

/// The innermost is last.
#[derive(Default)]
pub struct Brackets(Vec<Bracket>);

pub struct Bracket {
    closer: char,
    pub holds: Holds,
    pub has_plus: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    Argument(Call),
    Nothing,
    Numbers,
    /// Arrays or strings.
    Values,
}

impl Brackets {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What the innermost holds.
    pub fn holds(&self) -> Option<Holds> {
        self.0.last().map(|bracket| bracket.holds)
    }

    /// What closes the innermost.
    pub fn closer(&self) -> Option<char> {
        self.0.last().map(|bracket| bracket.closer)
    }

    pub fn is_in(&self, call: Call) -> bool {
        self.0.iter().any(|bracket| bracket.holds == Holds::Argument(call))
    }

    pub fn note_plus(&mut self) {
        self.0.iter_mut().for_each(|bracket| bracket.has_plus = true);
    }

    /// Notes what the innermost list holds. It cannot hold two kinds.
    pub fn hold(&mut self, holds: Holds, sink: &Sink) -> Result<(), Fault> {
        match self.0.last_mut() {
            Some(bracket) if bracket.holds == Holds::Nothing || bracket.holds == holds => bracket.holds = holds,
            None | Some(Bracket { holds: Holds::Argument(_), .. }) => {}
            Some(_) => return Err(sink.refuse("this array mixes numbers with arrays or strings; give only the bytes")),
        }
        Ok(())
    }

    pub fn push(&mut self, closer: char, holds: Holds, sink: &Sink) -> Result<(), Fault> {
        if self.0.len() == DEPTH {
            return Err(sink.refuse(format_args!("more than {DEPTH} brackets are open")));
        }
        self.hold(Holds::Values, sink)?;
        self.0.push(Bracket { closer, holds, has_plus: false });
        Ok(())
    }

    /// Closes the innermost, if `text` starts with its end.
    pub fn pop(&mut self, text: &str) -> Option<Bracket> {
        self.0.pop_if(|bracket| text.starts_with(bracket.closer))
    }
}
