//! Writes one frame from the pieces of its packet, without delimiters.

use crate::checksum::Digest;
use crate::codec::Codec;
use crate::error::{Error, ErrorKind};
use crate::scheme::{Pieces, Reverse, Rules};

#[derive(Clone, Debug)]
pub(crate) struct FrameWriter {
    pub codec: Codec,
    pieces: Pieces,
    digest: Digest,
    /// The bytes of the packet so far.
    len: usize,
}

impl FrameWriter {
    pub(crate) fn new(codec: Codec) -> Self {
        Self { codec, pieces: Pieces::new(), digest: codec.checksum().start(), len: 0 }
    }

    /// Whether a packet has been begun and not ended.
    pub(crate) fn is_open(&self) -> bool {
        self.len > 0
    }

    /// Checks that the packet may grow by `more` bytes, and if `last` that it may then end. A checksum inside the
    /// packet cannot wait for later pieces.
    pub(crate) fn admit(&self, more: usize, last: bool) -> Result<(), Error> {
        if !last && self.codec.checksum_inside().is_some() {
            return Err(Error::setting(ErrorKind::Unsupported));
        }
        match self.codec.admit(self.len.saturating_add(more)) {
            Err(error) if error.kind() == ErrorKind::TooShort && !last => Ok(()),
            result => result,
        }
    }

    /// Takes a piece that was admitted.
    pub(crate) fn write(&mut self, piece: &[u8], sink: &mut impl FnMut(&[u8])) -> Result<(), Error> {
        if self.codec.checksum().size() > 0 {
            let skipped = self.codec.checksum_skip().saturating_sub(self.len).min(piece.len());
            self.digest.update(&piece[skipped..]);
        }
        self.len = self.len.saturating_add(piece.len());
        self.pieces.write(&self.codec.stuffing, piece, sink)
    }

    /// Takes the last piece, which was admitted, and ends the frame.
    #[cfg(feature = "alloc")]
    pub(crate) fn end_with(&mut self, piece: &[u8], sink: &mut impl FnMut(&[u8])) -> Result<(), Error> {
        let Some(at) = self.codec.checksum_inside() else {
            self.write(piece, sink)?;
            return self.end(sink);
        };
        for part in [&piece[..at], self.codec.any_trailer(piece).bytes(), &piece[at..]] {
            self.pieces.write(&self.codec.stuffing, part, sink)?;
        }
        self.pieces.end(&self.codec.stuffing, &[], sink)
    }

    pub(crate) fn end(&mut self, sink: &mut impl FnMut(&[u8])) -> Result<(), Error> {
        let digest = self.restart();
        // With a checksum inside it, only the empty packet ends this way.
        let trailer = match self.codec.checksum_inside() {
            Some(_) => self.codec.any_trailer(&[]),
            None => self.codec.checksum().finish(digest),
        };
        self.pieces.end(&self.codec.stuffing, trailer.bytes(), sink)
    }

    /// Ends the frame so that a receiver reports it as damage. Bit stuffing has to add its own abort sequence.
    pub(crate) fn spoil(&mut self, sink: &mut impl FnMut(&[u8])) -> Result<(), Error> {
        match self.codec.stuffing.rules {
            // Every COBS/R frame is well formed, so only a wrong checksum can spoil one.
            Rules::CobsR if self.codec.checksum().size() == 0 => return Err(Error::setting(ErrorKind::Unsupported)),
            Rules::CobsR => {
                let (right, mut wrong) = (self.codec.checksum().finish(self.restart()), [0; 8]);
                wrong.iter_mut().zip(right.bytes()).for_each(|(wrong, right)| *wrong = !right);
                return self.pieces.end(&self.codec.stuffing, &wrong[..right.bytes().len()], sink);
            }
            // A code that promises one byte, with none after it.
            Rules::Cobs | Rules::Blocks(_) => sink(&[0x02 ^ self.codec.delimiter()]),
            // No frame may end with the code of a full block.
            Rules::Reverse(Reverse::Rcobs) => sink(&[0xFF ^ self.codec.delimiter()]),
            // Whatever is added, the bytes that were sent may turn it into a well-formed frame.
            Rules::Reverse(Reverse::Rzcobs) => return Err(Error::setting(ErrorKind::Unsupported)),
            Rules::Escape(escapes) => sink(&[escapes.escape]),
            #[cfg(feature = "checksum")]
            Rules::Verbatim => {}
        }
        self.restart();
        self.pieces.clear();
        Ok(())
    }

    fn restart(&mut self) -> Digest {
        self.len = 0;
        core::mem::replace(&mut self.digest, self.codec.checksum().start())
    }
}
