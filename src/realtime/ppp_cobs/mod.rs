//! PPP/COBS (draft-ietf-pppext-cobs-00): COBS between PPP flags, where a flag within a block preempts the packet.
//!
//! At most one packet is suspended. Classes order the sender's queues, and are not on the line.
//!
//! This module needs the features `alloc` and `checksum`, which are on by default.
//!
//! ```
//! use fastcobs::realtime::ppp_cobs::{Config, Receiver, Sender};
//! use fastcobs::stream::Receive;
//!
//! let config = Config::default();
//! let (mut sender, mut line) = (Sender::new(&config)?, [0; 256]);
//! sender.push(0, vec![0x55; 100])?;
//! let mut len = sender.pull(&mut line[..10]);
//! sender.push(1, b"voice".to_vec())?;
//! len += sender.pull(&mut line[len..]);
//!
//! let (mut receiver, mut input) = (Receiver::new(&config)?, &line[..len]);
//! assert_eq!(receiver.receive(&mut input).unwrap()?.data, b"voice");
//! assert_eq!(receiver.receive(&mut input).unwrap()?.data, [0x55; 100]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod config;
mod receiver;
mod sender;
mod suspended;

pub use config::{Config, Options};
pub use receiver::Receiver;
pub use sender::Sender;
