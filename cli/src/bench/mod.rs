//! Measuring this CPU, the saved form of the results, and comparing them.

pub mod entrants;
pub mod figures;
pub mod machine;
pub mod measure;
pub mod results;
pub mod summary;
pub mod tables;
pub mod timing;
pub mod traffic;
