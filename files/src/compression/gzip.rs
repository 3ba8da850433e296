//! gzip: any number of members, with padding after them.

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;

use super::padding::find_next_part;

pub struct Gzip<R> {
    /// It is `None` only while the input passes from one member to the next.
    member: Option<GzDecoder<R>>,
}

impl<R: BufRead> Gzip<R> {
    pub fn new(input: R) -> Self {
        Self { member: Some(GzDecoder::new(input)) }
    }

    pub fn input(&mut self) -> &mut R {
        self.member().get_mut()
    }

    fn member(&mut self) -> &mut GzDecoder<R> {
        self.member.as_mut().expect("there is a member between calls")
    }
}

impl<R: BufRead> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = self.member().read(buffer)?;
            if len > 0 || buffer.is_empty() || !find_next_part(self.input(), |byte| byte == 0x1F)? {
                return Ok(len);
            }
            self.member = self.member.take().map(|member| GzDecoder::new(member.into_inner()));
        }
    }
}
