//! An `Output` must not count a byte that was never written, whatever its caller does.

use alloc::vec;
use core::mem::MaybeUninit;

use super::output::Output;
use super::wire::Wire;

#[test]
fn a_part_has_its_own_start_and_limit() {
    let mut bytes = [MaybeUninit::uninit(); 8];
    let mut out = Output::uninit(&mut bytes);
    out.extend(&[1, 2, 3]).unwrap();
    out.within(2, 3, |part| {
        assert_eq!((part.filled(), part.room()), (&[3][..], 2));
        part.extend(&[4, 5]).unwrap();
        assert!(part.push(6).is_err());
    });
    assert_eq!(out.filled(), [1, 2, 3, 4, 5]);
    out.within(1, 2, |part| assert_eq!(part.filled(), [2, 3]));
    assert_eq!(out.filled(), [1, 2, 3]);
}

#[test]
fn no_count_reaches_past_what_was_written() {
    let mut bytes = [9; 16];
    let mut out = Output::new(&mut bytes);
    assert!(out.store([1, 2], 5));
    out.fill::<2>(|_| 5).unwrap();
    out.truncate(10);
    out.pad_to(5).unwrap();
    assert_eq!(out.filled(), [1, 2, 0, 0, 0]);
}

#[test]
fn what_is_built_from_its_end_follows_the_filled_bytes() {
    let mut bytes = [1; 8];
    let mut out = Output::with_len(&mut bytes, 1);
    assert_eq!(out.backward(2, |back| back.push([7; 3])), None);
    assert_eq!(out.backward(99, |back| back.push([4]).and(back.copy(&[9, 3, 2], 2, 1))), Some(()));
    assert_eq!(out.filled(), [1, 2, 3, 4]);
}

#[test]
fn a_growing_buffer_keeps_its_bytes_and_ends_where_the_writer_does() {
    fn edit(wire: &mut impl Wire) {
        wire.with_room(100, |out| {
            assert!(out.filled() == [1, 2] && out.room() >= 100);
            out.filled_mut()[0] = 5;
            out.push(3).unwrap();
        });
    }
    let mut wire = vec![1, 2];
    edit(&mut wire);
    assert_eq!(wire, [5, 2, 3]);
    #[cfg(feature = "tokio")]
    {
        let mut wire = bytes::BytesMut::from(&[0, 1, 2][..]).split_off(1);
        edit(&mut wire);
        assert_eq!(wire[..], [5, 2, 3]);
    }
}

#[test]
#[should_panic = "ptr::eq"]
fn a_writer_that_was_swapped_is_refused() {
    vec![].with_room(4, |out| *out = Output::with_len(&mut [], 0));
}
