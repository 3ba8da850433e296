//! Decodes a COBS stream a chunk at a time.
//!
//! Short frames go through the kernel's lanes all at once. Long frames with few code bytes are faster one after
//! another, because that skips from code to code. What the last chunk held chooses the way for the next. Either way
//! each packet lands one byte after its frame's own place, and the CRCs follow in one run.
//!
//! These passes only ever say that a frame is good. Any other is a suspect, and [`Codec::decode_frame`] decides. So
//! the packets and errors are those of a frame at a time.

use super::segment::Segment;
use crate::codec::Codec;
use crate::error::Error;
use crate::kernel::{Chunk, LANES, Layout, Needles, Output, Span, Streams, Suspects};

/// A chunk grows by this much at a time. With its output and the next chunk, that fits the second-level cache.
const STEP: usize = 64 << 10;

/// It grows until it has this many frames, so that the lanes are about equal, or until it has `LONGEST` bytes.
const FEWEST_FRAMES: usize = 16;
const LONGEST: usize = 256 << 10;

/// After the lanes have failed on long frames, this many chunks of long frames do not try them.
const PAUSE: usize = 16;

/// The percentage of small bytes from which a leap pays on long frames. For short ones, each kernel has its own.
const DENSE_LONG: usize = 25;

/// `next_frame` gives up on a frame that ends within this many bytes of the stream's end, after decoding most of it.
const NEAR_END: usize = 258;

/// The span of a frame that gives no packet. No packet starts at 0.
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
    /// The length of the frames that end within `NEAR_END` bytes of the stream's end.
    last_frames: usize,
}

/// What a pass leaves, beside a span for each frame.
#[derive(Default)]
struct Pass {
    frames: usize,
    suspects: Suspects,
    has_idle_fill: bool,
}

impl<'a> ChunkDecoder<'a> {
    /// A stream has fewer bytes than this, so that every place and length fits 31 bits.
    pub(super) const TOO_LONG: usize = 1 << 30;

    /// `segment` has room for the frames and `Chunk::SLACK`.
    pub(super) fn new(codec: Codec, streams: Streams, segment: &'a mut Segment) -> Self {
        Self { codec, streams, segment, expect_long: false, expect_tiny: true, pause: 0, last_frames: 0 }
    }

    /// Decodes `stream`, which ends with a delimiter and starts at `offset`.
    pub(super) fn decode(&mut self, mut stream: &[u8], mut offset: u64) {
        let key = self.codec.delimiter();
        let mut list = [0; Chunk::MOST];
        if self.segment.filled == 0 {
            // The checksum of `NO_PACKET` is read from here. In a C caller's buffer, nothing may have been written.
            self.segment.data[..8].fill(0);
        }
        self.expect_long = memchr::memchr_iter(key, &stream[..stream.len().min(1024)]).count() < 4;
        let before_last = memchr::memrchr(key, &stream[..stream.len().saturating_sub(NEAR_END)]);
        self.last_frames = stream.len() - before_last.map_or(0, |delimiter| delimiter + 1);
        while !stream.is_empty() {
            let first = self.segment.spans.len();
            let first_error = self.segment.errors.len();
            self.pause = self.pause.saturating_sub(1);
            let pass = if self.expect_long && !self.may_leap(stream) {
                self.decode_in_turn(stream, &mut list)
            } else {
                self.list_and_decode(stream, &mut list)
            };
            let chunk = Chunk { stream, ends: &list[..pass.frames], key };
            self.settle(chunk, offset, first, pass);
            let mut len = chunk.len();
            let packets = self.segment.spans.len() - first;
            let errors = self.segment.errors.len() - first_error;
            if 4 * packets < chunk.ends.len() || 4 * errors > chunk.ends.len() {
                len += self.decode_waste(&stream[len..], offset.saturating_add(len as u64));
            }
            stream = &stream[len..];
            offset = offset.saturating_add(len as u64);
        }
    }

    /// After a chunk with much damage or idle fill, a pass would only add work. This decodes the next frames
    /// without one, and returns their length.
    #[cold]
    fn decode_waste(&mut self, stream: &[u8], offset: u64) -> usize {
        let stretch = &stream[..stream.len().min(LONGEST)];
        let len = memchr::memrchr(self.codec.delimiter(), stretch).map_or(0, |last| last + 1);
        self.codec.decode_one_by_one(&stretch[..len], offset, self.segment);
        len
    }

    fn layout(&self) -> Layout {
        Layout {
            first_byte: self.segment.filled as u32 + 1,
            overhead: self.codec.checksum().size() as u32 + 1,
            shortest: self.codec.min_packet().min(Self::TOO_LONG) as u32,
            longest: self.codec.max_frame().min(Self::TOO_LONG) as u32,
        }
    }

    fn may_leap(&self, stream: &[u8]) -> bool {
        let Some(dense_short) = self.streams.leap_pays_from() else { return false };
        let dense = if self.expect_long { DENSE_LONG } else { dense_short };
        (self.pause == 0 || !self.expect_long) && small_bytes(stream, self.codec.delimiter()) >= dense
    }

    /// Decodes frames one after another, and lists their ends.
    fn decode_in_turn(&mut self, stream: &[u8], list: &mut [u32]) -> Pass {
        let (streams, kernel, key) = (self.streams, self.codec.stuffing.kernel(), self.codec.delimiter());
        let unstuff = |frame: &[u8], out: &mut [u8]| {
            let whole = kernel.unstuff(frame, &mut Output::new(out), key).filter(|decoded| decoded.missing() == 0);
            (frame.len(), whole.map(|decoded| decoded.len))
        };
        if !streams.has_next_frame() {
            let mut ends = kernel.hits(stream, Needles::one(key));
            let mut next_end = move || ends.next().expect("a delimiter comes last");
            return self.take_turns(stream, list, |start, out| unstuff(&stream[start..next_end()], out));
        }
        let last_frames = self.last_frames;
        let end_from = |at: usize| at + kernel.find(&stream[at..], key).expect("a delimiter comes last");
        self.take_turns(stream, list, |start, out| {
            if stream.len() - start <= last_frames {
                let end = end_from(start.max(stream.len().saturating_sub(NEAR_END)));
                return unstuff(&stream[start..end], out);
            }
            match streams.next_frame(&stream[start..], out, key) {
                Some((frame_len, len)) => (frame_len, Some(len)),
                None => (end_from(start) - start, None),
            }
        })
    }

    /// `decode` takes a frame's start and its output. It returns the frame's length, and its packet's if it could.
    #[inline(always)]
    fn take_turns(
        &mut self,
        stream: &[u8],
        list: &mut [u32],
        mut decode: impl FnMut(usize, &mut [u8]) -> (usize, Option<usize>),
    ) -> Pass {
        let layout = self.layout();
        let out = &mut self.segment.data[layout.first_byte as usize..];
        let mut pass = Pass::default();
        let mut start = 0;
        let mut long_bytes = 0;
        while start < stream.len().min(STEP) && pass.frames < list.len() {
            let (frame_len, len) = decode(start, &mut out[start..]);
            list[pass.frames] = (start + frame_len) as u32;
            self.segment.spans.push(pass.add(layout, start, frame_len, len));
            long_bytes += if frame_len > Chunk::SHORT { frame_len } else { 0 };
            start += frame_len + 1;
        }
        self.expect_long = long_bytes > start / 4;
        pass
    }

    /// Lists a chunk's delimiters, and decodes its frames in the way that suits them.
    fn list_and_decode(&mut self, stream: &[u8], list: &mut [u32]) -> Pass {
        let count = self.list(stream, list);
        let chunk = Chunk { stream, ends: &list[..count], key: self.codec.delimiter() };
        let base = self.segment.filled;
        let first = self.segment.spans.len();
        let mut layout = self.layout();
        let survey = self.streams.survey(chunk.ends, layout, &mut self.segment.spans);
        self.expect_tiny = chunk.len() < 56 * count || survey.has_misfit;
        self.expect_long = count == 0 || survey.long_bytes > chunk.len() / 4;

        let mut pass = Pass { frames: count, ..Pass::default() };
        let mut has_misfit = survey.has_misfit;
        if count >= LANES && self.may_leap(stream) {
            self.streams.leap(chunk, &mut self.segment.data[base..], &mut pass.suspects);
        } else if !self.expect_long {
            self.streams.walk(chunk, &mut self.segment.data[base..], &mut pass.suspects);
            layout.longest = layout.longest.min(Chunk::SHORT as u32 - layout.overhead);
            has_misfit |= survey.long_bytes > 0;
        } else {
            self.pause = PAUSE;
            self.segment.spans.truncate(first);
            return self.decode_in_turn(stream, list);
        }
        pass.has_idle_fill = has_misfit && self.suspect_lengths(first, layout, &mut pass.suspects);
        pass
    }

    /// Lists the delimiters of the next chunk, and returns how many it has.
    fn list(&self, stream: &[u8], list: &mut [u32]) -> usize {
        let key = self.codec.delimiter();
        let mut count = 0;
        let mut at = 0;
        while at < stream.len() && count < FEWEST_FRAMES && at < LONGEST {
            // A short rest joins this chunk.
            let end = if stream.len() - at < STEP + STEP / 4 { stream.len() } else { at + STEP };
            let (listed, stop) = self.streams.delimiters(&stream[..end], at, key, self.expect_tiny, &mut list[count..]);
            count += listed;
            at = stop;
        }
        // Of a few long frames, each lane gets as many.
        if count > LANES && at < stream.len() { count - count % LANES } else { count }
    }

    /// Checks the CRCs, decides on the suspects, and leaves only the spans of good packets.
    fn settle(&mut self, chunk: Chunk<'_>, offset: u64, first: usize, mut pass: Pass) {
        let base = self.segment.filled;
        self.suspect_checksums(chunk, first, &mut pass.suspects);
        let has_damage = self.decide(chunk, offset, first, &pass.suspects);
        if pass.has_idle_fill || has_damage {
            self.drop_empty_spans(first);
        }
        if let Some(last) = self.segment.spans[first..].last() {
            self.segment.filled = last.end();
            self.segment.align(first, base + 1, offset);
        }
    }

    /// Makes suspects of the frames that are too short or too long, and empties their spans and those of idle fill.
    /// Says whether there is any idle fill.
    fn suspect_lengths(&mut self, first: usize, layout: Layout, suspects: &mut Suspects) -> bool {
        let mut has_idle_fill = false;
        for (frame, span) in self.segment.spans[first..].iter_mut().enumerate() {
            let fits = layout.fits(span.len);
            let is_idle_fill = span.len == layout.overhead.wrapping_neg();
            *span = core::hint::select_unpredictable(fits, *span, NO_PACKET);
            has_idle_fill |= is_idle_fill;
            if !fits & !is_idle_fill {
                suspects.add(frame);
            }
        }
        has_idle_fill
    }

    fn suspect_checksums(&mut self, chunk: Chunk<'_>, first: usize, suspects: &mut Suspects) {
        if self.codec.checksum().size() == 0 {
            return;
        }
        // A suspect's bytes may not have been written.
        let spans = &mut self.segment.spans[first..][..chunk.ends.len()];
        suspects.iter().for_each(|frame| spans[frame] = NO_PACKET);
        self.codec.find_bad_checksums(&self.segment.data, spans, |frame| {
            if spans[frame].start != NO_PACKET.start {
                suspects.add(frame);
            }
        });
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
            match self.codec.decode_frame(bytes, &mut Output::new(&mut self.segment.data[place..place + bytes.len()])) {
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

impl Pass {
    /// Counts the frame at `start`, which gave `len` bytes if it could be decoded, and returns its span.
    #[inline(always)]
    fn add(&mut self, layout: Layout, start: usize, frame_len: usize, len: Option<usize>) -> Span {
        let frame = self.frames;
        self.frames += 1;
        // A packet that is too short for its checksum wraps around.
        match len.map(|len| (len as u32 + 1).wrapping_sub(layout.overhead)) {
            Some(len) if layout.fits(len) => return Span { start: layout.first_byte + start as u32, len },
            _ if frame_len == 0 => self.has_idle_fill = true,
            _ => self.suspects.add(frame),
        }
        NO_PACKET
    }
}

/// The percentage of bytes up to 8 in a sample of the next chunk. Random data has 3; the rest are close-set codes.
fn small_bytes(stream: &[u8], key: u8) -> usize {
    const SAMPLES: usize = 8;
    let stride = stream.len().min(STEP) / SAMPLES;
    let samples = (0..SAMPLES).filter_map(|index| stream[stride * index..].first_chunk::<64>());
    let count = |sample: &[u8; 64]| sample.iter().map(|byte| u8::from(byte ^ key <= 8)).sum::<u8>();
    samples.map(|sample| usize::from(count(sample))).sum::<usize>() * 100 / (64 * SAMPLES)
}
