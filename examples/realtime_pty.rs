//! Voice among bulk packets over a pseudo-terminal that is drained at 28.8 kbit/s. Time is real.
//!
//! `cargo run --example realtime_pty [VOICE_PACKETS]`
//!
//! A voice packet's delivery lasts from the call that sends it until the receiver gives it. The last row has a pace
//! far above the line's, and shows what the kernel's buffer does to it.

#[cfg(unix)]
pub mod unix {
    use std::fs::File;
    use std::io::{self, Read};
    use std::os::fd::{AsRawFd, FromRawFd};
    use std::ptr::null_mut;
    use std::thread;
    use std::time::{Duration, Instant};

    use fastcobs::realtime::{Lane, Pace, PacedWriter, Schedule, Whole, ppp_cobs, rfc2687};
    use fastcobs::stream::{self, Receive};
    use fastcobs::{Codec, Error, Scheme};
    use testkit::traffic::Rng;

    pub const BITS_PER_SECOND: u64 = 28_800;
    const BYTE_TIME: Duration = Duration::from_nanos(8_000_000_000 / BITS_PER_SECOND);
    const VOICE_PERIOD: Duration = Duration::from_millis(20);
    const VOICE_LEN: usize = 20;
    const BULK_LEN: usize = 1500;

    /// What a link that has been set up by LCP would use: no control character is escaped.
    const PPP: Codec = Codec::new(Scheme::Ppp).with_control_maps(0, 0);

    pub type Ends = (Box<dyn Schedule + Send>, Box<dyn Receive>);

    pub fn plain_ppp() -> Result<Ends, Error> {
        Ok((Box::new(Whole::new(stream::Sender::new(PPP), 64)?), Box::new(stream::Receiver::new(PPP))))
    }

    pub fn rfc_2687() -> Result<Ends, Error> {
        let mut config = rfc2687::Config::default();
        config.codec = PPP;
        Ok((Box::new(rfc2687::Sender::new(&config)?), Box::new(rfc2687::Receiver::new(&config)?)))
    }

    pub fn ppp_cobs() -> Result<Ends, Error> {
        let config = ppp_cobs::Config::default();
        Ok((Box::new(ppp_cobs::Sender::new(&config)?), Box::new(ppp_cobs::Receiver::new(&config)?)))
    }

    pub struct Outcome {
        /// The delivery of each voice packet, the shortest first.
        pub deliveries: Vec<Duration>,
        /// The share of the time in which the line carried a byte.
        pub busy: f64,
    }

    /// Runs the link until `count` voice packets have arrived. The writer is told that the line has `pace`.
    pub fn measure((sender, mut receiver): Ends, pace: Pace, count: usize) -> io::Result<Outcome> {
        let (far_end, port) = open_terminal()?;
        let (writer, start) = (&PacedWriter::new(port, sender, pace)?, Instant::now());
        // When `drain` returns, the terminal is closed. That fails the writer, which ends both threads.
        thread::scope(|scope| {
            scope.spawn(|| {
                let mut rng = Rng(1500);
                while writer.send(Lane::Class(0), rng.bytes(BULK_LEN, 256)).is_ok() {}
            });
            scope.spawn(|| {
                let (mut rng, mut due) = (Rng(20), start);
                loop {
                    due += VOICE_PERIOD;
                    thread::sleep(due.saturating_duration_since(Instant::now()));
                    let stamp = (start.elapsed().as_nanos() as u64).to_le_bytes();
                    let packet = [&stamp[..], &rng.bytes(VOICE_LEN - stamp.len(), 256)].concat();
                    if writer.send(Lane::Class(7), packet).is_err() {
                        return;
                    }
                }
            });
            drain(far_end, &mut receiver, start, count)
        })
    }

    /// Plays the line: takes a byte from the terminal, and gives it to the receiver one byte's time later.
    fn drain(mut far_end: File, receiver: &mut dyn Receive, start: Instant, count: usize) -> io::Result<Outcome> {
        let (mut deliveries, mut carried, mut line_free) = (Vec::new(), 0, start);
        while deliveries.len() < count {
            let (was_idle, mut byte) = (!has_input(&far_end), [0]);
            far_end.read_exact(&mut byte)?;
            if was_idle {
                line_free = Instant::now();
            }
            line_free += BYTE_TIME;
            thread::sleep(line_free.saturating_duration_since(Instant::now()));
            carried += 1;
            let mut input = &byte[..];
            while let Some(item) = receiver.receive(&mut input) {
                let packet = item?.data;
                if let (VOICE_LEN, Some(&stamp)) = (packet.len(), packet.first_chunk()) {
                    deliveries.push(start.elapsed() - Duration::from_nanos(u64::from_le_bytes(stamp)));
                }
            }
        }
        deliveries.sort();
        Ok(Outcome { deliveries, busy: (BYTE_TIME * carried).div_duration_f64(start.elapsed()) })
    }

    /// A pseudo-terminal in raw mode: its far end, and the end that a program takes for a serial port.
    #[allow(unsafe_code)]
    fn open_terminal() -> io::Result<(File, File)> {
        let check = |status: libc::c_int| if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) };
        let (mut far_end, mut port) = (0, 0);
        // SAFETY: `openpty` gets two valid places and nulls, which it allows. The descriptors that it makes belong to
        // nobody else. `termios` is plain data, for which zeros are valid, and it outlives the calls that take it.
        unsafe {
            check(libc::openpty(&mut far_end, &mut port, null_mut(), null_mut(), null_mut()))?;
            let ends = (File::from_raw_fd(far_end), File::from_raw_fd(port));
            let mut settings: libc::termios = std::mem::zeroed();
            check(libc::tcgetattr(port, &mut settings))?;
            libc::cfmakeraw(&mut settings);
            check(libc::tcsetattr(port, libc::TCSANOW, &settings))?;
            Ok(ends)
        }
    }

    #[allow(unsafe_code)]
    fn has_input(file: &File) -> bool {
        let mut wanted = libc::pollfd { fd: file.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: the pointer is to one `pollfd`, as the count says.
        unsafe { libc::poll(&mut wanted, 1, 0) > 0 }
    }

    pub fn print_table(count: usize) -> io::Result<()> {
        println!("{:18} {:>10} {:>10} {:>10} {:>7}", "", "median", "99 in 100", "worst", "busy");
        for (name, ends, bits_per_second, count) in [
            ("plain PPP", plain_ppp()?, BITS_PER_SECOND, count),
            ("RFC 2687", rfc_2687()?, BITS_PER_SECOND, count),
            ("PPP/COBS", ppp_cobs()?, BITS_PER_SECOND, count),
            ("RFC 2687, unpaced", rfc_2687()?, 300 * BITS_PER_SECOND, count.div_ceil(5)),
        ] {
            let Outcome { deliveries, busy } = measure(ends, Pace::new(bits_per_second), count)?;
            let [median, high, worst] =
                [50, 99, 100].map(|share| 1e3 * deliveries[(count - 1) * share / 100].as_secs_f64());
            println!("{name:18} {median:>7.1} ms {high:>7.1} ms {worst:>7.1} ms {:>6.1}%", 100.0 * busy);
        }
        Ok(())
    }
}

#[cfg(unix)]
fn main() -> std::io::Result<()> {
    let count = std::env::args().nth(1).map(|count| count.parse().expect("VOICE_PACKETS is a number above 0"));
    unix::print_table(count.map_or(250, std::num::NonZeroUsize::get))
}

#[cfg(not(unix))]
fn main() -> Result<(), &'static str> {
    Err("this example needs a Unix pseudo-terminal")
}
