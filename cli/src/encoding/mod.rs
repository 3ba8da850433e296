//! From packets to the bytes of a stream, as fast as the output takes them or at the pace of a line.

mod direct;
mod encoder;
mod paced;
mod refusal;

pub use direct::Direct;
pub use encoder::Encoder;
pub use paced::Paced;
