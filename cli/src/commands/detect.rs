//! `fastcobs detect`.

use anyhow::{Result, bail};

use crate::args::detect::DetectArgs;
use crate::status::Outcome;

pub fn run(_args: &DetectArgs, _quiet: bool) -> Result<Outcome> {
    bail!("detect is not built yet")
}
