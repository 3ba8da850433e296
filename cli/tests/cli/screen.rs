//! What the user's own terminal shows.

use std::io::Write;
use std::process::Stdio;

use nix::sys::termios::LocalFlags;

use crate::running::{Terminal, shell, wait_until};
use crate::support::{Folder, SAMPLE};

#[test]
fn a_terminal_gets_hex_and_a_closing_line_but_no_binary() {
    let folder = Folder::with(&[("in", b"a")]);
    let screen = |args: &str| Terminal::new().show(&mut folder.command(args));
    let (code, text) = screen("encode in");
    assert!(code == 0 && text.starts_with("026100\n") && text.contains("1 packet, 1 bytes, 0 damaged, "), "{text:?}");
    assert_eq!(screen("encode in -q"), (0, "026100\n".to_owned()));
    assert_eq!(
        [screen("encode in --to raw").0, screen("decode in --to pcap").0, screen("encode in --to raw -f").0],
        [2, 2, 0]
    );
}

#[test]
fn the_closing_line_counts_the_lines_that_a_pattern_passed_over() {
    let folder = Folder::with(&[("in", b"boot\nRX=021100\nTX=022200\n")]);
    let (code, text) = Terminal::new().show(&mut folder.command("decode in --extract RX=(.*)"));
    assert!(code == 0 && text.contains("1 packet, 1 bytes, 0 damaged, 2 lines passed over, "), "{text:?}");
}

#[test]
fn the_users_own_terminal_stays_in_line_mode() {
    let (folder, mut terminal) = (Folder::with(&[]), Terminal::new());
    let screen = terminal.listen();
    let mut decode = folder.command("decode --from hex");
    let mut child = decode.stdin(terminal.near()).stdout(terminal.near()).stderr(terminal.near()).spawn().unwrap();
    terminal.far.write_all(b"03 aa bb 00\r").unwrap();
    screen.wait_for("aabb\r\n");
    assert!(terminal.settings().local_flags.contains(LocalFlags::ICANON));
    terminal.far.write_all(b"\x04").unwrap();
    wait_until(|| child.try_wait().unwrap().is_some());
    assert!(child.wait().unwrap().success());
}

#[test]
fn outside_text_stays_text() {
    let name = "a\x1b]0;title\x07\nb\u{202e}";
    let folder = Folder::with(&[(&format!("{name}.hex"), b"zz"), (&format!("{name}.json"), b"{}")]);
    for args in [
        ["decode", "-q", "NAME"],
        ["encode", "-q", "NAME.hex"],
        ["encode", "-o", "NAME.hex"],
        ["compare", "-q", "NAME.json"],
        ["decode", "-q", "tcp://NAME"],
        ["decode", "--to", "NAME"],
        ["decode", "-q", "--NAME"],
    ] {
        let mut command = folder.command("");
        command.args(args.map(|arg| arg.replace("NAME", name))).stdin(Stdio::null());
        let (code, text) = Terminal::new().show(command.env("TERM", "xterm"));
        assert!(code == 2 && text.contains("a\u{fffd}]0;title\u{fffd}\u{fffd}b\u{fffd}"), "{args:?}: {text:?}");
    }
}

#[test]
fn a_pipeline_that_ends_on_the_terminal_has_no_spinner() {
    let folder = Folder::with(&[]);
    // The input lasts until a run that began later, and that does have a spinner, has drawn it.
    let (clock, terminal) = (Terminal::new(), Terminal::new());
    let (reader, mut writer) = std::io::pipe().unwrap();
    let (shown, spun) = (terminal.listen(), clock.listen());
    let mut pipeline = shell(&folder, "\"$0\" encode --from hex | \"$0\" decode");
    pipeline.env("TERM", "xterm").stdin(reader).stdout(terminal.near()).stderr(terminal.near());
    let mut pipeline = pipeline.spawn().unwrap();
    writer.write_all(b"aa\n").unwrap();
    shown.wait_for("aa\r\n");
    let mut later = folder.command("encode --from hex -o /dev/null");
    later.env("TERM", "xterm").stdin(Stdio::piped()).stdout(clock.near()).stderr(clock.near());
    let mut later = later.spawn().unwrap();
    later.stdin.as_mut().unwrap().write_all(b"bb\n").unwrap();
    spun.wait_for("B/s");
    drop(writer);
    assert!(later.wait().unwrap().success() && pipeline.wait().unwrap().success());
    wait_until(|| shown.text().matches("1 packet").count() == 2);
    let text = shown.text();
    assert!(!text.contains('\x1b') && text.matches("B/s").count() == 2, "{text:?}");
}

#[test]
fn tables_fit_80_columns_and_lose_no_figure() {
    let long = "a-result-with-a-very-long-name-indeed.json";
    let result = include_bytes!("../data/result-v1.json");
    let folder = Folder::with(&[("in.pcap", &std::fs::read(SAMPLE).unwrap()), (long, result)]);
    let figures = |text: &str| {
        let mut words: Vec<String> = text.split_whitespace().map(String::from).collect();
        words.retain(|word| word.contains('.') && word.trim_end_matches('%').parse::<f64>().is_ok());
        words.sort();
        words
    };
    for args in
        ["overhead in.pcap --mtu 1500", &format!("compare {long} {long} {long} --full"), "bench in.pcap --seconds 0"]
    {
        // On a busy machine `bench` warns of noise, in a line that is no part of a table.
        let (code, text) = Terminal::new().show_output(folder.command(args).arg("-q").stderr(Stdio::null()));
        assert!(code == 0 && text.lines().all(|line| line.chars().count() <= 80), "{text}");
        let piped = String::from_utf8(folder.run(args).says(0, "")).unwrap();
        assert!(piped.lines().any(|line| line.len() > 80));
        assert_eq!(figures(&text).len(), figures(&piped).len());
        assert!(args.starts_with("bench") || figures(&text) == figures(&piped));
    }
}

#[test]
fn a_terminal_gets_a_comparison_that_fits_its_screen() {
    let result = include_bytes!("../data/result-v1.json");
    let folder = Folder::with(&[("laptop.json", result), ("server.json", result)]);
    let (code, text) = Terminal::new().show(&mut folder.command("compare laptop.json server.json"));
    assert!(code == 0 && text.contains("1.00×") && text.lines().count() < 24, "{text}");
}

#[test]
fn text_has_colour_and_fits_on_a_terminal() {
    let folder = Folder::with(&[("in", b"\x05\0\x15twenty bytes of text\0")]);
    let screen = |no_colour: &str| {
        Terminal::new().show(folder.command("decode in --to text -q").env("TERM", "xterm").env("NO_COLOR", no_colour)).1
    };
    assert!(screen("").contains("\x1b[31mdamaged frame"));
    let plain = screen("1");
    assert!(!plain.contains('\x1b') && plain.lines().all(|line| line.len() <= 80), "{plain}");
    assert!(plain.matches("damaged").count() == 1 && plain.contains("twenty bytes\n"), "{plain}");
}
