//! A CRC's parameters, and the catalogue's way to write them.

use alloc::format;
use alloc::string::String;
use core::fmt;

/// The fields have the catalogue's names.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Parameters {
    pub width: u8,
    pub poly: u64,
    pub init: u64,
    pub refin: bool,
    pub refout: bool,
    pub xorout: u64,
}

const KEYS: [&str; 9] = ["width", "poly", "init", "refin", "refout", "xorout", "check", "residue", "name"];

impl Parameters {
    /// Reads a line of the catalogue. An error names the parameter at fault.
    pub(super) fn parse(line: &str) -> Result<Self, String> {
        let fields = Fields::split(line)?;
        let width = fields.required("width")?;
        let width = width
            .parse()
            .ok()
            .filter(|width| [8, 16, 24, 32, 64].contains(width))
            .ok_or_else(|| format!("width={width} is not supported; a CRC's width is 8, 16, 24, 32 or 64"))?;
        let parameters = Self {
            width,
            poly: fields.number("poly", width)?,
            init: fields.number("init", width)?,
            refin: fields.flag("refin")?,
            refout: fields.flag("refout")?,
            xorout: fields.number("xorout", width)?,
        };
        if fields.get("residue").is_some() {
            fields.number("residue", width)?;
        }
        if let Some(given) = fields.get("check") {
            let right = parameters.check();
            if fields.number("check", width)? != right {
                let right = parameters.hex(right);
                return Err(format!("check={given} is wrong: with the other parameters, \"123456789\" gives {right}"));
            }
        }
        Ok(parameters)
    }

    /// The CRC of "123456789", a bit at a time, so that a line that is refused needs no table.
    fn check(self) -> u64 {
        let mut register = self.init;
        for byte in *b"123456789" {
            let byte = if self.refin { byte.reverse_bits() } else { byte };
            register ^= u64::from(byte) << (self.width - 8);
            for _ in 0..8 {
                let leaving = register >> (self.width - 1) & 1;
                register = (register << 1) ^ (leaving * self.poly);
            }
        }
        register &= u64::MAX >> (64 - self.width);
        self.xorout ^ if self.refout { self.reflect(register) } else { register }
    }

    /// Reverses the CRC's bits.
    #[inline]
    pub(super) fn reflect(self, value: u64) -> u64 {
        value.reverse_bits() >> (64 - self.width)
    }

    fn hex(self, value: u64) -> String {
        format!("0x{value:0digits$x}", digits = usize::from(self.width / 4))
    }
}

/// With commas, so that a shell takes it as one word.
impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { width, refin, refout, .. } = self;
        let [poly, init, xorout] = [self.poly, self.init, self.xorout].map(|value| self.hex(value));
        write!(f, "width={width},poly={poly},init={init},refin={refin},refout={refout},xorout={xorout}")
    }
}

/// The text that a line gives for each of [`KEYS`].
struct Fields<'a>([Option<&'a str>; KEYS.len()]);

impl<'a> Fields<'a> {
    fn split(line: &'a str) -> Result<Self, String> {
        let mut is_quoted = false;
        let is_separator = |letter: char| {
            is_quoted ^= letter == '"';
            !is_quoted && (letter == ',' || letter.is_whitespace())
        };
        let mut values = [None; KEYS.len()];
        for field in line.split(is_separator).filter(|field| !field.is_empty()) {
            let (key, value) = field.split_once('=').ok_or_else(|| format!("expected NAME=VALUE, not {field:?}"))?;
            let index = KEYS.iter().position(|known| known.eq_ignore_ascii_case(key));
            let index = index.ok_or_else(|| format!("a CRC has no parameter {key:?}; it has {}", KEYS.join(", ")))?;
            if value.matches('"').count() % 2 == 1 {
                return Err(format!("the quote after {key}= is not closed"));
            }
            if values[index].replace(value).is_some() {
                return Err(format!("{key} is given twice"));
            }
        }
        Ok(Self(values))
    }

    fn get(&self, key: &str) -> Option<&'a str> {
        self.0[KEYS.iter().position(|known| *known == key)?]
    }

    fn required(&self, key: &str) -> Result<&'a str, String> {
        self.get(key).ok_or_else(|| format!("the CRC's parameter {key} is missing"))
    }

    fn flag(&self, key: &str) -> Result<bool, String> {
        let text = self.required(key)?;
        text.to_ascii_lowercase().parse().map_err(|_| format!("{key}={text} is neither true nor false"))
    }

    /// Without `0x`, `1021` could mean two numbers. So only a single digit may go without.
    fn number(&self, key: &str, width: u8) -> Result<u64, String> {
        let text = self.required(key)?;
        let digits = text.strip_prefix("0x").or(text.strip_prefix("0X")).or((text.len() == 1).then_some(text));
        let digits =
            digits.filter(|digits| !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
        let digits = digits.ok_or_else(|| format!("{key}={text} is not a hex number that starts with 0x"))?;
        let value = u64::from_str_radix(digits, 16).ok().filter(|value| value.unbounded_shr(width.into()) == 0);
        let hint = if key == "poly" { "; a polynomial is written without its top bit" } else { "" };
        value.ok_or_else(|| format!("{key}={text} does not fit in {width} bits{hint}"))
    }
}
