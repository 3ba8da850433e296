use crate::input::pasted::reader::TextReader;
use crate::input::pasted::scan::Boundary;
use crate::input::pasted::words::Radix;
use crate::input::splitter::{Fault, Packets, Splitter};

#[derive(Debug, Default, PartialEq)]
pub struct Reading {
    /// The packets in hex, with spaces between them and `-` for an empty one; or the whole stream.
    pub bytes: String,
    pub warnings: String,
    pub fault: String,
}

#[derive(Clone, Copy)]
pub enum Mode {
    Packets(Radix),
    Stream(Radix),
    Frames(u8),
}

pub const PACKETS: Mode = Mode::Packets(Radix::Hex);
pub const STREAM: Mode = Mode::Stream(Radix::Hex);

impl Mode {
    fn read_in_pieces(self, text: &str, piece_len: usize) -> Reading {
        self.read_with_limit(text, piece_len, 1 << 20)
    }

    pub fn read_with_limit(self, text: &str, piece_len: usize, limit: usize) -> Reading {
        self.read_with(self.reader(limit), text, piece_len)
    }

    /// What is read with `--extract`.
    #[track_caller]
    pub fn extracted(self, pattern: &str, text: &str) -> Reading {
        let [whole, pieces] = [usize::MAX, 1].map(|piece_len| {
            let mut reader = self.reader(1 << 20);
            reader.extract(Some(&pattern.parse().unwrap()));
            self.read_with(reader, text, piece_len)
        });
        assert_eq!(pieces, whole, "in pieces: {text}");
        whole
    }

    fn reader(self, limit: usize) -> TextReader {
        match self {
            Self::Packets(radix) => TextReader::new(radix, Boundary::Packets { limit }),
            Self::Stream(radix) => TextReader::new(radix, Boundary::Stream),
            Self::Frames(delimiter) => TextReader::new(Radix::Hex, Boundary::Frames { delimiter }),
        }
    }

    fn read_with(self, mut reader: TextReader, text: &str, piece_len: usize) -> Reading {
        let (mut window, mut found, mut reading) = (Vec::new(), Vec::new(), Reading::default());
        for piece in text.as_bytes().chunks(piece_len).chain([&[][..]]) {
            window.extend(piece);
            let mut out = Packets::default();
            let result = reader.split(&window, piece.is_empty(), &mut out);
            found.extend(out.data.iter().map(const_hex::encode));
            reading.warnings += &out.warnings.concat();
            match result {
                Ok(used) => _ = window.drain(..used),
                Err(Fault::Bad(message) | Fault::CutShort(message)) => {
                    reading.fault = message;
                    break;
                }
            }
        }
        reading.bytes = match self {
            Self::Packets(_) => {
                found.iter().map(|hex| if hex.is_empty() { "-" } else { hex }).collect::<Vec<_>>().join(" ")
            }
            _ => found.concat(),
        };
        reading
    }

    #[track_caller]
    pub fn read(self, text: &str) -> Reading {
        let whole = self.read_in_pieces(text, usize::MAX);
        assert_eq!(self.read_in_pieces(text, 1), whole, "in pieces: {text}");
        assert_eq!(self.read_in_pieces(&text.replace('\n', "\r\n"), 7), whole, "with CRLF: {text}");
        whole
    }

    #[track_caller]
    fn check<T: std::fmt::Debug>(self, cases: &[T], text: fn(&T) -> &str, is_right: impl Fn(&T, &Reading) -> bool) {
        let readings = cases.iter().map(|case| (case, self.read(text(case))));
        let wrong = readings.filter(|(case, reading)| !is_right(case, reading));
        let wrong: Vec<String> = wrong.map(|(case, reading)| format!("{case:?}\n  {reading:?}")).collect();
        assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    }

    /// Each text gives these bytes, without a word.
    #[track_caller]
    pub fn reads(self, cases: &[(&str, &str)]) {
        self.check(
            cases,
            |case| case.0,
            |case, got| *got == Reading { bytes: case.1.to_owned(), ..Reading::default() },
        );
    }

    /// Each text gives these bytes, and a warning with these words.
    #[track_caller]
    pub fn warns(self, cases: &[(&str, &str, &str)]) {
        self.check(
            cases,
            |case| case.0,
            |case, got| got.bytes == case.1 && got.warnings.contains(case.2) && got.fault.is_empty(),
        );
    }

    /// Each text is refused with these words.
    #[track_caller]
    pub fn refuses(self, cases: &[(&str, &str)]) {
        self.check(cases, |case| case.0, |case, got| got.fault.contains(case.1) && got.fault.contains("line "));
    }
}
