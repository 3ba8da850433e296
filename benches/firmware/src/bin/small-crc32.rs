//! `SliceEncoder` and `Decoder`, for `Cobs<Crc32>`.
#![no_std]
#![no_main]

use fastcobs::embedded::{Cobs, Crc32};
use firmware_probes::{probe, small};

probe!(small::send::<Cobs<Crc32>>, small::receive::<Cobs<Crc32>>);
