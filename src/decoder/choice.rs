//! Which loop suits the traffic. `asm-notes/streams.md` has the measurements behind the thresholds.

use crate::kernel::LaneLoop;

/// The lanes have a set-up, and are unequal unless each has several frames. Fewer bytes than this do not repay that.
pub(super) const LANES_FROM: usize = 4 << 10;

/// One pass takes this much. With its output and the next, that fits the second-level cache. If that is too few
/// frames for the lanes, it takes up to `LONGEST_PASS`.
pub(super) const USUAL_PASS: usize = 64 << 10;
pub(super) const LONGEST_PASS: usize = 256 << 10;

/// The lanes need about this many frames.
const FEWEST_FRAMES: usize = 16;

/// Frames are short up to this mean length. Few of them then have a full block, which the lanes must decode twice.
const SHORT_FRAMES: usize = 160;

/// Below this mean length, some 64 bytes are likely to have more than two delimiters.
const TINY_FRAMES: usize = 56;

/// The percentage of small bytes from which a leap pays on long frames. For short ones, each kernel has its own.
const DENSE_LONG: usize = 25;

/// If more than one byte in this many was decoded twice, the lanes pause for `PAUSE` bytes.
const MOST_REPEATED: usize = 4;
const PAUSE: u64 = 1 << 20;

/// A vector loop stops at damage, and starting it again costs as much as several short frames. So the plain loop goes on
/// for this many bytes from the start of each damaged frame.
pub(super) const PLAIN_AFTER_DAMAGE: usize = 512;

/// What the last passes showed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Traffic {
    /// Their bytes and their frames. Older passes count for less.
    bytes: usize,
    frames: usize,
    /// The offset in the stream at which the lanes' pause ends.
    pause_end: u64,
}

impl Traffic {
    #[inline(always)]
    pub(super) fn learn(&mut self, bytes: usize, frames: usize) {
        if self.frames > 2 * FEWEST_FRAMES || self.bytes > 2 * LONGEST_PASS {
            self.fade();
        }
        self.bytes += bytes;
        self.frames += frames;
    }

    #[cold]
    fn fade(&mut self) {
        self.bytes /= 4;
        self.frames /= 4;
    }

    /// Of the `bytes` that the lanes took at `position`, `repeated` had to be decoded again.
    #[inline]
    pub(super) fn learn_repeats(&mut self, position: u64, bytes: usize, repeated: usize) {
        if repeated > bytes / MOST_REPEATED {
            self.pause_end = position.saturating_add(PAUSE);
        }
    }

    /// Whether enough has passed to choose by.
    #[inline]
    pub(super) fn is_known(self) -> bool {
        self.frames > 0
    }

    /// How many bytes the next pass of the lanes should take.
    #[inline]
    pub(super) fn pass_len(self) -> usize {
        ((FEWEST_FRAMES + 1) * self.bytes / self.frames.max(1)).clamp(USUAL_PASS, LONGEST_PASS)
    }

    #[inline]
    pub(super) fn has_tiny_frames(self) -> bool {
        self.bytes < TINY_FRAMES * self.frames
    }

    #[inline]
    pub(super) fn has_short_frames(self) -> bool {
        self.has_frames_within(SHORT_FRAMES)
    }

    #[inline(always)]
    pub(super) fn has_frames_within(self, len: usize) -> bool {
        self.bytes <= len * self.frames
    }
}

/// The loop for `len` bytes of plain COBS at `position` of their stream. `None` is the stream loop.
///
/// `leap_pays_from` is the kernel's own threshold, if it can leap. `small_bytes` gives the percentage of bytes up to 8.
#[inline]
pub(super) fn choose(
    position: u64,
    len: usize,
    traffic: Traffic,
    leap_pays_from: Option<usize>,
    small_bytes: impl FnOnce() -> usize,
) -> Option<LaneLoop> {
    let has_few_frames = len.saturating_mul(traffic.frames) < FEWEST_FRAMES * traffic.bytes;
    if len < LANES_FROM || !traffic.is_known() || has_few_frames || position < traffic.pause_end {
        return None;
    }
    let is_short = traffic.has_short_frames();
    let dense_from = leap_pays_from.map(|of_kernel| if is_short { of_kernel } else { DENSE_LONG });
    if dense_from.is_some_and(|dense_from| small_bytes() >= dense_from) {
        Some(LaneLoop::Leap)
    } else {
        is_short.then_some(LaneLoop::March)
    }
}

/// The percentage of bytes up to 8 in a sample of `stream`. Random data has 3; the rest are close-set codes.
pub(super) fn small_bytes(stream: &[u8], key: u8) -> usize {
    const SAMPLES: usize = 8;
    let stride = stream.len() / SAMPLES;
    let samples = (0..SAMPLES).filter_map(|index| stream[stride * index..].first_chunk::<64>());
    let count = |sample: &[u8; 64]| sample.iter().map(|byte| u8::from(byte ^ key <= 8)).sum::<u8>();
    samples.map(|sample| usize::from(count(sample))).sum::<usize>() * 100 / (64 * SAMPLES)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn traffic(frame_len: usize) -> Traffic {
        let mut traffic = Traffic::default();
        traffic.learn(100 * frame_len, 100);
        traffic
    }

    #[test]
    fn the_lanes_get_only_long_reads_with_many_short_or_dense_frames() {
        let cases = [
            // The read, the frames, the kernel's threshold, the small bytes.
            (1460, 30, Some(12), 50, None),
            (LANES_FROM - 1, 30, Some(12), 50, None),
            (LANES_FROM, 30, Some(12), 12, Some(LaneLoop::Leap)),
            (LANES_FROM, 30, Some(12), 11, Some(LaneLoop::March)),
            (LANES_FROM, 30, None, 50, Some(LaneLoop::March)),
            (USUAL_PASS, SHORT_FRAMES, None, 3, Some(LaneLoop::March)),
            (USUAL_PASS, SHORT_FRAMES + 1, None, 50, None),
            (USUAL_PASS, 1200, Some(12), DENSE_LONG, Some(LaneLoop::Leap)),
            (USUAL_PASS, 1200, Some(12), DENSE_LONG - 1, None),
            (FEWEST_FRAMES * 1200 - 1, 1200, Some(12), 50, None),
        ];
        for (len, frame_len, leap_pays_from, small_bytes, expected) in cases {
            assert_eq!(
                choose(0, len, traffic(frame_len), leap_pays_from, || small_bytes),
                expected,
                "{len} {frame_len}"
            );
        }
    }

    #[test]
    fn unknown_traffic_gets_the_stream_loop() {
        assert_eq!(choose(0, USUAL_PASS, Traffic::default(), Some(12), || 50), None);
    }

    #[test]
    fn the_lanes_pause_after_a_pass_that_was_mostly_repeated() {
        let mut traffic = traffic(30);
        traffic.learn_repeats(500, 4000, 1000);
        assert_eq!(choose(4500, USUAL_PASS, traffic, None, || 3), Some(LaneLoop::March));
        traffic.learn_repeats(500, 4000, 1001);
        assert_eq!(choose(500 + PAUSE - 1, USUAL_PASS, traffic, None, || 3), None);
        assert_eq!(choose(500 + PAUSE, USUAL_PASS, traffic, None, || 3), Some(LaneLoop::March));
    }

    #[test]
    fn recent_passes_outweigh_old_ones() {
        let mut traffic = traffic(1500);
        traffic.learn(USUAL_PASS, USUAL_PASS / 30);
        assert!(traffic.has_short_frames());
        (0..4).for_each(|_| traffic.learn(USUAL_PASS, USUAL_PASS / 1500));
        assert!(!traffic.has_short_frames());
    }

    #[test]
    fn small_bytes_are_counted_without_the_key() {
        let stream = [0x55 ^ 8, 0x55 ^ 9, 0x55 ^ 0xFF, 0x55 ^ 0x80].repeat(1024);
        assert_eq!((small_bytes(&stream, 0x55), small_bytes(&stream, 0)), (25, 0));
    }
}
