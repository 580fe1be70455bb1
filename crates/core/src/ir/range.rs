//! The width and sign of an integer, as the least and the most that it can be.

use super::{Binary, ClassSet, Element, Function, Op, Representation, Unary, Value};

const DEEPEST: u32 = 5;
const ANY: (i64, i64) = (i64::MIN, i64::MAX);
/// No list or string is longer than the largest small integer.
const LONGEST: i64 = (1 << 62) - 1;

fn of_width(bits: u8, signed: bool) -> (i64, i64) {
    match (bits, signed) {
        (0 | 64.., _) => ANY,
        (_, true) => (-1 << (bits - 1), !(-1 << (bits - 1))),
        (_, false) => (0, !(-1 << bits)),
    }
}

impl Function {
    pub fn range(&self, value: Value) -> (i64, i64) {
        self.range_within(value, DEEPEST).unwrap_or(ANY)
    }

    /// Whether every value that it can have is one of this width and sign.
    pub fn fits(&self, value: Value, bits: u8, signed: bool) -> bool {
        let ((least, most), (lowest, highest)) = (self.range(value), of_width(bits, signed));
        lowest <= least && most <= highest
    }

    fn range_within(&self, value: Value, depth: u32) -> Option<(i64, i64)> {
        let deeper = depth.checked_sub(1)?;
        let operand = |at| self.range_within(self.arg(value, at), deeper).unwrap_or(ANY);
        let is_narrow = |width: u8| i32::from(width) < self.vm.layout.word;
        Some(match self.op(value) {
            Op::Int(number) => (number, number),
            Op::ClassId { .. } => (0, i64::from(ClassSet::END) - 1),
            Op::CodeUnit => of_width(16, false),
            Op::Length | Op::StringLength => (0, LONGEST),
            Op::High => of_width(32, true),
            Op::Load(access) if access.held == Representation::Raw && is_narrow(access.width) => {
                of_width(8 * access.width, access.signed)
            }
            Op::Index(Element::Integer { width, signed })
            | Op::Bytes { element: Element::Integer { width, signed }, .. }
                if is_narrow(width) =>
            {
                of_width(8 * width, signed)
            }
            Op::Unary(Unary::SignExtend(bits)) => of_width(bits, true),
            Op::Unary(Unary::LeadingZeros) => (0, 64),
            Op::Select => {
                let (one, other) = (operand(1), operand(2));
                (one.0.min(other.0), one.1.max(other.1))
            }
            Op::Binary(op) => {
                let (lhs, rhs) = (operand(0), operand(1));
                let count = (rhs.0 == rhs.1 && (0..63).contains(&rhs.0)).then_some(rhs.0);
                match op {
                    Binary::And => {
                        (0, [lhs, rhs].iter().filter(|side| side.0 >= 0).map(|side| side.1).min()?)
                    }
                    Binary::Or | Binary::Xor if lhs.0 >= 0 && rhs.0 >= 0 => {
                        of_width(64 - (lhs.1 | rhs.1 | 1).leading_zeros() as u8, false)
                    }
                    Binary::Add => (lhs.0.checked_add(rhs.0)?, lhs.1.checked_add(rhs.1)?),
                    Binary::Sub => (lhs.0.checked_sub(rhs.1)?, lhs.1.checked_sub(rhs.0)?),
                    Binary::Mul if lhs.0 >= 0 && rhs.0 >= 0 => (0, lhs.1.checked_mul(rhs.1)?),
                    Binary::Mod if rhs.0 > 0 => (0, rhs.1 - 1),
                    Binary::Shl => (lhs.0.checked_mul(1 << count?)?, lhs.1.checked_mul(1 << count?)?),
                    Binary::Sar | Binary::Shr if lhs.0 >= 0 => (0, lhs.1 >> count.unwrap_or(0)),
                    Binary::Sar => (lhs.0 >> count?, lhs.1 >> count?),
                    Binary::Shr => of_width(64 - count? as u8, false),
                    _ => return None,
                }
            }
            _ => return None,
        })
    }
}
