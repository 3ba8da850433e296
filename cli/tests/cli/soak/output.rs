//! The far end of a round's output.

use std::io::{self, Read};
use std::net::{TcpListener, UdpSocket};
use std::path::PathBuf;
use std::process::Stdio;
use std::time::Duration;

use testkit::traffic::Rng;

use super::plan::{Mishap, Plan, Target};
use crate::running::{Collected, Terminal};
use crate::sockets::{accept, tcp_server, udp_server};
use crate::support::Folder;

pub struct Output {
    option: String,
    end: End,
    found: Collected,
    rng: Rng,
    /// After so many bytes, a connection is reset.
    reset_at: Option<u64>,
}

enum End {
    Pipe,
    File(PathBuf),
    Port(Terminal),
    Tcp(TcpListener),
    Udp(UdpSocket),
}

impl Output {
    pub fn new(plan: &Plan, folder: &Folder, rng: Rng) -> Self {
        let (name, end) = match plan.target {
            Target::Pipe => ("-".to_owned(), End::Pipe),
            Target::File => ("out -f".to_owned(), End::File(folder.path("out"))),
            Target::Port => {
                let port = Terminal::new();
                (port.name.clone(), End::Port(port))
            }
            Target::Tcp => {
                let (server, name) = tcp_server("127.0.0.1");
                (name, End::Tcp(server))
            }
            Target::Udp => {
                let (socket, name) = udp_server("127.0.0.1");
                socket.set_nonblocking(true).unwrap();
                (name, End::Udp(socket))
            }
        };
        let reset_at = (plan.mishap == Mishap::OutputReset).then_some(20 * plan.mishap_at as u64);
        Self { option: format!("-o {name}"), end, found: Collected::default(), rng, reset_at }
    }

    pub fn option(&self) -> &str {
        &self.option
    }

    pub fn stdout(&mut self) -> Stdio {
        let End::Pipe = self.end else { return Stdio::null() };
        let (reader, writer) = io::pipe().unwrap();
        self.collect(reader);
        writer.into()
    }

    pub fn connect(&mut self) {
        match &self.end {
            End::Port(port) => self.collect(port.far.try_clone().unwrap()),
            End::Tcp(server) => {
                let stream = accept(server);
                socket2::SockRef::from(&stream).set_linger(self.reset_at.map(|_| Duration::ZERO)).unwrap();
                self.collect(stream.take(self.reset_at.unwrap_or(u64::MAX)));
            }
            End::Pipe | End::File(_) | End::Udp(_) => {}
        }
    }

    fn collect(&mut self, reader: impl Read + Send + 'static) {
        self.found = Collected::from(Stalling { reader, rng: Rng(self.rng.word() | 1), stalls: 3 });
    }

    pub fn has_begun(&self) -> bool {
        match &self.end {
            End::File(path) => {
                let is_beside = path.with_extension("partial").metadata().is_ok_and(|beside| beside.len() > 0);
                is_beside || std::fs::read(path).unwrap() != b"old"
            }
            End::Udp(socket) => socket.peek(&mut [0]).is_ok(),
            End::Pipe | End::Port(_) | End::Tcp(_) => self.found.len() > 0,
        }
    }

    /// After the run has ended, all that it wrote.
    pub fn all(mut self) -> Vec<u8> {
        match self.end {
            End::File(path) => return std::fs::read(path).unwrap(),
            End::Udp(socket) => {
                let mut buffer = [0; 2048];
                let next = || socket.recv(&mut buffer).ok().map(|len| buffer[..len].to_vec());
                return std::iter::from_fn(next).flatten().collect();
            }
            End::Port(port) => drop(port),
            End::Pipe | End::Tcp(_) => {}
        }
        self.found.all()
    }
}

/// A reader that stalls a few times, now and then for longer than Ctrl-C lets the input go on.
struct Stalling<R> {
    reader: R,
    rng: Rng,
    stalls: u32,
}

impl<R: Read> Read for Stalling<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.stalls > 0 && self.rng.below(8) == 0 {
            self.stalls -= 1;
            std::thread::sleep(Duration::from_millis(self.rng.below(450) as u64));
        }
        self.reader.read(buffer)
    }
}
