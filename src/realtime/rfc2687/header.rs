//! The compact and the extended fragment header (RFC 2687, sections 4 and 5).

/// Classes below this can be suspended. All the others have this value in their class field.
pub(super) const SUSPENDABLE_CLASSES: u16 = 7;

#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub class: u16,
    /// The R bit: earlier fragments of this packet have been sent.
    pub resumes: bool,
    /// Only suspendable classes have one. The others use its field to extend the class.
    pub sequence: u16,
    pub extended: bool,
}

/// How many values the sequence field has.
pub(super) const fn modulus(extended: bool) -> u16 {
    if extended { 1024 } else { 8 }
}

impl Header {
    pub(super) fn len(self) -> usize {
        1 + usize::from(self.extended)
    }

    /// The header is the first [`Header::len`] of these.
    pub(super) fn bytes(self) -> [u8; 2] {
        let sequence = self.class.checked_sub(SUSPENDABLE_CLASSES).unwrap_or(self.sequence) % modulus(self.extended);
        let first = u16::from(self.resumes) << 7 | (sequence & 7) << 4 | self.class.min(SUSPENDABLE_CLASSES) << 1;
        [first as u8 | u8::from(!self.extended), (sequence >> 3 << 1) as u8 | 1]
    }

    /// Takes a header from the front of `frame`. `None` means that it is cut or reserved.
    pub(super) fn take(frame: &mut &[u8]) -> Option<Self> {
        let first = u16::from(*frame.split_off_first()?);
        let (resumes, mut sequence, field, extended) =
            (first >> 7 == 1, first >> 4 & 7, first >> 1 & 7, first & 1 == 0);
        if extended {
            sequence |= u16::from(frame.split_off_first().filter(|&&second| second & 1 == 1)? >> 1) << 3;
        }
        match field {
            SUSPENDABLE_CLASSES if resumes => None,
            SUSPENDABLE_CLASSES => Some(Self { class: SUSPENDABLE_CLASSES + sequence, resumes, sequence: 0, extended }),
            class => Some(Self { class, resumes, sequence, extended }),
        }
    }
}
