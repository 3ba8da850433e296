//! Compiles the generic algorithms for one instruction set.
//!
//! Rust sets target features on a function, and has no way to be generic over them. So each kernel needs its own
//! entry points, into which the algorithms and hooks are inlined. These macros write them, and add no logic but the
//! choice between a short and a long form.

/// Whether the CPU has all of these x86 features. Without `std`, whether the build may assume them.
macro_rules! cpu_has {
    ($($feature:tt),*) => {{
        #[cfg(feature = "std")]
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

/// Defines `TABLE`, for a kernel's name, its instruction set and the target features that it needs.
///
/// Each function's one condition is that the CPU has those features. `XOR` is false where the key is zero, so that
/// the compiler drops it.
macro_rules! vector_table {
    ($name:literal, $isa:ty, [$($feature:tt),*]) => {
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
        };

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

            unsafe fn decode<const XOR: bool>(blocks: &[u8], out: &mut [u8], key: u8) -> Decoded {
                if blocks.len() > generic::decode::SHORT {
                    // SAFETY: the caller checked the CPU, and `blocks` is not empty.
                    return unsafe { decode_long::<XOR>(blocks, out, key) };
                }
                // SAFETY: the caller checked the CPU, and `blocks` is short.
                unsafe { generic::decode::short::<$isa>(blocks, out, if XOR { key } else { 0 }) }
            }

            #[inline(never)]
            unsafe fn decode_long<const XOR: bool>(blocks: &[u8], out: &mut [u8], key: u8) -> Decoded {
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
        }
    };
}
pub(super) use vector_table;
