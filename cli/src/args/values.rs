//! Parsers for the values of options.

use std::ops::Range;
use std::time::Duration;

use fastcobs::Checksum;

use crate::input::{Class, link_type};
use crate::io::Rotation;

fn without_0x(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or(text.strip_prefix("0X"))
}

/// A decimal or `0x` number. A decimal one may end in K, M or G, or in KiB, MiB or GiB.
fn number(text: &str) -> Option<u64> {
    if let Some(digits) = without_0x(text) {
        return u64::from_str_radix(digits, 16).ok();
    }
    let (digits, unit) = text.split_at(text.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_lowercase().as_str() {
        "" => 0,
        "k" | "kib" => 10,
        "m" | "mib" => 20,
        "g" | "gib" => 30,
        _ => return None,
    };
    digits.parse::<u64>().ok()?.checked_mul(1 << shift)
}

fn fitting<T: TryFrom<u64>>(text: &str, expected: &str) -> Result<T, String> {
    number(text).and_then(|number| number.try_into().ok()).ok_or_else(|| format!("expected {expected}"))
}

pub fn size(text: &str) -> Result<usize, String> {
    fitting(text, "a number of bytes, such as 1500 or 64K")
}

pub fn positive_size(text: &str) -> Result<usize, String> {
    Some(size(text)?).filter(|&size| size > 0).ok_or_else(|| "expected at least 1".to_owned())
}

pub fn positive_count(text: &str) -> Result<usize, String> {
    text.parse().ok().filter(|&count| count > 0).ok_or_else(|| "expected a number from 1 on".to_owned())
}

/// A time of so many `units`, which are in seconds. It stays far from the end of any clock.
fn time(text: &str, unit: f64) -> Option<Duration> {
    let seconds = text.parse::<f64>().ok()? * unit;
    (0.0..=f64::from(u32::MAX)).contains(&seconds).then(|| Duration::from_secs_f64(seconds))
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    time(text, 1.0).ok_or_else(|| "expected seconds, such as 2 or 0.5".to_owned())
}

pub fn interval(text: &str) -> Result<Duration, String> {
    let is_long_enough = |interval: &Duration| interval.as_millis() > 0;
    Some(seconds(text)?).filter(is_long_enough).ok_or_else(|| "expected at least 0.001".to_owned())
}

pub fn speed(text: &str) -> Result<f64, String> {
    let factor = if text == "max" { Some(f64::INFINITY) } else { text.parse().ok() };
    factor
        .filter(|&factor| factor > 0.0)
        .ok_or_else(|| "expected a factor above 0, such as 0.5 or 10, or max".to_owned())
}

/// A small `m` is minutes, and a capital one is MiB.
pub fn rotation(text: &str) -> Result<Rotation, String> {
    const UNITS: [(&str, f64); 5] = [("s", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0), ("d", 86_400.0)];
    let age = UNITS.iter().find_map(|&(name, unit)| time(text.strip_suffix(name)?, unit));
    let rotation = match age {
        Some(age) => (!age.is_zero()).then_some(Rotation::Age(age)),
        None => number(text).filter(|&size| size > 0).map(Rotation::Size),
    };
    rotation.ok_or_else(|| "expected a size, such as 64K, 100M or 2G, or a time, such as 30s, 10m, 1h or 7d".to_owned())
}

pub fn byte(text: &str) -> Result<u8, String> {
    fitting(text, "a byte from 0x00 to 0xFF")
}

pub fn range(text: &str) -> Result<Range<u64>, String> {
    let expected = "START..END in bytes, such as 4096..8192 or 1G..";
    let (start, end) = text.split_once("..").ok_or_else(|| format!("expected {expected}"))?;
    let bound = |text: &str, default: u64| if text.is_empty() { Ok(default) } else { fitting(text, expected) };
    let (start, end) = (bound(start, 0)?, bound(end, u64::MAX)?);
    if start <= end { Ok(start..end) } else { Err("START is after END".to_owned()) }
}

pub fn link_type(text: &str) -> Result<u16, String> {
    let expected = "a number up to 65535, or libpcap's name, such as ethernet, ppp, raw, linux-sll or user0";
    link_type::number(text).map_or_else(|| fitting(text, expected), Ok)
}

pub fn class(text: &str) -> Result<Class, String> {
    Class::parse(text).ok_or_else(|| format!("expected {}", Class::EXPECTED))
}

pub fn checksum(text: &str) -> Result<Checksum, String> {
    let is_vague = || Checksum::candidates(text).count() > 1;
    let advice = || if is_vague() { "; `fastcobs detect` finds the one that a recording has" } else { "" };
    text.parse().map_err(|error| format!("{error}{}", advice()))
}

pub fn control_map(text: &str) -> Result<u32, String> {
    u32::from_str_radix(without_0x(text).unwrap_or(text), 16).map_err(|_| "expected up to 8 hex digits".to_owned())
}

pub fn prefix(text: &str) -> Result<(u8, Vec<u8>), String> {
    let parsed =
        text.split_once(':').and_then(|(class, hex)| Some((class.parse().ok()?, const_hex::decode(hex).ok()?)));
    parsed.ok_or_else(|| "expected a class and hex bytes, such as 7:0021".to_owned())
}
