//! A run that is watched while it lasts. The waits only keep a failure from hanging.

use std::fs::File;
use std::io::{Read, Write};
use std::net::SocketAddr;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use nix::fcntl::OFlag;
use nix::sys::signal::{Signal, kill};
use nix::sys::termios::{LocalFlags, Termios, tcgetattr};
use nix::sys::wait::{WaitPidFlag, waitpid};
use nix::unistd::Pid;

use crate::support::{Folder, Run, command};

pub const PATIENCE: Duration = Duration::from_secs(60);

#[track_caller]
pub fn wait_until(mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(start.elapsed() < PATIENCE, "waited in vain");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// All that something has given so far.
#[derive(Default)]
pub struct Collected {
    bytes: Arc<Mutex<Vec<u8>>>,
    thread: Option<JoinHandle<()>>,
}

impl Collected {
    pub fn from(mut input: impl Read + Send + 'static) -> Self {
        let bytes = Arc::<Mutex<Vec<u8>>>::default();
        let shared = Arc::clone(&bytes);
        let thread = std::thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            while let Ok(len @ 1..) = input.read(&mut buffer) {
                shared.lock().unwrap().extend(&buffer[..len]);
            }
        });
        Self { bytes, thread: Some(thread) }
    }

    pub fn so_far(&self) -> Vec<u8> {
        self.bytes.lock().unwrap().clone()
    }

    pub fn len(&self) -> usize {
        self.bytes.lock().unwrap().len()
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.so_far()).into_owned()
    }

    #[track_caller]
    pub fn wait_for(&self, words: &str) {
        let start = Instant::now();
        while !self.text().contains(words) {
            assert!(start.elapsed() < PATIENCE, "no {words:?} in {:?}", self.text());
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    #[track_caller]
    pub fn wait_for_bytes(&self, expected: &[u8]) {
        wait_until(|| self.len() >= expected.len());
        assert_eq!(self.so_far(), expected);
    }

    pub fn all(&mut self) -> Vec<u8> {
        self.thread.take().into_iter().for_each(|thread| thread.join().unwrap());
        self.so_far()
    }
}

pub struct Running {
    pub child: Child,
    pub out: Collected,
    pub err: Collected,
    started: Instant,
}

impl Running {
    /// A run with all three streams piped.
    pub fn start(args: &str) -> Self {
        Self::piped(command(args))
    }

    pub fn piped(mut command: Command) -> Self {
        Self::spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()))
    }

    /// A run whose input and output are as `command` has them.
    pub fn spawn(command: &mut Command) -> Self {
        let started = Instant::now();
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        // The command holds its ends of pipes open.
        command.stdin(Stdio::null()).stdout(Stdio::null());
        let out = child.stdout.take().map(Collected::from).unwrap_or_default();
        let err = Collected::from(child.stderr.take().unwrap());
        Self { child, out, err, started }
    }

    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.child.stdin.as_mut().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
    }

    /// The run stands still during `work`, and so finds all that it did at once.
    pub fn while_stopped<T>(&self, work: impl FnOnce() -> T) -> T {
        self.signal(Signal::SIGSTOP);
        waitpid(Pid::from_raw(self.child.id() as i32), Some(WaitPidFlag::WUNTRACED)).unwrap();
        let result = work();
        self.signal(Signal::SIGCONT);
        result
    }

    /// Lets the run live through `time` in which nothing happens. A plain sleep is not enough, because on a busy
    /// machine the run may get no turn in it.
    pub fn idle_for(&self, time: Duration) {
        wait_until(|| self.is_asleep() && self.is_asleep());
        std::thread::sleep(time);
        wait_until(|| self.is_asleep() && self.is_asleep());
    }

    /// Whether all its threads wait for something other than the CPU. Only Linux tells.
    fn is_asleep(&self) -> bool {
        let Ok(threads) = std::fs::read_dir(format!("/proc/{}/task", self.child.id())) else { return true };
        let mut states = threads.flatten().flat_map(|thread| std::fs::read_to_string(thread.path().join("stat")));
        states.all(|state| !state.contains(") R ") && !state.contains(") D "))
    }

    /// Where a listener says that it listens.
    pub fn address(&self) -> SocketAddr {
        self.err.wait_for("\n");
        self.err.text().lines().next().unwrap().split_once("://").unwrap().1.parse().unwrap()
    }

    /// Waits for the end, with the input still open. The code of a run that a signal ended is minus its number.
    #[track_caller]
    pub fn end(mut self) -> Run {
        wait_until(|| self.child.try_wait().unwrap().is_some());
        let status = self.child.wait().unwrap();
        let code = status.code().unwrap_or_else(|| -status.signal().unwrap());
        let err = String::from_utf8(self.err.all()).unwrap();
        Run { code, out: self.out.all(), err, lasted: self.started.elapsed() }
    }

    #[track_caller]
    pub fn close(mut self) -> Run {
        self.child.stdin.take();
        self.end()
    }

    #[track_caller]
    pub fn interrupt(self) -> Run {
        self.signal(Signal::SIGINT);
        self.end()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// A shell in `folder`, for which `fastcobs` is `"$0"`.
pub fn shell(folder: &Folder, script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_fastcobs")]).current_dir(folder.path(""));
    command.env_remove("FASTCOBS_KERNEL");
    command
}

/// A pseudo-terminal. The tool gets `near` or its name, and the test plays the device or the user at `far`.
pub struct Terminal {
    pub far: File,
    pub near: File,
    pub name: String,
}

impl Terminal {
    pub fn new() -> Self {
        // No child may inherit the far end, or closing it would not hang up.
        let flags = OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC;
        let far = nix::pty::posix_openpt(flags).unwrap();
        nix::pty::grantpt(&far).unwrap();
        nix::pty::unlockpt(&far).unwrap();
        let name = rustix::pty::ptsname(&far, []).unwrap().into_string().unwrap();
        let near = nix::fcntl::open(name.as_str(), flags, nix::sys::stat::Mode::empty()).unwrap();
        Self { far: std::os::fd::OwnedFd::from(far).into(), near: near.into(), name }
    }

    pub fn near(&self) -> File {
        self.near.try_clone().unwrap()
    }

    pub fn listen(&self) -> Collected {
        Collected::from(self.far.try_clone().unwrap())
    }

    pub fn settings(&self) -> Termios {
        tcgetattr(&self.near).unwrap()
    }

    #[track_caller]
    pub fn wait_until_raw(&self) {
        wait_until(|| !self.settings().local_flags.contains(LocalFlags::ICANON));
    }

    /// Runs a command that has this terminal as its screen. Returns its exit status and all that it showed.
    pub fn show(self, command: &mut Command) -> (i32, String) {
        command.stderr(self.near());
        self.show_output(command)
    }

    /// The same with only standard output on the screen.
    pub fn show_output(mut self, command: &mut Command) -> (i32, String) {
        let screen = self.listen();
        let status = command.stdout(self.near()).status().unwrap();
        self.near.write_all(b"<end>").unwrap();
        screen.wait_for("<end>");
        (status.code().unwrap(), screen.text().replace("<end>", "").replace("\r\n", "\n"))
    }
}
