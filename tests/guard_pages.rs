//! Puts input and output hard against unmapped memory, so that one byte too many is a segmentation fault.
#![allow(unsafe_code)]

#[cfg(not(unix))]
#[test]
#[ignore = "guard pages are set up with mmap"]
fn no_kernel_touches_a_byte_outside_its_slices() {
    panic!("this needs a Unix");
}

#[cfg(unix)]
mod unix {
    use std::mem::MaybeUninit;
    use std::ops::ControlFlow;

    use fastcobs::stream::Receiver;
    use fastcobs::{Batch, Checksum, Codec, Scheme};
    use testkit::traffic::Rng;
    use testkit::{batches, kernels};

    /// A multiple of every page size.
    const SIZE: usize = 2 << 20;

    /// Memory with no access before it or after it. It is never freed.
    fn fenced() -> &'static mut [u8] {
        // SAFETY: the mapping is new and has `3 * SIZE` bytes. The slice is its middle third, which is made
        // readable and writable, and starts out zeroed.
        unsafe {
            let start =
                libc::mmap(std::ptr::null_mut(), 3 * SIZE, libc::PROT_NONE, libc::MAP_PRIVATE | libc::MAP_ANON, -1, 0);
            assert_ne!(start, libc::MAP_FAILED);
            assert_eq!(libc::mprotect(start.add(SIZE), SIZE, libc::PROT_READ | libc::PROT_WRITE), 0);
            std::slice::from_raw_parts_mut(start.add(SIZE).cast(), SIZE)
        }
    }

    fn place(memory: &mut [u8], len: usize, at_end: bool) -> &mut [u8] {
        if at_end { &mut memory[SIZE - len..] } else { &mut memory[..len] }
    }

    #[test]
    fn no_kernel_touches_a_byte_outside_its_slices() {
        let (input, output, mut rng) = (fenced(), fenced(), Rng(12));
        // Between them these reach each kernel's loops with and without a key, and both of its searches.
        let slip = Codec::new(Scheme::Slip).with_checksum(Checksum::FCS16);
        let [fletcher, words] = [Checksum::FLETCHER16, Checksum::STM32].map(|sum| Codec::default().with_checksum(sum));
        let [zpe, ppp, rzcobs] = [Scheme::Zpe, Scheme::Ppp, Scheme::Rzcobs].map(Codec::new);
        let reduced = Codec::new(Scheme::CobsR).with_delimiter(0x55);
        let codecs = [Codec::default(), reduced, zpe, slip, ppp, rzcobs, fletcher, words];
        let scalar = kernels::scalar();
        for len in (0..=600).chain(750..=780).chain(1010..=1030) {
            for (zeros, codec) in
                [0, 256, 16_384, 65_536].into_iter().flat_map(|zeros| codecs.map(|codec| (zeros, codec)))
            {
                let packet = rng.bytes(len, zeros);
                let Ok(frame) = codec.encode_to_vec(&packet) else {
                    assert!(len < 2, "only PPP and rzCOBS refuse the shortest packets");
                    continue;
                };
                let cases = [
                    (true, &packet[..], frame.len()),
                    (true, &packet, frame.len() - 1),
                    (true, &packet, frame.len() + rng.below(300)),
                    (false, &frame, len),
                    (false, &frame, len.saturating_sub(1)),
                    (false, &frame, frame.len() + 300),
                    (false, &frame[..frame.len() - 1], frame.len()),
                    (false, &packet, len),
                ];
                for (encoding, from, room) in cases {
                    let run = |codec: Codec, from: &[u8], out: &mut [u8]| {
                        let result = if encoding { codec.encode(from, out) } else { codec.decode(from, out) };
                        result.map(|len| out[..len].to_vec())
                    };
                    let expected = run(codec.with_kernel(scalar), from, &mut vec![0; room]);
                    for (kernel, at_end) in kernels::all().flat_map(|kernel| [(kernel, false), (kernel, true)]) {
                        let input = place(input, from.len(), at_end);
                        input.copy_from_slice(from);
                        assert_eq!(
                            run(codec.with_kernel(kernel), input, place(output, room, at_end)),
                            expected,
                            "{kernel}, {len}"
                        );
                    }
                }
            }
        }
    }

    #[test]
    fn no_batch_reads_a_byte_outside_its_stream_or_its_packets() {
        let (memory, mut rng) = (fenced(), Rng(13));
        for round in 0..1500 {
            let codec = batches::any_codec(&mut rng);
            let packets = batches::traffic(&mut rng, &codec, 6000);
            let at_end = round % 2 == 0;

            let data = place(memory, packets.concat().len(), at_end);
            data.copy_from_slice(&packets.concat());
            let mut rest = &*data;
            let fenced_packets: Vec<&[u8]> =
                packets.iter().map(|packet| rest.split_off(..packet.len()).unwrap()).collect();
            let mut wire = batches::encodes_as_packets_do(&codec, &fenced_packets).unwrap_or_default();

            batches::wear(&mut rng, &mut wire, codec.delimiter());
            wire.push(codec.delimiter());
            let stream = place(memory, wire.len(), at_end);
            stream.copy_from_slice(&wire);
            batches::decodes_as_frames_do(&codec, stream, &mut rng);
        }
    }

    #[test]
    fn no_batch_writes_a_byte_outside_its_output() {
        let (memory, mut rng) = (fenced(), Rng(15));
        for round in 0..3000 {
            let codec = batches::any_codec(&mut rng);
            let packets = batches::traffic(&mut rng, &codec, 3000);
            let wire = batches::encode_one_by_one(&codec, &packets).unwrap();
            // Each loop needs its own multiple of its input, and some slack.
            let room = [1, 1, 2, 3, 7][rng.below(5)] * wire.len() + rng.below(600);
            let out = place(memory, room, round % 2 == 0);
            // SAFETY: the two types have the same layout, and these calls write only initialised bytes.
            let out = unsafe { &mut *(std::ptr::from_mut(out) as *mut [MaybeUninit<u8>]) };

            let (written, result) = codec.encode_batch_uninit(packets.iter().map(Vec::as_slice), out);
            assert!(result.is_ok() && *written == wire, "{codec:?}");

            let expected = batches::decode_one_by_one(&codec, &wire);
            let mut expected = expected.iter().map(|item| item.as_ref().ok().map(|packet| &packet.data[..]));
            let (mut receiver, mut input) = (Receiver::new(codec), &wire[..]);
            let mut progress = true;
            while progress {
                progress = false;
                receiver.receive_into(&mut input, out, |item| {
                    assert_eq!(Some(item.ok().map(|packet| packet.data)), expected.next(), "{codec:?}");
                    progress = true;
                    ControlFlow::Continue(())
                });
            }
            // Only rzCOBS and ZPE have packets that are longer than their stream.
            assert!(expected.next().is_none_or(|packet| packet.is_some_and(|packet| packet.len() > room)), "{codec:?}");
        }
    }

    #[test]
    fn no_thread_reads_a_byte_outside_the_stream_or_the_packets() {
        let (memory, mut rng) = (fenced(), Rng(14));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        for kernel in kernels::all() {
            let codec = Codec::default().with_kernel(kernel);
            memory.copy_from_slice(&rng.bytes(SIZE, 12_000));
            let mut rest = &*memory;
            let next = || rest.split_off(..rest.len().min(1 + rng.below(120))).filter(|packet| !packet.is_empty());
            let packets: Vec<&[u8]> = std::iter::from_fn(next).collect();
            let mut wire = Vec::new();
            pool.install(|| codec.par_encode_batch(&packets, &mut wire)).unwrap();
            assert!(wire == batches::encode_one_by_one(&codec, &packets).unwrap(), "{kernel}");

            memory.copy_from_slice(&wire[wire.len() - SIZE..]);
            let mut batch = Batch::new();
            assert_eq!(pool.install(|| codec.par_decode_batch(memory, &mut batch)), SIZE);
            batches::assert_holds(&batch, &batches::decode_one_by_one(&codec, memory), &codec);
        }
    }
}
