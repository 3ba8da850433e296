use serde_json::{Value, json};

use crate::captures::pcap;
use crate::support::{SAMPLE, run};

fn report(args: &str, input: impl AsRef<[u8]>) -> Value {
    serde_json::from_str(&run(&format!("overhead --json {args}"), input).text()).unwrap()
}

#[test]
fn the_report_has_each_schemes_signed_bits() {
    let report = report("--from hex --mtu 1500", "000000000000000000\n7e 7d c0 ff\n");
    let each = |field: &str| {
        ["cobs", "zpe", "ppp", "slip", "hdlc"].map(|name| report["schemes"][name][field].as_i64().unwrap())
    };
    assert_eq!(each("total_bits"), [16, -24, 16, 8, 4]);
    assert_eq!(each("least_bits"), [8, -32, 0, 0, 0]);
    assert_eq!(each("worst_case_bits"), [8, 8, 72, 72, 14]);
    assert_eq!(each("total_bits_with_delimiters"), [32, -8, 40, 24, 28]);
    assert_eq!(each("largest_packet"), [1494, 1493, 750, 750, 1250]);
    let table = run("overhead --from hex", "11\n").text();
    assert!(table.contains("with delimiters") && table.contains("100.0000%"));
    assert!(!run("overhead --from hex", "").text().contains("NaN"));
}

#[test]
fn ip_packets_are_measured_without_link_headers_and_padding() {
    let ip = &std::fs::read(SAMPLE).unwrap()[24 + 16 + 14..][..38];
    let ipv6 = [&[0x60, 0, 0, 0, 0, 2, 59, 64][..], &[1; 34]].concat();
    let ethernet = |types: &[u8]| [&[2; 12], types].concat();
    for (link_type, header, packet) in [
        (1, ethernet(&[8, 0]), ip),
        (1, ethernet(&[0x81, 0, 0, 5, 0x86, 0xDD]), &ipv6),
        (0, vec![2, 0, 0, 0], ip),
        (9, vec![0xFF, 3, 0, 0x21], ip),
        (101, vec![], &ipv6),
        (104, vec![0x0F, 0, 8, 0], ip),
        (113, [&[0; 14][..], &[8, 0]].concat(), ip),
        (276, [&[8, 0][..], &[0; 18]].concat(), ip),
    ] {
        let frame = [&header, packet, &[0; 6]].concat();
        let report = report(
            "--from pcap --ip",
            pcap(false, 0xA1B2_C3D4, link_type, &[&frame, &[0; 60], &frame[..header.len() + 3]]),
        );
        assert_eq!(
            [&report["packets"], &report["bytes"], &report["left_out"]],
            [&json!(1), &json!(packet.len()), &json!(2)],
            "{link_type}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_files_name_stays_text_in_the_plot() {
    use crate::support::{Folder, finish};

    let name = "<script>&\u{1}.pcap";
    let folder = Folder::with(&[(name, &std::fs::read(SAMPLE).unwrap())]);
    let plot = || {
        let mut command = folder.command("overhead --plot out.svg");
        command.arg(name);
        finish(command, "")
    };
    plot().bytes();
    let svg = String::from_utf8(folder.read("out.svg")).unwrap();
    assert!(svg.contains("&lt;script&gt;&amp;") && !svg.contains("<script") && !svg.contains('\u{1}'));
    assert!(svg.contains("zpe: best -749, mean 4.2, worst 7"));
    plot().says(2, "already exists");
    folder.run("overhead --from hex --plot empty.svg").bytes();
}
