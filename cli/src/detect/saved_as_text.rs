//! Recognises a raw stream that was saved as text. Each byte that was not UTF-8 has then become `EF BF BD`.

use super::sample::Sample;
use super::search::Findings;
use super::setup::Setup;
use crate::args::SchemeName;

pub const CAUSE: &str = "the stream is full of EF BF BD, so it was saved as UTF-8 text, which replaces most bytes \
                         above 7f; those bytes are lost, so record it again in binary mode";

/// Whether the sample has replacement characters, and is otherwise UTF-8 but for a cut at either end.
fn has_signs(sample: Sample<'_>) -> bool {
    let chunks = || sample.bytes.utf8_chunks();
    if chunks().nth(4).is_some() {
        return false;
    }
    let invalid = chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    let replaced: usize = chunks().map(|chunk| chunk.valid().matches(char::REPLACEMENT_CHARACTER).count()).sum();
    // A log may have a stray one.
    replaced > invalid && (!sample.is_text() || replaced * 100 >= sample.bytes.len())
}

/// Whether this explains a sample in which `setup` has found so many damaged frames. Packets of text may hold the
/// character too. Their frames are then intact, which only a checksum or the lengths of COBS can show.
pub fn is_likely(sample: Sample<'_>, setup: &Setup, damaged: u64) -> bool {
    let is_intact = damaged == 0 && (setup.is_checked() || setup.scheme == SchemeName::Cobs);
    !is_intact && has_signs(sample)
}

/// Whether this explains what `detect` has found. If so, only the framings that a checksum proves are kept.
pub fn explains(sample: Sample<'_>, findings: &mut Findings) -> bool {
    let is_replaced = match findings.candidates.first() {
        Some(best) => is_likely(sample, &best.setup, best.count.damaged),
        None => has_signs(sample),
    };
    if is_replaced {
        findings.candidates.retain(|candidate| candidate.setup.is_checked());
        findings.remarks.too_few_frames = None;
    }
    is_replaced
}
