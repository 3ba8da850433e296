use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, Instant};

pub const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../samples/telemetry.pcap");

/// What the tool remarks on only because time has passed, and after how long. A busy machine can make any run that slow.
const REMARKS_ON_DELAY: [(&str, Duration); 2] =
    [("a second Ctrl-C gives up", Duration::from_secs(1)), ("bytes have arrived, but", Duration::from_secs(2))];

pub struct Run {
    pub code: i32,
    pub out: Vec<u8>,
    pub err: String,
    pub lasted: Duration,
}

impl Run {
    fn of(output: Output, start: Instant) -> Self {
        let err = String::from_utf8(output.stderr).unwrap();
        Self { code: output.status.code().unwrap(), out: output.stdout, err, lasted: start.elapsed() }
    }

    /// The output of a run that was good and said nothing, except that it was slow if it really was.
    #[track_caller]
    pub fn bytes(self) -> Vec<u8> {
        let is_due =
            |line: &str| REMARKS_ON_DELAY.iter().any(|&(words, delay)| line.contains(words) && self.lasted >= delay);
        assert!(self.code == 0 && self.err.lines().all(is_due), "exit status {}: {}", self.code, self.err);
        self.out
    }

    #[track_caller]
    pub fn text(self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }

    /// The output of a run that ended with `code` and said `words`.
    #[track_caller]
    pub fn says(self, code: i32, words: &str) -> Vec<u8> {
        assert!(self.code == code && self.err.contains(words), "exit status {}: {}", self.code, self.err);
        self.out
    }
}

/// The command with these arguments, which are split at spaces.
pub fn command(args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fastcobs"));
    command.args(args.split_whitespace()).env_remove("FASTCOBS_KERNEL");
    command
}

pub fn finish(command: Command, input: impl AsRef<[u8]>) -> Run {
    let start = Instant::now();
    let output = assert_cmd::Command::from_std(command).write_stdin(input.as_ref()).output().unwrap();
    Run::of(output, start)
}

/// A run whose standard input is a file. Unlike a pipe it never pauses, however busy the machine is. Use it
/// where a pause would change the output, as it does by adding a flag to PPP.
pub fn run_on_file(args: &str, input: impl AsRef<[u8]>) -> Run {
    let (folder, start) = (Folder::with(&[("in", input.as_ref())]), Instant::now());
    Run::of(command(args).stdin(File::open(folder.path("in")).unwrap()).output().unwrap(), start)
}

pub fn run(args: &str, input: impl AsRef<[u8]>) -> Run {
    finish(command(args), input)
}

/// A scratch folder to run in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, bytes)| std::fs::write(folder.path(name), bytes).unwrap());
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> =
            self.0.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, args: &str) -> Command {
        let mut command = command(args);
        command.current_dir(self.0.path());
        command
    }

    pub fn run(&self, args: &str) -> Run {
        finish(self.command(args), [])
    }
}

pub fn len32(packets: &[impl AsRef<[u8]>]) -> Vec<u8> {
    packets
        .iter()
        .flat_map(|packet| [&(packet.as_ref().len() as u32).to_be_bytes(), packet.as_ref()].concat())
        .collect()
}

/// The packets that `encode` reads from `input`, as lines of hex.
#[track_caller]
pub fn packets_of(format: &str, input: impl AsRef<[u8]>) -> String {
    run("decode", run(&format!("encode --from {format}"), input).bytes()).text()
}

pub fn records(jsonl: &[u8]) -> Vec<serde_json::Value> {
    serde_json::Deserializer::from_slice(jsonl).into_iter().map(Result::unwrap).collect()
}
