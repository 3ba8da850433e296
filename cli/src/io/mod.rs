//! Files, pipes, serial ports and sockets.

mod ahead;
mod cleanup;
mod endpoint;
mod ends;
mod file;
mod interrupt;
mod link;
mod listener;
mod live;
mod port;
mod reconnect;
mod service;
mod sink;
mod source;
mod target;
mod tcp;
mod tcp_listen;
mod udp;
mod udp_listen;
mod window;

pub use endpoint::{Endpoint, named};
pub use ends::{Input, Request, open};
pub use listener::Listener;
pub use live::{IDLE, now};
pub use port::{Flow, Parity, Settings};
pub use service::{Leaving, Service};
pub use sink::{ClosedPipe, Sink, print};
pub use source::{Event, Source};
