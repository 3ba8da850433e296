//! From fragments in order to packets.

use alloc::vec::Vec;

use super::config::Config;
use super::fse;
use super::header::{Header, SUSPENDABLE_CLASSES, modulus};
use super::splitter::Piece;
use crate::error::ErrorKind;
use crate::realtime::reports::{Reports, extend_within};

/// One for each suspendable class, and one for all the others.
const REASSEMBLIES: usize = SUSPENDABLE_CLASSES as usize + 1;

#[derive(Debug)]
pub(super) struct Classes {
    config: Config,
    reassemblies: [Reassembly; REASSEMBLIES],
    pub reports: Reports,
}

#[derive(Debug, Default)]
struct Reassembly {
    phase: Phase,
    data: Vec<u8>,
    /// Where the packet's first frame starts.
    offset: u64,
    last_header: Option<Header>,
    /// Reported damage accounts for a whole packet that is missing, so that gap is not reported again.
    damage_since_last: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Phase {
    #[default]
    Idle,
    Assembling,
    /// The packet was reported as damage, and the rest of it is dropped.
    Discarding,
}

impl Reassembly {
    fn fail(&mut self, kind: ErrorKind, reports: &mut Reports) {
        if core::mem::replace(&mut self.phase, Phase::Discarding) != Phase::Discarding {
            reports.damage(kind, self.offset);
        }
    }

    /// Checks a fragment's place in its class, and starts a packet if it does.
    fn begin_fragment(&mut self, header: Header, offset: u64, reports: &mut Reports) {
        let in_order = self.last_header.filter(|_| header.class < SUSPENDABLE_CLASSES).is_none_or(|last| {
            let modulus = modulus(last.extended && header.extended);
            (last.sequence + 1) % modulus == header.sequence % modulus
        });
        let lost = match self.phase {
            Phase::Assembling => !(header.resumes && in_order),
            _ => {
                self.offset = offset;
                header.resumes || !(in_order || self.damage_since_last)
            }
        };
        if lost {
            self.fail(ErrorKind::Gap, reports);
        }
        (self.last_header, self.damage_since_last) = (Some(header), false);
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
    /// How many buffers grow with the packets: one for each reassembly, and one for the finished packet.
    pub(super) const BUFFERS: usize = REASSEMBLIES + 1;

    pub(super) fn new(config: &Config) -> Self {
        Self { config: config.clone(), reassemblies: Default::default(), reports: Reports::default() }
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
                self.note_damage();
            }
        }
    }

    /// Reports every packet that is suspended as `kind`, and drops it and whatever resumes it.
    pub(super) fn drop_suspended(&mut self, kind: ErrorKind) {
        for reassembly in self.reassemblies.iter_mut().filter(|reassembly| reassembly.phase == Phase::Assembling) {
            reassembly.fail(kind, &mut self.reports);
        }
    }

    /// Cuts each buffer to `bytes`, or to the packet that it still needs.
    pub(super) fn shrink_each_to(&mut self, bytes: usize) {
        for reassembly in &mut self.reassemblies {
            if reassembly.phase != Phase::Assembling {
                reassembly.data.clear();
            }
            reassembly.data.shrink_to(bytes);
        }
        self.reports.shrink_to(bytes);
    }

    fn fragment(&mut self, header: Header, rest: &mut &[u8], offset: u64) {
        let (options, limit) = (&self.config.options, self.config.codec.max_frame());
        let (reassembly, reports) =
            (&mut self.reassemblies[usize::from(header.class.min(SUSPENDABLE_CLASSES))], &mut self.reports);
        reassembly.begin_fragment(header, offset, reports);
        if !options.has_class(header.class) {
            reassembly.fail(ErrorKind::BadClass, reports);
        }
        if !header.resumes {
            reassembly.extend(options.prefix(header.class), limit, reports);
        }
        match fse::unstuff(rest, |bytes| reassembly.extend(bytes, limit, reports)) {
            Ok(true) if header.class < SUSPENDABLE_CLASSES => {}
            Ok(true) => reassembly.fail(ErrorKind::BadHeader, reports),
            Ok(false) => {
                if core::mem::take(&mut reassembly.phase) == Phase::Assembling {
                    reports.deliver(&reassembly.data, reassembly.offset, Some(header.class));
                }
            }
            Err(kind) => {
                reassembly.fail(kind, reports);
                *rest = &[];
                self.note_damage();
            }
        }
    }

    fn note_damage(&mut self) {
        self.reassemblies.iter_mut().for_each(|reassembly| reassembly.damage_since_last = true);
    }
}
