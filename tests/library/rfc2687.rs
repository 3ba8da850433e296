//! RFC 2687 by the letter. A test whose name starts with `must` holds a MUST of RFC 2687 or RFC 2686.

use fastcobs::realtime::rfc2687::{Config, Options, Sender};
use fastcobs::stream::Transmit;
use fastcobs::{Checksum, Codec, ErrorKind, Scheme};
use testkit::framings::{Framing, Item, good};

use crate::support::{Runs, bytes, fault, faults, kinds, property};

fn config(change: impl FnOnce(&mut Config)) -> Config {
    let mut config = Config::default();
    change(&mut config);
    config
}

/// What the sender puts between the flags and the FCS of each frame.
fn frames_of(wire: &[u8]) -> Vec<Vec<u8>> {
    Framing::Bytes(Codec::new(Scheme::Ppp)).decode(wire).into_iter().map(|frame| frame.unwrap().data).collect()
}

fn send(config: &Config, class: u16, packets: &[&[u8]]) -> Vec<Vec<u8>> {
    let (mut sender, mut wire) = (Sender::new(config).unwrap().with_class(class).unwrap(), Vec::new());
    packets.iter().for_each(|packet| sender.send(packet, &mut wire).unwrap());
    frames_of(&wire)
}

/// Gives the receiver these frames, each with a good FCS.
fn receive(config: &Config, frames: &[&str]) -> Vec<Item> {
    let checked = frames.iter().map(|frame| [bytes(frame), testkit::model::fcs16(&bytes(frame)).to_vec()].concat());
    let wire =
        Framing::Bytes(Codec::new(Scheme::Ppp).with_checksum(Checksum::NONE)).encode(&checked.collect::<Vec<_>>());
    Framing::Rfc2687(config.clone()).decode(&wire)
}

fn classes(items: &[Item]) -> Vec<(Option<u16>, String)> {
    items.iter().flatten().map(|packet| (packet.class, hex::encode(&packet.data))).collect()
}

#[test]
fn the_fse_examples_of_figure_4_hold() {
    for (packet, stuffed) in crate::vectors::frames("fse") {
        assert_eq!(send(&Config::default(), 0, &[&packet]), [[&[0x01], &stuffed[..]].concat()]);
        assert_eq!(good(&receive(&Config::default(), &[&format!("01 {}", hex::encode(stuffed))])), [packet]);
    }
}

#[test]
fn fse_stuffing_adds_at_most_a_quarter() {
    fn check(Runs(packet): Runs) {
        let packet = [&[0xDE], &packet[..]].concat();
        let frames = send(&config(|config| config.mru = 1 << 20), 0, &[&packet]);
        assert!(frames.len() == 1 && frames[0].len() - 1 <= packet.len() + packet.len().div_ceil(4));
    }
    property(2000, check as fn(Runs));
    (0..1 << 9).for_each(|marks| check(Runs((0..9).map(|at| if marks >> at & 1 == 1 { 0xDE } else { 1 }).collect())));
}

#[test]
fn fse_codes_may_cover_less_than_they_could_but_must_keep_their_promise() {
    assert_eq!(good(&receive(&Config::default(), &["01 de8f de8f 02 de8f"])), [bytes("de de 02 de")]);
    for frame in ["01 11 de8e", "01 11 defe", "01 dede", "01 deaf", "01 de9f 11", "01 deaf de"] {
        let items = receive(&Config::default(), &[frame, "11 22"]);
        assert_eq!((kinds(&items), good(&items)), (vec![ErrorKind::BadEscape], vec![vec![0x22]]), "{frame}");
    }
}

#[test]
fn headers_have_the_class_and_a_sequence_number_for_each_class() {
    let firsts =
        |frames: Vec<Vec<u8>>| frames.iter().map(|frame| hex::encode(&frame[..frame.len() - 1])).collect::<Vec<_>>();
    assert_eq!(
        firsts(send(&Config::default(), 5, &[&b"x"[..]; 9])),
        ["0b", "1b", "2b", "3b", "4b", "5b", "6b", "7b", "0b"]
    );
    assert_eq!(firsts(send(&Config::default(), 14, &[&b"x"[..]; 2])), ["7f", "7f"]);
    let extended = config(|config| config.options.extended = true);
    assert_eq!(firsts(send(&extended, 5, &[&b"x"[..]; 10]))[7..], ["7a01", "0a03", "1a03"]);
    assert_eq!(firsts(send(&extended, 1030, &[b"x"])), ["7eff"]);
    assert_eq!(
        classes(&receive(&extended, &["7eff 11", "7f 22"])),
        [(Some(1030), "11".into()), (Some(14), "22".into())]
    );
}

#[test]
fn suspensions_nest_across_all_seven_classes() {
    let (mut sender, mut wire) = (Sender::new(&Config::default()).unwrap(), vec![0; 1000]);
    for class in 0..8 {
        sender.push(class, vec![0x40 + class as u8; 20]).unwrap();
        sender.pull(&mut wire[8 * usize::from(class)..][..8]);
    }
    let len = 64 + sender.pull(&mut wire[64..]);
    assert_eq!(frames_of(&wire[..len])[0].iter().filter(|&&byte| byte == 0xDE).count(), 7);
    let packets = good(&Framing::Rfc2687(Config::default()).decode(&wire[..len]));
    assert_eq!(packets, (0..8).rev().map(|class| [0x40 + class; 20]).collect::<Vec<_>>());
}

#[test]
fn a_fragment_with_only_a_header_is_accepted_but_never_sent_alone() {
    assert_eq!(good(&receive(&Config::default(), &["01 11 de", "91"])), [[0x11]]);
    assert_eq!(send(&Config::default(), 0, &[b""]), [bytes("01 de 91")]);
    assert_eq!(good(&receive(&Config::default(), &["01 de 91"])), [b""]);
    assert_eq!(Sender::new(&Config::default()).unwrap().push(7, vec![]).unwrap_err().error.kind(), ErrorKind::TooShort);
}

#[test]
fn after_a_gap_fragments_are_discarded_until_a_new_packet_starts() {
    let items = receive(&Config::default(), &["01 11 de", "a1 33 de", "b1 44", "41 55"]);
    assert_eq!((faults(&items), good(&items)), (vec![(ErrorKind::Gap, 1)], vec![vec![0x55]]));
    for frames in [["01 11 de", "21 55"], ["91 11", "21 55"], ["01 de 91", "41 55"]] {
        let items = receive(&Config::default(), &frames);
        assert_eq!((kinds(&items), good(&items).pop()), (vec![ErrorKind::Gap], Some(vec![0x55])), "{frames:?}");
    }
    assert_eq!(kinds(&receive(&Config::default(), &["01 11 de 03 22 de"])), [ErrorKind::Unfinished; 2]);
}

#[test]
fn extended_sequence_numbers_show_a_gap_of_eight_and_formats_may_alternate() {
    let extended = config(|config| config.options.extended = true);
    assert_eq!(kinds(&receive(&extended, &["0001 11 de", "9003 22"])), [ErrorKind::Gap]);
    assert_eq!(good(&receive(&extended, &["0003 11 de", "91 22 de", "a003 33"])), [bytes("11 22 33")]);
}

#[test]
fn a_frame_that_starts_with_ff_is_plain_ppp() {
    let items = receive(&Config::default(), &["01 11 de", "ff03 c021 de", "91 22"]);
    assert_eq!(classes(&items), [(None, "ff03c021de".into()), (Some(0), "1122".into())]);
}

#[test]
fn must_never_resume_class_7() {
    let (mut sender, mut wire) = (Sender::new(&config(|config| config.mru = 100)).unwrap(), vec![0; 1000]);
    sender.push(7, vec![0x41; 99]).unwrap();
    assert_eq!(sender.push(7, vec![0x41; 100]).unwrap_err().error.kind(), ErrorKind::TooLong);
    sender.pull(&mut wire[..10]);
    sender.push(14, vec![0x42]).unwrap();
    let len = 10 + sender.pull(&mut wire[10..]);
    assert_eq!(frames_of(&wire[..len]), [[&[0x0F], &[0x41; 99][..]].concat(), vec![0x7F, 0x42]]);
    for frame in ["8f 11", "0f 11 de"] {
        assert_eq!(kinds(&receive(&Config::default(), &[frame])), [ErrorKind::BadHeader]);
    }
}

#[test]
fn must_not_request_acfc_or_short_sequence_numbers_with_the_real_time_format() {
    for (list, at) in [("0802 1b040f07", 0), ("1b040b07 0802", 4), ("1b040b07 1202", 4)] {
        assert_eq!(fault(Options::parse(&bytes(list))), (ErrorKind::BadOption, at));
    }
    assert_eq!(Options::parse(&bytes("0802 1b040607")), Ok(None));
    assert_eq!(Options::default().to_bytes().unwrap(), bytes("1b040f07"));
}

#[test]
fn must_not_repeat_an_option() {
    assert_eq!(fault(Options::parse(&bytes("1b040f07 1b040f07"))), (ErrorKind::BadOption, 4));
    assert_eq!(fault(Options::parse(&bytes("1b040f07 1a02 1a02"))), (ErrorKind::BadOption, 6));
}

#[test]
fn must_use_the_negotiated_format_and_classes() {
    let config = config(|config| config.options = Options::parse(&bytes("010405dc 1b040f02")).unwrap().unwrap());
    let mut sender = Sender::new(&config).unwrap();
    let accepted: Vec<u16> = (0..2000).filter(|&class| sender.push(class, vec![1]).is_ok()).collect();
    assert_eq!(accepted, [0, 1, 7, 8, 9, 10, 11, 12, 13, 14]);
    assert_eq!(kinds(&receive(&config, &["0001 11", "05 11"])), [ErrorKind::BadHeader, ErrorKind::BadClass]);
}

#[test]
fn must_elide_the_prefix_once_from_every_packet_of_its_class() {
    let config = config(|config| {
        config.options = Options::parse(&bytes("1a06 01 02 0021 1b040f07")).unwrap().unwrap();
        config.mru = 16;
    });
    let packet = [&[0x00, 0x21], &[0x41; 20][..]].concat();
    let frames = send(&config, 1, &[&packet]);
    assert_eq!(frames, [[&[0x03][..], &[0x41; 14], &[0xDE]].concat(), [&[0x93][..], &[0x41; 6]].concat()]);
    assert_eq!(good(&receive(&config, &[&hex::encode(&frames[0]), &hex::encode(&frames[1])])), [packet]);
    let refused = Sender::new(&config).unwrap().push(1, vec![0x00, 0x57]).unwrap_err();
    assert_eq!((refused.error.kind(), refused.error.offset()), (ErrorKind::WrongPrefix, 1));
}

#[test]
fn the_mru_of_a_plain_frame_counts_only_its_information_field() {
    for limit in [1504, 1 << 20] {
        let config = config(|config| config.codec = config.codec.with_max_frame(limit));
        for fields in ["ff03 0021", "ff03 21"] {
            let (mut sender, mut wire) = (Sender::new(&config).unwrap(), Vec::new());
            let packet = [bytes(fields), vec![0xDE; 1500]].concat();
            let refused = sender.push_plain([&packet[..], &[0]].concat()).unwrap_err();
            assert_eq!(refused.error.kind(), ErrorKind::TooLong);
            sender.push_plain(packet.clone()).unwrap();
            sender.flush(&mut wire);
            assert_eq!(good(&Framing::Rfc2687(config.clone()).decode(&wire)), [packet]);
        }
    }
}

#[test]
fn a_plain_frame_suspends_a_packet_and_goes_in_a_frame_of_its_own() {
    let (mut sender, mut wire) = (Sender::new(&Config::default()).unwrap(), vec![0; 5]);
    sender.push(0, bytes("41 42 43")).unwrap();
    wire.chunks_mut(1).for_each(|byte| _ = sender.pull(byte));
    sender.push_plain(bytes("ff03 c021")).unwrap();
    sender.flush(&mut wire);
    assert_eq!(frames_of(&wire), [bytes("01 41 42 de"), bytes("ff03 c021"), bytes("91 43")]);
}

#[test]
fn an_empty_prefix_option_and_the_nak_that_answers_it_can_be_written_and_seen() {
    let inviting = config(|config| config.options.invites_prefixes = true).options;
    assert_eq!(inviting.to_bytes().unwrap(), bytes("1b040f07 1a02"));
    assert_eq!(Options::parse(&bytes("1b040f07 1a02")), Ok(Some(inviting)));
    assert_eq!(Options::parse(&bytes("1b040f07")), Ok(Some(Options::default())));

    let proposing = config(|config| _ = config.options.prefixes.insert(1, bytes("0021"))).options;
    assert_eq!(proposing.prefix_option().unwrap(), bytes("1a0601020021"));
    assert_eq!(Options::parse_prefixes(&bytes("1a0601020021")), Ok(Some(proposing.prefixes)));
    assert_eq!(Options::parse_prefixes(&bytes("1a02")), Ok(Some(Default::default())));
    assert_eq!(Options::parse_prefixes(&bytes("010405dc")), Ok(None));
    assert_eq!(fault(Options::parse_prefixes(&bytes("1a02 1a02"))), (ErrorKind::BadOption, 2));
}

#[test]
fn malformed_options_and_settings_are_refused() {
    for list in [
        "1b",
        "1b00",
        "1b01",
        "1b030f",
        "1b050f0700",
        "1a03 01",
        "1a05 01 02 00",
        "1a06 0100 0100",
        "1a04 0f00 1b040f07",
    ] {
        assert_eq!(fault(Options::parse(&bytes(list))), (ErrorKind::BadOption, 0), "{list}");
    }
    assert_eq!(
        fault(config(|config| _ = config.options.prefixes.insert(0, vec![0; 252])).options.to_bytes()).0,
        ErrorKind::BadOption
    );
    for change in [
        |config: &mut Config| config.mru = 15,
        |config: &mut Config| config.queue_len = 0,
        |config: &mut Config| config.codec = Codec::default(),
    ] {
        assert_eq!(fault(Sender::new(&config(change))).0, ErrorKind::Unsupported);
    }
}
