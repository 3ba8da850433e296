//! `fastcobs detect`.
