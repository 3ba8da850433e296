//! `decode_in_place` runs only the active kernel, so each kernel's loop for it is tested here.

use testkit::traffic::Rng;

use super::handle::Kernel;
use crate::{encode_to_vec, reference};

#[test]
fn a_short_frame_is_decoded_over_itself_or_left_as_it_was() {
    let mut rng = Rng(21);
    let mut decoded = 0;
    for len in (0..=256).cycle().take(20_000) {
        let zeros = [0, 1000, 20_000, 65_536][rng.below(4)];
        let mut frame = encode_to_vec(&rng.bytes(len, zeros));
        let at = rng.below(frame.len());
        frame[at] = [frame[at], frame[at], 0, 1, rng.word() as u8][rng.below(5)];
        let mut packet = [0; 300];
        let packet = reference::decode(&frame, &mut packet).ok().map(|len| &packet[..len]);
        for kernel in Kernel::available() {
            let mut buffer = frame.clone();
            if kernel.streams().is_some_and(|streams| streams.decode_in_place(&mut buffer)) {
                assert_eq!(Some(&buffer[..frame.len() - 1]), packet, "{kernel}, {frame:02X?}");
                decoded += 1;
            } else {
                assert_eq!(buffer, frame, "{kernel}");
            }
        }
    }
    let has_shuffle =
        cfg!(all(target_arch = "aarch64", target_endian = "little")) || Kernel::from_name("ssse3").is_some();
    assert!(decoded > 8000 || !has_shuffle);
}
