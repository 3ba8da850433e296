//! The small forms on `embedded-io` and `embedded-io-async`, over a port that stalls.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use embedded_io::{ErrorKind::TimedOut, ErrorType, Read, Write};
use fastcobs::embedded::{Cobs, Decoder, Fcs16, PausingEncoder, SliceEncoder, WriteError};
use fastcobs::{Checksum, Codec, ErrorKind};
use testkit::packets::numbered;
use testkit::traffic::Rng;

type Link = Cobs<Fcs16>;

/// Moves a few bytes a call. At random it times out instead, or as a future never ends.
struct Port {
    bytes: Vec<u8>,
    rng: Rng,
}

impl ErrorType for Port {
    type Error = embedded_io::ErrorKind;
}

impl Read for Port {
    fn read(&mut self, out: &mut [u8]) -> Result<usize, Self::Error> {
        let len = self.rng.below(90).checked_sub(10).ok_or(TimedOut)?.clamp(1, out.len()).min(self.bytes.len());
        out[..len].copy_from_slice(self.bytes.drain(..len).as_slice());
        Ok(len)
    }
}

impl Write for Port {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Self::Error> {
        let len = self.rng.below(120).checked_sub(30).ok_or(TimedOut)?.clamp(1, bytes.len());
        self.bytes.extend(&bytes[..len]);
        Ok(len)
    }

    fn flush(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }
}

impl embedded_io_async::Read for Port {
    async fn read(&mut self, out: &mut [u8]) -> Result<usize, Self::Error> {
        let Ok(len) = Read::read(self, out) else { return std::future::pending().await };
        Ok(len)
    }
}

impl embedded_io_async::Write for Port {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Self::Error> {
        let Ok(len) = Write::write(self, bytes) else { return std::future::pending().await };
        Ok(len)
    }

    async fn flush(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }
}

/// Polls a future once, and cancels it if it is not ready.
fn now<T>(future: impl Future<Output = T>) -> Option<T> {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => Some(output),
        Poll::Pending => None,
    }
}

#[test]
fn errors_short_writes_and_cancelled_futures_lose_and_repeat_nothing() {
    for is_async in [false, true] {
        let (packets, mut port) = (numbered(&mut Rng(1), 40), Port { bytes: Vec::new(), rng: Rng(2) });
        for packet in &packets {
            let mut encoder = PausingEncoder::<Link, _>::new(packet).unwrap();
            if is_async {
                while now(encoder.write_to_async(&mut port)).map(Result::unwrap).is_none() {}
            } else {
                while let Err(error) = encoder.write_to(&mut port) {
                    assert_eq!(error, WriteError::Io(TimedOut));
                }
            }
        }
        let mut wire = Vec::new();
        Codec::default().with_checksum(Checksum::FCS16).encode_batch(&packets, &mut wire).unwrap();
        assert_eq!(port.bytes, wire);

        port.bytes.push(0x05);
        let (mut decoder, mut items) = (Decoder::<Link, 4096>::new(), Vec::new());
        loop {
            let read =
                if is_async { now(decoder.read_from_async(&mut port)) } else { Some(decoder.read_from(&mut port)) };
            match read {
                Some(Ok(Some(item))) => items.push(item.map(<[u8]>::to_vec)),
                Some(Ok(None)) => break,
                Some(Err(_)) | None => {}
            }
        }
        assert_eq!(items, packets.into_iter().map(Ok).chain([Err(ErrorKind::Unfinished)]).collect::<Vec<_>>());
    }
}

#[test]
fn a_writer_that_takes_nothing_is_an_error_and_no_hang() {
    struct Stuck;
    impl ErrorType for Stuck {
        type Error = embedded_io::ErrorKind;
    }
    impl Write for Stuck {
        fn write(&mut self, _: &[u8]) -> Result<usize, Self::Error> {
            Ok(0)
        }
        fn flush(&mut self) -> Result<(), Self::Error> {
            Ok(())
        }
    }
    assert_eq!(PausingEncoder::<Link, _>::new([1]).unwrap().write_to(&mut Stuck), Err(WriteError::WriteZero));
}

#[test]
fn text_is_formatted_straight_into_a_frame() {
    let (mut wire, degrees) = ([0; 6], 21);
    let mut encoder = SliceEncoder::<Cobs>::new(&mut wire);
    write!(encoder, "{degrees} C").unwrap();
    assert_eq!(encoder.finish().unwrap(), b"\x0521 C\0");
    let error = SliceEncoder::<Cobs>::new(&mut wire).write_all(b"too long").unwrap_err();
    assert_eq!(embedded_io::Error::kind(&error), embedded_io::ErrorKind::WriteZero);
}
