//! What needs a network of its own. Each test makes a namespace that has no device but its loopback.

use std::io::Read;
use std::process::Command;

use crate::running::Running;
use crate::sockets::{accept, tcp_server};
use crate::support::run;

const INSIDE: &str = "FASTCOBS_TEST_IS_IN_NAMESPACE";

/// Runs the calling test again in a new namespace, and only there runs `test`.
fn in_namespace(test: impl FnOnce()) {
    if std::env::var_os(INSIDE).is_some() {
        let devices = std::fs::read_to_string("/proc/net/dev").unwrap();
        let names: Vec<&str> = devices.lines().filter_map(|line| Some(line.split_once(':')?.0.trim())).collect();
        assert_eq!(names, ["lo"]);
        ip("link set lo up multicast on");
        return test();
    }
    let mut again = Command::new("unshare");
    again.args(["--map-root-user", "--net"]).arg(std::env::current_exe().unwrap()).env(INSIDE, "1");
    let output = again.args(["--ignored", "--exact", std::thread::current().name().unwrap()]).output().unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && said.contains("1 passed"), "{said}");
}

fn ip(args: &str) {
    assert!(Command::new("ip").args(args.split(' ')).status().unwrap().success(), "ip {args}");
}

/// Sends a packet to `host`, and checks that a listener on `address` gets it.
fn check_arrives(address: &str, host: &str) {
    let running = Running::start(&format!("decode udp-listen://{address}:0"));
    run(&format!("encode -o udp://{host}:{}", running.address().port()), "a").bytes();
    assert_eq!(running.interrupt().says(0, "listening on"), b"61\n", "{address}");
}

#[test]
#[ignore = "it needs unshare and ip; scripts/check-live runs it"]
fn a_listener_joins_its_multicast_group() {
    in_namespace(|| {
        ip("route add 224.0.0.0/4 dev lo src 127.0.0.1");
        check_arrives("239.1.2.3", "239.1.2.3");
        ip("-6 route add local ff15::/16 dev lo");
        check_arrives("[ff15::1234]", "[ff15::1234]");
    });
}

#[test]
#[ignore = "it needs unshare and ip; scripts/check-live runs it"]
fn a_broadcast_address_can_be_sent_to() {
    in_namespace(|| {
        ip("route add default dev lo src 127.0.0.1");
        check_arrives("0.0.0.0", "127.255.255.255");
        check_arrives("0.0.0.0", "255.255.255.255");
        check_arrives("127.255.255.255", "127.255.255.255");
    });
}

#[test]
#[ignore = "it needs unshare and ip, and takes half a minute; scripts/check-live runs it"]
fn a_pulled_cable_is_noticed_on_output() {
    in_namespace(|| {
        let (server, name) = tcp_server("127.0.0.1");
        let start = |options: &str| {
            let mut running = Running::start(&format!("encode --split 1000 -o {name} {options}"));
            let mut stream = accept(&server);
            running.send([7; 1000]);
            stream.read_exact(&mut [0; 1005]).unwrap();
            (running, stream)
        };
        let mut runs = [start(""), start("--reconnect")];
        ip("link set lo down");
        let feeders = runs.each_mut().map(|(running, _)| {
            let mut input = running.child.stdin.take().unwrap();
            std::thread::spawn(move || std::io::copy(&mut std::io::repeat(7), &mut input))
        });
        let [(failing, _first), (waiting, _second)] = runs;
        failing.end().says(2, "has not answered for 30 s");
        waiting.err.wait_for("waiting to reconnect");
        waiting.interrupt().says(2, "1 gap in the output");
        assert!(feeders.into_iter().all(|feeder| feeder.join().unwrap().is_err()));
    });
}
