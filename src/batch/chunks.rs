//! Decodes a COBS stream a chunk at a time.
//!
//! Short frames go through the kernel's lanes all at once, and their CRCs follow in one run. Long frames with few
//! code bytes are faster one after another, because that skips from code to code. What the last chunk held chooses
//! the way for the next.
//!
//! Both ways only ever say that a frame is good. Any other is a suspect, and [`Codec::decode_frame`] decides. So the
//! packets and errors are those of a frame at a time.

use super::segment::Segment;
use crate::codec::Codec;
use crate::error::Error;
use crate::kernel::{Chunk, LANES, Layout, Span, Streams, Suspects};

/// A chunk grows by this much at a time. With its output, that fits the first-level cache.
const STEP: usize = 32 << 10;

/// It grows until it has this many frames, so that the lanes are about equal, or until it has `LONGEST` bytes.
const FEWEST_FRAMES: usize = 16;
const LONGEST: usize = 256 << 10;

/// After the lanes have failed on long frames, this many chunks of long frames do not try them.
const PAUSE: usize = 16;

/// The percentages of small bytes from which a leap pays, on short frames and on long ones.
const DENSE_SHORT: usize = 12;
const DENSE_LONG: usize = 25;

/// The span of a frame that gives no packet. No packet from the lanes starts at 0.
const NO_PACKET: Span = Span { start: 0, len: 0 };

pub(super) struct ChunkDecoder<'a> {
    codec: Codec,
    streams: Streams,
    segment: &'a mut Segment,
    /// Whether long frames had more than a quarter of the last chunk's bytes.
    expect_long: bool,
    /// Whether the last list had more than two delimiters in some 64 bytes, as far as its mean shows.
    expect_tiny: bool,
    pause: usize,
}

impl<'a> ChunkDecoder<'a> {
    /// `segment` has room for the frames and `Chunk::SLACK`.
    pub(super) fn new(codec: Codec, streams: Streams, segment: &'a mut Segment) -> Self {
        Self { codec, streams, segment, expect_long: false, expect_tiny: true, pause: 0 }
    }

    /// Decodes `stream`, which ends with a delimiter and starts at `offset`.
    pub(super) fn decode(&mut self, mut stream: &[u8], mut offset: u64) {
        let key = self.codec.delimiter();
        let mut list = [0; Chunk::MOST];
        self.expect_long = memchr::memchr_iter(key, &stream[..stream.len().min(1024)]).count() < 4;
        while !stream.is_empty() {
            let by_lanes =
                if self.may_use_lanes(stream) { self.decode_by_lanes(stream, offset, &mut list) } else { None };
            let len = by_lanes.unwrap_or_else(|| self.decode_in_turn(stream, offset));
            stream = &stream[len..];
            offset = offset.saturating_add(len as u64);
        }
    }

    /// The percentage of bytes up to 8 in a sample of the next chunk. Random data has 3; the rest are close-set codes.
    fn small_bytes(&self, stream: &[u8]) -> usize {
        const SAMPLES: usize = 8;
        let key = self.codec.delimiter();
        let stride = stream.len().min(STEP) / SAMPLES;
        let samples = (0..SAMPLES).filter_map(|index| stream[stride * index..].first_chunk::<64>());
        let count = |sample: &[u8; 64]| sample.iter().map(|byte| u8::from(byte ^ key <= 8)).sum::<u8>();
        samples.map(|sample| usize::from(count(sample))).sum::<usize>() * 100 / (64 * SAMPLES)
    }

    fn may_use_lanes(&mut self, stream: &[u8]) -> bool {
        self.pause = self.pause.saturating_sub(1);
        !self.expect_long || (self.streams.can_leap() && self.pause == 0 && self.small_bytes(stream) >= DENSE_LONG)
    }

    /// Decodes some frames one after another, and returns their length.
    fn decode_in_turn(&mut self, stream: &[u8], offset: u64) -> usize {
        let key = self.codec.delimiter();
        let base = self.segment.filled;
        let mut start = 0;
        let mut long_bytes = 0;
        while start < stream.len().min(2 * STEP) {
            let rest = &stream[start..];
            let out = &mut self.segment.data[base + start..];
            let (frame_len, outcome) = match self.streams.next_frame(rest, out, key) {
                Some((frame_len, len)) if len <= self.codec.capacity() => {
                    (frame_len, Some(self.codec.verify(&out[..len])))
                }
                _ if rest[0] == key => (0, None),
                _ => {
                    let frame_len = self.codec.stuffing.kernel().find(rest, key).unwrap_or(rest.len() - 1);
                    (frame_len, self.codec.decode_frame(&rest[..frame_len], out))
                }
            };
            self.segment.note(outcome, base + start, offset.saturating_add(start as u64));
            long_bytes += if frame_len > Chunk::SHORT { frame_len } else { 0 };
            start += frame_len + 1;
        }
        self.expect_long = long_bytes > start / 4;
        start
    }

    /// Decodes a chunk and returns its length, unless its frames turn out not to suit the lanes.
    fn decode_by_lanes(&mut self, stream: &[u8], offset: u64, list: &mut [u32]) -> Option<usize> {
        let count = self.list(stream, list);
        let chunk = Chunk { stream, ends: &list[..count], key: self.codec.delimiter() };
        let base = self.segment.filled;
        let first = self.segment.spans.len();
        let mut layout = Layout {
            first_byte: base as u32 + 1,
            overhead: self.codec.checksum().size() as u32 + 1,
            shortest: self.codec.min_packet().min(2 * LONGEST) as u32,
            longest: self.codec.max_frame().min(2 * LONGEST) as u32,
        };
        let survey = self.streams.survey(chunk.ends, layout, &mut self.segment.spans);

        self.expect_tiny = chunk.len() < 56 * count || survey.has_misfit;
        self.expect_long = count == 0 || survey.long_bytes > chunk.len() / 4;
        let dense = if self.expect_long { DENSE_LONG } else { DENSE_SHORT };
        let leaps = self.streams.can_leap() && count >= LANES && self.small_bytes(stream) >= dense;
        if self.expect_long && !leaps {
            self.segment.spans.truncate(first);
            self.pause = PAUSE;
            return None;
        }

        let mut suspects = Suspects::default();
        if leaps {
            self.streams.leap(chunk, &mut self.segment.data[base..], &mut suspects);
        } else {
            self.streams.walk(chunk, &mut self.segment.data[base..], &mut suspects);
            layout.longest = layout.longest.min(Chunk::SHORT as u32 - layout.overhead);
        }
        let has_misfit = survey.has_misfit || (!leaps && survey.long_bytes > 0);
        let has_idle_fill = has_misfit && self.suspect_lengths(first, layout, &mut suspects);
        self.suspect_checksums(chunk, first, &mut suspects);
        let has_damage = self.decide(chunk, offset, first, &suspects);
        if has_idle_fill || has_damage {
            self.drop_empty_spans(first);
        }
        if let Some(last) = self.segment.spans[first..].last() {
            self.segment.filled = last.end();
            self.segment.align(first, base + 1, offset);
        }
        Some(chunk.len())
    }

    /// Lists the delimiters of the next chunk, and returns how many it has.
    fn list(&self, stream: &[u8], list: &mut [u32]) -> usize {
        let key = self.codec.delimiter();
        let mut count = 0;
        let mut at = 0;
        while count < FEWEST_FRAMES && at < stream.len().min(LONGEST) {
            // A short rest joins this chunk.
            let end = if stream.len() - at < STEP + STEP / 4 { stream.len() } else { at + STEP };
            let (listed, stop) = self.streams.delimiters(&stream[..end], at, key, self.expect_tiny, &mut list[count..]);
            count += listed;
            at = stop;
        }
        // Of a few long frames, each lane gets as many.
        if count > LANES && at < stream.len() { count - count % LANES } else { count }
    }

    /// Makes suspects of the frames that are too short or too long, and empties their spans and those of idle fill.
    /// Says whether there is any idle fill.
    fn suspect_lengths(&mut self, first: usize, layout: Layout, suspects: &mut Suspects) -> bool {
        let mut has_idle_fill = false;
        for (frame, span) in self.segment.spans[first..].iter_mut().enumerate() {
            let fits = (layout.shortest <= span.len) & (span.len <= layout.longest);
            let is_idle_fill = span.len == layout.overhead.wrapping_neg();
            *span = core::hint::select_unpredictable(fits, *span, NO_PACKET);
            has_idle_fill |= is_idle_fill;
            if !fits & !is_idle_fill {
                suspects.add(frame);
            }
        }
        has_idle_fill
    }

    fn suspect_checksums(&self, chunk: Chunk<'_>, first: usize, suspects: &mut Suspects) {
        if self.codec.checksum().size() > 0 {
            let spans = &self.segment.spans[first..][..chunk.ends.len()];
            self.codec.find_bad_checksums(&self.segment.data, spans, |frame| {
                if spans[frame].start != NO_PACKET.start {
                    suspects.add(frame);
                }
            });
        }
    }

    /// Decodes each suspect alone, and corrects its span. Says whether any gave no packet.
    fn decide(&mut self, chunk: Chunk<'_>, offset: u64, first: usize, suspects: &Suspects) -> bool {
        let base = self.segment.filled;
        let mut has_damage = false;
        let mut long_good_bytes = 0;
        for frame in suspects.iter() {
            let start = chunk.start_of(frame);
            let bytes = &chunk.stream[start..chunk.ends[frame] as usize];
            let place = base + start + 1;
            let span = &mut self.segment.spans[first + frame];
            *span = NO_PACKET;
            match self.codec.decode_frame(bytes, &mut self.segment.data[place..place + bytes.len()]) {
                Some(Ok(len)) => {
                    *span = Span { start: place as u32, len: len as u32 };
                    long_good_bytes += if bytes.len() > Chunk::SHORT { len } else { 0 };
                    continue;
                }
                Some(Err(kind)) => self.segment.errors.push(Error::damage(kind, offset.saturating_add(start as u64))),
                None => {}
            }
            has_damage = true;
        }
        if long_good_bytes > chunk.len() / 4 {
            self.pause = PAUSE;
        }
        has_damage
    }

    fn drop_empty_spans(&mut self, first: usize) {
        let spans = &mut self.segment.spans[first..];
        let mut kept = 0;
        for index in 0..spans.len() {
            let span = spans[index];
            spans[kept] = span;
            kept += usize::from(span.start != NO_PACKET.start);
        }
        self.segment.spans.truncate(first + kept);
    }
}
