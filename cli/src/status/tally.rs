//! Packets and damage, counted in bounded memory.

use std::collections::BTreeMap;

use fastcobs::ErrorKind;

use crate::output::Damage;

/// How many damaged frames are listed before the rest are only counted.
pub(super) const LISTED: usize = 20;

pub struct Tally {
    pub packets: u64,
    pub bytes: u64,
    /// The longest packet.
    pub longest: usize,
    kinds: BTreeMap<ErrorKind, u64>,
    /// Damage that waits to be listed, and how much more may join it.
    pub(super) to_list: Vec<Damage>,
    pub(super) room_to_list: usize,
}

impl Default for Tally {
    fn default() -> Self {
        Self { packets: 0, bytes: 0, longest: 0, kinds: BTreeMap::new(), to_list: Vec::new(), room_to_list: LISTED }
    }
}

impl Tally {
    #[inline]
    pub fn packet(&mut self, len: usize) {
        self.packets += 1;
        self.bytes += len as u64;
        self.longest = self.longest.max(len);
    }

    /// Counts many packets at once. It leaves `longest` alone.
    pub fn count(&mut self, packets: usize, bytes: usize) {
        self.packets += packets as u64;
        self.bytes += bytes as u64;
    }

    pub fn damage(&mut self, damage: impl Into<Damage>) {
        let damage = damage.into();
        *self.kinds.entry(damage.kind).or_default() += 1;
        self.list(damage);
    }

    fn list(&mut self, damage: Damage) {
        if self.room_to_list > 0 {
            self.room_to_list -= 1;
            self.to_list.push(damage);
        }
    }

    /// Adds what came after all that is counted here.
    pub fn merge(&mut self, later: Self) {
        self.packets += later.packets;
        self.bytes += later.bytes;
        self.longest = self.longest.max(later.longest);
        later.kinds.into_iter().for_each(|(kind, count)| *self.kinds.entry(kind).or_default() += count);
        later.to_list.into_iter().for_each(|damage| self.list(damage));
    }

    pub fn damaged(&self) -> u64 {
        self.kinds.values().sum()
    }

    pub fn is_mostly_damage(&self) -> bool {
        self.damaged() > self.packets
    }

    pub(super) fn is_nearly_all_damage(&self) -> bool {
        self.damaged() > 0 && self.damaged() >= 3 * self.packets
    }

    /// Such as `3 cut-block, 1 bad-checksum`.
    pub(super) fn kinds(&self) -> String {
        let kinds: Vec<String> = self.kinds.iter().map(|(kind, count)| format!("{count} {}", kind.name())).collect();
        kinds.join(", ")
    }
}
