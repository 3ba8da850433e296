//! `-h`: the few options that most people need, on one screen of 80 by 24. `--help` has them all.

use clap::{Arg, Command};

/// An argument's field name, and its line of help.
type Line = (&'static str, &'static str);

const INPUT: Line = ("input", "A file, serial port or socket [default: standard input]");
const FILE: Line = ("input", "The file to read [default: standard input]");
const OUTPUT: Line = ("output", "A file, port or socket [default: standard output]");
const FROM_PACKETS: Line = ("from", "pcap, hex, decimal, jsonl, len32 or raw");
const TO_PACKETS: Line = ("to", "hex, text, jsonl, pcap, len32, raw or none");
const SCHEME: Line = ("scheme", "cobs (default), cobs-r, ppp, slip, hdlc and more");
const CHECKSUM: Line = ("checksum", "crc32, crc32c, fcs16, crc-16/modbus and more");
const BAUD: Line = ("baud", "Set the serial port to this speed, and to 8N1");
const RECONNECT: Line = ("reconnect", "Wait for a link that drops to come back");
const RECORD: Line = ("record", "Also keep the link's own bytes, with their times");
const FORCE: Line = ("force", "Replace an existing file");
const SENDER: Line = ("sender", "From a recording, take only this sender");
const JSON: Line = ("json", "Print JSON");
const PLOT: Line = ("plot", "Also draw a chart");

/// Each command, its example, and the arguments that are shown.
const COMMANDS: &[(&str, &str, &[Line])] = &[
    (
        "encode",
        "capture.pcap --checksum crc32 -o capture.cobs",
        &[
            INPUT,
            FROM_PACKETS,
            ("split", "Cut raw input into packets of N bytes"),
            ("to", "raw or hex [default: hex on a terminal]"),
            ("speed", "Keep the times of a pcap or jsonl; 1 is as recorded"),
            OUTPUT,
            FORCE,
            SCHEME,
            CHECKSUM,
            BAUD,
        ],
    ),
    (
        "decode",
        "/dev/ttyUSB0 --baud 115200 --checksum crc32 --to text",
        &[
            ("input", "A file, recording, serial port or socket [default: standard input]"),
            ("from", "raw, hex, decimal or recording"),
            TO_PACKETS,
            OUTPUT,
            FORCE,
            SCHEME,
            CHECKSUM,
            BAUD,
            RECONNECT,
            RECORD,
        ],
    ),
    (
        "connect",
        "/dev/ttyUSB0 --baud 115200 --to text",
        &[
            ("endpoint", "A serial port, tcp://HOST:PORT or udp://HOST:PORT"),
            ("from", "hex (default), decimal, jsonl, len32, pcap or raw"),
            TO_PACKETS,
            ("linger", "How long to listen after the input ends [default: 1]"),
            ("bridge", "Take packets from udp-listen://ADDRESS:PORT"),
            SCHEME,
            CHECKSUM,
            BAUD,
            RECONNECT,
            RECORD,
        ],
    ),
    (
        "replay",
        "link.pcapng -o tcp://127.0.0.1:7000",
        &[
            ("recordings", "What --record wrote, oldest first"),
            OUTPUT,
            FORCE,
            ("speed", "So many times as fast, or max [default: 1]"),
            SENDER,
            BAUD,
        ],
    ),
    ("detect", "uart.bin", &[FILE, ("from", "raw, hex, decimal or recording"), SENDER, JSON]),
    ("checksum", "crc32 packet.bin", &[("checksum", "Its name, as --checksum takes it"), INPUT, FROM_PACKETS]),
    (
        "overhead",
        "capture.pcap --ip",
        &[
            FILE,
            FROM_PACKETS,
            ("ip", "Measure a capture's IP packets, without link headers"),
            ("mtu", "Also give the largest packet that fits N bytes"),
            JSON,
            PLOT,
        ],
    ),
    (
        "bench",
        "--json > server.json",
        &[
            ("input", "Captures to measure [default: built-in workloads]"),
            ("json", "Print a result for `fastcobs compare`"),
            ("seconds", "About how long to measure [default: 10]"),
        ],
    ),
    (
        "compare",
        "laptop.json server.json",
        &[
            ("results", "What `fastcobs bench --json` printed"),
            ("summary", "Print ratios to the first result [default: on a terminal]"),
            ("full", "Print every figure [default: to a file or a pipe]"),
            PLOT,
        ],
    ),
];

/// The same command line, with only the short help.
pub fn brief(mut all: Command) -> Command {
    for &(name, example, lines) in COMMANDS {
        let closing = format!("Example: fastcobs {name} {example}\n`fastcobs {name} --help` has all the options.");
        all = all.mut_subcommand(name, |command| command.after_help(closing).mut_args(|arg| shorten(arg, lines)));
    }
    all.disable_help_subcommand(true).after_help("`fastcobs --help` has examples and the exit statuses.")
}

fn shorten(arg: Arg, lines: &[Line]) -> Arg {
    let Some(place) = lines.iter().position(|(name, _)| arg.get_id() == name) else { return arg.hide(true) };
    let arg = match arg.get_id().as_str() {
        "baud" => arg.value_name("RATE"),
        "bridge" => arg.value_name("LISTENER"),
        _ => arg,
    };
    let takes_value = arg.get_action().takes_values();
    let arg = arg.hide_possible_values(takes_value).hide_default_value(takes_value);
    arg.help(lines[place].1).help_heading(None).display_order(place)
}
