//! The number by which a link or a note names a variable of one function.

use crate::program::{CodeId, Program};

/// These bits tell apart the variables that one instruction defines.
const ORDINAL_BITS: u32 = 8;
const LAST_ORDINAL: u32 = (1 << ORDINAL_BITS) - 1;

/// Notes store its number, so the encoding cannot change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalNumber {
    /// Counted from 0, with the receiver.
    Parameter(u32),
    /// By the offset in its function of the instruction that defines it, and its place among those defined there.
    Variable { offset: u32, ordinal: u32 },
}

impl From<LocalNumber> for u32 {
    fn from(number: LocalNumber) -> u32 {
        match number {
            LocalNumber::Parameter(index) => index,
            LocalNumber::Variable { offset, ordinal } => {
                (offset + 1).wrapping_shl(ORDINAL_BITS) | ordinal.min(LAST_ORDINAL)
            }
        }
    }
}

impl From<u32> for LocalNumber {
    fn from(number: u32) -> LocalNumber {
        match (number >> ORDINAL_BITS).checked_sub(1) {
            Some(offset) => LocalNumber::Variable { offset, ordinal: number & LAST_ORDINAL },
            None => LocalNumber::Parameter(number),
        }
    }
}

impl LocalNumber {
    /// The code that starts at `address`, if it could have this variable.
    pub fn owner(self, program: &Program, address: u64) -> Option<CodeId> {
        program.code_at(address).filter(|&id| {
            let range = program.range(id);
            range.address == address
                && !matches!(self, LocalNumber::Variable { offset, .. } if offset >= range.size)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_numbers_that_notes_hold() {
        for (local, number) in
            [(LocalNumber::Parameter(2), 2), (LocalNumber::Variable { offset: 0x1c, ordinal: 1 }, 0x1d01)]
        {
            assert_eq!((u32::from(local), LocalNumber::from(number)), (number, local));
        }
    }
}
