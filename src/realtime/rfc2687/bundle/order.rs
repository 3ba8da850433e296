//! Puts the fragments of one class in order, and finds which are lost (RFC 1990, 4.1).
//!
//! Numbers rise on each link. So once every link has brought a later number, a missing one cannot come any more.
//! A *position* is a sequence number that does not wrap.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use crate::realtime::rfc2687::header::{Header, modulus};

const SEQUENCE_NUMBERS: u64 = modulus(true) as u64;

/// How far one link may run ahead of another. Beyond it, an early number looks like a late one.
const LARGEST_LEAD: u64 = SEQUENCE_NUMBERS / 2;

/// A fragment that waits for its turn.
#[derive(Debug)]
pub(super) struct HeldFragment {
    pub header: Header,
    /// Its data as it was in the frame, with the FSE that suspends it.
    pub stuffed: Vec<u8>,
    pub offset: u64,
    pub link: usize,
}

#[derive(Debug)]
struct Entry {
    fragment: HeldFragment,
    /// How many fragments had had their turn when it came.
    released_before: u64,
    seen_by_expire: bool,
}

#[derive(Debug)]
pub(super) struct Order {
    /// The position whose turn it is.
    next: u64,
    held: BTreeMap<u64, Entry>,
    /// The bytes of the held fragments.
    pub bytes: usize,
    /// The position that each link brought last.
    latest_by_link: Vec<u64>,
    /// Positions below this are not waited for, although a slow link may yet bring them.
    given_up_below: u64,
    /// How many fragments have had their turn.
    released: u64,
}

impl Order {
    pub(super) fn new(links: usize) -> Self {
        // Starting one round in leaves room for the positions that are behind.
        Self {
            next: SEQUENCE_NUMBERS,
            held: BTreeMap::new(),
            bytes: 0,
            latest_by_link: alloc::vec![0; links],
            given_up_below: 0,
            released: 0,
        }
    }

    /// Takes a fragment. `report_stray` gets the offset of each held one that it shows to be a stray.
    pub(super) fn insert(&mut self, fragment: HeldFragment, mut report_stray: impl FnMut(u64)) {
        let ahead =
            (u64::from(fragment.header.sequence) + SEQUENCE_NUMBERS - self.next % SEQUENCE_NUMBERS) % SEQUENCE_NUMBERS;
        let (position, link) = (self.next + ahead, fragment.link);
        let behind = position - SEQUENCE_NUMBERS;
        if ahead >= LARGEST_LEAD && behind < self.given_up_below && behind > self.latest_by_link[link] {
            // It came too late, and its loss has been reported.
            self.latest_by_link[link] = behind;
            return;
        }
        // If a link seems to go backwards, what it brought before was of an earlier round.
        if position <= self.latest_by_link[link] {
            let strays: Vec<u64> = self
                .held
                .range(position..)
                .filter(|(_, entry)| entry.fragment.link == link)
                .map(|(&at, _)| at)
                .collect();
            strays.into_iter().filter_map(|at| self.remove(at)).for_each(|entry| report_stray(entry.fragment.offset));
        }
        if let Some(entry) = self.remove(position) {
            report_stray(entry.fragment.offset);
        }
        self.latest_by_link[link] = position;
        self.bytes += fragment.stuffed.len();
        self.held.insert(position, Entry { fragment, released_before: self.released, seen_by_expire: false });
        self.keep_within_lead(position);
    }

    /// Gives the first fragment if it is its turn, or if those before it will not come. `up` tells which links may
    /// bring more. An error has the offset of a stray.
    pub(super) fn release(&mut self, up: impl Fn(usize) -> bool) -> Option<Result<HeldFragment, u64>> {
        let &first = self.held.keys().next()?;
        let all_passed = || self.latest_by_link.iter().enumerate().all(|(link, &latest)| latest >= first || !up(link));
        if first > self.next.max(self.given_up_below) && !all_passed() {
            return None;
        }
        let entry = self.remove(first)?;
        if self.released - entry.released_before > LARGEST_LEAD {
            // No fragment is that early, so this one was late.
            return Some(Err(entry.fragment.offset));
        }
        if first > self.next && self.latest_by_link.iter().any(|&latest| latest < first) {
            self.given_up_below = self.given_up_below.max(first);
        }
        self.next = first + 1;
        self.released += 1;
        Some(Ok(entry.fragment))
    }

    /// Stops waiting for what is missing before the first fragment.
    pub(super) fn stop_waiting_for_first(&mut self) {
        if let Some(&first) = self.held.keys().next() {
            self.given_up_below = self.given_up_below.max(first);
        }
    }

    /// Stops waiting for what is missing before the fragments that were already held at the last call.
    pub(super) fn expire(&mut self) {
        for (&position, entry) in &mut self.held {
            if core::mem::replace(&mut entry.seen_by_expire, true) {
                self.given_up_below = self.given_up_below.max(position);
            }
        }
    }

    pub(super) fn shrink_to_fit(&mut self) {
        // A map keeps its last node when its last entry is removed.
        if self.held.is_empty() {
            self.held = BTreeMap::new();
        }
    }

    /// Stops waiting for what is so far behind `newest` that later numbers would be taken for it.
    fn keep_within_lead(&mut self, newest: u64) {
        if let Some((&position, _)) = self.held.range(..=newest + 2 - LARGEST_LEAD).next_back() {
            self.given_up_below = self.given_up_below.max(position);
        }
    }

    fn remove(&mut self, position: u64) -> Option<Entry> {
        let entry = self.held.remove(&position)?;
        self.bytes -= entry.fragment.stuffed.len();
        Some(entry)
    }
}
