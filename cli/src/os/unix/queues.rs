//! What the system knows about the queues of a socket or a port, on Unix.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::os::fd::AsRawFd;
use std::time::Duration;

use super::descriptors::Descriptor;

/// What the end of a connection's sending half adds to [`unsent_bytes`] until it is acknowledged.
pub const END_MARK: u64 = cfg!(target_os = "linux") as u64;

/// The bytes that a port has yet to send, or that the other end of a connection has yet to acknowledge.
pub fn unsent_bytes(output: &impl Descriptor) -> Option<u64> {
    #[cfg(target_vendor = "apple")]
    if let Some([count]) = socket_option(output, libc::SOL_SOCKET, libc::SO_NWRITE) {
        return Some(count.into());
    }
    let mut count: c_int = 0;
    // SAFETY: this request writes one `int`, and the descriptor is open.
    let result = unsafe { libc::ioctl(output.as_fd().as_raw_fd(), libc::TIOCOUTQ, &raw mut count) };
    u64::try_from(count).ok().filter(|_| result == 0)
}

/// How many datagrams the system has dropped because this socket's buffer was full. The count wraps around.
#[cfg(target_os = "linux")]
pub fn dropped_datagrams(socket: &impl Descriptor) -> Option<u32> {
    const DROPS: usize = libc::SK_MEMINFO_DROPS as usize;
    socket_option::<{ DROPS + 1 }>(socket, libc::SOL_SOCKET, libc::SO_MEMINFO).map(|counts| counts[DROPS])
}

/// How long the other end's system has been silent, if it has left data or probes unanswered. The system of a reader
/// that is only slow answers them.
#[cfg(target_os = "linux")]
pub fn unanswered_for(connection: &impl Descriptor) -> Option<Duration> {
    const LAST_ACK: usize = std::mem::offset_of!(libc::tcp_info, tcpi_last_ack_recv) / 4;
    let info = socket_option::<{ LAST_ACK + 1 }>(connection, libc::IPPROTO_TCP, libc::TCP_INFO)?;
    let [_state, _congestion, retransmits, probes] = info[0].to_ne_bytes();
    // The latest attempt may still be on its way, so one proves nothing.
    (retransmits.max(probes) >= 2).then(|| Duration::from_millis(info[LAST_ACK].into()))
}

/// Bounds the time between two attempts to reach the other end, which otherwise grows to two minutes. Linux before
/// 6.15 refuses this.
#[cfg(target_os = "linux")]
pub fn retry_at_least_every(connection: &impl Descriptor, interval: Duration) {
    const TCP_RTO_MAX_MS: c_int = 44;
    let millis = interval.as_millis() as c_int;
    let (socket, len) = (connection.as_fd().as_raw_fd(), size_of::<c_int>() as libc::socklen_t);
    // SAFETY: the call reads `len` bytes, which `millis` has, and the descriptor is open.
    unsafe { libc::setsockopt(socket, libc::IPPROTO_TCP, TCP_RTO_MAX_MS, (&raw const millis).cast(), len) };
}

#[cfg(not(target_os = "linux"))]
pub fn dropped_datagrams(_socket: &impl Descriptor) -> Option<u32> {
    None
}

#[cfg(not(target_os = "linux"))]
pub fn unanswered_for(_connection: &impl Descriptor) -> Option<Duration> {
    None
}

#[cfg(not(target_os = "linux"))]
pub fn retry_at_least_every(_connection: &impl Descriptor, _interval: Duration) {}

/// The first `N` words of an option's value.
#[cfg(any(target_os = "linux", target_vendor = "apple"))]
fn socket_option<const N: usize>(socket: &impl Descriptor, level: c_int, name: c_int) -> Option<[u32; N]> {
    let mut words = [0; N];
    let mut len = size_of_val(&words) as libc::socklen_t;
    // SAFETY: the call writes at most `len` bytes, which `words` has, and the descriptor is open.
    let result =
        unsafe { libc::getsockopt(socket.as_fd().as_raw_fd(), level, name, words.as_mut_ptr().cast(), &mut len) };
    (result == 0 && len as usize == size_of_val(&words)).then_some(words)
}
