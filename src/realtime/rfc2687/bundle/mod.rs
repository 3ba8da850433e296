//! RFC 2687 over several links at once, as PPP Multilink (RFC 1990) does it.
//!
//! Packets of classes 0 to 6 are cut into fragments, and each link takes the next when it is ready, so a faster link
//! carries more. The receiver puts each class back in order. Classes from 7 have no sequence numbers, so each keeps to
//! one link. Links are numbered from 0, and the two ends need not number them alike.
//!
//! This module needs the features `alloc` and `checksum`, which are on by default.
//!
//! ```
//! use fastcobs::realtime::rfc2687::bundle::{Config, Receiver, Sender};
//!
//! let config = Config::new(2);
//! let (mut sender, mut lines) = (Sender::new(&config)?, [[0; 256]; 2]);
//! sender.push(0, vec![0x55; 150])?;
//! let begun = sender.pull(0, &mut lines[0][..10]);
//! let second = sender.pull(1, &mut lines[1]);
//! let first = begun + sender.pull(0, &mut lines[0][begun..]);
//!
//! // The packet's end arrives before its start.
//! let mut receiver = Receiver::new(&config)?;
//! assert!(receiver.receive(1, &mut &lines[1][..second]).is_none());
//! assert_eq!(receiver.receive(0, &mut &lines[0][..first]).unwrap()?.data, [0x55; 150]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod config;
mod order;
mod receiver;
mod sender;

pub use config::Config;
pub use receiver::Receiver;
pub use sender::Sender;
