//! The arguments of `fastcobs detect`.

use clap::Args;

#[derive(Args)]
pub struct DetectArgs {}
