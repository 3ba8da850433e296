//! `Sender` and `Receiver`, for COBS.
#![no_std]
#![no_main]

use fastcobs::{Codec, Scheme};
use firmware_probes::{large, probe};

const LINK: Codec = Codec::new(Scheme::Cobs);

probe!(|packet, wire| large::send(LINK, packet, wire), |wire, buffer, deliver| large::receive(
    LINK, wire, buffer, deliver
));
