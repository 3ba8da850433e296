//! Names the likely mistake when `decode` finds mostly damage.

use super::checksum::other_order;
use super::sample::Sample;
use super::setup::Setup;
use crate::args::SchemeName;
use crate::input::Form;

/// Advice for a run with `in_use` that found mostly damage. `sample` is the start of the stream as the receiver got
/// it, and `form` the way in which the input was read.
pub fn likely_mistake(sample: Sample<'_>, form: Form, in_use: &Setup) -> Option<String> {
    let mistake = if form == Form::Raw { unread_text(sample) } else { None };
    mistake.or_else(|| wrong_option(sample, in_use))
}

fn unread_text(sample: Sample<'_>) -> Option<String> {
    let reads_as =
        |form: &Form| form.read(sample.bytes, sample.is_whole, None).is_ok_and(|stream| !stream.bytes.is_empty());
    // Hex has letters or leading zeros sooner or later. Without them, numbers that both forms take are decimal.
    let mut words = sample.bytes.split(|byte| !byte.is_ascii_alphanumeric());
    let looks_hex = words.any(|word| word.len() > 1 && word[0] == b'0' || word.iter().any(u8::is_ascii_alphabetic));
    let forms = if looks_hex { [Form::Hex, Form::Decimal] } else { [Form::Decimal, Form::Hex] };
    let name = forms.into_iter().find(reads_as)?.name();
    Some(format!("the input looks like {name} text, but was read as raw bytes: try --from {name}"))
}

/// The first small change of options with which most frames are good.
fn wrong_option(sample: Sample<'_>, in_use: &Setup) -> Option<String> {
    let swapped = other_order(in_use.checksum);
    let mut changes: Vec<(Setup, String)> = Vec::new();
    let mut consider = |applies: bool, setup: Setup, advice: &str| {
        if applies {
            changes.push((setup, advice.to_owned()));
        }
    };
    consider(
        in_use.has_tail() && sample.is_whole,
        Setup { keep_tail: true, ..*in_use },
        "the last frame has no delimiter after it: try --keep-tail",
    );
    consider(
        in_use.checksum.size() > 1,
        Setup { checksum: swapped, ..*in_use },
        &format!("the checksum fits in the other byte order: try --checksum {swapped}"),
    );
    consider(
        in_use.scheme == SchemeName::Hdlc,
        Setup { scheme: SchemeName::Ppp, ..*in_use },
        "what is called HDLC on a UART is stuffed by bytes, not by bits: try --scheme ppp",
    );
    consider(
        in_use.scheme == SchemeName::Ppp && in_use.is_checked(),
        Setup { scheme: SchemeName::Hdlc, ..*in_use },
        "the frames are stuffed by bits: try --scheme hdlc",
    );
    consider(
        matches!(in_use.scheme, SchemeName::Ppp | SchemeName::Hdlc),
        Setup { short_frames: true, ..*in_use },
        "the packets are below RFC 1662's minimum: try --short-frames",
    );
    let now = sample.count(in_use);
    let helps = |(setup, _): &(Setup, String)| {
        let count = sample.count(setup);
        count.packets > now.packets && count.packets > count.damaged
    };
    changes.into_iter().find(helps).map(|(_, advice)| advice)
}

#[cfg(test)]
mod tests {
    use fastcobs::Checksum;

    use super::*;

    fn advice(bytes: &[u8], in_use: Setup) -> Option<String> {
        likely_mistake(Sample::new(bytes, true), Form::Raw, &in_use)
    }

    fn stream(setup: Setup, packets: &[&[u8]]) -> Vec<u8> {
        let mut wire = Vec::new();
        setup.codec().encode_batch(packets, &mut wire).unwrap();
        wire
    }

    #[test]
    fn each_common_mistake_is_named() {
        let cobs = Setup::new(SchemeName::Cobs);
        let modbus = Setup { checksum: Checksum::from_name("modbus").unwrap(), ..cobs };
        let swapped = Setup { checksum: modbus.checksum.big_endian(), ..cobs };
        let ppp = Setup { checksum: Checksum::FCS16, ..Setup::new(SchemeName::Ppp) };
        let packets: [&[u8]; 3] = [b"\x01\x02", b"\xff\x00\x7e", b"\x03\xfe"];
        for (bytes, in_use, words) in [
            (b"03 11 22 02 33 00\n".to_vec(), cobs, "try --from hex"),
            (b"3 17 34 2 51 0\n".to_vec(), cobs, "try --from decimal"),
            (b"\x03\x11\x22\x02\x33".to_vec(), cobs, "try --keep-tail"),
            (stream(swapped, &packets), modbus, "try --checksum crc-16/modbus:be"),
            (stream(modbus, &packets), swapped, "try --checksum crc-16/modbus"),
            (stream(ppp, &packets), Setup { scheme: SchemeName::Hdlc, ..ppp }, "try --scheme ppp"),
            (stream(Setup { short_frames: true, ..ppp }, &[b"a", b"b"]), ppp, "try --short-frames"),
        ] {
            let advice = advice(&bytes, in_use).unwrap();
            assert!(advice.ends_with(words), "{advice}");
        }
    }

    #[test]
    fn no_mistake_is_named_where_no_small_change_helps() {
        let noise = testkit::traffic::Rng(7).bytes(5000, 256);
        let checked = Setup { checksum: Checksum::CRC32, ..Setup::new(SchemeName::Cobs) };
        for bytes in [&noise[..], b"Booting the kernel, please wait.\n", b""] {
            assert_eq!(advice(bytes, checked), None);
        }
    }
}
