//! Files, pipes, serial ports and sockets.
//!
//! A command states a [`Request`], and [`open`] gives it an [`Input`] and a [`Sink`]. The input is either one stream, a
//! [`Source`], or a [`Listener`] with many senders.

mod append;
mod cleanup;
mod clock;
mod duplex;
mod ending;
mod endpoint;
mod file;
mod interrupt;
mod link;
mod listener;
mod live;
mod open_input;
mod open_output;
mod port;
mod print;
mod read_ahead;
mod reconnect;
mod recorded_service;
mod recorder;
mod request;
mod series;
mod service;
mod side_names;
mod sink;
mod source;
mod spool;
mod stats;
mod target;
mod tcp;
mod tcp_listen;
mod tcp_output;
mod udp;
mod udp_listen;
mod viewer;
mod window;

pub use cleanup::{abandon_all, wait_if_giving_up};
pub use clock::now;
pub use ending::Ending;
pub use endpoint::{Endpoint, named};
pub use interrupt::{end_input, is_ending};
pub use listener::Listener;
pub use live::IDLE;
pub use open_output::Append;
pub use port::{Flow, Parity, Settings};
pub use print::print;
pub use recorder::{Recorder, Rotation};
pub use request::{Input, Request, open, open_sink};
pub use service::Service;
pub use sink::{ClosedPipe, Output, Sink};
pub use source::{ReadOutcome, Source};
pub use stats::Stats;
pub use udp::LONGEST_V4 as LONGEST_DATAGRAM;
