//! The cores on which a kernel's usual way was measured to be slower than another.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Core {
    /// AMD's Zen and Zen+.
    Zen1,
    /// Intel's Ice Lake, and Tiger Lake and Rocket Lake, which have the same execution units.
    IceLake,
    Other,
}

impl Core {
    #[cfg(all(feature = "std", not(any(miri, target_env = "sgx"))))]
    #[inline]
    pub(crate) fn of_this_cpu() -> Self {
        use core::arch::x86_64::__cpuid;

        // In a virtual machine, `cpuid` takes microseconds.
        static CORE: std::sync::OnceLock<Core> = std::sync::OnceLock::new();
        *CORE.get_or_init(|| {
            #[allow(unused_unsafe, reason = "the oldest Rust needs it")]
            // SAFETY: every x86-64 CPU has these two leaves.
            let (vendor, signature) = unsafe { (__cpuid(0).ebx, __cpuid(1).eax) };
            Self::from_cpuid(vendor.to_le_bytes(), signature)
        })
    }

    #[cfg(not(all(feature = "std", not(any(miri, target_env = "sgx")))))]
    pub(crate) fn of_this_cpu() -> Self {
        Self::from_cpuid([0; 4], 0)
    }

    /// `vendor` is the start of the maker's name.
    fn from_cpuid(vendor: [u8; 4], signature: u32) -> Self {
        let family = (signature >> 8 & 0xF) + (signature >> 20 & 0xFF);
        let model = (signature >> 4 & 0xF) | (signature >> 12 & 0xF0);
        match (&vendor, family, model) {
            (b"Auth", 0x17, ..0x30) => Self::Zen1,
            (b"Genu", 6, 0x6A | 0x6C | 0x7D | 0x7E | 0x8C | 0x8D | 0xA7) => Self::IceLake,
            _ => Self::Other,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Core;

    #[test]
    fn a_core_is_known_by_its_maker_family_and_model() {
        let cases = [
            ("EPYC Naples", b"Auth", 0x0080_0F12, Core::Zen1),
            ("EPYC Rome", b"Auth", 0x0083_0F10, Core::Other),
            ("EPYC Milan", b"Auth", 0x00A0_0F11, Core::Other),
            ("Ice Lake server", b"Genu", 0x0006_06A6, Core::IceLake),
            ("Sapphire Rapids", b"Genu", 0x0008_06F8, Core::Other),
            ("another maker", b"Cent", 0x0006_06A6, Core::Other),
        ];
        for (name, vendor, signature, core) in cases {
            assert_eq!(Core::from_cpuid(*vendor, signature), core, "{name}");
        }
    }
}
