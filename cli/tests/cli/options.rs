use crate::support::{command, finish, run};

const COMMANDS: [&str; 10] =
    ["", "encode", "decode", "connect", "replay", "detect", "checksum", "overhead", "bench", "compare"];

#[test]
fn options_that_make_no_sense_together_are_refused() {
    for (args, named) in [
        ("encode --from hex --split 4", "--split"),
        ("encode --split 0", "--split"),
        ("encode --split 9 --max-frame 8", "--split"),
        ("encode --scheme ppp --delimiter 0x00", "--delimiter"),
        ("encode --bits sync --delimiter 0x55", "--delimiter"),
        ("encode --delimiter 256", "--delimiter"),
        ("encode --scheme slip --bits sync", "--bits"),
        ("encode --scheme hdlc --threads 2", "--threads"),
        ("encode --scheme slip --accm 0", "--accm"),
        ("encode --class 1", "--class"),
        ("encode --scheme ppp-cobs --class 1", "--class"),
        ("encode --scheme ppp-realtime --class 1031", "--class"),
        ("encode --scheme ppp-realtime --prefix 20:00", "--prefix"),
        ("encode --checksum md5", "crc32c"),
        ("encode --scheme rzcobs --checksum crc32", "padding"),
        ("encode --checksum-skip 1", "needs a --checksum"),
        ("decode --scheme ppp-cobs --checksum-skip 1", "--checksum-skip"),
        ("decode --short-frames", "--short-frames"),
        ("decode --mru 100", "--mru"),
        ("decode --frame-per-line --from raw", "--frame-per-line"),
        ("decode --frame-per-line --scheme hdlc", "--frame-per-line"),
        ("decode --silence 100", "--silence"),
        ("decode --to pcap --link-type token", "libpcap"),
        ("encode --pace 0", "--pace"),
        ("encode --pace 9600 --threads 2", "--threads"),
        ("encode --baud 9600", "--baud"),
        ("encode --parity even", "--parity"),
        ("decode --flow hardware", "--flow"),
        ("decode --baud 9600 -o no-such-port", "no-such-port does not exist"),
        ("decode --reconnect", "--reconnect"),
        ("decode --timestamps", "--timestamps"),
        ("decode --max-senders 5", "--max-senders"),
        ("decode --idle-timeout 5", "--idle-timeout"),
        ("decode tcp-listen://:7000", "ADDRESS:PORT"),
        ("decode udp-listen://7000", "ADDRESS:PORT"),
        ("decode tcp://127.0.0.1", "HOST:PORT"),
        ("decode tcp://[::1]", "HOST:PORT"),
        ("decode tcp://::1:7000", "brackets"),
        ("decode tcp://127.0.0.1:70000", "65535"),
        ("decode sctp://127.0.0.1:7000", "tcp-listen"),
        ("decode -o tcp-listen://127.0.0.1:0", "only INPUT can listen"),
        ("decode tcp-listen://127.0.0.1:0 --range 0..9", "--range"),
        ("decode tcp-listen://127.0.0.1:0 --threads 2", "--threads"),
        ("decode tcp-listen://127.0.0.1:0 --reconnect", "--reconnect"),
        ("encode udp-listen://127.0.0.1:0 --from hex", "--from"),
        ("encode udp-listen://127.0.0.1:0 --split 4", "--split"),
        ("overhead udp-listen://127.0.0.1:0", "only encode and decode"),
        ("decode --link-type 1", "--link-type"),
        ("decode --range 9..3", "--range"),
        ("decode --bits sync --range 0..9", "--range"),
        ("decode --scheme ppp-cobs --keep-tail", "--keep-tail"),
        ("decode --to none -o out", "--to none"),
        ("overhead --ip", "--ip"),
        ("decode --rotate 1h", "--record"),
        ("decode --record never --keep 2", "--rotate"),
        ("decode --record never --rotate 0", "100M"),
        ("decode --record never --rotate 1w", "1h"),
        ("decode --record never --rotate 1h --keep 0", "--keep"),
        ("decode --record never --range 0..9", "--range"),
        ("decode --record -", "name of a file"),
        ("decode --sender a", "only with a recording"),
        ("decode --from recording", "not a recording"),
        ("decode tcp-listen://127.0.0.1:0 --from recording", "listener"),
        ("decode --append", "--output"),
        ("decode --append --to pcap -o never", "--to pcap"),
        ("encode --append --scheme ppp-cobs -o never", "real-time"),
        ("decode --wait", "--reconnect"),
        ("decode --stats-every 1", "--stats"),
        ("decode --stats never --stats-every 0", "--stats-every"),
        ("encode --from hex --speed 1", "has times"),
        ("encode --from pcap --speed 0", "above 0"),
        ("replay - --speed nan", "above 0"),
        ("replay - --direction both", "one --direction"),
        ("replay no-such-file", "no-such-file"),
        ("replay Cargo.toml", "not a recording"),
        ("connect Cargo.toml", "serial port"),
        ("connect no-such-port", "no-such-port"),
        ("connect tcp-listen://127.0.0.1:0", "serial port"),
        ("connect no-such-port --linger nan", "--linger"),
        ("connect no-such-port --bridge tcp-listen://127.0.0.1:0", "udp-listen://"),
    ] {
        assert_eq!(run(args, "").says(2, named), b"", "{args}");
    }
}

#[test]
fn help_has_examples_and_completions_and_a_manual_can_be_made() {
    for command in COMMANDS {
        assert!(run(&format!("{command} --help"), "").text().contains("\nExample"), "{command}");
    }
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(&format!("completions {shell}"), "").text().contains("keep-tail"));
    }
    let manual = run("man", "").text();
    assert!(manual.contains(".TH fastcobs 1") && manual.contains("keep\\-tail"));
    assert!(manual.contains("\\fBcompletions") && !manual.contains("(1)"), "it cites another page");
}

#[test]
fn the_short_help_fits_one_screen_and_the_long_one_has_the_rest() {
    for name in COMMANDS {
        let mut help = command(&format!("{name} -h"));
        help.env("COLUMNS", "80");
        let text = finish(help, "").text();
        assert!(text.lines().count() <= 23 && text.lines().all(|line| line.len() <= 80), "{text}");
    }
    let [short, long] = ["decode -h", "decode --help"].map(|args| run(args, "").text());
    assert!(short.contains("--checksum") && short.contains("--record") && !short.contains("--mru"));
    assert!(long.split_once("\nRFC 2687").unwrap().1.contains("--mru"));
    assert_eq!(run("help decode", "").text(), long);
}
