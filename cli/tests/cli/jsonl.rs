//! `encode --from jsonl`.

use serde_json::{Value, json};

use crate::support::{packets_of, records, run, run_on_file};

/// The class and the data of each packet in a `ppp-realtime` stream.
pub fn classed(stream: &[u8]) -> Value {
    let out = run("decode --scheme ppp-realtime --to jsonl", stream).bytes();
    records(&out).iter().map(|record| json!([record["class"], record["data"]])).collect()
}

#[test]
fn it_reads_what_decode_writes_and_leaves_out_the_damage() {
    let lines =
        run("decode --from hex --to jsonl --timestamps --show-damage", "021100 0500 0100 0500").says(1, "damaged");
    assert_eq!(run("encode --from jsonl", lines).says(0, "line 2: records of damage"), b"\x02\x11\0\x01\0");

    let text = "\u{FEFF}{\"data\":\"1A\", \"class\":3}\r\n\r\n { \"note\":[1], \"data\" : \"\\u00322\" }";
    for input in [text.into(), text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>()] {
        assert_eq!(packets_of("jsonl", input), "1a\n22\n");
    }
}

#[test]
fn each_packet_has_its_class_and_a_plain_frame_has_none() {
    let lines = r#"{"data":"11","class":3}
        {"data":"22","class":null}
        {"data":"ff03c02109010004"}
        {"data":"ff0321","class":7.0}
        {"data":"ff0355","class":"plain"}"#;
    let encode =
        |options: &str, input: &[u8]| run_on_file(&format!("encode --scheme ppp-realtime {options}"), input).bytes();
    let stream = encode("--from jsonl", lines.as_bytes());
    assert_eq!(
        classed(&stream),
        json!([[3, "11"], [0, "22"], [null, "ff03c02109010004"], [7, "ff0321"], [null, "ff0355"]])
    );
    assert_eq!(encode("--from jsonl", &run("decode --scheme ppp-realtime --to jsonl", &stream).bytes()), stream);
    assert_eq!(classed(&encode("--from jsonl --class 2", lines.as_bytes()))[2], json!([2, "ff03c02109010004"]));

    let lcp = b"\xff\x03\xc0\x21\x09\x01\0\x04";
    assert_eq!(encode("--class plain", lcp), run("encode --scheme ppp", lcp).bytes());
}

#[test]
fn a_bad_line_is_refused_with_its_number_after_the_packets_before_it() {
    for (line, code, words) in [
        ("{\"data\":\"1\"}", 2, "line 2: \"data\" is not hex"),
        ("{\"data\":[1]}", 2, "line 2, column"),
        ("{\"date\":\"11\"}", 2, "line 2: the object has no"),
        ("{\"data\":\"11\",\"length\":2}", 2, "line 2: \"length\" is 2"),
        ("{\"data\":\"11\",\"class\":1.5}", 2, "line 2: \"class\""),
        ("{\"data\":\"11\"}{\"data\":\"22\"}", 2, "line 2, column 14"),
        ("{\"data\":\"112233\"}", 2, "line 2: the packet is longer"),
        (&" ".repeat(100_000), 2, "line 2: the packet is longer"),
        ("[\"11\",0,1,null]", 2, "line 2: expected one JSON object"),
        ("{\n", 2, "jq -c"),
        ("{\"data\":\"11", 1, "ends inside line 2"),
    ] {
        let result = run("encode --from jsonl --max-frame 2", format!("{{\"data\":\"61\"}}\r\n{line}"));
        assert_eq!(result.says(code, words), b"\x02a\0");
    }
    let encode = "encode --from jsonl --scheme ppp-realtime";
    run(encode, r#"{"data":"11","class":15}"#).says(2, "--extended");
    run(&format!("{encode} --pace 99999"), r#"{"data":"1122","class":"plain"}"#).says(2, "with FF");
}
