//! The names of schemes, and which settings go together.

use fastcobs::{Checksum, Codec, Scheme, Setting};

#[test]
fn each_scheme_prints_a_name_that_parses_back() {
    let names: Vec<String> = Scheme::ALL.iter().map(Scheme::to_string).collect();
    assert_eq!(names, ["cobs", "cobs-r", "zpe", "rcobs", "rzcobs", "ppp", "slip"]);
    for &scheme in Scheme::ALL {
        assert_eq!(scheme.name().parse(), Ok(scheme));
        assert_eq!(scheme.name().replace('-', ""), format!("{scheme:?}").to_lowercase());
    }
}

#[test]
fn an_unknown_name_gets_the_list_of_names() {
    for name in ["", "hdlc", "COBS", "cobs "] {
        let message = name.parse::<Scheme>().unwrap_err().to_string();
        assert_eq!(message, "no scheme has this name; choose from cobs, cobs-r, zpe, rcobs, rzcobs, ppp, slip");
    }
}

#[test]
fn a_setting_is_allowed_exactly_where_it_works() {
    let frames = |codec: Codec| [&b"\x01"[..], b"\x01\x02\x03"].map(|packet| codec.encode_to_vec(packet).ok());
    for &scheme in Scheme::ALL {
        let codec = Codec::new(scheme);
        let changes = [
            (Setting::Delimiter, codec.with_delimiter(b'\n')),
            (Setting::Checksum, codec.with_checksum(Checksum::CRC32)),
            (Setting::ChecksumSkip, codec.with_checksum_skip(1)),
            (Setting::ShortFrames, codec.with_short_frames(true)),
            (Setting::ControlMaps, codec.with_control_maps(0, 0)),
        ];
        for (setting, changed) in changes {
            let works = frames(changed) != frames(codec) && frames(changed)[1].is_some();
            assert_eq!(codec.allows(setting), works, "{setting:?} with {scheme}");
        }
    }
    assert!(Codec::default().with_checksum(Checksum::CRC32).allows(Setting::ChecksumSkip));
}
