//! CRCs that are built from their parameters while the program runs.
//!
//! A `Checksum` is `Copy` and only points to its tables. So they are built once for each different CRC, and are kept.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::string::ToString;
use std::sync::{Mutex, PoisonError};

use super::algorithm::{Algorithm, EarlierPieces, Method};
use super::parameters::Parameters;
use crate::kernel::{CrcParameters, Folder, Folding, Kernel, Span};

static BUILT: Mutex<BTreeMap<Parameters, &'static Algorithm>> = Mutex::new(BTreeMap::new());

pub(super) fn algorithm(parameters: Parameters) -> &'static Algorithm {
    let mut built = BUILT.lock().unwrap_or_else(PoisonError::into_inner);
    built.entry(parameters).or_insert_with(|| build(parameters))
}

fn keep<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

fn build(parameters: Parameters) -> &'static Algorithm {
    let Parameters { width, poly, init, refin, refout, xorout } = parameters;
    let table =
        crc::Crc::<u64>::new(keep(crc::Algorithm { width, poly, init, refin, refout, xorout, check: 0, residue: 0 }));
    let folding = Folding::IS_USED.then(|| {
        let final_xor = if refin == refout { xorout } else { parameters.reflect(xorout) };
        keep(Folding::new(CrcParameters {
            width: width.into(),
            polynomial: poly,
            start: init,
            final_xor,
            reflected: refin,
        }))
    });
    let is_ordinary = |folding: &&Folding| refin == refout && folding.shortest() == 0;
    keep(Algorithm {
        name: parameters.to_string().leak(),
        len: width / 8,
        big_endian: !refout,
        method: keep(Custom { parameters, table, folding: folding.filter(|folding| !is_ordinary(folding)) }),
        folding: folding.filter(is_ordinary),
    })
}

struct Custom {
    parameters: Parameters,
    table: crc::Crc<u64>,
    /// Present if a kernel's result needs more work: where the polynomial is even, or `refin` differs from `refout`.
    folding: Option<&'static Folding>,
}

impl Custom {
    #[inline]
    fn folder(&self, kernel: Kernel) -> Option<(Folder, usize)> {
        let folding = self.folding?;
        Some((kernel.folder(folding)?, folding.shortest()))
    }

    /// A kernel reflects its result if it reflects its input.
    #[inline]
    fn in_output_order(&self, folded: u64) -> u64 {
        if self.parameters.refin == self.parameters.refout { folded } else { self.parameters.reflect(folded) }
    }
}

impl Method for Custom {
    fn extend(&self, so_far: Option<EarlierPieces>, bytes: &[u8]) -> u64 {
        let Some(so_far) = so_far else { return self.table.checksum(bytes) };
        // A digest takes its start value unreflected.
        let register = so_far.value ^ self.parameters.xorout;
        let start = if self.parameters.refout { self.parameters.reflect(register) } else { register };
        let mut digest = self.table.digest_with_initial(start);
        digest.update(bytes);
        digest.finalize()
    }

    fn one(&self, kernel: Option<Kernel>, bytes: &[u8]) -> u64 {
        let folder =
            self.folder(kernel.unwrap_or_else(Kernel::active)).filter(|&(_, shortest)| bytes.len() >= shortest);
        match folder.and_then(|(folder, _)| folder.one(bytes)) {
            Some(folded) => self.in_output_order(folded),
            None => self.table.checksum(bytes),
        }
    }

    fn many(&self, kernel: Kernel, bytes: &[u8], spans: &[Span], values: &mut [u64]) {
        let Some((folder, shortest)) = self.folder(kernel) else {
            return self.many_without_kernel(bytes, spans, values);
        };
        folder.many(bytes, spans, values);
        let has_short = spans.iter().fold(false, |any, span| any | (span.len < shortest as u32));
        if !has_short && self.parameters.refin == self.parameters.refout {
            return;
        }
        for (span, value) in spans.iter().zip(values) {
            *value = match &bytes[span.start as usize..span.end()] {
                short if short.len() < shortest => self.table.checksum(short),
                _ => self.in_output_order(*value),
            };
        }
    }
}
