//! The names beside an output file, such as `NAME.partial` and `NAME.old`. No file that has one is ever overwritten.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// The most bytes of a name that go into the names beside it. File systems allow 255.
const LONGEST_STEM: usize = 200;

/// Gives the name `path` to the file `incoming`. The file that had it gets a free name, which is returned.
pub fn exchange(path: &Path, incoming: &Path, suffix: &str) -> io::Result<PathBuf> {
    // With a second link, there is no moment at which the name is free for another run to take.
    if let Ok((aside, ())) = create_beside(path, suffix, |aside| fs::hard_link(path, aside)) {
        fs::rename(incoming, path).inspect_err(|_| _ = fs::remove_file(&aside))?;
        return Ok(aside);
    }
    let aside = move_aside(path, suffix)?;
    fs::rename(incoming, path).inspect_err(|_| _ = fs::rename(&aside, path))?;
    Ok(aside)
}

pub fn move_aside(path: &Path, suffix: &str) -> io::Result<PathBuf> {
    let (aside, _) = create_beside(path, suffix, |aside| File::create_new(aside))?;
    fs::rename(path, &aside).inspect_err(|_| _ = fs::remove_file(&aside))?;
    Ok(aside)
}

/// Creates `NAME.suffix`, or if that is taken `NAME.suffix-2`, and so on.
pub fn create_beside<T>(
    path: &Path,
    suffix: &str,
    create: impl Fn(&Path) -> io::Result<T>,
) -> io::Result<(PathBuf, T)> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let stem = &name[..name.floor_char_boundary(LONGEST_STEM)];
    let mut beside = path.with_file_name(format!("{stem}.{suffix}"));
    for number in 2.. {
        match create(&beside) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            created => return Ok((beside, created?)),
        }
        beside.set_file_name(format!("{stem}.{suffix}-{number}"));
    }
    Err(ErrorKind::AlreadyExists.into())
}
