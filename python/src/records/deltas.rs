//! Offsets and times in two bytes each. In eight, they would outweigh a short record.

use pyo3::prelude::*;

use crate::memory::{grow, reserve, reserve_if_possible};

/// Numbers that mostly rise by little.
#[derive(Default)]
pub struct Deltas {
    /// How far each is above the one before, or [`Deltas::JUMP`] if it is the next of `jumps`.
    steps: Vec<u16>,
    jumps: Vec<i64>,
    last: i64,
}

impl Deltas {
    const JUMP: u16 = u16::MAX;

    #[inline]
    pub fn push(&mut self, number: i64) -> PyResult<()> {
        let step = u16::try_from(number.wrapping_sub(self.last)).unwrap_or(Self::JUMP);
        if step == Self::JUMP {
            grow(&mut self.jumps, 1)?;
            self.jumps.push(number);
        }
        grow(&mut self.steps, 1)?;
        self.steps.push(step);
        self.last = number;
        Ok(())
    }

    /// The numbers, as the bytes of an array of `i64`.
    pub fn expand(&self) -> PyResult<Vec<u8>> {
        let mut bytes = Vec::new();
        reserve_if_possible(&mut bytes, self.steps.len() * size_of::<i64>());
        reserve(&mut bytes, self.steps.len() * size_of::<i64>())?;
        let (mut number, mut jumps) = (0i64, 0);
        for &step in &self.steps {
            if step == Self::JUMP {
                number = self.jumps[jumps];
                jumps += 1;
            } else {
                number = number.wrapping_add(step.into());
            }
            bytes.extend_from_slice(&number.to_ne_bytes());
        }
        Ok(bytes)
    }
}
