//! The packets that a person types for `connect`. Each line stands alone, so a mistake costs only its line.

use anyhow::Result;

use crate::encoding::Encoder;
use crate::input::{Fault, Packets, Splitter};
use crate::io::{Ending, ReadOutcome, Source};
use crate::status::{Status, say};

/// A line that never ends is dropped at this length. No terminal passes on one as long.
const LONGEST_LINE: usize = 1 << 20;

pub fn send_lines(
    mut keyboard: Source,
    splitter: impl Fn() -> Box<dyn Splitter>,
    encoder: &mut dyn Encoder,
    status: &mut Status,
) -> Result<()> {
    loop {
        let outcome = keyboard.fill()?;
        while let Some(end) = memchr::memchr2(b'\n', b'\r', keyboard.window()) {
            send_line(&keyboard.window()[..end], &mut *splitter(), encoder, status)?;
            keyboard.consume(end + 1);
        }
        if keyboard.window().len() > LONGEST_LINE {
            say("not sent: the line is too long");
            keyboard.consume(keyboard.window().len());
        }
        match outcome {
            ReadOutcome::End(Ending::Clean) => return send_line(keyboard.window(), &mut *splitter(), encoder, status),
            ReadOutcome::End(_) => return Ok(()),
            // A person's next line is far off, so the link is idle after each.
            ReadOutcome::Data | ReadOutcome::Idle => encoder.flush(true, status)?,
        }
    }
}

fn send_line(line: &[u8], splitter: &mut dyn Splitter, encoder: &mut dyn Encoder, status: &mut Status) -> Result<()> {
    if line.trim_ascii().is_empty() {
        return Ok(());
    }
    let line = [line, b"\n"].concat();
    let mut packets = Packets::default();
    if let Err(Fault::Bad(message) | Fault::CutShort(message)) = splitter.split(&line, true, &mut packets) {
        say(format_args!("not sent: {}", without_line_number(&message)));
        return Ok(());
    }
    packets.warnings.iter().for_each(|warning| say(without_line_number(warning)));
    encoder.encode(&packets, status, &|refusal, _| {
        say(format_args!("not sent: {refusal}"));
        Ok(())
    })
}

fn without_line_number(message: &str) -> &str {
    message.strip_prefix("line 1, ").or(message.strip_prefix("line 1: ")).unwrap_or(message)
}
