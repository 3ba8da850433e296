//! Each case is read whole and a byte at a time, with either line ending, and must give the same.

mod csv;
mod dumps;
mod literals;
mod logs;
mod plain;
mod runs;
mod support;
