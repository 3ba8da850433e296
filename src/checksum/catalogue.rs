//! The CRCs of 8, 16, 24, 32 and 64 bits from Greg Cook's catalogue, as the `crc` crate has them.

use crc::{Crc, Table};

use super::algorithm::{Algorithm, Function};
#[cfg(feature = "std")]
use super::parameters::Parameters;
use crate::kernel::{CrcParameters, Folding};

/// The `Algorithm` of this name, for a constant of the `crc` crate and the function that computes it.
macro_rules! algorithm {
    ($name:literal, $constant:ident, $extend:expr) => {
        Algorithm {
            name: $name,
            len: crc::$constant.width / 8,
            big_endian: !crc::$constant.refout,
            method: &Function($extend),
            folding: if Folding::IS_USED {
                Some(
                    &const {
                        assert!(crc::$constant.refin == crc::$constant.refout);
                        Folding::new(CrcParameters {
                            width: crc::$constant.width as u32,
                            polynomial: crc::$constant.poly as u64,
                            start: crc::$constant.init as u64,
                            final_xor: crc::$constant.xorout as u64,
                            reflected: crc::$constant.refout,
                        })
                    },
                )
            } else {
                None
            },
        }
    };
}

/// The [`Function`] for a constant of the `crc` crate, with a table that takes `$step` bytes at a time.
macro_rules! by_table {
    ($constant:ident, $word:ty, $step:expr) => {
        |so_far, bytes| {
            static CRC: Crc<$word, Table<{ $step }>> = Crc::<$word, Table<{ $step }>>::new(&crc::$constant);
            let crc::Algorithm { width, refin, xorout, .. } = crc::$constant;
            let Some(value) = so_far else { return CRC.checksum(bytes).into() };
            // A digest takes its start value unreflected.
            let register = value as $word ^ xorout;
            let start = if refin { register.reverse_bits() >> (<$word>::BITS - u32::from(width)) } else { register };
            let mut digest = CRC.digest_with_initial(start);
            digest.update(bytes);
            digest.finalize().into()
        }
    };
}

/// The three that have constants get tables 16 times as large as the rest, except on a microcontroller.
const STEP: usize = if cfg!(target_os = "none") { 1 } else { 16 };

#[cfg(not(target_os = "none"))]
pub(super) const CRC32: Algorithm = algorithm!("crc32", CRC_32_ISO_HDLC, |so_far, bytes| {
    let mut hasher = crc32fast::Hasher::new_with_initial(so_far.unwrap_or(0) as u32);
    hasher.update(bytes);
    hasher.finalize().into()
});

#[cfg(target_os = "none")]
pub(super) const CRC32: Algorithm = algorithm!("crc32", CRC_32_ISO_HDLC, by_table!(CRC_32_ISO_HDLC, u32, STEP));

pub(super) const CRC32C: Algorithm = algorithm!("crc32c", CRC_32_ISCSI, by_table!(CRC_32_ISCSI, u32, STEP));

pub(super) const FCS16: Algorithm = algorithm!("fcs16", CRC_16_IBM_SDLC, by_table!(CRC_16_IBM_SDLC, u16, STEP));

#[cfg(feature = "std")]
macro_rules! parameters {
    ($constant:ident) => {{
        let crc::Algorithm { width, poly, init, refin, refout, xorout, .. } = crc::$constant;
        Parameters { width, poly: poly as u64, init: init as u64, refin, refout, xorout: xorout as u64 }
    }};
}

/// The catalogued CRC that has these parameters, under its shortest name.
#[cfg(feature = "std")]
pub(super) fn find(parameters: Parameters) -> Option<&'static Algorithm> {
    static SHORT: [(Parameters, Algorithm); 3] = [
        (parameters!(CRC_32_ISO_HDLC), CRC32),
        (parameters!(CRC_32_ISCSI), CRC32C),
        (parameters!(CRC_16_IBM_SDLC), FCS16),
    ];
    let mut all = SHORT.iter().map(|(known, algorithm)| (known, algorithm)).chain(PARAMETERS.iter().zip(CATALOGUE));
    all.find(|(known, _)| **known == parameters).map(|(_, algorithm)| algorithm)
}

macro_rules! catalogue {
    ($($name:literal $constant:ident $word:ty,)*) => {
        pub(super) static CATALOGUE: &[Algorithm] = &[$(algorithm!($name, $constant, by_table!($constant, $word, 1)),)*];

        /// Those of each in [`CATALOGUE`].
        #[cfg(feature = "std")]
        static PARAMETERS: &[Parameters] = &[$(parameters!($constant),)*];
    };
}

catalogue! {
    "crc-8/autosar" CRC_8_AUTOSAR u8,
    "crc-8/bluetooth" CRC_8_BLUETOOTH u8,
    "crc-8/cdma2000" CRC_8_CDMA2000 u8,
    "crc-8/darc" CRC_8_DARC u8,
    "crc-8/dvb-s2" CRC_8_DVB_S2 u8,
    "crc-8/gsm-a" CRC_8_GSM_A u8,
    "crc-8/gsm-b" CRC_8_GSM_B u8,
    "crc-8/hitag" CRC_8_HITAG u8,
    "crc-8/i-432-1" CRC_8_I_432_1 u8,
    "crc-8/i-code" CRC_8_I_CODE u8,
    "crc-8/lte" CRC_8_LTE u8,
    "crc-8/maxim-dow" CRC_8_MAXIM_DOW u8,
    "crc-8/mifare-mad" CRC_8_MIFARE_MAD u8,
    "crc-8/nrsc-5" CRC_8_NRSC_5 u8,
    "crc-8/opensafety" CRC_8_OPENSAFETY u8,
    "crc-8/rohc" CRC_8_ROHC u8,
    "crc-8/sae-j1850" CRC_8_SAE_J1850 u8,
    "crc-8/smbus" CRC_8_SMBUS u8,
    "crc-8/tech-3250" CRC_8_TECH_3250 u8,
    "crc-8/wcdma" CRC_8_WCDMA u8,
    "crc-16/arc" CRC_16_ARC u16,
    "crc-16/cdma2000" CRC_16_CDMA2000 u16,
    "crc-16/cms" CRC_16_CMS u16,
    "crc-16/dds-110" CRC_16_DDS_110 u16,
    "crc-16/dect-r" CRC_16_DECT_R u16,
    "crc-16/dect-x" CRC_16_DECT_X u16,
    "crc-16/dnp" CRC_16_DNP u16,
    "crc-16/en-13757" CRC_16_EN_13757 u16,
    "crc-16/genibus" CRC_16_GENIBUS u16,
    "crc-16/gsm" CRC_16_GSM u16,
    "crc-16/ibm-3740" CRC_16_IBM_3740 u16,
    "crc-16/ibm-sdlc" CRC_16_IBM_SDLC u16,
    "crc-16/iso-iec-14443-3-a" CRC_16_ISO_IEC_14443_3_A u16,
    "crc-16/kermit" CRC_16_KERMIT u16,
    "crc-16/lj1200" CRC_16_LJ1200 u16,
    "crc-16/m17" CRC_16_M17 u16,
    "crc-16/maxim-dow" CRC_16_MAXIM_DOW u16,
    "crc-16/mcrf4xx" CRC_16_MCRF4XX u16,
    "crc-16/modbus" CRC_16_MODBUS u16,
    "crc-16/nrsc-5" CRC_16_NRSC_5 u16,
    "crc-16/opensafety-a" CRC_16_OPENSAFETY_A u16,
    "crc-16/opensafety-b" CRC_16_OPENSAFETY_B u16,
    "crc-16/profibus" CRC_16_PROFIBUS u16,
    "crc-16/riello" CRC_16_RIELLO u16,
    "crc-16/spi-fujitsu" CRC_16_SPI_FUJITSU u16,
    "crc-16/t10-dif" CRC_16_T10_DIF u16,
    "crc-16/teledisk" CRC_16_TELEDISK u16,
    "crc-16/tms37157" CRC_16_TMS37157 u16,
    "crc-16/umts" CRC_16_UMTS u16,
    "crc-16/usb" CRC_16_USB u16,
    "crc-16/xmodem" CRC_16_XMODEM u16,
    "crc-24/ble" CRC_24_BLE u32,
    "crc-24/flexray-a" CRC_24_FLEXRAY_A u32,
    "crc-24/flexray-b" CRC_24_FLEXRAY_B u32,
    "crc-24/interlaken" CRC_24_INTERLAKEN u32,
    "crc-24/lte-a" CRC_24_LTE_A u32,
    "crc-24/lte-b" CRC_24_LTE_B u32,
    "crc-24/openpgp" CRC_24_OPENPGP u32,
    "crc-24/os-9" CRC_24_OS_9 u32,
    "crc-32/aixm" CRC_32_AIXM u32,
    "crc-32/autosar" CRC_32_AUTOSAR u32,
    "crc-32/base91-d" CRC_32_BASE91_D u32,
    "crc-32/bzip2" CRC_32_BZIP2 u32,
    "crc-32/cd-rom-edc" CRC_32_CD_ROM_EDC u32,
    "crc-32/cksum" CRC_32_CKSUM u32,
    "crc-32/iscsi" CRC_32_ISCSI u32,
    "crc-32/iso-hdlc" CRC_32_ISO_HDLC u32,
    "crc-32/jamcrc" CRC_32_JAMCRC u32,
    "crc-32/mef" CRC_32_MEF u32,
    "crc-32/mpeg-2" CRC_32_MPEG_2 u32,
    "crc-32/xfer" CRC_32_XFER u32,
    "crc-64/ecma-182" CRC_64_ECMA_182 u64,
    "crc-64/go-iso" CRC_64_GO_ISO u64,
    "crc-64/ms" CRC_64_MS u64,
    "crc-64/nvme" CRC_64_NVME u64,
    "crc-64/redis" CRC_64_REDIS u64,
    "crc-64/we" CRC_64_WE u64,
    "crc-64/xz" CRC_64_XZ u64,
}
