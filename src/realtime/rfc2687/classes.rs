//! From fragments in order to packets.

use alloc::vec::Vec;

use super::config::Config;
use super::fse;
use super::header::{FIXED, Header, modulus};
use super::splitter::Piece;
use crate::error::ErrorKind;
use crate::realtime::reports::{Reports, extend_within};

#[derive(Debug)]
pub(super) struct Classes {
    config: Config,
    /// One for each suspendable class, and one for all the others.
    slots: [Slot; FIXED as usize + 1],
    pub reports: Reports,
}

#[derive(Debug, Default)]
struct Slot {
    phase: Phase,
    data: Vec<u8>,
    /// Where the packet's first frame starts.
    offset: u64,
    /// The header of the class's last fragment.
    last: Option<Header>,
    /// Whether damage has been reported since then, which accounts for a whole packet that is missing.
    excused: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Phase {
    #[default]
    Idle,
    Assembling,
    /// The packet was reported as damage, and the rest of it is dropped.
    Discarding,
}

impl Slot {
    fn fail(&mut self, kind: ErrorKind, reports: &mut Reports) {
        if core::mem::replace(&mut self.phase, Phase::Discarding) != Phase::Discarding {
            reports.damage(kind, self.offset);
        }
    }

    /// Checks a fragment's place in its class, and starts a packet if it does.
    fn admit(&mut self, header: Header, offset: u64, reports: &mut Reports) {
        let in_order = self.last.filter(|_| header.class < FIXED).is_none_or(|last| {
            let modulus = modulus(last.extended && header.extended);
            (last.sequence + 1) % modulus == header.sequence % modulus
        });
        let lost = match self.phase {
            Phase::Assembling => !(header.resumes && in_order),
            _ => {
                self.offset = offset;
                header.resumes || !(in_order || self.excused)
            }
        };
        if lost {
            self.fail(ErrorKind::Gap, reports);
        }
        (self.last, self.excused) = (Some(header), false);
        if !header.resumes {
            (self.phase, self.offset) = (Phase::Assembling, offset);
            self.data.clear();
        }
    }

    fn extend(&mut self, bytes: &[u8], limit: usize, reports: &mut Reports) {
        if self.phase == Phase::Assembling
            && let Err(kind) = extend_within(&mut self.data, bytes, limit)
        {
            self.fail(kind, reports);
        }
    }
}

impl Classes {
    pub(super) fn new(config: &Config) -> Self {
        Self { config: config.clone(), slots: Default::default(), reports: Reports::default() }
    }

    /// Takes a piece of the frame at `offset`.
    pub(super) fn take(&mut self, piece: Piece<'_, '_>, offset: u64) {
        match piece {
            Piece::Plain(frame) => match self.config.codec.admit(frame.len()) {
                Ok(()) => self.reports.deliver(frame, offset, None),
                Err(error) => self.reports.damage(error.kind(), offset),
            },
            Piece::Fragment(header, rest) => self.fragment(header, rest, offset),
            Piece::Damage(kind) => {
                // The sequence numbers will tell which classes it hit.
                self.reports.damage(kind, offset);
                self.excuse();
            }
        }
    }

    /// Reports every packet that is suspended as `kind`, and drops it and whatever resumes it.
    pub(super) fn drop_suspended(&mut self, kind: ErrorKind) {
        for slot in self.slots.iter_mut().filter(|slot| slot.phase == Phase::Assembling) {
            slot.fail(kind, &mut self.reports);
        }
    }

    fn fragment(&mut self, header: Header, rest: &mut &[u8], offset: u64) {
        let (options, limit) = (&self.config.options, self.config.codec.max_frame());
        let (slot, reports) = (&mut self.slots[usize::from(header.class.min(FIXED))], &mut self.reports);
        slot.admit(header, offset, reports);
        if !options.has_class(header.class) {
            slot.fail(ErrorKind::BadClass, reports);
        }
        if !header.resumes {
            slot.extend(options.prefix(header.class), limit, reports);
        }
        match fse::unstuff(rest, |bytes| slot.extend(bytes, limit, reports)) {
            Ok(true) if header.class < FIXED => {}
            Ok(true) => slot.fail(ErrorKind::BadHeader, reports),
            Ok(false) => {
                if core::mem::take(&mut slot.phase) == Phase::Assembling {
                    reports.deliver(&slot.data, slot.offset, Some(header.class));
                }
            }
            Err(kind) => {
                slot.fail(kind, reports);
                *rest = &[];
                self.excuse();
            }
        }
    }

    fn excuse(&mut self) {
        self.slots.iter_mut().for_each(|slot| slot.excused = true);
    }
}
