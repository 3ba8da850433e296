//! Finds the framing of a recording.
