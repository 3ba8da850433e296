//! Keeps the framings that are proven, and chooses among them.

use std::collections::HashSet;

use fastcobs::Checksum;

use super::checksum::{self, Match, Place};
use super::reading::Reading;
use super::sample::{DecodeCount, Sample};
use super::setup::Setup;
use super::structure::{self, Support};
use super::survey;
use crate::args::SchemeName;
use crate::input::starts_like_capture;

/// How many frames a framing is judged on. The final count takes the whole sample.
const JUDGED_FRAMES: usize = 1000;

pub struct Candidate {
    pub setup: Setup,
    pub count: DecodeCount,
}

#[derive(Default)]
pub struct Findings {
    /// The best framing, and then those that fit alike.
    pub candidates: Vec<Candidate>,
    /// What else is known of the best.
    pub remarks: Remarks,
}

#[derive(Clone, Default)]
pub struct Remarks {
    /// Present if it has no checksum, but too few different frames to be sure of that.
    pub too_few_frames: Option<TooFewFrames>,
    /// Whether the packets cannot settle its CRC's start value.
    pub has_ambiguous_start: bool,
    /// Whether espflash's marker stands before its frames.
    pub has_markers: bool,
}

#[derive(Clone)]
pub struct TooFewFrames {
    pub different_frames: usize,
    /// The checksums that fit those frames, as one may by chance.
    pub possible: Vec<Checksum>,
}

/// What proves a framing, from the least to the most convincing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Proof {
    WeakStructure,
    Structure,
    Checksum,
}

struct Proven {
    setup: Setup,
    proof: Proof,
    /// The frames that fit, out of how many, and those that are written as this scheme's sender would.
    fitting: usize,
    total: usize,
    canonical: usize,
    remarks: Remarks,
}

impl Proven {
    fn new(reading: &Reading<'_>, proof: Proof, fitting: usize) -> Self {
        let remarks = Remarks { has_markers: reading.markers > 0, ..Remarks::default() };
        let canonical = reading.canonical().count();
        Self { setup: reading.setup, proof, fitting, total: reading.total(), canonical, remarks }
    }

    fn by_checksum(reading: &Reading<'_>, found: &Match) -> Self {
        let mut proven = Self::new(reading, Proof::Checksum, found.packets);
        proven.setup.checksum = found.checksum;
        proven.setup.place = found.place;
        proven.remarks.has_ambiguous_start = found.has_ambiguous_start;
        proven
    }
}

pub fn search(sample: Sample<'_>) -> Findings {
    if starts_like_capture(sample.bytes) {
        return Findings::default();
    }
    let judged = sample.without_boot_text();
    let is_text = judged.is_text();
    let readings = survey::setups(judged).into_iter().map(|setup| Reading::new(setup, judged, JUDGED_FRAMES));
    let readings: Vec<Reading<'_>> = readings.filter(Reading::is_plausible).collect();
    let mut proven: Vec<Proven> = readings.iter().flat_map(prove).collect();
    if !proven.iter().any(|found| found.proof == Proof::Checksum) {
        proven.extend(readings.iter().filter(|reading| reading.setup.can_check()).filter_map(prove_by_solving));
    }
    // Lines of text are regular enough to keep a scheme's rules by accident.
    proven.retain(|found| !is_text || found.proof == Proof::Checksum);
    weigh_cobs_r(&mut proven);

    let best = best_of(proven);
    let remarks = best.first().map(|first| first.remarks.clone()).unwrap_or_default();
    let mut candidates: Vec<Candidate> = best.iter().map(|found| with_best_options(found.setup, sample)).collect();
    add_realtime(&mut candidates, sample);
    Findings { candidates, remarks }
}

/// The framings that a reading proves: one for each named checksum that fits best, or else perhaps one without any.
fn prove(reading: &Reading<'_>) -> Vec<Proven> {
    let setup = reading.setup;
    let matches =
        if setup.can_check() { checksum::find_named(&reading.packets(), !setup.is_ppp_cobs()) } else { Vec::new() };
    if matches.iter().any(|found| found.is_proven) {
        return matches.iter().map(|found| Proven::by_checksum(reading, found)).collect();
    }
    let Some(fit) = structure::weigh(reading) else { return Vec::new() };
    let proof = if fit.support == Support::Strong { Proof::Structure } else { Proof::WeakStructure };
    let mut proven = Proven::new(reading, proof, fit.fitting);

    let different_frames = reading.frames.iter().map(|frame| &frame.packet).collect::<HashSet<_>>().len();
    let in_plain_place = matches.iter().filter(|found| found.place == Place::default());
    let possible: Vec<Checksum> = in_plain_place.map(|found| found.checksum).collect();
    let is_doubtful = setup.can_check() && (different_frames < checksum::ENOUGH_PACKETS || !possible.is_empty());
    proven.remarks.too_few_frames = is_doubtful.then_some(TooFewFrames { different_frames, possible });
    vec![proven]
}

/// The framing with a CRC that has no name, if the reading proves one.
fn prove_by_solving(reading: &Reading<'_>) -> Option<Proven> {
    let found = checksum::find_unnamed(&reading.packets(), !reading.setup.is_ppp_cobs())?;
    Some(Proven::by_checksum(reading, &found))
}

/// Settles COBS against COBS/R, which reads a reduced frame where COBS sees damage. If such frames are more than a
/// few percent, they are taken as reduced. Otherwise the two fit alike.
fn weigh_cobs_r(proven: &mut Vec<Proven>) {
    let Some(reduced) =
        proven.iter().position(|found| found.setup.scheme == SchemeName::CobsR && !found.setup.is_checked())
    else {
        return;
    };
    let sibling = |scheme: SchemeName| Setup { scheme, ..proven[reduced].setup };
    let siblings = [sibling(SchemeName::Cobs), sibling(SchemeName::Zpe)];
    let Some(plain) = proven.iter().find(|found| found.setup == siblings[0]) else { return };
    let (plain_fitting, total) = (plain.fitting, plain.total);
    if proven[reduced].fitting > plain_fitting + total / 12 {
        // ZPE stays only if it explains clearly more than COBS does.
        proven.retain(|found| !siblings.contains(&found.setup) || found.fitting > plain_fitting + total / 50);
    } else if proven[reduced].fitting >= plain_fitting {
        proven[reduced].proof = Proof::Structure;
        proven[reduced].fitting = plain_fitting;
    }
}

/// Those with the most convincing proof and the most frames, the likeliest first.
fn best_of(mut proven: Vec<Proven>) -> Vec<Proven> {
    let Some(top) = proven.iter().max_by_key(|found| (found.proof, found.fitting)) else { return proven };
    let (proof, fitting) = (top.proof, top.fitting);
    // Now and then a damaged frame keeps another scheme's rules. It seldom keeps a CRC-8, and never a wider one.
    let misfits = top.total - fitting;
    let slack = match top.setup.checksum.size() {
        0 => misfits.div_ceil(4),
        1 => misfits.div_ceil(64),
        _ => 0,
    };
    proven.retain(|found| found.proof == proof && found.fitting + slack >= fitting);
    // A CRC fits under any scheme that reads the frames, but the sender's is one that would also write them.
    let canonical = proven.iter().map(|found| found.canonical.min(found.fitting)).max().unwrap_or(0);
    proven.retain(|found| proof != Proof::Checksum || found.canonical + slack >= canonical);
    proven.sort_by_key(|found| (rank_by_rarity(found.setup.scheme), found.setup.delimiter != 0));
    proven
}

/// Of two schemes that fit alike, the less rare is proposed first.
fn rank_by_rarity(scheme: SchemeName) -> usize {
    use SchemeName::*;
    [Cobs, Slip, Ppp, Zpe, CobsR, Rcobs, Rzcobs, Hdlc, PppCobs].iter().take_while(|&&common| common != scheme).count()
}

/// Counts the whole sample, and adds the options that bring more packets with a checksum to vouch for them.
fn with_best_options(setup: Setup, sample: Sample<'_>) -> Candidate {
    let mut best = Candidate { setup, count: sample.count(&setup) };
    if setup.checksum.size() < 2 {
        return best;
    }
    let additions: [fn(Setup) -> Setup; 2] = [
        |setup| Setup { short_frames: matches!(setup.scheme, SchemeName::Ppp | SchemeName::Hdlc), ..setup },
        |setup| Setup { keep_tail: setup.has_tail(), ..setup },
    ];
    for add in additions {
        let setup = add(best.setup);
        let count = sample.count(&setup);
        if count.packets > best.count.packets {
            best = Candidate { setup, count };
        }
    }
    best
}

/// RFC 2687's fragments travel in frames of PPP or HDLC. Sequence numbers that count up give them away.
fn add_realtime(candidates: &mut Vec<Candidate>, sample: Sample<'_>) {
    const CONVINCING_SEQUENCE: u64 = 6;
    let is_carrier =
        |setup: &Setup| matches!(setup.scheme, SchemeName::Ppp | SchemeName::Hdlc) && setup.place == Place::default();
    let Some(carrier) = candidates.first().filter(|first| is_carrier(&first.setup)) else { return };
    let setup = Setup {
        bit_stuffed: carrier.setup.scheme == SchemeName::Hdlc,
        checksum: carrier.setup.checksum,
        ..Setup::new(SchemeName::PppRealtime)
    };
    let count = sample.count(&setup);
    // A lost fragment may also show as a gap, and without a checksum damage and boot text show only here.
    let expected_damage = 2 * carrier.count.damaged + count.packets / 8 + 4;
    if count.sequenced >= CONVINCING_SEQUENCE && count.damaged <= expected_damage && 2 * count.damaged < count.packets {
        *candidates = vec![Candidate { setup, count }];
    } else if 2 * count.classed > count.packets && count.damaged <= carrier.count.damaged {
        candidates.push(Candidate { setup, count });
    }
}
