//! What goes to standard error: messages, damage, progress and the closing line.

mod health;
mod message;
mod run;
mod tally;
mod throttle;

pub use message::{printable, say};
pub use run::{Outcome, Status};
pub use tally::Tally;
pub use throttle::Throttle;
