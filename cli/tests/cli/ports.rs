//! Serial ports, played by pseudo-terminals.

use std::io::Write;
use std::process::Stdio;

use nix::sys::signal::Signal;
use nix::sys::termios::{ControlFlags, InputFlags};
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

use crate::running::{Running, Terminal, shell, wait_until};
use crate::support::{Folder, command, finish, run};

fn every_byte() -> (Vec<u8>, Vec<u8>) {
    let packet: Vec<u8> = (0..=255).collect();
    (run("encode", &packet).bytes(), packet)
}

fn speed(port: &Terminal) -> u32 {
    tcgetattr(&port.near).unwrap().output_speed()
}

#[test]
fn a_port_that_is_read_is_raw_and_keeps_its_speed_unless_one_is_given() {
    let (stream, packet) = every_byte();
    for (args, baud) in
        [("PORT", 4800), ("", 4800), ("/dev/stdin", 4800), ("PORT --baud 9600", 9600), ("--baud 250000", 250_000)]
    {
        let mut port = Terminal::new();
        let mut slow = tcgetattr(&port.near).unwrap();
        slow.set_speed(4800).unwrap();
        tcsetattr(&port.near, OptionalActions::Now, &slow).unwrap();
        let (found, device) = (port.settings(), port.listen());
        let mut decode = command(&format!("decode --to raw {}", args.replace("PORT", &port.name)));
        let input = if args.contains("PORT") { Stdio::null() } else { port.near().into() };
        let running = Running::spawn(decode.stdin(input).stdout(Stdio::piped()));
        port.wait_until_raw();
        assert_eq!(speed(&port), baud, "{args}");
        port.far.write_all(&stream).unwrap();
        running.out.wait_for_bytes(&packet);
        running.interrupt().bytes();
        assert_eq!((port.settings(), speed(&port)), (found, 4800), "{args}");
        // An echo would have come before this.
        port.near.write_all(b"$").unwrap();
        device.wait_for_bytes(b"$");
    }
}

#[test]
fn what_arrived_in_line_mode_is_not_taken_for_a_packet() {
    let mut port = Terminal::new();
    let echo = port.listen();
    port.far.write_all(b"\x05A\rBC\0").unwrap();
    echo.wait_for("BC^@");
    let running = Running::start(&format!("decode {}", port.name));
    port.wait_until_raw();
    port.far.write_all(b"\x02a\0").unwrap();
    running.out.wait_for("61\n");
    assert_eq!(running.interrupt().text(), "61\n");
}

#[test]
fn a_port_that_is_written_gets_every_byte_as_it_is() {
    let (stream, packet) = every_byte();
    let folder = Folder::with(&[("packet", &packet)]);
    for args in ["", "-o PORT", "-o /dev/stdout", "-o PORT --baud 115200", "--baud 115200"] {
        let port = Terminal::new();
        let (found, device) = (port.settings(), port.listen());
        let mut encode = folder.command(&format!("encode packet {}", args.replace("PORT", &port.name)));
        let output = if args.contains("PORT") { Stdio::null() } else { port.near().into() };
        Running::spawn(encode.stdout(output)).end().bytes();
        device.wait_for_bytes(&stream);
        assert_eq!(port.settings(), found, "{args}");
    }
}

#[test]
fn an_unplugged_port_is_input_cut_short() {
    for (args, sent) in [("--baud 9600", &b"\x02a\0"[..]), ("", b"\x02a\0"), ("--baud 9600", b"")] {
        let mut port = Terminal::new();
        let running = Running::start(&format!("decode {} --to raw {args}", port.name));
        port.wait_until_raw();
        port.far.write_all(sent).unwrap();
        running.out.wait_for_bytes(&run("decode --to raw", sent).bytes());
        drop(port);
        running.end().says(1, "cut short");
    }
}

#[test]
fn a_port_is_given_back_however_the_run_ends() {
    let folder = Folder::with(&[("big", &[1; 1 << 20])]);
    for (args, signal, code) in [
        ("decode PORT", Signal::SIGINT, 0),
        ("decode PORT", Signal::SIGTERM, 0),
        // Nobody reads the port, so this one is stuck in a write.
        ("encode big -o PORT", Signal::SIGINT, -libc::SIGINT),
    ] {
        let port = Terminal::new();
        let found = port.settings();
        let running = Running::piped(folder.command(&format!("{} --baud 9600", args.replace("PORT", &port.name))));
        port.wait_until_raw();
        assert!(port.near.try_lock().is_err() && is_exclusive(&port) != Some(false));
        running.signal(signal);
        assert_eq!(running.end().code, code, "{args}");
        assert!(port.near.try_lock().is_ok() && is_exclusive(&port) != Some(true));
        assert_eq!(port.settings(), found);
    }
}

/// Whether others are kept from opening the port. Root never is, so only the flag tells, and only Linux shows it.
#[allow(unsafe_code)]
fn is_exclusive(port: &Terminal) -> Option<bool> {
    #[cfg(target_os = "linux")]
    {
        let mut flag: libc::c_int = 0;
        // SAFETY: this request writes one `int`, and the descriptor is open.
        assert_eq!(unsafe { libc::ioctl(std::os::fd::AsRawFd::as_raw_fd(&port.near), libc::TIOCGEXCL, &mut flag) }, 0);
        Some(flag != 0)
    }
    #[cfg(not(target_os = "linux"))]
    None
}

#[test]
fn a_busy_port_is_refused_at_either_end_and_left_alone() {
    let (busy, free) = (Terminal::new(), Terminal::new());
    busy.near.lock().unwrap();
    let found = [busy.settings(), free.settings()];
    for args in ["BUSY", "BUSY --baud 9600", "BUSY -o FREE --baud 9600", "FREE -o BUSY --baud 9600", "FREE -o BUSY"] {
        let args = args.replace("BUSY", &busy.name).replace("FREE", &free.name);
        let ended = Running::start(&format!("decode {args}")).end();
        assert!(ended.err.contains("stop that one"), "{}", ended.err);
        ended.says(2, &format!("{}: the port is busy", busy.name));
        assert_eq!([busy.settings(), free.settings()], found);
    }
}

#[test]
fn a_port_can_be_written_while_it_is_read() {
    let mut port = Terminal::new();
    let (found, device) = (port.settings(), port.listen());
    let running = Running::start(&format!("decode {0} -o {0} --to raw", port.name));
    port.wait_until_raw();
    port.far.write_all(b"\x02\n\0").unwrap();
    device.wait_for_bytes(b"\n");
    run(&format!("encode -o {}", port.name), "\n").bytes();
    device.wait_for_bytes(b"\n\x02\n\0");
    running.interrupt().bytes();
    assert_eq!(port.settings(), found);
}

#[test]
fn parity_and_flow_control_are_set() {
    let set = |args: &str| {
        let port = Terminal::new();
        let running = Running::start(&format!("decode {} {args}", port.name));
        port.wait_until_raw();
        let (input, control) = (port.settings().input_flags, port.settings().control_flags);
        assert!(input.contains(InputFlags::INPCK | InputFlags::IGNPAR | InputFlags::IGNBRK), "{args}");
        // A pseudo-terminal forgets PARENB.
        let parity = control.contains(ControlFlags::PARODD);
        let flow = [control.contains(ControlFlags::CRTSCTS), input.contains(InputFlags::IXON)];
        (parity, flow, running.interrupt().err.contains("0x11 and 0x13"))
    };
    assert_eq!(set("--baud 9600"), (false, [false, false], false));
    assert_eq!(set("--parity even --flow hardware"), (false, [true, false], false));
    assert_eq!(set("--parity odd --flow software"), (true, [false, true], true));
    assert_eq!(set("--flow software --scheme ppp"), (false, [false, true], false));
    assert_eq!(set("--flow software --scheme ppp --accm a0000"), (false, [false, true], false));
}

#[test]
fn a_map_that_leaves_xon_and_xoff_bare_gets_a_warning() {
    let port = Terminal::new();
    for options in ["ppp --accm 0", "ppp --accm 20000", "ppp-realtime --accm 0"] {
        run(&format!("encode -o {} --flow software --scheme {options}", port.name), "ab").says(0, "--accm 000a0000");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn mark_and_space_parity_are_turned_off() {
    use rustix::termios::ControlModes;
    let port = Terminal::new();
    let mut modes = tcgetattr(&port.near).unwrap();
    modes.control_modes |= ControlModes::CMSPAR;
    tcsetattr(&port.near, OptionalActions::Now, &modes).unwrap();
    let is_set = || tcgetattr(&port.near).unwrap().control_modes.contains(ControlModes::CMSPAR);
    let running = Running::start(&format!("decode {} --parity even", port.name));
    port.wait_until_raw();
    assert!(!is_set());
    running.interrupt().bytes();
    assert!(is_set());
}

/// A pseudo-terminal takes every setting, unless root locks some. Its speed cannot be locked, so a unit test has that.
#[cfg(target_os = "linux")]
#[test]
#[allow(unsafe_code)]
fn a_setting_that_the_port_does_not_take_is_refused() {
    for (output, control, option, words) in [
        (libc::OPOST, 0, "", "did not take raw mode"),
        (0, libc::CRTSCTS, "--flow hardware", "did not take the flow control"),
    ] {
        let port = Terminal::new();
        let found = port.settings();
        // The kernel's `termios` starts with the input, output, control and local modes.
        let locked: [libc::tcflag_t; 16] = std::array::from_fn(|at| *[0, output, control].get(at).unwrap_or(&0));
        // SAFETY: this request reads one `termios`, which is smaller than the array, and the descriptor is open.
        if unsafe { libc::ioctl(std::os::fd::AsRawFd::as_raw_fd(&port.near), libc::TIOCSLCKTRMIOS, &locked) } != 0 {
            return std::io::stderr()
                .write_all(b"NOT CHECKED: a port that refuses a setting, which needs root\n")
                .unwrap();
        }
        run(&format!("encode -o {} {option}", port.name), "a").says(2, words);
        assert_eq!(port.settings(), found);
    }
}

#[test]
fn a_writer_stops_when_the_reader_that_kept_the_port_raw_has_left() {
    let port = Terminal::new();
    let (found, device) = (port.settings(), port.listen());
    let reader = Running::start(&format!("decode {}", port.name));
    port.wait_until_raw();
    let mut writer = Running::start(&format!("encode --split 1 -o {}", port.name));
    writer.send("\n");
    device.wait_for_bytes(b"\x02\n\0");
    reader.interrupt().bytes();
    writer.send("\n");
    writer.close().says(2, "the port's settings were changed");
    port.near().write_all(b"$").unwrap();
    device.wait_for_bytes(b"\x02\n\0$");
    assert_eq!(port.settings(), found);
}

#[test]
fn with_reconnect_a_writer_takes_the_port_over_from_the_reader() {
    let port = Terminal::new();
    let (found, device) = (port.settings(), port.listen());
    let reader = Running::start(&format!("decode {}", port.name));
    port.wait_until_raw();
    let mut writer = Running::start(&format!("encode --split 1 --reconnect -o {}", port.name));
    writer.send("\n");
    device.wait_for_bytes(b"\x02\n\0");
    reader.interrupt().bytes();
    writer.send("\n");
    device.wait_for_bytes(b"\x02\n\0\0\x02\n\0");
    writer.close().says(1, "1 gap in the output");
    assert_eq!(port.settings(), found);
}

#[test]
fn every_signal_that_can_be_caught_gives_the_port_back() {
    use Signal::*;
    let folder = Folder::with(&[]);
    let mut signals = [SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGPROF, SIGXCPU].map(|signal| signal as i32).to_vec();
    signals.extend([SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGSYS].map(|signal| signal as i32));
    #[cfg(target_os = "linux")]
    signals.extend([libc::SIGIO, libc::SIGPWR, libc::SIGSTKFLT, libc::SIGRTMIN(), libc::SIGRTMAX()]);
    for signal in signals {
        let port = Terminal::new();
        let found = port.settings();
        let running = Running::piped(shell(&folder, &format!("ulimit -c 0; exec \"$0\" decode {}", port.name)));
        port.wait_until_raw();
        finish(shell(&folder, &format!("kill -{signal} {}", running.child.id())), "").bytes();
        assert_eq!((running.end().code, port.settings()), (-signal, found));
    }
}

/// Makes `port` in the folder a name for a new port, as udev does.
fn plug_in(folder: &Folder) -> Terminal {
    let port = Terminal::new();
    std::os::unix::fs::symlink(&port.name, folder.path("port")).unwrap();
    port
}

fn unplug(folder: &Folder, port: Terminal) {
    std::fs::remove_file(folder.path("port")).unwrap();
    drop(port);
}

#[test]
fn an_input_port_comes_back_and_no_frame_spans_the_gap() {
    let folder = Folder::with(&[]);
    let mut port = plug_in(&folder);
    let running = Running::piped(folder.command("decode port --baud 9600 --reconnect"));
    port.wait_until_raw();
    port.far.write_all(b"\x02a\0\x04x").unwrap();
    running.out.wait_for("61\n");
    unplug(&folder, port);
    running.err.wait_for("waiting to reconnect");
    let mut port = plug_in(&folder);
    running.err.wait_for("reconnected after a gap of");
    assert_eq!(speed(&port), 9600);
    port.far.write_all(b"\x02b\0").unwrap();
    running.out.wait_for("62\n");
    unplug(&folder, port);
    wait_until(|| running.err.text().matches("waiting to reconnect").count() == 2);
    assert_eq!(running.interrupt().says(1, "offset 3: unfinished"), b"61\n62\n");
}

#[test]
fn an_output_port_comes_back_and_gets_whole_frames() {
    let folder = Folder::with(&[]);
    let port = plug_in(&folder);
    let mut running = Running::piped(folder.command("encode --from hex -o port --reconnect"));
    port.wait_until_raw();
    unplug(&folder, port);
    // A child of another test may hold the far end for a moment, between its fork and its exec.
    wait_until(|| {
        running.send("61\n");
        running.err.text().contains("waiting to reconnect")
    });
    let port = plug_in(&folder);
    let device = port.listen();
    running.send("62\n");
    device.wait_for("\x02b\0");
    assert!(device.so_far().starts_with(b"\0\x02a\0"));
    running.close().says(1, "reconnected after a gap of");
}
