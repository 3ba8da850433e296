//! Numbered packets through each kind of endpoint, with stalls, resets, time-outs and signals at random points.
//!
//! No packet may come out that was not sent, and status 0 must mean that all of them did. A round's plan follows from
//! its seed alone; how the system interleaves the processes does not.

mod input;
mod output;
mod plan;

use std::process::Stdio;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use nix::sys::signal::Signal;
use testkit::traffic::Rng;

use crate::running::{Running, wait_until};
use crate::support::{Folder, Run};
use input::Input;
use output::Output;
use plan::{Mishap, Plan, Source, Target};

/// The rounds mostly wait, so many run at once.
const THREADS: usize = 8;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect(name))
}

#[test]
#[ignore = "scripts/check-live runs it"]
fn no_run_invents_a_packet_or_loses_one_with_status_0() {
    let (first, rounds) = (setting("FASTCOBS_SOAK_SEED", 1), setting("FASTCOBS_SOAK_ROUNDS", 300));
    let (next, good) = (AtomicU64::new(first), AtomicU64::new(0));
    std::thread::scope(|scope| {
        for _ in 0..THREADS {
            scope.spawn(|| {
                for seed in
                    std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&seed| seed < first + rounds)
                {
                    // A thread's name is in the message of its panic.
                    let named = std::thread::Builder::new().name(format!("FASTCOBS_SOAK_SEED={seed}"));
                    let code = named.spawn(move || round(seed)).unwrap().join().unwrap();
                    good.fetch_add((code == 0).into(), Relaxed);
                }
            });
        }
    });
    println!("{rounds} rounds from seed {first}, of which {good:?} ended with status 0");
}

/// Returns the exit status.
fn round(seed: u64) -> i32 {
    let mut rng = Rng(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1);
    let plan = Plan::new(&mut rng);
    let packets = plan.packets(&mut rng);
    let folder = Folder::with(&[("out", b"old")]);
    let (mut input, mut output) = (Input::new(plan.source), Output::new(&plan, &folder, Rng(rng.word() | 1)));
    let args = format!("{} {} {} {}", plan.job.args(), input.name(), output.option(), plan.options());
    let mut running = Running::spawn(folder.command(&args).stdin(Stdio::piped()).stdout(output.stdout()));
    input.connect(&mut running);
    output.connect();
    // Once a packet is through, the run hears signals.
    input.send(&plan.job.input(&packets[0]));
    wait_until(|| output.has_begun());

    let sent = feed(&plan, &packets, &mut input, &running, &mut rng);
    if !sent.was_signalled && !input.end(&plan) {
        running.signal(Signal::SIGINT);
    }
    let ended = running.end();
    drop(input);
    let found = plan.job.packets(&output.all());
    check(&format!("{plan:?}\n{args}\n{}", ended.err), &plan, &packets, &sent, &found, &ended);
    ended.code
}

#[derive(Default)]
struct Sent {
    /// The numbers of the packets that were sent whole.
    whole: Vec<usize>,
    /// How many of them were sent before any signal.
    due: usize,
    /// Whether a packet was begun and never finished.
    has_cut: bool,
    was_signalled: bool,
}

fn feed(plan: &Plan, packets: &[Vec<u8>], input: &mut Input, running: &Running, rng: &mut Rng) -> Sent {
    let mut sent = Sent { whole: vec![0], due: 1, ..Sent::default() };
    for (number, packet) in packets.iter().enumerate().skip(1) {
        let bytes = plan.job.input(packet);
        let is_cut = !plan.source.has_datagrams() && rng.below(4) > 0;
        let (head, tail) = bytes.split_at(if is_cut { rng.below(bytes.len()) } else { 0 });
        input.send(head);
        if rng.below(packets.len()) < 2 {
            std::thread::sleep(Duration::from_millis(rng.below(120) as u64));
        }
        match plan.mishap {
            _ if number != plan.mishap_at => {}
            Mishap::None | Mishap::OutputReset => {}
            Mishap::Signal { signal, goes_on } => {
                running.signal(signal);
                sent.was_signalled = true;
                if !goes_on {
                    sent.has_cut = !head.is_empty();
                    break;
                }
            }
            Mishap::Drop { .. } | Mishap::TimeOut => {
                sent.has_cut = !head.is_empty();
                if input.break_off(plan, running) {
                    continue;
                }
                break;
            }
        }
        input.send(tail);
        sent.whole.push(number);
        sent.due += usize::from(!sent.was_signalled);
    }
    sent
}

fn check(about: &str, plan: &Plan, packets: &[Vec<u8>], sent: &Sent, found: &[Vec<u8>], ended: &Run) {
    let mut numbers: Vec<usize> = Vec::new();
    for packet in found {
        let number = plan::number(packet).filter(|number| sent.whole.binary_search(number).is_ok());
        assert!(number.is_some_and(|number| packets[number] == *packet), "never sent: {packet:02x?}\n{about}");
        numbers.extend(number);
    }
    // Only the packets of one connection have an order.
    if plan.source == Source::TcpListen && matches!(plan.mishap, Mishap::Drop { .. } | Mishap::TimeOut) {
        numbers.sort();
    }
    assert!(numbers.is_sorted_by(|earlier, later| earlier < later), "out of order, or twice\n{about}");
    let is_complete = numbers.starts_with(&sent.whole[..sent.due]) && !sent.has_cut;
    assert!(ended.code != 0 || is_complete, "status 0 with {} of {} packets\n{about}", numbers.len(), sent.due);
    assert!(ended.code != 1 || ended.err.contains("damaged"), "status 1 without its cause\n{about}");
    let worst = match plan.mishap {
        // The signal that ends a listener may come while a stall holds its sender back.
        Mishap::None if ended.err.contains("more input was waiting") => 1,
        Mishap::None => plan.source.has_datagrams().into(),
        Mishap::OutputReset if plan.target == Target::Tcp => 2,
        _ => 1,
    };
    assert!((0..=worst).contains(&ended.code), "status {}\n{about}", ended.code);
}
