//! Opens both ends of a command. Options that neither end has a use for are refused here.

use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::duplex::Duplex;
use super::endpoint::Endpoint;
use super::file::Origin;
use super::link::wait_at_start;
use super::listener::Listener;
use super::open_input::{InputOptions, OpenInput};
use super::open_output::{Append, OpenOutput, OutputOptions};
use super::port::Settings;
use super::recorder::Recorder;
use super::service::Limits;
use super::sink::Sink;
use super::source::Source;
use super::udp_listen::UdpClient;
use crate::os;

/// What a listener allows by default. The help and the manual state both.
const SENDERS: u32 = 1024;
const IDLE_SECONDS: u32 = 300;

/// What the user asked of the two ends.
#[derive(Clone, Copy, Default)]
pub struct Request<'a> {
    pub input: Option<&'a Path>,
    pub output: Option<&'a Path>,
    pub force: bool,
    pub settings: Settings,
    pub reconnect: bool,
    /// Whether a link that is not there at the start is waited for.
    pub wait: bool,
    pub append: Option<Append>,
    pub recorder: Option<&'a Recorder>,
    /// Whether the input is a link that is to be written too.
    pub is_duplex: bool,
    pub max_senders: Option<u32>,
    pub idle_timeout: Option<u32>,
}

pub enum Input {
    Stream(Box<Source>),
    Senders(Listener),
}

impl Input {
    pub fn source(&self) -> Option<&Source> {
        match self {
            Self::Stream(source) => Some(source),
            Self::Senders(_) => None,
        }
    }

    /// Whether a moment in which it is not read costs nothing. A stream has a thread that reads ahead.
    pub fn can_wait(&self) -> bool {
        match self {
            Self::Stream(_) => true,
            Self::Senders(listener) => listener.can_wait(),
        }
    }

    /// The output that goes back the way that the input comes. `is_from_file` tells of what will be sent there.
    pub fn reply_sink(&mut self, is_from_file: bool) -> Result<Sink> {
        match self {
            Self::Stream(source) => {
                let output = OpenOutput::sending_half(&source.input, is_from_file);
                output.map(Sink::new).with_context(|| format!("{} is not a serial port", source.name))
            }
            Self::Senders(listener) => listener.reply_sink(),
        }
    }
}

pub fn open(request: &Request<'_>) -> Result<(Input, Sink)> {
    let (from, to) = (Endpoint::parse(request.input)?, Endpoint::parse(request.output)?);
    check_options(request, from, to)?;
    let input = open_input(request)?;
    let (origin, from_port) = match &input {
        Input::Stream(source) => {
            source.ensure_apart_from(to)?;
            (source.origin(), source.is_port())
        }
        Input::Senders(_) => (Origin::Link, false),
    };
    let Request { settings, reconnect, .. } = *request;
    // With `--wait`, a name that does not exist is a port's if the options leave nothing else for it to be.
    let is_link = from_port || matches!(from, Endpoint::Tcp(_) | Endpoint::Udp(_));
    let must_be_port = !is_link || (settings.first_option().is_some() && !from_port);
    let sink = open_output(request, origin, must_be_port)?;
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

/// Opens only an output, for what is read from files.
pub fn open_sink(request: &Request<'_>) -> Result<Sink> {
    let option = request.settings.first_option();
    if let Some(option) = option {
        let is_port = request.output.is_none_or(os::may_be_port);
        ensure!(is_port, "{option} needs -o to name a serial port");
    }
    let sink = open_output(request, Origin::File, false)?;
    ensure!(option.is_none() || sink.is_port(), "{} needs -o to name a serial port", option.unwrap_or_default());
    Ok(sink)
}

fn open_output(request: &Request<'_>, origin: Origin, must_be_port: bool) -> Result<Sink> {
    let to = Endpoint::parse(request.output)?;
    let Request { force, settings, reconnect, append, .. } = *request;
    let open = || OpenOutput::open(to, OutputOptions { force, origin, settings, reconnect, append }).map(Sink::new);
    let is_link = match to {
        Endpoint::Path(path) => must_be_port || os::may_be_port(path),
        _ => matches!(to, Endpoint::Tcp(_) | Endpoint::Udp(_)),
    };
    if request.wait && is_link { wait_at_start(|| ensure_present(to).and_then(|()| open())) } else { open() }
}

fn ensure_present(end: Endpoint<'_>) -> Result<()> {
    if let Endpoint::Path(path) = end
        && !os::may_be_port(path)
    {
        path.metadata().with_context(|| format!("cannot open {}", path.display()))?;
    }
    Ok(())
}

/// Refuses what can be refused before anything is opened.
fn check_options(request: &Request<'_>, from: Endpoint<'_>, to: Endpoint<'_>) -> Result<()> {
    for (option, value) in [("--max-senders", request.max_senders), ("--idle-timeout", request.idle_timeout)] {
        ensure!(value.is_none() || from.is_listener(), "{option} goes only with tcp-listen:// or udp-listen://");
    }
    ensure!(request.append.is_none() || matches!(to, Endpoint::Path(_)), "--append needs -o to name a file");
    // A mistyped port must not become a file.
    let names_port =
        |end| matches!(end, Endpoint::Path(path) if os::may_be_port(path) || (request.wait && !path.exists()));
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

fn open_input(request: &Request<'_>) -> Result<Input> {
    let from = Endpoint::parse(request.input)?;
    let open = || open_now(from, request);
    let waits = request.wait && !from.is_listener();
    let mut input = if waits { wait_at_start(|| ensure_present(from).and_then(|()| open())) } else { open() }?;
    if let Input::Senders(listener) = &mut input {
        listener.taps = request.recorder.map(Recorder::taps);
    }
    Ok(input)
}

fn open_now(endpoint: Endpoint<'_>, request: &Request<'_>) -> Result<Input> {
    let seconds = request.idle_timeout.unwrap_or(IDLE_SECONDS);
    let limits = Limits {
        senders: request.max_senders.unwrap_or(SENDERS) as usize,
        silence: (seconds > 0).then(|| Duration::from_secs(seconds.into())),
    };
    Ok(match endpoint {
        Endpoint::TcpListen(address) => Input::Senders(Listener::tcp(address, limits)?),
        Endpoint::UdpListen(address) => Input::Senders(Listener::udp(address, limits)?),
        Endpoint::Udp(address) => {
            let client = UdpClient { sends_empty_datagrams: !request.is_duplex, reconnects: request.reconnect };
            Input::Senders(Listener::connect(address, client, Limits { silence: None, ..limits })?)
        }
        _ => {
            let options = InputOptions {
                settings: request.settings,
                reconnect: request.reconnect,
                drains_on_ctrl_c: true,
                taps: request.recorder.map(Recorder::taps),
                duplex: request.is_duplex.then(Arc::<Duplex>::default),
            };
            Input::Stream(Box::new(Source::new(OpenInput::open(endpoint, options)?)))
        }
    })
}
