//! Any text as the name of a checksum, or as a CRC's parameters.
#![no_main]

use fastcobs::{Checksum, Codec};
use testkit::checksums::Crc;
use testkit::kernels;

/// The parameters of a line that the library took, read without its parser. `None` if it has quotes.
fn parameters(line: &str) -> Option<Crc> {
    let line = Some(line.to_ascii_lowercase()).filter(|line| line.contains('=') && !line.contains('"'))?;
    let line = line.rsplit_once(':').map_or(&line[..], |(line, _order)| line);
    let fields = || line.split(|letter: char| letter == ',' || letter.is_whitespace());
    let text = |key: &str| fields().find_map(|field| field.strip_prefix(key)).unwrap();
    let number = |key: &str| u64::from_str_radix(text(key).trim_start_matches("0x"), 16).unwrap();
    Some(Crc {
        width: text("width=").parse().unwrap(),
        poly: number("poly="),
        init: number("init="),
        refin: text("refin=") == "true",
        refout: text("refout=") == "true",
        xorout: number("xorout="),
    })
}

fn check_accepted(text: &str, checksum: Checksum) {
    assert_eq!(checksum.to_string().parse(), Ok(checksum));
    // The kernels treat short and long packets differently.
    for packet in [&text.as_bytes()[..text.len() % 8], text.as_bytes(), text.repeat(300 / text.len()).as_bytes()] {
        if let Some(crc) = parameters(text) {
            assert_eq!(checksum.compute(packet), crc.of(packet));
        }
        let frame = |kernel| Codec::default().with_checksum(checksum).with_kernel(kernel).encode_to_vec(packet);
        assert!(kernels::all().all(|kernel| frame(kernel) == frame(kernels::scalar())));
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok(text) = str::from_utf8(data) else { return };
    match text.parse::<Checksum>() {
        Ok(checksum) => check_accepted(text, checksum),
        Err(error) => {
            let message = error.to_string();
            assert!(!message.is_empty());
            // What a refusal offers is taken.
            if let Some(offer) = message.strip_prefix("no such checksum; did you mean ") {
                assert!(Checksum::from_name(offer.trim_end_matches('?')).is_some(), "{message}");
            }
        }
    }
});
