//! What a signal asks of the run.

#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(unix), expect(dead_code))]
pub enum SignalKind {
    /// Ctrl-C, or `kill`.
    Stop,
    /// The user's terminal has gone. Both it and the shell may say so.
    HangUp,
    /// Ctrl-\.
    Quit,
    /// The process cannot go on, as after a failed allocation.
    Abort,
    /// Any other signal that ends a process.
    Fatal,
}
