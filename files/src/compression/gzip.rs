//! gzip: any number of members, with padding after them.

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;

use super::padding::find_next_part;

pub struct Gzip<'a> {
    member: GzDecoder<Box<dyn BufRead + 'a>>,
}

impl<'a> Gzip<'a> {
    pub fn new(input: impl BufRead + 'a) -> Self {
        Self { member: GzDecoder::new(Box::new(input)) }
    }
}

impl Read for Gzip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = self.member.read(buffer)?;
            if len > 0 || buffer.is_empty() || !find_next_part(self.member.get_mut(), |byte| byte == 0x1F)? {
                return Ok(len);
            }
            let input = std::mem::replace(self.member.get_mut(), Box::new(io::empty()));
            self.member = GzDecoder::new(input);
        }
    }
}
