use serde_json::Value;

use crate::support::run_on_file;

pub struct Verdict {
    /// Each candidate's options, joined by spaces.
    pub options: Vec<String>,
    pub json: Value,
    pub notes: String,
}

/// Runs `detect --json`, and checks that the exit status says whether there is a candidate.
#[track_caller]
pub fn detect(args: &str, input: impl AsRef<[u8]>) -> Verdict {
    // On a pipe, `detect` listens for only a second.
    let run = run_on_file(&format!("detect --json {args}"), input);
    let json: Value = serde_json::from_slice(&run.out).expect(&run.err);
    let words = |candidate: &Value| serde_json::from_value::<Vec<String>>(candidate["options"].clone()).unwrap();
    let options: Vec<String> = json["candidates"].as_array().unwrap().iter().map(|one| words(one).join(" ")).collect();
    assert_eq!(run.code, i32::from(options.is_empty()));
    Verdict { options, json, notes: run.err }
}
