//! The far end of a round's input.

use std::fs::File;
use std::io::Write;
use std::net::{Shutdown, TcpListener, TcpStream, UdpSocket};
use std::os::fd::OwnedFd;

use nix::fcntl::{FcntlArg, OFlag, fcntl};

use super::plan::{Mishap, Plan, Source};
use crate::running::{Running, Terminal};
use crate::sockets::{accept, reset, tcp_server, udp_server};

pub struct Input {
    source: Source,
    name: String,
    port: Option<Terminal>,
    server: Option<TcpListener>,
    socket: Option<UdpSocket>,
    /// What is written to, once the run is there.
    line: Option<File>,
    pid: u32,
}

impl Input {
    pub fn new(source: Source) -> Self {
        let (mut port, mut server, mut socket) = (None, None, None);
        let name = match source {
            Source::Pipe => "-".to_owned(),
            Source::Port => port.insert(Terminal::new()).name.clone(),
            Source::Tcp => {
                let (listener, name) = tcp_server("127.0.0.1");
                server = Some(listener);
                name
            }
            Source::Udp => {
                let (bound, name) = udp_server("127.0.0.1");
                socket = Some(bound);
                name
            }
            Source::TcpListen => "tcp-listen://127.0.0.1:0".to_owned(),
            Source::UdpListen => "udp-listen://127.0.0.1:0".to_owned(),
        };
        Self { source, name, port, server, socket, line: None, pid: 0 }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn connect(&mut self, running: &mut Running) {
        self.pid = running.child.id();
        let line: OwnedFd = match self.source {
            Source::Pipe => running.child.stdin.take().unwrap().into(),
            Source::Port => {
                let port = self.port.as_ref().unwrap();
                port.wait_until_raw();
                port.far.try_clone().unwrap().into()
            }
            Source::Tcp | Source::TcpListen => self.connection(running).into(),
            Source::Udp | Source::UdpListen => {
                let socket = self.socket.take().unwrap_or_else(|| udp_server("127.0.0.1").0);
                let run =
                    if self.source == Source::Udp { socket.recv_from(&mut []).unwrap().1 } else { running.address() };
                socket.connect(run).unwrap();
                socket.into()
            }
        };
        if self.source == Source::Port {
            fcntl(&line, FcntlArg::F_SETFL(OFlag::O_NONBLOCK)).unwrap();
        }
        self.line = Some(line.into());
    }

    fn connection(&self, running: &Running) -> TcpStream {
        self.server.as_ref().map_or_else(|| TcpStream::connect(running.address()).unwrap(), accept)
    }

    /// Once the run has gone, this sends nothing.
    pub fn send(&mut self, mut bytes: &[u8]) {
        while let (Some(line), [_, ..]) = (&mut self.line, bytes) {
            match line.write(bytes) {
                Ok(len) => bytes = &bytes[len..],
                Err(error) if error.kind() == std::io::ErrorKind::WouldBlock && !has_exited(self.pid) => {
                    std::thread::sleep(std::time::Duration::from_millis(1));
                }
                Err(_) => self.line = None,
            }
        }
    }

    /// Plays the plan's drop or time-out. Returns whether the input is back.
    pub fn break_off(&mut self, plan: &Plan, running: &Running) -> bool {
        let line = self.line.take().unwrap();
        if plan.mishap == Mishap::TimeOut {
            running.err.wait_for("of silence");
        } else if self.port.take().is_none() {
            reset(OwnedFd::from(line).into());
        }
        if plan.mishap != (Mishap::Drop { comes_back: false }) {
            self.line = Some(OwnedFd::from(self.connection(running)).into());
        }
        self.line.is_some()
    }

    /// Ends the input cleanly where that can be done. Returns whether the run now ends of itself.
    pub fn end(&mut self, plan: &Plan) -> bool {
        let line = self.line.take();
        if let (Some(line), Source::Tcp | Source::TcpListen) = (line, self.source) {
            _ = TcpStream::from(OwnedFd::from(line)).shutdown(Shutdown::Write);
        }
        match self.source {
            Source::Pipe => true,
            Source::Port => self.port.is_none(),
            Source::Tcp => plan.options().is_empty(),
            Source::TcpListen | Source::Udp | Source::UdpListen => false,
        }
    }
}

/// A port does not tell when its reader has gone.
fn has_exited(pid: u32) -> bool {
    use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};
    let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
    waitid(WaitId::Pid(Pid::from_raw(pid as i32).unwrap()), options).unwrap().is_some()
}
