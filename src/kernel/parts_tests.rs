//! `append_parts` must not count a byte that was never written, whatever its caller does.

use alloc::vec;

use super::parts::{Part, append_parts};

fn fill(parts: &mut [Part<'_>], pieces: [&[u8]; 2]) -> bool {
    parts.iter_mut().zip(pieces).all(|(part, piece)| part.0.extend(piece).is_ok())
}

#[test]
fn only_the_last_part_may_be_left_short() {
    let mut wire = vec![9];
    assert!(!append_parts(&mut wire, &[2, 2], |parts| fill(parts, [&[1], &[3, 4]])));
    assert!(!append_parts(&mut wire, &[2, 2], |parts| fill(parts, [&[1, 2], &[3, 4, 5]])));
    assert_eq!(wire, [9]);
    assert!(append_parts(&mut wire, &[2, 2], |parts| fill(parts, [&[1, 2], &[3]])));
    assert_eq!(wire, [9, 1, 2, 3]);
}

#[test]
fn parts_that_changed_places_are_refused() {
    let mut wire = vec![9];
    let appended = append_parts(&mut wire, &[2, 2], |parts| {
        parts.swap(0, 1);
        fill(parts, [&[3, 4], &[1]])
    });
    assert!(!appended && wire == [9]);
}
