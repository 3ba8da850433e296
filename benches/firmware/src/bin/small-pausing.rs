//! `PausingEncoder` and `Decoder`, for `Cobs`.
#![no_std]
#![no_main]

use fastcobs::embedded::Cobs;
use firmware_probes::{probe, small};

probe!(small::send_pausing::<Cobs>, small::receive::<Cobs>);
