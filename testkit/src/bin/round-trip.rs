//! Sends a folder of captures through each scheme on every kernel, for a CPU that the tool is not built for.

use std::path::PathBuf;

use fastcobs::{Batch, Checksum, Codec, Kernel, Scheme};
use testkit::{kernels, workloads};

fn main() {
    let folder = PathBuf::from(std::env::args_os().nth(1).expect("usage: round-trip FOLDER"));
    let captures = workloads::captures(&folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut codecs: Vec<Codec> = Scheme::ALL.iter().map(|&scheme| Codec::new(scheme)).collect();
    codecs.push(Codec::default().with_checksum(Checksum::CRC32C));
    for capture in &captures {
        let packets: Vec<&[u8]> = capture.packets().collect();
        for codec in &codecs {
            round_trip(&capture.name, codec, &packets);
        }
    }
    let names: Vec<&str> = kernels::all().map(Kernel::name).collect();
    println!("{} captures hold in each scheme on {}: {}", captures.len(), std::env::consts::ARCH, names.join(" "));
}

/// All kernels write one stream, and read the packets back from it.
fn round_trip(name: &str, codec: &Codec, packets: &[&[u8]]) {
    let padding = &[0; 6][..if codec.scheme() == Scheme::Rzcobs { 6 } else { 0 }];
    let mut expected = None;
    for codec in kernels::all().map(|kernel| codec.with_kernel(kernel)) {
        let mut wire = Vec::new();
        codec.encode_batch(packets, &mut wire).unwrap();
        assert!(*expected.get_or_insert_with(|| wire.clone()) == wire, "{name}: another stream from {codec:?}");

        let mut batch = Batch::new();
        assert_eq!(codec.decode_batch(&wire, &mut batch), wire.len(), "{name}, {codec:?}");
        assert_eq!((batch.len(), batch.errors()), (packets.len(), &[][..]), "{name}, {codec:?}");
        for (index, (decoded, packet)) in batch.iter().zip(packets).enumerate() {
            let is_same = decoded.strip_prefix(*packet).is_some_and(|added| padding.starts_with(added));
            assert!(is_same, "{name}: packet {index} changed in {codec:?}");
        }
    }
}
