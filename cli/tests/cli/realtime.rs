//! Pacing, pauses and outages. No test here has an upper bound on a time.

use std::io::{Read, Write};
use std::time::{Duration, Instant};

use nix::sys::termios::{FlowArg, tcflow};
use serde_json::json;

use crate::jsonl::classed;
use crate::running::{Collected, Running, Terminal, wait_until};
use crate::sockets::{accept, datagram, reset, tcp_server, udp_server};
use crate::support::{Folder, records, run, run_on_file};

fn line(class: impl Into<serde_json::Value>, data: &[u8]) -> String {
    format!("{}\n", json!({"class": class.into(), "data": const_hex::encode(data)}))
}

/// Long enough for the tool to see a pause, which it does after 50 ms.
const PAUSE: Duration = Duration::from_millis(400);

#[test]
fn pacing_changes_no_byte_and_takes_the_lines_time() {
    let folder = Folder::with(&[("in", &b"\x11\0\x7e\xff\xff".repeat(60))]);
    for options in
        ["", "--to hex --leading-delimiter", "--scheme ppp", "--scheme hdlc", "--scheme ppp-realtime --mru 16"]
    {
        let (encode, start) = (format!("encode in --split 25 {options}"), Instant::now());
        let paced = folder.run(&format!("{encode} --pace 24000")).bytes();
        assert!(start.elapsed() >= Duration::from_millis(96), "{options}");
        let decode = format!("decode --to raw {}", options.replace("--to", "--from"));
        assert_eq!(run(&decode, &paced).bytes(), folder.read("in"));
        // A writer that catches up with its input has paused, and PPP then adds a flag.
        assert!(options.contains("--scheme") || paced == folder.run(&encode).bytes());
    }
}

#[test]
fn an_urgent_packet_overtakes_one_that_has_begun_and_all_that_wait() {
    for scheme in ["ppp-realtime", "ppp-cobs"] {
        let mut running = Running::start(&format!("encode --from jsonl --scheme {scheme} --pace 8000"));
        running.send(line(0, &[0x55; 100_000]) + &line(0, b"later").repeat(200));
        wait_until(|| running.out.len() > 10);
        running.send(line(7, b"voice"));
        let decode = format!("decode --scheme {scheme} --to raw");
        wait_until(|| run(&decode, running.out.so_far()).out == b"voice");
    }
}

#[test]
fn a_paced_run_stops_reading_when_its_queues_are_full() {
    let mut running = Running::start("encode --split 1000 --pace 800");
    let mut input = running.child.stdin.take().unwrap();
    nix::fcntl::fcntl(&input, nix::fcntl::FcntlArg::F_SETFL(nix::fcntl::OFlag::O_NONBLOCK)).unwrap();
    let (mut taken, mut progress) = (0, Instant::now());
    while taken < 3 << 20 || progress.elapsed() < Duration::from_millis(500) {
        match input.write(&[1; 1 << 16]) {
            Ok(len) => (taken, progress) = (taken + len, Instant::now()),
            Err(_) => std::thread::sleep(Duration::from_millis(5)),
        }
        assert!(taken < 8 << 20 && progress.elapsed() < crate::running::PATIENCE);
    }
}

#[test]
fn on_a_port_the_real_time_schemes_pace_themselves() {
    let (port, bulk) = (Terminal::new(), [0x55; 600]);
    let folder = Folder::with(&[("in", (line(0, &bulk).repeat(2) + &line(7, b"voice")).as_bytes())]);
    let (device, start) = (port.listen(), Instant::now());
    // The line is held until all three are queued.
    tcflow(&port.near, FlowArg::TCOOFF).unwrap();
    let args = format!("encode in --from jsonl --scheme ppp-realtime -o {} --baud 24000 --parity even", port.name);
    let running = Running::piped(folder.command(&args));
    port.wait_until_raw();
    running.idle_for(Duration::ZERO);
    tcflow(&port.near, FlowArg::TCOON).unwrap();
    running.end().bytes();
    // 1200 bytes of eleven bits.
    assert!(start.elapsed() >= Duration::from_millis(545));
    wait_until(|| run("decode --scheme ppp-realtime", device.so_far()).out.len() == 2 * 1201 + 11);
    assert_eq!(classed(&device.so_far())[0], json!([7, const_hex::encode("voice")]));
}

#[test]
fn a_paced_run_ends_as_any_other_when_its_output_goes() {
    let folder = Folder::with(&[("in", &[1; 100_000])]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    Running::spawn(folder.command("encode in --pace 800").stdout(writer)).end().bytes();
    #[cfg(target_os = "linux")]
    {
        let mut running = Running::start("encode --from hex --pace 800 -o /dev/full");
        running.send("11\n");
        running.end().says(2, "cannot write to /dev/full");
    }
}

#[test]
fn paced_datagrams_hold_whole_frames() {
    let (server, name) = udp_server("127.0.0.1");
    run(&format!("encode --split 20 --pace 8000 --leading-delimiter -o {name}"), [7; 40]).bytes();
    let frame = [&[0, 21][..], &[7; 20], &[0]].concat();
    assert_eq!([datagram(&server), datagram(&server)], [frame.clone(), frame]);
}

#[test]
fn a_paced_link_that_comes_back_gets_no_frames_end() {
    let (server, name) = tcp_server("127.0.0.1");
    // The frame would last for over half a minute, so the reset always falls within it.
    let mut running = Running::start(&format!("encode --split 60000 --scheme slip --pace 16000 --reconnect -o {name}"));
    running.send([7; 60_000]);
    let mut first = accept(&server);
    first.read_exact(&mut [0; 2]).unwrap();
    reset(first);
    let mut second = Collected::from(accept(&server));
    running.send("end");
    running.close().says(1, "reconnected");
    assert_eq!(second.all(), b"\xc0end\xc0");
}

#[test]
fn a_plain_frame_makes_ppp_cobs_fall_back_and_the_packet_that_it_cuts_is_reported() {
    let mut running = Running::start("encode --from jsonl --scheme ppp-cobs --pace 8000");
    running.send(line(0, &[0x55; 100_000]) + &line(0, b"later"));
    wait_until(|| running.out.len() > 10);
    running.send(line("plain", b"\xff\x03\xc0\x21"));
    let stream = running.close().says(1, "a packet of 100000 bytes was given up");
    assert_eq!(run("decode --scheme ppp --to raw", stream).out, b"\xff\x03\xc0\x21later");
}

#[test]
fn after_a_pause_noise_cannot_cost_the_next_packet() {
    for scheme in ["ppp", "ppp-realtime", "ppp-cobs"] {
        let mut running = Running::start(&format!("encode --from hex --scheme {scheme}"));
        let (first, decode) =
            (run(&format!("encode --scheme {scheme}"), "ab").bytes(), format!("decode --scheme {scheme}"));
        running.send("6162\n");
        running.out.wait_for_bytes(&first);
        running.idle_for(PAUSE);
        running.send("6364\n6566\n");
        let mut stream = running.close().bytes();
        stream.insert(first.len(), 0x55);
        assert_eq!(run(&decode, stream).says(1, "damaged"), b"6162\n6364\n6566\n", "{scheme}");
    }
}

/// The frames of a stream with two packets, of ten fragments each, and one more packet.
fn fragments() -> Vec<Vec<u8>> {
    let packets = [&[0x41; 140][..], &[0x42; 140], b"end"].concat();
    let stream = run_on_file("encode --scheme ppp-realtime --mru 16 --split 140", packets).bytes();
    let frames: Vec<Vec<u8>> = stream[1..].split_inclusive(|&byte| byte == 0x7E).map(<[u8]>::to_vec).collect();
    assert_eq!(frames.len(), 21);
    frames
}

#[test]
fn on_a_port_a_silence_drops_what_is_suspended() {
    let (frames, mut port) = (fragments(), Terminal::new());
    let running = Running::start(&format!("decode {} --scheme ppp-realtime --to jsonl", port.name));
    port.wait_until_raw();
    port.far.write_all(&frames[..5].concat()).unwrap();
    running.out.wait_for("interrupted");
    port.far.write_all(&frames[13..].concat()).unwrap();
    running.out.wait_for("656e64");
    assert_eq!(records(&running.interrupt().out).iter().filter(|record| record["data"].is_string()).count(), 1);
}

#[test]
fn on_a_pipe_a_stall_costs_nothing_but_an_outage_makes_no_wrong_packet() {
    let frames = fragments();
    let start =
        [&run("encode --scheme ppp-realtime --class 7", "!").bytes()[..], &frames[..5].concat(), &frames[5][..4]]
            .concat();
    let (stalled, cut) = (frames[5..].concat()[4..].to_vec(), frames[12..].concat()[9..].to_vec());
    let whole = [&b"!"[..], &[0x41; 140], &[0x42; 140], b"end"].concat();
    assert!(run("decode --scheme ppp-realtime --to raw", [&start[..], &cut].concat()).out.len() > 140);
    for (options, rest, expected) in
        [("", &stalled, &whole[..]), ("", &cut, b"!end"), ("--silence 50", &stalled, &[b"!", &whole[141..]].concat())]
    {
        let mut running = Running::start(&format!("decode --scheme ppp-realtime --to raw {options}"));
        running.send(&start);
        running.out.wait_for("!");
        running.idle_for(PAUSE);
        running.send(rest);
        assert_eq!(running.close().out, expected, "{options}");
    }
}

#[test]
fn a_connection_that_drops_interrupts_what_is_suspended() {
    let (frames, (server, name)) = (fragments(), tcp_server("127.0.0.1"));
    let running = Running::start(&format!("decode {name} --scheme ppp-realtime --reconnect --to jsonl"));
    accept(&server).write_all(&frames[..5].concat()).unwrap();
    running.out.wait_for("interrupted");
    let mut second = accept(&server);
    second.write_all(&frames[13..].concat()).unwrap();
    running.out.wait_for("656e64");
    assert!(!running.out.text().contains("4142"));
}
