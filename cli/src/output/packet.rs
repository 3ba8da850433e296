//! A packet on its way out.

#[derive(Clone, Copy)]
pub struct Packet<'a> {
    pub data: &'a [u8],
    /// Where its first frame starts in the input.
    pub offset: u64,
    pub class: Option<u16>,
}
