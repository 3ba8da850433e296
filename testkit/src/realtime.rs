//! Models and checks of the real-time framings.

pub mod bundles;
pub mod checks;
pub mod hdlc_like;
pub mod ppp_cobs;
pub mod rfc2687;
pub mod script;
