//! The files of a recording. None is ever overwritten, and each holds only whole blocks.
//!
//! The series of `link.pcapng` has the names `link_20261224T195852.123Z.pcapng`. Each new name sorts after all that
//! are there, even if the clock has gone back.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use chrono::{NaiveDateTime, TimeDelta, Utc};
use fastcobs_files::recording::whole_blocks_len;

use super::file::write_or_take_back;
use super::target::Target;
use crate::input::Compression;
use crate::os;
use crate::status::say;

const STAMP: &str = "_%Y%m%dT%H%M%S%.3fZ";
const STAMP_LEN: usize = "_20261224T195852.123Z".len();

/// The name that the user gave.
struct SeriesName(PathBuf);

impl SeriesName {
    fn name(&self, time: NaiveDateTime) -> OsString {
        let mut name = self.0.file_stem().unwrap_or_default().to_owned();
        name.push(time.format(STAMP).to_string());
        if let Some(extension) = self.0.extension() {
            name.extend([OsStr::new("."), extension]);
        }
        name
    }

    /// The time in `name`, if that is exactly a name of this series, or one with the extension of a compression.
    fn time_of(&self, name: &OsStr) -> Option<NaiveDateTime> {
        let name = name.as_encoded_bytes();
        let stamp = name.get(self.0.file_stem()?.len()..)?.get(..STAMP_LEN)?;
        let time = NaiveDateTime::parse_from_str(str::from_utf8(stamp).ok()?, STAMP).ok()?;
        let rest = str::from_utf8(name.strip_prefix(self.name(time).as_encoded_bytes())?).ok()?;
        Compression::strip_extension(rest).is_empty().then_some(time)
    }

    /// The files of the series, oldest first.
    fn files(&self) -> io::Result<Vec<(NaiveDateTime, PathBuf)>> {
        let folder = self.0.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut files = Vec::new();
        for entry in folder.read_dir()? {
            let entry = entry?;
            if let Some(time) = self.time_of(&entry.file_name())
                && entry.file_type().is_ok_and(|kind| kind.is_file())
            {
                files.push((time, self.0.with_file_name(entry.file_name())));
            }
        }
        files.sort();
        Ok(files)
    }

    /// Creates a file whose name has a time after `latest`.
    fn create_after(&self, latest: Option<NaiveDateTime>) -> io::Result<OpenFile> {
        let step = TimeDelta::milliseconds(1);
        let mut time = Utc::now().naive_utc().max(latest.map_or(NaiveDateTime::MIN, |latest| latest + step));
        loop {
            match OpenFile::create(self.0.with_file_name(self.name(time)), Some(time)) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => time += step,
                created => return created,
            }
        }
    }

    /// Starts the series, or goes on with it.
    fn resume(&self) -> io::Result<OpenFile> {
        let latest = self.files()?.pop();
        if let Some((_, path)) = &latest
            && File::open(path).is_ok_and(|file| !os::try_lock(&file))
        {
            return Err(io::Error::other("another run is recording there; stop that run, or choose another name"));
        }
        self.create_after(latest.map(|(time, _)| time))
    }
}

/// The file that is being written.
struct OpenFile {
    file: File,
    /// There is none for a pipe or a device.
    path: Option<PathBuf>,
    time: Option<NaiveDateTime>,
    len: u64,
}

impl OpenFile {
    fn create(path: PathBuf, time: Option<NaiveDateTime>) -> io::Result<Self> {
        let file = File::create_new(&path)?;
        os::try_lock(&file);
        Ok(Self { file, path: Some(path), time, len: 0 })
    }
}

/// Takes whole blocks. The end of a record is the end of a file.
pub struct Series {
    names: SeriesName,
    current: OpenFile,
    rotates: bool,
    keep: Option<usize>,
    /// The length of a file that has no packet.
    header_len: u64,
    keeps_empty: bool,
}

impl Series {
    pub fn create(path: &Path, rotates: bool, keep: Option<usize>, header: &[u8]) -> io::Result<Self> {
        let names = SeriesName(path.to_owned());
        let current = match path.metadata() {
            Ok(found) if !found.is_file() && rotates => return Err(io::Error::other("--rotate needs a file's name")),
            Ok(found) if !found.is_file() => {
                OpenFile { file: File::options().write(true).open(path)?, path: None, time: None, len: 0 }
            }
            _ if rotates => names.resume()?,
            Ok(_) => {
                let current = names.resume()?;
                let new = current.path.as_deref().unwrap_or(path);
                say(format_args!("{} exists, so the recording goes on in {}", path.display(), new.display()));
                current
            }
            Err(_) => OpenFile::create(path.to_owned(), None)?,
        };
        let mut series = Self { names, current, rotates, keep, header_len: header.len() as u64, keeps_empty: false };
        series.write_all(header)?;
        Ok(series)
    }

    /// A file that cannot be removed costs only space. One that is being compressed has two names, and counts once.
    fn remove_old_files(&self, keep: usize) {
        let mut files = self.names.files().unwrap_or_default();
        files.retain(|(_, path)| Some(path) != self.current.path.as_ref());
        for (_, path) in files.chunk_by(|one, other| one.0 == other.0).rev().skip(keep - 1).flatten() {
            match fs::remove_file(path) {
                Err(error) if error.kind() != ErrorKind::NotFound => {
                    say(format_args!("cannot remove {}: {error}", path.display()));
                }
                _ => {}
            }
        }
    }
}

impl Write for Series {
    fn write(&mut self, blocks: &[u8]) -> io::Result<usize> {
        // Only a packet pushes an old file out, so a service that starts again and again in vain costs nothing.
        let has_first_packet = (self.current.len..self.current.len + blocks.len() as u64).contains(&self.header_len);
        if let Some(keep) = self.keep.filter(|_| has_first_packet) {
            self.remove_old_files(keep);
        }
        let (len, result) = write_or_take_back(&self.current.file, blocks, whole_blocks_len);
        self.current.len += len as u64;
        self.keeps_empty |= result.is_err();
        result.map(|()| len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Target for Series {
    fn end_record(&mut self) -> io::Result<()> {
        self.current = self.names.create_after(self.current.time)?;
        Ok(())
    }

    fn close(&mut self) -> io::Result<()> {
        self.keeps_empty = !self.rotates;
        if self.current.path.is_some() { self.current.file.sync_all() } else { Ok(()) }
    }
}

impl Drop for Series {
    fn drop(&mut self) {
        let is_of_no_use =
            self.current.len < self.header_len || (self.current.len == self.header_len && !self.keeps_empty);
        if let Some(path) = self.current.path.as_ref().filter(|_| is_of_no_use) {
            _ = fs::remove_file(path);
        }
    }
}
