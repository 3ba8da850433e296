//! What a real line needs: pacing, bundles of links, and a CRC that notices a lost delimiter.

mod bundles;
mod pacing;
mod weak_crcs;
