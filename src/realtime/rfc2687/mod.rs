//! RFC 2687: fragments that can be suspended at any byte, inside RFC 1662 frames.
//!
//! Classes 0 to 6 can be suspended. Classes 7 to 14 cannot, nor can those up to 1030 that the extended header adds.
//! [`bundle`] spreads the fragments over several links.
//!
//! This module needs the features `alloc` and `checksum`, which are on by default.
//!
//! ```
//! use fastcobs::realtime::rfc2687::{Config, Receiver, Sender};
//! use fastcobs::stream::Receive;
//!
//! let config = Config::default();
//! let (mut sender, mut line) = (Sender::new(&config)?, [0; 256]);
//! sender.push(0, vec![0x55; 100])?;
//! let mut len = sender.pull(&mut line[..10]);
//! sender.push(7, b"voice".to_vec())?;
//! len += sender.pull(&mut line[len..]);
//!
//! let (mut receiver, mut input) = (Receiver::new(&config)?, &line[..len]);
//! assert_eq!(receiver.receive(&mut input).unwrap()?.class, Some(7));
//! assert_eq!(receiver.receive(&mut input).unwrap()?.data, [0x55; 100]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod bundle;
mod classes;
mod config;
mod frames;
mod fse;
mod header;
mod options;
mod receiver;
mod sender;
mod splitter;

pub use config::Config;
pub use options::Options;
pub use receiver::Receiver;
pub use sender::Sender;
