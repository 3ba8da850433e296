//! What the tool says when the call is probably not what was meant.

use crate::support::{Folder, run};

#[test]
fn a_run_that_is_mostly_damage_names_the_likely_mistake_and_points_to_detect() {
    let encoded = |options: &str| run(&format!("encode --from hex {options}"), "0102\nff007e\n03fe\n").bytes();
    for (options, input, words) in [
        ("", b"03 11 22 02 33 00\n".to_vec(), "try --from hex"),
        ("--from hex", b"03 11 22 02 33\n".to_vec(), "try --keep-tail"),
        ("--checksum modbus", encoded("--checksum modbus:be"), "try --checksum crc-16/modbus:be"),
        ("--scheme hdlc", encoded("--scheme ppp"), "try --scheme ppp"),
        ("--checksum crc32", encoded(""), "check that --scheme"),
    ] {
        let result = run(&format!("decode {options}"), input);
        assert!(result.err.contains("`fastcobs detect`"), "{}", result.err);
        result.says(1, words);
    }
}

#[test]
fn a_checksums_name_may_be_an_alias_and_a_wrong_one_gets_a_short_answer() {
    let trailer =
        |name: &str| run(&format!("encode --scheme slip --checksum {name}"), "123456789").bytes()[9..].to_vec();
    for (name, check) in [
        ("CCITT-FALSE", &b"\x29\xb1\xc0"[..]),
        ("X-25", b"\x6e\x90\xc0"),
        ("MODBUS", b"\x37\x4b\xc0"),
        ("xmodem:le", b"\xc3\x31\xc0"),
        ("crc-8/maxim", b"\xa1\xc0"),
    ] {
        assert_eq!(trailer(name), check, "{name}");
    }
    for (name, named, unnamed) in [
        ("crc16", "crc-16/ibm-3740 (crc-16/ccitt-false), ", "crc-8/"),
        ("maxim:le", "crc-8/maxim-dow (crc-8/maxim), crc-16/maxim-dow", "modbus"),
        ("modbsu", "did you mean crc-16/modbus?", "xmodem"),
        ("modbus:little", "le or be", "xmodem"),
        ("sha256", "crc32c", "xmodem"),
    ] {
        let result = run(&format!("decode --checksum {name}"), "");
        assert!(!result.err.contains(unnamed), "{}", result.err);
        result.says(2, named);
    }
    assert!(run("encode --help", "").text().contains("kermit"));
}

#[test]
fn an_extension_that_contradicts_the_format_gets_a_warning_with_the_flag() {
    let folder = Folder::with(&[("in", b"\x02a\0")]);
    for (args, words) in [
        ("decode in -o a.pcap", "--to pcap"),
        ("decode in -o a.JSONL", "--to jsonl"),
        ("decode in -o a.bin", "--to raw"),
        ("decode in --to pcap -o a.hex", "--to hex"),
        ("decode in --to pcap -o a.pcap.gz", "not compressed"),
        ("encode in -o b.hex", "--to hex"),
        ("encode in --to hex -o b.cobs", "--to raw"),
        ("encode in -o b.pcap", "decode --to pcap"),
    ] {
        folder.run(args).says(0, words);
    }
    assert_eq!(folder.read("a.pcap"), b"61\n");
    for args in ["decode in -o c.hex", "decode in -o c.txt", "decode in --to raw -o c.pcap", "encode in -o c.cobs"] {
        folder.run(args).bytes();
    }
}
