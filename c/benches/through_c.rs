//! Batches through the C functions, into buffers of the caller's, against `encode_batch` and `decode_batch`.
//!
//! `cargo bench -p fastcobs-c [-- FOLDER]`
#![allow(unsafe_code)]

use std::ffi::CString;
use std::mem::MaybeUninit;
use std::ptr::null_mut;

use fastcobs::{Checksum, Codec};
use fastcobs_c::codec::{fastcobs_codec_free, fastcobs_codec_new, fastcobs_codec_set_checksum};
use fastcobs_c::decode_batch::{Batch, Span, fastcobs_decode_batch};
use fastcobs_c::encode_batch::{Bytes, fastcobs_encode_batch};
use fastcobs_c::receiver::{fastcobs_receiver_free, fastcobs_receiver_new};
use fastcobs_c::status::Status;
use testkit::race::{Table, race};
use testkit::traffic::Workload;
use testkit::workloads;

/// The speed through C against that in Rust, when encoding and when decoding.
fn measure(workload: &Workload, checksum: Checksum) -> [f64; 2] {
    let codec = Codec::default().with_checksum(checksum);
    let packets: Vec<&[u8]> = workload.packets().collect();
    let mut stream = Vec::new();
    codec.encode_batch(&packets, &mut stream).unwrap();
    let mut wire = Vec::new();
    let mut batch = fastcobs::Batch::new();

    let c_packets: Vec<Bytes> = packets.iter().map(|bytes| Bytes { data: bytes.as_ptr(), len: bytes.len() }).collect();
    let mut c_wire = vec![0; stream.len() + 512];
    let mut data = vec![0; stream.len() + 512];
    let mut spans = vec![Span::default(); packets.len()];
    let mut c_batch = Batch {
        data: data.as_mut_ptr(),
        data_room: data.len(),
        packets: spans.as_mut_ptr().cast(),
        packet_room: spans.len(),
        damage: null_mut(),
        damage_room: 0,
        packet_count: MaybeUninit::uninit(),
        damage_count: MaybeUninit::uninit(),
    };
    let name = CString::new(checksum.to_string()).unwrap();
    let (mut c_codec, mut receiver) = (null_mut(), null_mut());
    let (mut encoded, mut written) = (0, 0);

    // SAFETY: every pointer comes from a live buffer, with that buffer's length.
    let times = unsafe {
        assert_eq!(fastcobs_codec_new(0, &mut c_codec), Status::OK);
        assert_eq!(fastcobs_codec_set_checksum(c_codec, name.as_ptr()), Status::OK);
        assert_eq!(fastcobs_receiver_new(c_codec, null_mut(), 0, &mut receiver), Status::OK);
        let times = race(4, |entrant| match entrant {
            0 => {
                wire.clear();
                codec.encode_batch(&packets, &mut wire).unwrap();
            }
            1 => {
                let (list, out) = (c_packets.as_ptr(), c_wire.as_mut_ptr());
                fastcobs_encode_batch(c_codec, list, c_packets.len(), out, c_wire.len(), &mut encoded, &mut written);
            }
            2 => {
                batch.clear();
                codec.decode_batch(&stream, &mut batch);
            }
            _ => _ = fastcobs_decode_batch(receiver, &mut stream.as_ptr(), &mut stream.len(), &mut c_batch),
        });
        fastcobs_receiver_free(receiver);
        fastcobs_codec_free(c_codec);
        times
    };
    assert!(c_wire[..written] == stream);
    assert!(spans.iter().map(|span| &data[span.start as usize..][..span.len as usize]).eq(packets));
    [times[0] / times[1], times[2] / times[3]]
}

fn main() {
    let mut table = Table::new("Speed through C against Rust", &["encode", "decode", "crc32 encode", "decode"]);
    for workload in workloads::from_args() {
        let ratios = [Checksum::NONE, Checksum::CRC32].map(|checksum| measure(&workload, checksum));
        table.row(&workload.name, ratios.concat(), "");
    }
    table.finish();
}
