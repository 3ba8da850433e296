//! Compiles the generic algorithms for one instruction set.
//!
//! Rust sets target features on a function, and has no way to be generic over them. So each kernel needs its own
//! entry points, into which the algorithms and hooks are inlined. These macros write them, and add no logic but the
//! choice between a short and a long form.

/// Whether the CPU has all of these features. Without `std`, whether the build may assume them.
macro_rules! cpu_has {
    ($($feature:tt),*) => {{
        #[cfg(all(feature = "std", target_arch = "aarch64"))]
        let has = true $(&& std::arch::is_aarch64_feature_detected!($feature))*;
        #[cfg(all(feature = "std", not(target_arch = "aarch64")))]
        let has = true $(&& std::is_x86_feature_detected!($feature))*;
        #[cfg(not(feature = "std"))]
        let has = cfg!(all($(target_feature = $feature),*));
        has
    }};
}
pub(super) use cpu_has;

/// Puts each of the target features on each of the functions.
macro_rules! with_features {
    (@one [$($feature:tt),*] $function:item) => {
        $(#[target_feature(enable = $feature)])*
        $function
    };
    ($features:tt $($function:item)*) => {
        $(crate::kernel::compile::with_features!(@one $features $function);)*
    };
}
pub(super) use with_features;

/// `Some` of its argument, if it has one.
#[cfg(feature = "alloc")]
macro_rules! optional {
    () => {
        None
    };
    ($value:expr) => {
        Some($value)
    };
}
#[cfg(feature = "alloc")]
pub(super) use optional;

/// Defines a kernel's `TABLE`. The optional arguments name the functions for algorithms that not all kernels have.
///
/// Each function's one condition is that the CPU has those features. `XOR` is false where the key is zero, so that
/// the compiler drops it.
macro_rules! vector_table {
    (
        name: $name:literal,
        isa: $isa:ty,
        features: [$($feature:tt),*],
        $(leap: $leap:ident,)?
        $(gather: $gather:ident,)?
        sums: $sums:ty,
        crcs: $crcs:expr,
    ) => {
        use core::mem::MaybeUninit;

        use crate::kernel::generic;
        use crate::kernel::types::*;

        pub(in crate::kernel) static TABLE: Table = Table {
            name: $name,
            runs_here: || crate::kernel::compile::cpu_has!($($feature),*),
            encode: [encode::<false>, encode::<true>],
            decode: [decode::<false>, decode::<true>],
            scan: [scan::<false>, scan::<true>],
            count_full,
            #[cfg(feature = "alloc")]
            stream: Some(StreamTable {
                cobs: [cobs_stream::<false>, cobs_stream::<true>],
                cobs_r: if HAS_SHUFFLE { Some(cobs_r_stream) } else { None },
                in_place,
                ppp: scheme_table::<generic::escapes::Escaper<false>>(escape_stream::<false>),
                slip: scheme_table::<generic::escapes::Escaper<true>>(escape_stream::<true>),
                rzcobs: if HAS_SHUFFLE { Some(scheme_table::<generic::rzcobs::Grouper>(rzcobs_stream)) } else { None },
                delimiters: [delimiters::<false>, delimiters::<true>],
                list_spans,
                march,
                leap: crate::kernel::compile::optional!($(LeapTable {
                    pays_from: <<$isa as crate::kernel::vector::Isa>::V64 as generic::lanes::Leap>::PAYS_FROM,
                    run: [$leap::<false>, $leap::<true>],
                })?),
                groups: crate::kernel::compile::optional!($(GroupTable {
                    gather: $gather,
                    encode_without_full_blocks: [
                        encode_without_full_blocks::<false>,
                        encode_without_full_blocks::<true>,
                    ],
                })?),
            }),
            #[cfg(feature = "checksum")]
            crcs: $crcs,
            #[cfg(feature = "checksum")]
            sums: Some(&SumTable {
                shortest: <$sums as generic::sums::Addends>::SHORTEST,
                one: [total::<0>, total::<1>, total::<2>],
                many: [totals::<0>, totals::<1>, totals::<2>],
            }),
        };

        #[cfg(feature = "alloc")]
        const HAS_SHUFFLE: bool = <$isa as generic::stream::StreamHooks>::HAS_SHUFFLE;

        #[cfg(feature = "alloc")]
        const fn scheme_table<S: generic::packets::Stuffer>(stream: StreamFn) -> SchemeTable {
            SchemeTable { stuff: stuff::<S>, stuff_all: stuff_all::<S>, stream }
        }

        crate::kernel::compile::with_features! {
            [$($feature),*]

            unsafe fn encode<const XOR: bool>(packet: &[u8], out: &mut [MaybeUninit<u8>], key: u8) -> Encoded {
                if packet.len() >= FULL {
                    // SAFETY: the caller checked the CPU.
                    return unsafe { encode_long::<XOR>(packet, out, key) };
                }
                // SAFETY: the caller checked the CPU, and the packet is short.
                unsafe { generic::encode::short::<$isa>(packet, out, if XOR { key } else { 0 }) }
            }

            // The long loops stand apart, so that short packets do not pay for saving their registers.
            #[inline(never)]
            unsafe fn encode_long<const XOR: bool>(packet: &[u8], out: &mut [MaybeUninit<u8>], key: u8) -> Encoded {
                // SAFETY: the caller checked the CPU.
                unsafe { generic::encode::long::<$isa>(packet, out, if XOR { key } else { 0 }) }
            }

            unsafe fn decode<const XOR: bool>(blocks: &[u8], out: &mut [MaybeUninit<u8>], key: u8) -> Decoded {
                if blocks.len() > generic::decode::SHORT {
                    // SAFETY: the caller checked the CPU, and `blocks` is not empty.
                    return unsafe { decode_long::<XOR>(blocks, out, key) };
                }
                // SAFETY: the caller checked the CPU, and `blocks` is short.
                unsafe { generic::decode::short::<$isa>(blocks, out, if XOR { key } else { 0 }) }
            }

            #[inline(never)]
            unsafe fn decode_long<const XOR: bool>(blocks: &[u8], out: &mut [MaybeUninit<u8>], key: u8) -> Decoded {
                // SAFETY: the caller checked the CPU, and that `blocks` is not empty.
                unsafe { generic::decode::long::<$isa>(blocks, out, if XOR { key } else { 0 }) }
            }

            unsafe fn scan<const SEVERAL: bool>(bytes: &[u8], needles: Needles) -> (usize, u64) {
                // SAFETY: the caller checked the CPU.
                unsafe { generic::scan::scan::<$isa, SEVERAL>(bytes, needles) }
            }

            unsafe fn count_full(bytes: &[u8]) -> usize {
                // SAFETY: the caller checked the CPU.
                unsafe { generic::scan::count_full::<$isa>(bytes) }
            }

            #[cfg(feature = "checksum")]
            unsafe fn total<const TOTAL: usize>(bytes: &[u8]) -> u64 {
                // SAFETY: the caller checked the CPU.
                unsafe { generic::sums::total::<$sums, TOTAL>(bytes, 0) }
            }

            #[cfg(feature = "checksum")]
            unsafe fn totals<const TOTAL: usize>(bytes: &[u8], spans: &[Span], totals: &mut [u64]) {
                // SAFETY: the caller checked the CPU.
                unsafe { generic::sums::many::<$sums, TOTAL>(bytes, spans, totals) }
            }

            #[cfg(feature = "alloc")]
            unsafe fn cobs_stream<const XOR: bool>(job: &mut StreamJob<'_>, key: u32) -> (usize, usize) {
                // SAFETY: the caller checked the CPU.
                unsafe { generic::stream::decode::<$isa>(job, if XOR { key as u8 } else { 0 }) }
            }

            #[cfg(feature = "alloc")]
            unsafe fn cobs_r_stream(job: &mut StreamJob<'_>, key: u32) -> (usize, usize) {
                let (key, one) = (key as u8, TABLE.decode[usize::from(key != 0)]);
                // SAFETY: the caller checked the CPU.
                unsafe { generic::cobs_r::decode::<$isa>(job, key, |blocks, out| one(blocks, out, key)) }
            }

            #[cfg(feature = "alloc")]
            unsafe fn in_place(frame: &mut [u8]) -> bool {
                // SAFETY: the caller checked the CPU.
                HAS_SHUFFLE && unsafe { generic::in_place::decode::<$isa>(frame) }
            }

            #[cfg(feature = "alloc")]
            unsafe fn escape_stream<const SLIP: bool>(job: &mut StreamJob<'_>, map: u32) -> (usize, usize) {
                // SAFETY: the caller checked the CPU.
                unsafe { generic::escapes::decode::<$isa, SLIP>(job, map) }
            }

            #[cfg(feature = "alloc")]
            unsafe fn rzcobs_stream(job: &mut StreamJob<'_>, key: u32) -> (usize, usize) {
                // SAFETY: the caller checked the CPU.
                unsafe { generic::rzcobs::decode::<$isa>(job, key as u8) }
            }

            #[cfg(feature = "alloc")]
            unsafe fn stuff<S: generic::packets::Stuffer>(
                packet: &[u8],
                setting: u32,
                out: &mut [MaybeUninit<u8>],
            ) -> (usize, usize) {
                // SAFETY: the caller checked the CPU, and the length is the slice's own.
                unsafe { S::new(setting).stuff::<$isa>(packet, packet.len(), out) }
            }

            #[cfg(feature = "alloc")]
            unsafe fn stuff_all<S: generic::packets::Stuffer>(
                staged: &Staged<'_>,
                setting: u32,
                out: &mut [MaybeUninit<u8>],
            ) -> Option<usize> {
                // SAFETY: the caller checked the CPU.
                unsafe { generic::packets::stuff_all::<$isa, S>(staged, setting, out) }
            }

            #[cfg(feature = "alloc")]
            unsafe fn delimiters<const TINY: bool>(bytes: &[u8], key: u8, list: &mut [MaybeUninit<u32>]) -> usize {
                // SAFETY: the caller checked the CPU.
                unsafe { generic::delimiters::delimiters::<$isa, TINY>(bytes, key, list) }
            }

            #[cfg(feature = "alloc")]
            unsafe fn list_spans(stops: &[u32], layout: Layout, spans: &mut [MaybeUninit<Span>]) -> bool {
                generic::delimiters::list_spans(stops, layout, spans)
            }

            #[cfg(feature = "alloc")]
            unsafe fn march(chunk: Chunk<'_>, out: &mut [MaybeUninit<u8>], suspects: &mut Suspects<'_>) {
                // SAFETY: the caller checked the CPU.
                unsafe { generic::lanes::march::<$isa>(chunk, out, suspects) }
            }

            $(#[cfg(feature = "alloc")]
            unsafe fn $leap<const XOR: bool>(chunk: Chunk<'_>, out: &mut [MaybeUninit<u8>], suspects: &mut Suspects<'_>) {
                // SAFETY: the caller checked the CPU.
                unsafe { generic::lanes::leap::<$isa>(chunk, if XOR { chunk.key } else { 0 }, out, suspects) }
            })?

            $(#[cfg(feature = "alloc")]
            unsafe fn $gather(group: &Group<'_>, gap: usize, stage: &mut Stage, spans: &mut [Span; Group::MOST]) -> usize {
                let job = generic::gather::Gathering { group, gap, stage, spans };
                // SAFETY: the caller checked the CPU.
                unsafe { <$isa as generic::gather::GatherHooks>::gather(job) }
            }

            #[cfg(feature = "alloc")]
            unsafe fn encode_without_full_blocks<const XOR: bool>(staged: &[u8], out: &mut [MaybeUninit<u8>], key: u8) {
                let frame = &mut out[..=staged.len()];
                // SAFETY: the caller checked the CPU, and `frame` is one byte longer.
                unsafe { <$isa as generic::gather::GatherHooks>::link_all(staged, frame, if XOR { key } else { 0 }) }
            })?
        }
    };
}
pub(super) use vector_table;

/// Defines a `CRC_TABLE`, for a vector of 64 bytes that can multiply.
#[allow(unused_macros, reason = "some targets have no such vector")]
macro_rules! crc_table {
    (vector: $vector:ty, features: [$($feature:tt),*], runs_here: $runs_here:expr, shortest: $shortest:literal,) => {
        pub(in crate::kernel) static CRC_TABLE: CrcTable =
            CrcTable { runs_here: |_| $runs_here, shortest: $shortest, one: crc, many: crcs };

        crate::kernel::compile::with_features! {
            [$($feature),*]

            unsafe fn crc(folding: &Folding, bytes: &[u8]) -> u64 {
                // SAFETY: the caller checked the CPU.
                unsafe { crate::kernel::generic::crc::one::<$vector>(folding, bytes) }
            }

            unsafe fn crcs(folding: &Folding, bytes: &[u8], spans: &[Span], crcs: &mut [u64]) {
                // SAFETY: the caller checked the CPU.
                unsafe { crate::kernel::generic::crc::many::<$vector>(folding, bytes, spans, crcs) }
            }
        }
    };
}
#[allow(unused_imports)]
pub(super) use crc_table;
