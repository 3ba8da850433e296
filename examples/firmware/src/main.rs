//! A BBC micro:bit (Cortex-M0) that frames readings over its UART, in COBS with FCS-16.
//!
//! | The host sends | The board answers |
//! | --- | --- |
//! | `01 n` | n readings, each `52`, its number and the microseconds since the start, in 2 and 4 bytes, big-endian |
//! | `02` | Nothing: it restarts |
//! | Damage, or any other packet | `45` and the name of the fault |
//!
//! The receive interrupt feeds a `static` decoder, and the main loop sends. `docs/firmware.md` says how to run it.
#![no_std]
#![no_main]

mod board;

use core::cell::RefCell;

use cortex_m::interrupt::{self, Mutex};
use cortex_m::peripheral::SCB;
use cortex_m_rt::{entry, exception};
use fastcobs::ErrorKind;
use fastcobs::embedded::{Cobs, Decoder, Fcs16, PausingEncoder, SliceEncoder, max_wire_len};

type Link = Cobs<Fcs16>;

enum Request {
    Readings(u8),
    Restart,
    Fault(&'static str),
}

/// What the interrupt shares with the main loop.
struct Inbox {
    decoder: Decoder<Link, 16>,
    request: Option<Request>,
}

static INBOX: Mutex<RefCell<Inbox>> = Mutex::new(RefCell::new(Inbox { decoder: Decoder::new(), request: None }));

/// The UART's interrupt is the only one that is enabled.
#[exception]
unsafe fn DefaultHandler(_number: i16) {
    let Some(byte) = board::receive() else { return };
    interrupt::free(|section| {
        let inbox = &mut *INBOX.borrow(section).borrow_mut();
        inbox.request = Some(match inbox.decoder.push(byte) {
            None => return,
            Some(Ok(&[0x01, count])) => Request::Readings(count),
            Some(Ok([0x02])) => Request::Restart,
            Some(Ok(_)) => Request::Fault("unknown-request"),
            Some(Err(damage)) => Request::Fault(damage.name()),
        });
        // One request at a time: the next bytes wait in the UART.
        board::stop_listening();
    });
}

#[entry]
fn main() -> ! {
    board::start();
    let mut number: u16 = 0;
    loop {
        let sent = match next_request() {
            Request::Readings(count) => (0..count).try_for_each(|_| {
                number = number.wrapping_add(1);
                send_reading(number, board::microseconds())
            }),
            Request::Restart => SCB::sys_reset(),
            Request::Fault(name) => send_fault(name),
        };
        sent.expect("every answer fits its buffer");
    }
}

fn next_request() -> Request {
    board::listen();
    loop {
        if let Some(request) = interrupt::free(|section| INBOX.borrow(section).borrow_mut().request.take()) {
            return request;
        }
    }
}

/// A packet that is in memory goes out a byte at a time, without a buffer for its frame.
fn send_reading(number: u16, microseconds: u32) -> Result<(), ErrorKind> {
    let mut packet = [b'R'; 7];
    packet[1..3].copy_from_slice(&number.to_be_bytes());
    packet[3..].copy_from_slice(&microseconds.to_be_bytes());
    PausingEncoder::<Link, _>::new(packet)?.for_each(board::send);
    Ok(())
}

/// A packet in pieces goes straight into its frame, without a buffer for the packet.
fn send_fault(name: &str) -> Result<(), ErrorKind> {
    let mut wire = [0; max_wire_len::<Link>(32)];
    let mut encoder = SliceEncoder::<Link>::new(&mut wire);
    encoder.write(b"E")?;
    encoder.write(name.as_bytes())?;
    encoder.finish()?.iter().copied().for_each(board::send);
    Ok(())
}

#[panic_handler]
fn restart(_: &core::panic::PanicInfo<'_>) -> ! {
    SCB::sys_reset()
}
