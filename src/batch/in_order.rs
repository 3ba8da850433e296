//! The packets and the damage of a batch, in the order in which they came.

use super::segment::{Segment, Shift};
use crate::error::Error;

#[derive(Clone)]
pub(crate) struct InOrder<'a> {
    /// The segments after the current one.
    earlier: &'a [Segment],
    last: Option<&'a Segment>,
    errors: &'a [Error],
    segment: &'a Segment,
    /// What is left of that segment's lists.
    shifts: &'a [Shift],
    breaks: &'a [usize],
    /// Its packets from `next` up to `until` have the shift `by`, and no damage among them.
    next: usize,
    until: usize,
    by: u64,
}

impl<'a> InOrder<'a> {
    #[inline]
    pub(super) fn new(earlier: &'a [Segment], last: &'a Segment) -> Self {
        static EMPTY: Segment = Segment::new();
        let errors = &last.list.errors;
        Self { earlier, last: Some(last), errors, segment: &EMPTY, shifts: &[], breaks: &[], next: 0, until: 0, by: 0 }
    }
}

impl<'a> Iterator for InOrder<'a> {
    type Item = Result<(&'a [u8], u64), Error>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        while self.next == self.until {
            if self.breaks.first() == Some(&self.next) {
                self.breaks = &self.breaks[1..];
                return self.errors.split_off_first().copied().map(Err);
            }
            if self.next == self.segment.spans().len() {
                self.segment = self.earlier.split_off_first().or_else(|| self.last.take())?;
                self.shifts = &self.segment.list.shifts;
                self.breaks = &self.segment.list.breaks;
                self.next = 0;
            }
            if let Some(shift) = self.shifts.first().filter(|shift| shift.first == self.next) {
                self.by = shift.by;
                self.shifts = &self.shifts[1..];
            }
            let next_shift = self.shifts.first().map_or(self.segment.spans().len(), |shift| shift.first);
            self.until = self.breaks.first().map_or(next_shift, |&next_break| next_break.min(next_shift));
        }
        let span = self.segment.spans()[self.next];
        self.next += 1;
        Some(Ok((self.segment.packet(span), self.by.wrapping_add(span.start.into()))))
    }
}
