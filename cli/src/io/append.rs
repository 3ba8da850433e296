//! `--append`. Each write is whole records and goes to the file's end, so the file may be emptied at any time.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::file::{busy, write_or_take_back};
use super::target::Target;
use crate::os;
use crate::status::say;

/// How much is gathered before it is written.
const BATCH: usize = 64 << 10;

pub struct Appending {
    file: File,
    pending: Vec<u8>,
    /// Where in `pending` each record ends.
    ends: Vec<usize>,
}

impl Appending {
    /// If records end with the byte `last`, and the file does not, as after a crash, that byte is added first.
    pub fn open(path: &Path, last: Option<u8>) -> io::Result<Self> {
        let file = File::options().append(true).create(true).open(path)?;
        if !os::try_lock(&file) {
            return Err(busy());
        }
        let missing = last.filter(|&last| last_byte(path).is_ok_and(|found| found != last));
        if missing.is_some() {
            say(format_args!("{} ends within a record, which may have been cut short", path.display()));
        }
        Ok(Self { file, pending: missing.into_iter().collect(), ends: Vec::new() })
    }
}

fn last_byte(path: &Path) -> io::Result<u8> {
    let (mut file, mut byte) = (File::open(path)?, [0]);
    file.seek(SeekFrom::End(-1))?;
    file.read_exact(&mut byte).map(|()| byte[0])
}

impl Write for Appending {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pending.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let Some(&len) = self.ends.last() else { return Ok(()) };
        let whole = |written: &[u8]| self.ends.iter().copied().rfind(|&end| end <= written.len()).unwrap_or(0);
        let (_, result) = write_or_take_back(&self.file, &self.pending[..len], whole);
        self.pending.drain(..len);
        self.ends.clear();
        result
    }
}

impl Target for Appending {
    fn takes_records(&self) -> bool {
        true
    }

    fn end_record(&mut self) -> io::Result<()> {
        self.ends.push(self.pending.len());
        if self.pending.len() >= BATCH { self.flush() } else { Ok(()) }
    }

    fn close(&mut self) -> io::Result<()> {
        self.end_record()?;
        self.flush()?;
        self.file.sync_all()
    }
}
