//! `SliceEncoder` and `Decoder`, for `Slip`.
#![no_std]
#![no_main]

use fastcobs::embedded::Slip;
use firmware_probes::{probe, small};

probe!(small::send::<Slip>, small::receive::<Slip>);
