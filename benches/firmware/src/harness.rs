//! Runs a probe, and marks its phases.

use core::hint::black_box;

use cortex_m::peripheral::SCB;

/// The room for one frame, and for one decoded packet.
pub const ROOM: usize = 160;

/// Writes a packet's frame and delimiter, and returns their length.
pub type Send = fn(packet: &[u8], wire: &mut [u8; ROOM]) -> Option<usize>;

/// Decodes `wire`, and hands each packet on. `buffer` is for a decoder that has none.
pub type Receive = fn(wire: &[u8], buffer: &mut [u8; ROOM], deliver: &mut dyn FnMut(&[u8]));

/// Runs a probe. The reset at the end stops the emulator.
pub fn run(send: Send, receive: Receive) -> ! {
    let (send, receive) = black_box((send, receive));
    let mut seed: u32 = 1;
    let mut arrived = 0;
    for _ in 0..8 {
        // One byte in eight is a zero.
        let packet: [u8; 64] = core::array::from_fn(|_| {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            if seed >> 29 == 0 { 0 } else { (seed >> 16) as u8 }
        });
        let (mut wire, mut buffer) = ([0; ROOM], [0; ROOM]);
        mark_send();
        let len = send(&packet, &mut wire).unwrap_or(0);
        mark_receive();
        receive(&wire[..len], &mut buffer, &mut |received| {
            mark_other();
            // rzCOBS pads a packet.
            arrived += usize::from(received.iter().take(packet.len()).eq(&packet));
            mark_receive();
        });
        mark_other();
    }
    if arrived == 8 {
        mark_passed();
    }
    SCB::sys_reset()
}

/// Defines functions that show in the emulator's trace. Their bodies differ, so that they are not merged.
macro_rules! marks {
    ($($name:ident $number:literal,)*) => {$(
        #[inline(never)]
        fn $name() {
            black_box::<u8>($number);
        }
    )*};
}

marks! {
    mark_send 1,
    mark_receive 2,
    mark_other 3,
    mark_passed 4,
}

/// Defines a probe's entry point.
#[macro_export]
macro_rules! probe {
    ($send:expr, $receive:expr) => {
        #[cortex_m_rt::entry]
        fn main() -> ! {
            $crate::harness::run($send, $receive)
        }
    };
}

#[panic_handler]
fn stop(_: &core::panic::PanicInfo<'_>) -> ! {
    SCB::sys_reset()
}
