//! `append_parts` must not count a byte that was never written, whatever its caller does.

use alloc::vec::Vec;

use super::parts::append_parts;

/// Cuts two parts of two bytes after a 9, and fills the second before the first. `None` drops a part.
fn append(pieces: [Option<&[u8]>; 2]) -> Vec<u8> {
    let mut wire = Vec::with_capacity(5);
    wire.push(9);
    append_parts(&mut wire, |mut spare| {
        let parts = [spare.cut(2)?, spare.cut(2)?];
        assert!(spare.cut(1).is_none());
        for (part, piece) in parts.into_iter().zip(pieces).rev() {
            if let Some(piece) = piece {
                _ = part.fill(|out| out.extend(piece));
            }
        }
        Some(())
    });
    wire
}

#[test]
fn full_parts_are_appended_in_the_order_of_their_cuts() {
    assert_eq!(append([Some(&[1, 2]), Some(&[3, 4])]), [9, 1, 2, 3, 4]);
}

#[test]
fn a_part_that_is_not_full_leaves_the_wire_as_it_was() {
    assert_eq!(append([Some(&[1]), Some(&[3, 4])]), [9]);
    assert_eq!(append([Some(&[1, 2]), Some(&[3])]), [9]);
    assert_eq!(append([Some(&[1]), Some(&[3, 4, 5])]), [9]);
    assert_eq!(append([None, Some(&[3, 4])]), [9]);
}
