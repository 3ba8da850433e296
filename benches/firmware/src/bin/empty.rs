//! The harness alone.
#![no_std]
#![no_main]

firmware_probes::probe!(|_, _| None, |_, _, _| {});
