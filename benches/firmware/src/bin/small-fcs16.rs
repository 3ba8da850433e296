//! `SliceEncoder` and `Decoder`, for `Cobs<Fcs16>`.
#![no_std]
#![no_main]

use fastcobs::embedded::{Cobs, Fcs16};
use firmware_probes::{probe, small};

probe!(small::send::<Cobs<Fcs16>>, small::receive::<Cobs<Fcs16>>);
