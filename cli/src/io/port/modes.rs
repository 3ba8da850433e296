//! A port's modes on Unix: those that a run needs, and whether the port has them.

use std::io;

use rustix::termios::{ControlModes, InputModes, LocalModes, OutputModes, Termios};

use super::settings::{Flow, Parity, Settings, check_speed};

/// Settings that pass every byte unchanged, in both directions.
pub fn raw(found: &Termios, settings: Settings) -> io::Result<Termios> {
    let mut wanted = found.clone();
    wanted.make_raw();
    wanted.control_modes |= ControlModes::CREAD | ControlModes::CLOCAL;
    let mut kept = settings_of(found);
    if let Some(baud) = settings.baud {
        wanted.set_speed(baud)?;
        wanted.control_modes -= ControlModes::CSTOPB;
        kept = Settings::default();
    }
    let parity = settings.parity.or(kept.parity).unwrap_or(Parity::None);
    wanted.control_modes.set(ControlModes::PARENB, parity != Parity::None);
    wanted.control_modes.set(ControlModes::PARODD, parity == Parity::Odd);
    // With this, the parity bit would be a constant.
    #[cfg(target_os = "linux")]
    wanted.control_modes.remove(ControlModes::CMSPAR);
    // A break, and a byte that arrives broken, are dropped. Otherwise they would be read as data or as a zero, which is
    // a delimiter. Linux looks for framing errors only with `INPCK`, even where there is no parity.
    wanted.input_modes = InputModes::IGNPAR | InputModes::INPCK | InputModes::IGNBRK;
    // Every new port has XON and XOFF on, so only the option counts as a wish for them.
    let flow = settings.flow.or(kept.flow.filter(|&flow| flow == Flow::Hardware));
    wanted.control_modes.set(ControlModes::CRTSCTS, flow == Some(Flow::Hardware));
    wanted.input_modes.set(InputModes::IXON | InputModes::IXOFF, flow == Some(Flow::Software));
    Ok(wanted)
}

pub fn settings_of(termios: &Termios) -> Settings {
    let has = |mode| termios.control_modes.contains(mode);
    let parity = match (has(ControlModes::PARENB), has(ControlModes::PARODD)) {
        (false, _) => Parity::None,
        (true, false) => Parity::Even,
        (true, true) => Parity::Odd,
    };
    let flow = match (has(ControlModes::CRTSCTS), termios.input_modes.contains(InputModes::IXON)) {
        (true, _) => Flow::Hardware,
        (false, true) => Flow::Software,
        (false, false) => Flow::None,
    };
    Settings { baud: Some(termios.output_speed()).filter(|&baud| baud > 0), parity: Some(parity), flow: Some(flow) }
}

/// Whether a port with the settings `found` does to good bytes what one with the raw settings `wanted` does.
pub fn treats_bytes_alike(found: &Termios, wanted: &Termios) -> bool {
    let harmless = InputModes::IGNPAR | InputModes::INPCK | InputModes::IGNBRK | InputModes::BRKINT;
    let harmless = harmless | InputModes::IMAXBEL | InputModes::IXANY;
    #[cfg(target_os = "linux")]
    let harmless = harmless | InputModes::IUTF8;
    found.input_modes - harmless == wanted.input_modes - harmless
        && found.control_modes.contains(ControlModes::CS8)
        && !found.output_modes.contains(OutputModes::OPOST)
        && !found.local_modes.intersects(LocalModes::ICANON | LocalModes::ISIG | LocalModes::ECHO)
}

/// Checks the settings `found` on a port against those that were set. Setting them succeeds if any one took.
pub fn check_taken(found: &Termios, wanted: &Termios, has_parity: bool) -> io::Result<()> {
    check_speed(wanted.output_speed(), found.output_speed())?;
    let differs = |modes: ControlModes| found.control_modes & modes != wanted.control_modes & modes;
    let refused = if !treats_bytes_alike(found, wanted) {
        "raw mode with eight data bits"
    } else if has_parity && differs(ControlModes::PARENB | ControlModes::PARODD) {
        "the parity"
    } else if differs(ControlModes::CSTOPB) {
        "the number of stop bits"
    } else if differs(ControlModes::CRTSCTS) {
        "the flow control"
    } else {
        return Ok(());
    };
    Err(io::Error::other(format!("the port did not take {refused}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks a port that was asked for `settings`, and that took them as `driver` leaves them.
    fn check(settings: Settings, driver: impl FnOnce(&mut Termios)) -> Result<(), String> {
        let ends = nix::pty::openpty(None, None).unwrap();
        let wanted = raw(&rustix::termios::tcgetattr(&ends.slave).unwrap(), settings).unwrap();
        let mut found = wanted.clone();
        driver(&mut found);
        check_taken(&found, &wanted, true).map_err(|error| error.to_string())
    }

    #[test]
    fn a_speed_is_refused_unless_the_port_comes_near_it() {
        let taking = |wanted, taken| {
            check(Settings { baud: Some(wanted), ..Settings::default() }, |found| found.set_speed(taken).unwrap())
        };
        for (wanted, taken) in [(9600, 9600), (115_200, 115_384), (921_600, 923_076), (100, 97)] {
            assert_eq!(taking(wanted, taken), Ok(()));
        }
        for (wanted, taken) in [(921_600, 115_200), (250_000, 230_400), (100, 104), (100, 96)] {
            assert_eq!(taking(wanted, taken), Err(format!("the port cannot run at {wanted} baud: it took {taken}")));
        }
    }

    #[test]
    fn a_port_that_drops_the_parity_is_refused() {
        let even = Settings { parity: Some(Parity::Even), ..Settings::default() };
        let refusal = check(even, |found| found.control_modes.remove(ControlModes::PARENB));
        assert_eq!(refusal.unwrap_err(), "the port did not take the parity");
    }
}
