//! Encodes short packets a group at a time. It gathers them on a stage, and adds their checksums together. COBS then
//! links all their zeros in one pass. The other schemes' loops gain from being free to read past each packet.

use crate::codec::Codec;
use crate::error::Error;
use crate::kernel::{Group, Output, STREAM_SLACK, Span, Stage, Staged, Streams, Wire};
use crate::scheme::Rules;

/// Fewer packets than this do not repay a group's set-up.
const FEWEST: usize = 8;

/// The most packets that go one by one before a group is tried again.
const LONGEST_PAUSE: usize = 1024;

impl Codec {
    /// Appends the frames of `packets`. An error has the index of the packet that was refused or did not fit.
    #[inline]
    pub(super) fn append_all<'a>(
        &self,
        mut packets: impl Iterator<Item = &'a [u8]>,
        wire: &mut impl Wire,
        opens_stream: bool,
    ) -> Result<(), Error> {
        let kernel = self.stuffing.kernel();
        let codec = self.with_kernel(kernel);
        let has_loop = codec.stuffing.rules == Rules::Cobs || codec.stuffing.sending_loops().is_some();
        let may_gather = has_loop && codec.is_supported() && packets.size_hint().0 >= FEWEST;
        if let Some(streams) = kernel.streams().filter(|streams| may_gather && streams.can_gather()) {
            // The packet that gets PPP's opening flag is unlike the others.
            let is_unlike = codec.leads(opens_stream) != codec.leads(false);
            let first = packets.by_ref().take(is_unlike.into());
            let done = codec.append_each(first, wire, true, 0)?;
            return codec.append_in_groups(streams, packets, wire, done);
        }
        codec.append_each(packets, wire, codec.leads(opens_stream), 0).map(drop)
    }

    /// Appends packets one by one, of which the first has this `index` and gets a delimiter before it if `lead`.
    /// Returns the next index.
    #[inline(always)]
    fn append_each<'a>(
        &self,
        packets: impl Iterator<Item = &'a [u8]>,
        wire: &mut impl Wire,
        mut lead: bool,
        mut index: usize,
    ) -> Result<usize, Error> {
        // The short cut of `Codec::append`, decided once for all the packets.
        let plain = self.stuffing.fixed(Rules::Cobs);
        let fast_path_limit = if lead { 0 } else { self.fast_path_limit() };
        for packet in packets {
            if packet.len() < fast_path_limit {
                plain.append(packet, &[], wire, false).map_err(|error| error.in_packet(index))?;
            } else {
                let lead = core::mem::replace(&mut lead, self.leads(false));
                self.append(packet, wire, lead).map_err(|error| error.in_packet(index))?;
            }
            index += 1;
        }
        Ok(index)
    }

    #[inline(never)]
    fn append_in_groups<'a>(
        &self,
        streams: Streams,
        mut packets: impl Iterator<Item = &'a [u8]>,
        wire: &mut impl Wire,
        mut done: usize,
    ) -> Result<(), Error> {
        let lead = self.leads(false);
        let limit = self.max_frame().min(Group::LONGEST - self.checksum().size());
        let mut group = Group::new();
        let mut stage = Stage::new();
        let mut pause = 0;
        loop {
            let too_long = refill(&mut group, &mut packets, limit);
            let grouped = group.packets();
            if grouped.is_empty() && too_long.is_none() {
                return Ok(());
            }
            let mut ungrouped = grouped;
            // A group that does not fit goes one by one, up to the first packet that does not.
            if self.is_faster_as_group(&group) && self.append_group(streams, &group, &mut stage, wire).is_some() {
                done += grouped.len();
                ungrouped = &[];
                pause = 0;
            } else {
                // Among long packets, looking for groups costs more than it finds.
                pause = (2 * pause + 1).min(LONGEST_PAUSE);
            }
            done = self.append_each(ungrouped.iter().copied().chain(too_long), wire, lead, done)?;
            done = self.append_each(packets.by_ref().take(pause), wire, lead, done)?;
        }
    }

    /// COBS packets of one length and without a checksum are as fast one by one, where every branch is predicted.
    #[inline]
    fn is_faster_as_group(&self, group: &Group<'_>) -> bool {
        let is_plain = group.is_uniform() && self.fast_path_limit() > 0;
        group.packets().len() >= FEWEST && group.shortest() >= self.min_packet() && !is_plain
    }

    /// The zeros between two packets on the stage: for the checksum, the delimiters and the next code.
    #[inline]
    fn gap(&self) -> usize {
        self.checksum().size() + 2 + usize::from(self.leads(false))
    }

    /// `None` means that no frame was appended: they do not fit, or this CPU is faster one by one.
    #[inline]
    fn append_group(&self, streams: Streams, group: &Group<'_>, stage: &mut Stage, wire: &mut impl Wire) -> Option<()> {
        let streams = if self.fast_path_limit() > 0 { streams.best_for(group)? } else { streams };
        let loops = self.stuffing.sending_loops();
        let mut spans = [Span::default(); Group::MOST];
        let bytes =
            streams.gather(group, self.gap(), if loops.is_some() { STREAM_SLACK } else { 0 }, stage, &mut spans);
        let (spans, trailer) = (&spans[..group.packets().len()], self.checksum().size());
        if trailer > 0 {
            self.write_checksums(bytes, spans);
        }
        let Some(loops) = loops else {
            return wire.with_room(bytes.len(), |out| self.link(streams, bytes, spans, out));
        };
        let staged = Staged { bytes, spans, trailer, leads: self.leads(false) };
        wire.with_room(2 * bytes.len() + STREAM_SLACK, |out| loops.stuff_all(&staged, out))
    }

    /// Appends the COBS frames of staged packets.
    fn link(&self, streams: Streams, staged: &[u8], spans: &[Span], out: &mut Output<'_>) -> Option<()> {
        let key = self.delimiter();
        let size = self.checksum().size();
        let lead = usize::from(self.leads(false));
        // The frame's first byte stands for the zero before these bytes, and its last for the last delimiter.
        let first = Stage::FIRST - lead;
        let frames = streams.stuff_without_full_blocks(&staged[first..staged.len() - 1 - lead], out, key)?;
        let before_frames = first - 1;
        // Four at a time, because the loop itself costs as much as the stores.
        let (fours, rest) = spans.as_chunks::<4>();
        let mut delimit = |span: &Span| frames[(span.start + span.len) as usize + size - before_frames] = key;
        fours.iter().for_each(|four| four.iter().for_each(&mut delimit));
        rest.iter().for_each(delimit);
        if lead > 0 {
            for span in spans {
                frames[span.start as usize - 2 - before_frames] = key;
            }
        }
        Some(())
    }
}

/// [`Group::refill`] stands apart, so that the loops around it leave it all the registers.
#[inline(never)]
fn refill<'a>(group: &mut Group<'a>, packets: &mut impl Iterator<Item = &'a [u8]>, limit: usize) -> Option<&'a [u8]> {
    group.refill(packets, limit)
}
