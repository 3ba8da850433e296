//! The loop that files, threads and listeners share: feed a piece to a receiver, count, and format.

use std::io;

use fastcobs::Error;
use fastcobs::stream::{Packet, Receive};

use super::heads::Heads;
use crate::output::{Damage, Formatter, Records};
use crate::status::Tally;

/// Where packets and damage go.
pub struct Delivery<'a, W> {
    pub formatter: &'a Formatter,
    pub tally: &'a mut Tally,
    pub out: &'a mut W,
}

/// What a receiver does not know about its stream.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// The bytes that came before the receiver's first.
    pub base: u64,
    pub heads: Option<&'a Heads>,
}

impl<W: Records> Delivery<'_, W> {
    pub(super) fn feed(
        &mut self,
        receiver: &mut (impl Receive + ?Sized),
        mut piece: &[u8],
        context: Context<'_>,
    ) -> io::Result<()> {
        while let Some(item) = receiver.receive(&mut piece) {
            match item {
                Ok(packet) => self.packet(packet, context)?,
                Err(error) => self.damage(error, piece.len(), context)?,
            }
        }
        Ok(())
    }

    pub(super) fn finish(&mut self, receiver: &mut dyn Receive, context: Context<'_>) -> io::Result<()> {
        while let Some(item) = receiver.finish() {
            match item {
                Ok(packet) => self.packet(packet, context)?,
                Err(error) => self.damage(error, 0, context)?,
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn packet(&mut self, mut packet: Packet<&[u8]>, context: Context<'_>) -> io::Result<()> {
        packet.offset += context.base;
        self.tally.packet(packet.data.len());
        self.formatter.packet(packet, self.out)
    }

    /// `unread` is how much of the piece the receiver has yet to take.
    #[cold]
    fn damage(&mut self, error: Error, unread: usize, context: Context<'_>) -> io::Result<()> {
        let damage = Damage {
            kind: error.kind(),
            offset: context.base + error.offset(),
            peer: self.formatter.peer,
            head: context.heads.map(|heads| heads.of_frame(error.offset(), unread)),
        };
        let written = self.formatter.damage(&damage, self.out);
        self.tally.damage(damage);
        written
    }
}
