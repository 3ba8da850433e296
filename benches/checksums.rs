//! The speed of batches with each sum, with CRCs by their parameters, and with a CRC inside the packet, against `crc32`.
//!
//! `cargo bench --bench checksums [-- FOLDER]`

use fastcobs::{Batch, Checksum, Codec};
use testkit::framings::Framing;
use testkit::race::{Table, race};
use testkit::workloads;

/// The first is the one that the others are held to.
fn entrants() -> Vec<(String, Codec)> {
    let checked = |checksum: Checksum| Codec::default().with_checksum(checksum);
    let by_poly = |poly: u32| {
        let line = format!("width=32 poly={poly:#x} init=0xffffffff refin=true refout=true xorout=0xffffffff");
        checked(line.parse().unwrap())
    };
    // The inverted and negated sums run the code of the plain ones.
    let sums = Checksum::sums().filter(|sum| !sum.to_string().ends_with("ted"));
    let mut entrants: Vec<_> =
        [Checksum::CRC32].into_iter().chain(sums).map(|sum| (sum.to_string(), checked(sum))).collect();
    entrants.push(("odd poly".into(), by_poly(0x741B_8CD7)));
    entrants.push(("even poly".into(), by_poly(0xEDB8_8320)));
    entrants.push(("at 2".into(), checked(Checksum::CRC32).with_checksum_at(2)));
    entrants
}

fn main() {
    let (names, codecs): (Vec<String>, Vec<Codec>) = entrants().into_iter().unzip();
    let mut rows = Vec::new();
    for workload in workloads::from_args().iter().map(|workload| workloads::resized(workload, 2 << 20)) {
        let packets: Vec<&[u8]> = workload.packets().filter(|packet| packet.len() >= 2).collect();
        let wires: Vec<_> = codecs.iter().map(|&codec| Framing::Bytes(codec).encode(&packets)).collect();
        let (mut wire, mut batch) = (Vec::new(), Batch::new());
        let encoding = race(codecs.len(), |entrant| {
            wire.clear();
            codecs[entrant].encode_batch(&packets, &mut wire).unwrap();
        });
        let decoding = race(codecs.len(), |entrant| {
            batch.clear();
            codecs[entrant].decode_batch(&wires[entrant], &mut batch);
            assert_eq!(batch.len(), packets.len());
        });
        rows.push((workload.name.clone(), [encoding, decoding]));
    }
    for (job, title) in ["encode_batch: speed against crc32", "decode_batch: speed against crc32"].iter().enumerate() {
        let mut table = Table::new(title, &names[1..]);
        for (name, times) in &rows {
            table.row(name, times[job][1..].iter().map(|time| times[job][0] / time).collect(), "");
        }
        table.finish();
    }
}
