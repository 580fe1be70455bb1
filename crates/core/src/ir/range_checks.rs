//! What a range check gives away: which object is a list or a string, and where it has its length.

use hashbrown::HashMap;

use super::{Binary, Check, Function, Op, Value};
use crate::scan::Noise;

impl Function {
    /// For a range check, the object whose length it compares with, and the offset of that length.
    pub fn checked_length(&self, check: Value) -> Option<(Value, i32)> {
        (self.op(check) == Op::Check(Check::Implied(Noise::RangeCheck))).then_some(())?;
        let test = self.arg(check, 0);
        // A constant index comes second.
        let length = self.arg(test, usize::from(self.int(self.arg(test, 1)).is_none()));
        let untagged = self.unextended(length);
        let length = self.with_constant(untagged, Binary::Sar).map_or(untagged, |(tagged, _)| tagged);
        let length = self.unextended(length);
        match (self.op(test), self.op(length), &self[length].args[..]) {
            (Op::Compare(_), Op::Load(access), &[object]) => Some((object, access.offset)),
            _ => None,
        }
    }

    /// The lists that have a range check, each with the offset of its length.
    pub fn range_checked(&self) -> HashMap<Value, i32> {
        let lengths = [self.vm.layout.list_length(), self.vm.layout.typed_data_length()];
        let checked = self.live.iter().filter_map(|&check| self.checked_length(check));
        checked.filter(|(_, offset)| lengths.contains(offset)).collect()
    }
}
