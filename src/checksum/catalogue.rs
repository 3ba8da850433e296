//! The CRCs of 8, 16, 24, 32 and 64 bits from Greg Cook's catalogue, as the `crc` crate has them.

use crc::{Crc, Table};

use super::algorithm::Algorithm;
use super::digest::Digest;
use crate::kernel::{CrcParameters, Folding};

/// The `Algorithm` of this name, for a constant of the `crc` crate and a function that starts its digest.
macro_rules! algorithm {
    ($name:literal, $constant:ident, $start:expr) => {
        Algorithm {
            name: $name,
            len: crc::$constant.width / 8,
            reflected: crc::$constant.refout,
            start: $start,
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

// The three that have constants get faster digests than the rest.
pub(super) const CRC32: Algorithm = algorithm!("crc32", CRC_32_ISO_HDLC, || Digest::Ieee(crc32fast::Hasher::new()));

pub(super) const CRC32C: Algorithm = algorithm!("crc32c", CRC_32_ISCSI, || {
    static CRC: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&crc::CRC_32_ISCSI);
    Digest::Castagnoli(CRC.digest())
});

pub(super) const FCS16: Algorithm = algorithm!("fcs16", CRC_16_IBM_SDLC, || {
    static CRC: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&crc::CRC_16_IBM_SDLC);
    Digest::Fcs(CRC.digest())
});

macro_rules! catalogue {
    ($($name:literal $constant:ident $variant:ident $word:ty,)*) => {
        pub(super) static CATALOGUE: &[Algorithm] = &[$(algorithm!($name, $constant, || {
            static CRC: Crc<$word> = Crc::<$word>::new(&crc::$constant);
            Digest::$variant(CRC.digest())
        }),)*];
    };
}

catalogue! {
    "crc-8/autosar" CRC_8_AUTOSAR Crc8 u8,
    "crc-8/bluetooth" CRC_8_BLUETOOTH Crc8 u8,
    "crc-8/cdma2000" CRC_8_CDMA2000 Crc8 u8,
    "crc-8/darc" CRC_8_DARC Crc8 u8,
    "crc-8/dvb-s2" CRC_8_DVB_S2 Crc8 u8,
    "crc-8/gsm-a" CRC_8_GSM_A Crc8 u8,
    "crc-8/gsm-b" CRC_8_GSM_B Crc8 u8,
    "crc-8/hitag" CRC_8_HITAG Crc8 u8,
    "crc-8/i-432-1" CRC_8_I_432_1 Crc8 u8,
    "crc-8/i-code" CRC_8_I_CODE Crc8 u8,
    "crc-8/lte" CRC_8_LTE Crc8 u8,
    "crc-8/maxim-dow" CRC_8_MAXIM_DOW Crc8 u8,
    "crc-8/mifare-mad" CRC_8_MIFARE_MAD Crc8 u8,
    "crc-8/nrsc-5" CRC_8_NRSC_5 Crc8 u8,
    "crc-8/opensafety" CRC_8_OPENSAFETY Crc8 u8,
    "crc-8/rohc" CRC_8_ROHC Crc8 u8,
    "crc-8/sae-j1850" CRC_8_SAE_J1850 Crc8 u8,
    "crc-8/smbus" CRC_8_SMBUS Crc8 u8,
    "crc-8/tech-3250" CRC_8_TECH_3250 Crc8 u8,
    "crc-8/wcdma" CRC_8_WCDMA Crc8 u8,
    "crc-16/arc" CRC_16_ARC Crc16 u16,
    "crc-16/cdma2000" CRC_16_CDMA2000 Crc16 u16,
    "crc-16/cms" CRC_16_CMS Crc16 u16,
    "crc-16/dds-110" CRC_16_DDS_110 Crc16 u16,
    "crc-16/dect-r" CRC_16_DECT_R Crc16 u16,
    "crc-16/dect-x" CRC_16_DECT_X Crc16 u16,
    "crc-16/dnp" CRC_16_DNP Crc16 u16,
    "crc-16/en-13757" CRC_16_EN_13757 Crc16 u16,
    "crc-16/genibus" CRC_16_GENIBUS Crc16 u16,
    "crc-16/gsm" CRC_16_GSM Crc16 u16,
    "crc-16/ibm-3740" CRC_16_IBM_3740 Crc16 u16,
    "crc-16/ibm-sdlc" CRC_16_IBM_SDLC Crc16 u16,
    "crc-16/iso-iec-14443-3-a" CRC_16_ISO_IEC_14443_3_A Crc16 u16,
    "crc-16/kermit" CRC_16_KERMIT Crc16 u16,
    "crc-16/lj1200" CRC_16_LJ1200 Crc16 u16,
    "crc-16/m17" CRC_16_M17 Crc16 u16,
    "crc-16/maxim-dow" CRC_16_MAXIM_DOW Crc16 u16,
    "crc-16/mcrf4xx" CRC_16_MCRF4XX Crc16 u16,
    "crc-16/modbus" CRC_16_MODBUS Crc16 u16,
    "crc-16/nrsc-5" CRC_16_NRSC_5 Crc16 u16,
    "crc-16/opensafety-a" CRC_16_OPENSAFETY_A Crc16 u16,
    "crc-16/opensafety-b" CRC_16_OPENSAFETY_B Crc16 u16,
    "crc-16/profibus" CRC_16_PROFIBUS Crc16 u16,
    "crc-16/riello" CRC_16_RIELLO Crc16 u16,
    "crc-16/spi-fujitsu" CRC_16_SPI_FUJITSU Crc16 u16,
    "crc-16/t10-dif" CRC_16_T10_DIF Crc16 u16,
    "crc-16/teledisk" CRC_16_TELEDISK Crc16 u16,
    "crc-16/tms37157" CRC_16_TMS37157 Crc16 u16,
    "crc-16/umts" CRC_16_UMTS Crc16 u16,
    "crc-16/usb" CRC_16_USB Crc16 u16,
    "crc-16/xmodem" CRC_16_XMODEM Crc16 u16,
    "crc-24/ble" CRC_24_BLE Crc32 u32,
    "crc-24/flexray-a" CRC_24_FLEXRAY_A Crc32 u32,
    "crc-24/flexray-b" CRC_24_FLEXRAY_B Crc32 u32,
    "crc-24/interlaken" CRC_24_INTERLAKEN Crc32 u32,
    "crc-24/lte-a" CRC_24_LTE_A Crc32 u32,
    "crc-24/lte-b" CRC_24_LTE_B Crc32 u32,
    "crc-24/openpgp" CRC_24_OPENPGP Crc32 u32,
    "crc-24/os-9" CRC_24_OS_9 Crc32 u32,
    "crc-32/aixm" CRC_32_AIXM Crc32 u32,
    "crc-32/autosar" CRC_32_AUTOSAR Crc32 u32,
    "crc-32/base91-d" CRC_32_BASE91_D Crc32 u32,
    "crc-32/bzip2" CRC_32_BZIP2 Crc32 u32,
    "crc-32/cd-rom-edc" CRC_32_CD_ROM_EDC Crc32 u32,
    "crc-32/cksum" CRC_32_CKSUM Crc32 u32,
    "crc-32/iscsi" CRC_32_ISCSI Crc32 u32,
    "crc-32/iso-hdlc" CRC_32_ISO_HDLC Crc32 u32,
    "crc-32/jamcrc" CRC_32_JAMCRC Crc32 u32,
    "crc-32/mef" CRC_32_MEF Crc32 u32,
    "crc-32/mpeg-2" CRC_32_MPEG_2 Crc32 u32,
    "crc-32/xfer" CRC_32_XFER Crc32 u32,
    "crc-64/ecma-182" CRC_64_ECMA_182 Crc64 u64,
    "crc-64/go-iso" CRC_64_GO_ISO Crc64 u64,
    "crc-64/ms" CRC_64_MS Crc64 u64,
    "crc-64/nvme" CRC_64_NVME Crc64 u64,
    "crc-64/redis" CRC_64_REDIS Crc64 u64,
    "crc-64/we" CRC_64_WE Crc64 u64,
    "crc-64/xz" CRC_64_XZ Crc64 u64,
}
