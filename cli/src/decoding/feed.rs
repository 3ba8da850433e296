//! The loop that files, threads and listeners share: feed a piece to a receiver, count, and format.

use std::io;

use fastcobs::stream::{self, Interruption, Receive, Receiver};
use fastcobs::{Batch, Error};

use super::heads::Heads;
use crate::output::{Damage, Formatter, Packet, Records, pcap};
use crate::status::Tally;

/// About how much of a piece makes one batch. With its packets, that stays in the cache.
const SLICE: usize = 64 << 10;

/// Where packets and damage go.
pub struct Delivery<'a, W> {
    pub formatter: &'a Formatter,
    pub tally: &'a mut Tally,
    pub out: &'a mut W,
    /// Memory to decode into, which all streams of a thread share.
    pub batch: &'a mut Batch,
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
            self.item(item, piece.len(), context)?;
        }
        Ok(())
    }

    /// [`Delivery::feed`] for a stream with a delimiter byte, many frames at a time.
    pub(super) fn feed_batches(
        &mut self,
        receiver: &mut Receiver<'_>,
        mut piece: &[u8],
        context: Context<'_>,
    ) -> io::Result<()> {
        // Long reads may end a frame as long as the limit, of which a batch would hold a second copy.
        if piece.len() >= SLICE / 4
            && let Some(item) = receiver.receive(&mut piece)
        {
            self.item(item, piece.len(), context)?;
        }
        let mut batch = std::mem::take(self.batch);
        for slice in piece.chunks(SLICE) {
            batch.clear();
            receiver.receive_batch(slice, &mut batch);
            self.deliver(&batch, context)?;
        }
        *self.batch = batch;
        Ok(())
    }

    /// Gives out packets and damage in the order of their frames.
    fn deliver(&mut self, batch: &Batch, context: Context<'_>) -> io::Result<()> {
        let bytes = batch.bytes();
        self.tally.count(batch.len(), bytes);
        // Only a capture has a limit to warn of, and most batches are shorter than that in all.
        if bytes > pcap::LONGEST {
            self.tally.longest = batch.iter().map(<[u8]>::len).fold(self.tally.longest, usize::max);
        }
        if !self.formatter.format.shows_damage() {
            // Such a format shows no offsets either, and they take time to find.
            self.formatter.packets(batch.iter().map(|data| Packet { data, offset: 0, class: None }), self.out)?;
            return batch.errors().iter().try_for_each(|&error| self.damage(error, 0, context));
        }
        let mut items = batch.items();
        loop {
            let mut damage = None;
            let packets = items.by_ref().map_while(|item| item.map_err(|error| damage = Some(error)).ok());
            let placed =
                packets.map(|packet| Packet { data: packet.data, offset: context.base + packet.offset, class: None });
            self.formatter.packets(placed, self.out)?;
            let Some(error) = damage else { return Ok(()) };
            self.damage(error, 0, context)?;
        }
    }

    /// Tells the receiver of an interruption, or with none that its stream has ended.
    pub(super) fn finish(
        &mut self,
        receiver: &mut dyn Receive,
        cause: Option<Interruption>,
        context: Context<'_>,
    ) -> io::Result<()> {
        while let Some(item) = match cause {
            Some(cause) => receiver.interrupt(cause),
            None => receiver.finish(),
        } {
            self.item(item, 0, context)?;
        }
        Ok(())
    }

    /// `unread` is how much of the piece the receiver has yet to take.
    #[inline(always)]
    pub(super) fn item(
        &mut self,
        item: Result<stream::Packet<&[u8]>, Error>,
        unread: usize,
        context: Context<'_>,
    ) -> io::Result<()> {
        match item {
            Ok(stream::Packet { data, offset, class, .. }) => self.packet(Packet { data, offset, class }, context),
            Err(error) => self.damage(error, unread, context),
        }
    }

    #[inline(always)]
    fn packet(&mut self, mut packet: Packet<'_>, context: Context<'_>) -> io::Result<()> {
        packet.offset += context.base;
        self.tally.packet(packet.data.len());
        self.formatter.packet(packet, self.out)
    }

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
