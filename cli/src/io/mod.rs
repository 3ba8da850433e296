//! Files, pipes, serial ports and sockets.

mod ahead;
mod cleanup;
mod ending;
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
mod tcp_output;
mod udp;
mod udp_listen;
mod window;

pub use cleanup::wait_if_giving_up;
pub use ending::Ending;
pub use endpoint::{Endpoint, named};
pub use ends::{Input, Request, open};
pub use listener::Listener;
pub use live::{IDLE, now};
pub use port::{Flow, Parity, Settings};
pub use service::Service;
pub use sink::{ClosedPipe, Sink, print};
pub use source::{Event, Source};
