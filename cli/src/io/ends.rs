//! Opens both ends of `encode` or `decode`. Options that neither end has a use for are refused here.

use std::io::IsTerminal;
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail, ensure};

use super::endpoint::Endpoint;
use super::file::Origin;
use super::interrupt;
use super::listener::Listener;
use super::port::Settings;
use super::service::Limits;
use super::sink::{Sink, Wishes, ensure_apart};
use super::source::Source;
use crate::os;

/// What a listener allows by default. The help and the manual state both.
const SENDERS: u32 = 1024;
const IDLE_SECONDS: u32 = 300;

/// What the user asked of the two ends.
pub struct Request<'a> {
    pub input: Option<&'a Path>,
    pub output: Option<&'a Path>,
    pub force: bool,
    pub settings: Settings,
    pub reconnect: bool,
    pub max_senders: Option<u32>,
    pub idle_timeout: Option<u32>,
}

pub enum Input {
    Stream(Box<Source>),
    Senders(Listener),
}

pub fn open(request: &Request<'_>) -> Result<(Input, Sink)> {
    let (from, to) = (Endpoint::parse(request.input)?, Endpoint::parse(request.output)?);
    check_options(request, from, to)?;
    let input = open_input(from, request)?;
    let (origin, from_port) = match &input {
        Input::Stream(source) => {
            ensure_apart(to, source)?;
            (source.origin(), source.is_port())
        }
        Input::Senders(_) => (Origin::Link, false),
    };
    let Request { force, settings, reconnect, .. } = *request;
    let sink = Sink::open(to, Wishes { force, origin, settings, reconnect })?;
    if let Some(option) = settings.first_option() {
        ensure!(from_port || sink.is_port(), "{option} needs INPUT or -o to name a serial port");
    }
    let can_drop = |end, is_port| match end {
        Endpoint::Path(_) => is_port,
        _ => matches!(end, Endpoint::Tcp(_) | Endpoint::Udp(_)),
    };
    ensure!(
        !reconnect || can_drop(from, from_port) || can_drop(to, sink.is_port()),
        "--reconnect needs INPUT or -o to name a serial port, tcp:// or udp://"
    );
    Ok((input, sink))
}

/// Refuses what can be refused before anything is opened.
fn check_options(request: &Request<'_>, from: Endpoint<'_>, to: Endpoint<'_>) -> Result<()> {
    for (option, value) in [("--max-senders", request.max_senders), ("--idle-timeout", request.idle_timeout)] {
        ensure!(value.is_none() || from.is_listener(), "{option} goes only with tcp-listen:// or udp-listen://");
    }
    // A mistyped port must not become a file.
    let names_port = |end| matches!(end, Endpoint::Path(path) if os::may_be_port(path));
    if let Some(option) = request.settings.first_option()
        && !(names_port(from) || names_port(to) || has_redirected_port(from, to))
    {
        let missing = [from, to].into_iter().find_map(|end| match end {
            Endpoint::Path(path) if !path.exists() => Some(format!(", and {} does not exist", path.display())),
            _ => None,
        });
        bail!("{option} needs INPUT or -o to name a serial port{}", missing.unwrap_or_default());
    }
    Ok(())
}

fn has_redirected_port(from: Endpoint<'_>, to: Endpoint<'_>) -> bool {
    let (stdin, stdout) = (std::io::stdin(), std::io::stdout());
    (matches!(from, Endpoint::Standard) && stdin.is_terminal() && !os::is_own_terminal(&stdin))
        || (matches!(to, Endpoint::Standard) && stdout.is_terminal() && !os::is_own_terminal(&stdout))
}

fn open_input(endpoint: Endpoint<'_>, request: &Request<'_>) -> Result<Input> {
    let seconds = request.idle_timeout.unwrap_or(IDLE_SECONDS);
    let limits = Limits {
        senders: request.max_senders.unwrap_or(SENDERS) as usize,
        silence: (seconds > 0).then(|| Duration::from_secs(seconds.into())),
    };
    Ok(match endpoint {
        Endpoint::TcpListen(address) => Input::Senders(Listener::tcp(address, limits)?),
        Endpoint::UdpListen(address) => Input::Senders(Listener::udp(address, limits)?),
        Endpoint::Udp(address) => {
            Input::Senders(Listener::call(address, request.reconnect, Limits { silence: None, ..limits })?)
        }
        _ => Input::Stream(
            Source::open_with(endpoint, request.settings, request.reconnect, interrupt::end_in_order)?.into(),
        ),
    })
}
