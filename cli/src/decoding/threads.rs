//! How a piece of a stream with a delimiter byte is shared among threads.

use crate::output::PacketFormat;

/// The fewest bytes that are worth a thread.
const PER_THREAD: usize = 64 << 10;

/// About the most output that all threads together hold before it is written.
const IN_FLIGHT: usize = 32 << 20;

/// How much of `piece` the threads may take at once. Tiny frames make far more output than they are long.
pub fn round_len(piece: &[u8], delimiter: u8, format: PacketFormat) -> usize {
    if format.most_output(piece.len() / 2, piece.len()) <= IN_FLIGHT {
        return piece.len();
    }
    let (mut frames, mut len) = (0, 0);
    for block in piece.chunks(PER_THREAD) {
        frames += memchr::memchr_iter(delimiter, block).count();
        len += block.len();
        if format.most_output(frames, len) >= IN_FLIGHT {
            break;
        }
    }
    len
}

/// The delimiters that share `piece` among the threads, from its first to its last.
pub fn cuts(piece: &[u8], delimiter: u8, threads: usize) -> Vec<usize> {
    let parts = threads.min(piece.len() / PER_THREAD);
    let share = |part: usize| {
        let start = piece.len() / parts * part;
        memchr::memchr(delimiter, &piece[start..][..piece.len() / parts]).map(|at| start + at)
    };
    let mut cuts: Vec<usize> = (0..parts).filter_map(share).collect();
    cuts.extend(cuts.last().and_then(|_| memchr::memrchr(delimiter, piece)));
    cuts
}
