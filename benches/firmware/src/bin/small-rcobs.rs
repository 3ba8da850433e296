//! `SliceEncoder` and `Decoder`, for `Rcobs`.
#![no_std]
#![no_main]

use fastcobs::embedded::Rcobs;
use firmware_probes::{probe, small};

probe!(small::send::<Rcobs>, small::receive::<Rcobs>);
