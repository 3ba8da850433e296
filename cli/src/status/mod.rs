//! What goes to standard error: messages, damage, progress, and the ledger that the closing report comes from.

mod health;
pub mod ledger;
mod message;
mod run;
mod tally;
mod throttle;

pub use ledger::{Loss, Outcome};
pub use message::{printable, queue_messages, say, stop_queueing};
pub use run::Status;
pub use tally::Tally;
pub use throttle::Throttle;
