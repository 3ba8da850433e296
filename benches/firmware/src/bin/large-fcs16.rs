//! `Sender` and `Receiver`, for COBS with FCS-16.
#![no_std]
#![no_main]

use fastcobs::{Checksum, Codec, Scheme};
use firmware_probes::{large, probe};

const LINK: Codec = Codec::new(Scheme::Cobs).with_checksum(Checksum::FCS16);

probe!(|packet, wire| large::send(LINK, packet, wire), |wire, buffer, deliver| large::receive(
    LINK, wire, buffer, deliver
));
