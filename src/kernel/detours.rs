//! Where a CPU was measured to encode a group of plain COBS packets faster in another way than its kernel's own.

use super::arch::x86_64::cores::Core;
use super::dispatch::{avx2, avx512};
use super::types::{StreamTable, Table};

/// A group is tiny if few of its packets are longer.
const TINY: usize = 48;

/// The table to use in place of `own`, which any CPU that has `own` can run. `None` means a packet at a time.
#[inline]
pub(super) fn for_group(core: Core, own: &'static StreamTable, usual_longest: usize) -> Option<&'static StreamTable> {
    let is = |kernel: &Table| kernel.stream.as_ref().is_some_and(|table| core::ptr::eq(table, own));
    match core {
        // A packet at a time was up to a fifth faster. The masked loads are the likely cause.
        Core::Zen1 if is(&avx2::TABLE) => None,
        // `avx2` was a third faster. The features of `avx512` include all of its own.
        Core::IceLake if is(&avx512::TABLE) && usual_longest <= TINY => avx2::TABLE.stream.as_ref(),
        _ => Some(own),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_cases_that_were_measured_take_a_detour() {
        let [avx2, avx512] = [&avx2::TABLE, &avx512::TABLE].map(|table| table.stream.as_ref().unwrap());
        let cases = [
            (Core::Zen1, avx2, 200, None),
            (Core::IceLake, avx512, TINY, Some(avx2)),
            (Core::IceLake, avx512, TINY + 1, Some(avx512)),
            (Core::IceLake, avx2, TINY, Some(avx2)),
            (Core::Other, avx2, TINY, Some(avx2)),
            (Core::Other, avx512, TINY, Some(avx512)),
        ];
        for (core, own, len, expected) in cases {
            let address = |table: Option<&StreamTable>| table.map(core::ptr::from_ref);
            assert_eq!(address(for_group(core, own, len)), address(expected), "{core:?}, {len}");
        }
    }
}
