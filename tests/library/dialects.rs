//! The ways other implementations frame packets.
