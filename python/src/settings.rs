//! From `Codec`'s arguments to the library's codec. Arguments that make no sense together are refused here.

use fastcobs::{Checksum, Codec, Scheme, Setting};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// The arguments as they were given.
pub struct Arguments<'a> {
    pub scheme: &'a str,
    pub delimiter: i128,
    pub checksum: Option<&'a str>,
    pub checksum_skip: i128,
    pub checksum_at: Option<i128>,
    pub checksum_zeroed: bool,
    pub max_frame: i128,
    pub leading_delimiter: bool,
    pub short_frames: bool,
    pub accm: Option<i128>,
}

/// A codec, and those of its settings that it cannot tell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Settings {
    pub codec: Codec,
    pub leading_delimiter: bool,
    pub short_frames: bool,
    pub accm: Option<u32>,
}

impl Settings {
    pub fn new(arguments: Arguments<'_>) -> PyResult<Self> {
        let Arguments { leading_delimiter, short_frames, .. } = arguments;
        let scheme = find_scheme(arguments.scheme)?;
        let delimiter: u8 = in_range("delimiter", arguments.delimiter, "a byte from 0 to 255")?;
        let checksum_skip: usize = in_range("checksum_skip", arguments.checksum_skip, "a number of bytes")?;
        let checksum_at: Option<usize> =
            arguments.checksum_at.map(|at| in_range("checksum_at", at, "a number of bytes")).transpose()?;
        let max_frame: usize = in_range("max_frame", arguments.max_frame, "a number of bytes")?;
        let accm: Option<u32> = arguments.accm.map(|map| in_range("accm", map, "a map of 32 bits")).transpose()?;
        let checksum = arguments.checksum.map_or(Ok(Codec::new(scheme).checksum()), find_checksum)?;

        let codec = Codec::new(scheme)
            .with_delimiter(delimiter)
            .with_checksum(checksum)
            .with_checksum_skip(checksum_skip)
            .with_checksum_zeroed(arguments.checksum_zeroed)
            .with_max_frame(max_frame)
            .with_leading_delimiter(leading_delimiter)
            .with_short_frames(short_frames)
            .with_control_maps(accm.unwrap_or(u32::MAX), accm.unwrap_or(0));
        let codec = checksum_at.map_or(codec, |at| codec.with_checksum_at(at));

        let settings = [
            ("another delimiter", delimiter != 0 && delimiter != codec.delimiter(), Setting::Delimiter),
            ("a checksum", checksum != Checksum::NONE, Setting::Checksum),
            ("short_frames", short_frames, Setting::ShortFrames),
            ("accm", accm.is_some(), Setting::ControlMaps),
        ];
        if let Some((argument, ..)) = settings.iter().find(|&&(_, given, setting)| given && !codec.allows(setting)) {
            return Err(PyValueError::new_err(format!("{argument} does not go with the scheme '{scheme}'")));
        }
        if checksum_skip > 0 && !codec.allows(Setting::ChecksumSkip) {
            return Err(PyValueError::new_err("checksum_skip needs a checksum"));
        }
        if checksum_at.is_some() && !codec.allows(Setting::ChecksumAt) {
            return Err(PyValueError::new_err("checksum_at needs a checksum"));
        }
        if arguments.checksum_zeroed && !codec.allows(Setting::ChecksumZeroed) {
            return Err(PyValueError::new_err("checksum_zeroed needs a checksum_at that is not below checksum_skip"));
        }
        Ok(Self { codec, leading_delimiter, short_frames, accm })
    }

    /// The keyword arguments that give these settings, without those that the scheme implies.
    pub fn keywords<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let plain = Codec::new(self.codec.scheme());
        let keywords = PyDict::new(py);
        keywords.set_item("scheme", self.codec.scheme().name())?;
        if self.codec.delimiter() != plain.delimiter() {
            keywords.set_item("delimiter", self.codec.delimiter())?;
        }
        if self.codec.checksum() != plain.checksum() {
            keywords.set_item("checksum", self.codec.checksum().to_string())?;
        }
        if self.codec.checksum_skip() != plain.checksum_skip() {
            keywords.set_item("checksum_skip", self.codec.checksum_skip())?;
        }
        if let Some(at) = self.codec.checksum_at() {
            keywords.set_item("checksum_at", at)?;
        }
        if self.codec.checksum_zeroed() {
            keywords.set_item("checksum_zeroed", true)?;
        }
        if self.codec.max_frame() != plain.max_frame() {
            keywords.set_item("max_frame", self.codec.max_frame())?;
        }
        if self.leading_delimiter {
            keywords.set_item("leading_delimiter", true)?;
        }
        if self.short_frames {
            keywords.set_item("short_frames", true)?;
        }
        if let Some(accm) = self.accm {
            keywords.set_item("accm", accm)?;
        }
        Ok(keywords)
    }
}

fn in_range<T: TryFrom<i128>>(name: &str, value: i128, expected: &str) -> PyResult<T> {
    T::try_from(value).map_err(|_| PyValueError::new_err(format!("{name} must be {expected}, not {value}")))
}

fn find_scheme(name: &str) -> PyResult<Scheme> {
    name.parse().map_err(|_| {
        let names: Vec<&str> = Scheme::ALL.iter().map(|scheme| scheme.name()).collect();
        PyValueError::new_err(format!("no delimited scheme is called '{name}'; choose from {}", names.join(", ")))
    })
}

pub fn find_checksum(name: &str) -> PyResult<Checksum> {
    name.parse().map_err(|error| {
        let candidates: Vec<String> = Checksum::candidates(name).map(|checksum| checksum.to_string()).collect();
        let message = if !candidates.is_empty() {
            format!("the checksum '{name}' is ambiguous; choose from {}", candidates.join(", "))
        } else if let Some(nearest) = Checksum::nearest_name(name) {
            format!("no checksum is called '{name}'; did you mean '{nearest}'?")
        } else {
            format!("cannot use the checksum '{name}': {error}")
        };
        PyValueError::new_err(message)
    })
}
