//! Puts the fragments of one class in order, and finds which are lost (RFC 1990, 4.1).
//!
//! Numbers rise on each link. So once every link has brought a later number, a missing one cannot come any more.
//! A *position* is a sequence number that does not wrap.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use crate::realtime::rfc2687::header::{Header, modulus};

const NUMBERS: u64 = modulus(true) as u64;

/// How far one link may run ahead of another. Beyond it, an early number looks like a late one.
const SPAN: u64 = NUMBERS / 2;

/// A fragment that waits for its turn.
#[derive(Debug)]
pub(super) struct Held {
    pub header: Header,
    /// Its data as it was in the frame, with the FSE that suspends it.
    pub stuffed: Vec<u8>,
    pub offset: u64,
    pub link: usize,
}

#[derive(Debug)]
struct Entry {
    fragment: Held,
    /// [`Order::released`] when it came.
    came_at: u64,
    /// Whether it was already there at the last [`Order::expire`].
    old: bool,
}

#[derive(Debug)]
pub(super) struct Order {
    /// The position whose turn it is.
    next: u64,
    held: BTreeMap<u64, Entry>,
    /// The bytes of the held fragments.
    pub bytes: usize,
    /// The position that each link brought last.
    latest: Vec<u64>,
    /// Positions below this are not waited for, although a slow link may yet bring them.
    waived: u64,
    /// How many fragments have had their turn.
    released: u64,
}

impl Order {
    pub(super) fn new(links: usize) -> Self {
        // Starting one round in leaves room for the positions that are behind.
        Self { next: NUMBERS, held: BTreeMap::new(), bytes: 0, latest: alloc::vec![0; links], waived: 0, released: 0 }
    }

    /// Takes a fragment. `misplaced` gets the offset of each held one that it shows to be a stray.
    pub(super) fn insert(&mut self, fragment: Held, mut misplaced: impl FnMut(u64)) {
        let ahead = (u64::from(fragment.header.sequence) + NUMBERS - self.next % NUMBERS) % NUMBERS;
        let (position, link) = (self.next + ahead, fragment.link);
        let behind = position - NUMBERS;
        if ahead >= SPAN && behind < self.waived && behind > self.latest[link] {
            // It came too late, and its loss has been reported.
            self.latest[link] = behind;
            return;
        }
        // If a link seems to go backwards, what it brought before was of an earlier round.
        if position <= self.latest[link] {
            let strays: Vec<u64> = self
                .held
                .range(position..)
                .filter(|(_, entry)| entry.fragment.link == link)
                .map(|(&at, _)| at)
                .collect();
            strays.into_iter().filter_map(|at| self.remove(at)).for_each(|entry| misplaced(entry.fragment.offset));
        }
        if let Some(entry) = self.remove(position) {
            misplaced(entry.fragment.offset);
        }
        self.latest[link] = position;
        self.bytes += fragment.stuffed.len();
        self.held.insert(position, Entry { fragment, came_at: self.released, old: false });
        self.keep_within_span(position);
    }

    /// Gives the first fragment if it is its turn, or if those before it will not come. `up` tells which links may
    /// bring more. An error has the offset of a stray.
    pub(super) fn release(&mut self, up: impl Fn(usize) -> bool) -> Option<Result<Held, u64>> {
        let &first = self.held.keys().next()?;
        let all_passed = || self.latest.iter().enumerate().all(|(link, &latest)| latest >= first || !up(link));
        if first > self.next.max(self.waived) && !all_passed() {
            return None;
        }
        let entry = self.remove(first)?;
        if self.released - entry.came_at > SPAN {
            // No fragment is that early, so this one was late.
            return Some(Err(entry.fragment.offset));
        }
        if first > self.next && self.latest.iter().any(|&latest| latest < first) {
            self.waived = self.waived.max(first);
        }
        self.next = first + 1;
        self.released += 1;
        Some(Ok(entry.fragment))
    }

    /// Stops waiting for what is missing before the first fragment.
    pub(super) fn waive_first(&mut self) {
        if let Some(&first) = self.held.keys().next() {
            self.waived = self.waived.max(first);
        }
    }

    /// Stops waiting for what is missing before the fragments that were already held at the last call.
    pub(super) fn expire(&mut self) {
        for (&position, entry) in &mut self.held {
            if core::mem::replace(&mut entry.old, true) {
                self.waived = self.waived.max(position);
            }
        }
    }

    /// Stops waiting for what is so far behind `newest` that later numbers would be taken for it.
    fn keep_within_span(&mut self, newest: u64) {
        if let Some((&position, _)) = self.held.range(..=newest + 2 - SPAN).next_back() {
            self.waived = self.waived.max(position);
        }
    }

    fn remove(&mut self, position: u64) -> Option<Entry> {
        let entry = self.held.remove(&position)?;
        self.bytes -= entry.fragment.stuffed.len();
        Some(entry)
    }
}
