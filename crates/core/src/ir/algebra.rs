//! Identities that hold for every input. They are applied as each floating value is made.

use super::{Args, Binary, Comparison, Function, Op, Outcomes, Unary, Value, evaluate};

impl Function {
    /// A simpler value that is equal to the operation, if there is one.
    pub(super) fn simplified(&mut self, op: Op, args: &[Value]) -> Option<Value> {
        match (op, args) {
            (Op::Select, &[condition, then, otherwise]) => self.simple_select(condition, then, otherwise),
            (Op::Binary(_) | Op::Unary(_) | Op::High, _) if args.contains(&Value::UNKNOWN) => {
                Some(Value::UNKNOWN)
            }
            (Op::Binary(binary), &[lhs, rhs]) => {
                self.distributed(op, lhs, rhs).or_else(|| self.simple_binary(binary, lhs, rhs))
            }
            (Op::Compare(comparison), &[lhs, rhs]) => {
                self.distributed(op, lhs, rhs).or_else(|| self.simple_comparison(comparison, lhs, rhs))
            }
            (Op::CompareDoubles(outcomes), &[lhs, rhs]) => match outcomes.0 {
                0 | Outcomes::ALL => Some(self.leaf(Op::Bool(outcomes.0 != 0))),
                _ if self.op(lhs).is_constant() && !self.op(rhs).is_constant() => {
                    Some(self.pure(Op::CompareDoubles(outcomes.mirrored()), &[rhs, lhs]))
                }
                _ => None,
            },
            (Op::Unary(op), &[of]) => self.simple_unary(op, of),
            (Op::Not, &[of]) => {
                let opposite = match self.op(of) {
                    Op::Not => return Some(self.arg(of, 0)),
                    Op::Bool(holds) => Op::Bool(!holds),
                    Op::Compare(comparison) => Op::Compare(comparison.negated()),
                    Op::CompareDoubles(outcomes) => Op::CompareDoubles(outcomes.negated()),
                    _ => return None,
                };
                Some(self.pure(opposite, &self[of].args.clone()))
            }
            (Op::High, &[of]) => match self.op(of) {
                Op::Int(number) => Some(self.number(number >> 32)),
                _ => None,
            },
            (Op::Pair, &[low, high]) => match (self.int(low), self.int(high)) {
                (Some(low), Some(high)) => Some(self.number(high << 32 | low & 0xffff_ffff)),
                _ => (self.operands(high, Op::High) == Some([low])).then_some(low),
            },
            (Op::Unbox, &[of]) => self.operands(of, Op::Box).map(|[raw]| raw),
            _ => None,
        }
    }

    /// `(c ? 1 : 0) + 4` is `c ? 5 : 4`.
    fn distributed(&mut self, op: Op, lhs: Value, rhs: Value) -> Option<Value> {
        self.int(rhs)?;
        let [condition, then, otherwise] = self.operands(lhs, Op::Select)?;
        self.int(then).zip(self.int(otherwise))?;
        let (then, otherwise) = (self.pure(op, &[then, rhs]), self.pure(op, &[otherwise, rhs]));
        Some(self.pure(Op::Select, &[condition, then, otherwise]))
    }

    fn simple_binary(&mut self, op: Binary, lhs: Value, rhs: Value) -> Option<Value> {
        use Binary::*;
        let constant = match (self.int(lhs), self.int(rhs)) {
            (Some(lhs), Some(rhs)) => {
                return evaluate::binary(op, lhs, rhs).map(|number| self.number(number));
            }
            (Some(_), None) if matches!(op, Add | Mul | And | Or | Xor | MulHigh) => {
                return Some(self.binary(op, rhs, lhs));
            }
            (Some(0), None) if op == Sub => return Some(self.unary(Unary::Neg, rhs)),
            (_, Some(constant)) => constant,
            _ => {
                return match op {
                    Add if lhs == rhs => Some(self.binary_with(Shl, lhs, 1)),
                    And | Or if lhs == rhs => Some(lhs),
                    Shr if self.range(lhs).0 >= 0 => Some(self.binary(Sar, lhs, rhs)),
                    _ => None,
                };
            }
        };
        Some(match (op, constant, self.with_constant(lhs, op)) {
            (Add | Sub | Or | Xor | Shl | Shr | Sar, 0, _) | (Mul | Div, 1, _) | (And, -1, _) => lhs,
            (Mul | And, 0, _) => rhs,
            (Sub, ..) => self.binary_with(Add, lhs, constant.wrapping_neg()),
            (Xor, -1, _) => self.unary(Unary::Complement, lhs),
            (Xor, ..) if constant == self.vm.layout.bool_bit() && self.op(lhs).is_condition() => {
                self.pure(Op::Not, &[lhs])
            }
            (Add | And, _, Some((inner, first))) => {
                self.binary_with(op, inner, evaluate::binary(op, first, constant)?)
            }
            (Shl | Sar, 0..64, Some((inner, first @ 0..64))) => self.binary_with(op, inner, first + constant),
            (Shr, ..) if self.range(lhs).0 >= 0 => self.binary(Sar, lhs, rhs),
            (And, 1.., _) => {
                let bits = 64 - constant.leading_zeros() as u8;
                if constant.count_ones() == u32::from(bits) && self.fits(lhs, bits, false) {
                    return Some(lhs);
                }
                let narrowed = self.for_low_bits(lhs, bits)?;
                self.binary(And, narrowed, rhs)
            }
            _ => return None,
        })
    }

    /// A number of bytes as a number of elements of `1 << shift` bytes. It has to be a multiple of that.
    pub fn in_elements(&mut self, bytes: Value, shift: i64) -> Value {
        match self.with_constant(bytes, Binary::Shl) {
            Some((index, scale)) if scale >= shift => self.binary_with(Binary::Shl, index, scale - shift),
            Some((index, scale)) => self.binary_with(Binary::Sar, index, shift.saturating_sub(scale)),
            None => self.binary_with(Binary::Sar, bytes, shift),
        }
    }

    /// What a value is the sum of, from left to right, in as many bits as an address within an object needs.
    pub fn terms(&self, sum: Value) -> Args {
        const MOST_TERMS: usize = 8;
        let (mut terms, mut at) = (Args::from_slice(&[sum]), 0);
        while let Some(&term) = terms.get(at) {
            match self.operands(self.unextended(term), Op::Binary(Binary::Add)) {
                Some([lhs, rhs]) if terms.len() < MOST_TERMS => {
                    terms[at] = rhs;
                    terms.insert(at, lhs);
                }
                _ => at += 1,
            }
        }
        terms
    }

    /// The sum of some values and a constant.
    pub fn sum(&mut self, terms: &[Value], constant: i64) -> Value {
        let (mut sum, mut constant) = (self.number(0), constant);
        for &term in terms {
            match self.int(term) {
                Some(number) => constant = constant.wrapping_add(number),
                None => sum = self.binary(Binary::Add, sum, term),
            }
        }
        self.binary_with(Binary::Add, sum, constant)
    }

    /// A value without the extensions from 32 bits that are around it.
    pub fn unextended(&self, value: Value) -> Value {
        core::iter::successors(Some(value), |&outer| self.under_extension(outer, 32))
            .take(4)
            .last()
            .unwrap_or(value)
    }

    /// What is inside an extension or a mask that leaves the low bits as they are.
    pub fn under_extension(&self, value: Value, bits: u8) -> Option<Value> {
        match self.op(value) {
            Op::Unary(Unary::SignExtend(from)) if from >= bits => Some(self.arg(value, 0)),
            _ => {
                let (inner, mask) = self.with_constant(value, Binary::And)?;
                (mask.trailing_ones() >= bits.max(32).into()).then_some(inner)
            }
        }
    }

    /// A simpler value with the same low bits: `(a & 0xffffffff) + b` has those of `a + b`.
    fn for_low_bits(&mut self, value: Value, bits: u8) -> Option<Value> {
        use Binary::*;
        if let Some(inner) = self.under_extension(value, bits) {
            return Some(inner);
        }
        let (op, old) = (self.op(value), self[value].args.clone());
        let narrowed = match op {
            Op::Binary(Add | Sub | Mul | And | Or | Xor) => 2,
            Op::Binary(Shl) | Op::Unary(Unary::Neg | Unary::Complement) => 1,
            _ => return None,
        };
        let mut args = old.clone();
        for arg in &mut args[..narrowed] {
            *arg = self.under_extension(self.resolve(*arg), bits).unwrap_or(*arg);
        }
        (args != old).then(|| self.pure(op, &args))
    }

    fn simple_unary(&mut self, op: Unary, of: Value) -> Option<Value> {
        match (op, self.op(of)) {
            (Unary::ToDouble, Op::Int(number)) => Some(self.leaf(Op::Double((number as f64).to_bits()))),
            (Unary::FromBits, Op::Int(bits)) => Some(self.leaf(Op::Double(bits as u64))),
            (_, Op::Int(number)) => evaluate::unary(op, number).map(|number| self.number(number)),
            (Unary::FromBits, Op::Unary(Unary::DoubleBits))
            | (Unary::DoubleBits, Op::Unary(Unary::FromBits)) => Some(self.arg(of, 0)),
            // A conversion leaves its integer in a floating-point register.
            (Unary::DoubleBits, Op::Unary(Unary::ToInt | Unary::Floor | Unary::Ceil)) => Some(of),
            (Unary::SignExtend(32), Op::Null | Op::Bool(_) | Op::Object(_)) => Some(of),
            (Unary::SignExtend(32), inner) if inner.is_condition() => Some(of),
            (Unary::SignExtend(bits), _) if self.fits(of, bits, true) => Some(of),
            (Unary::SignExtend(bits), _) => self.for_low_bits(of, bits).map(|inner| self.unary(op, inner)),
            _ => None,
        }
    }

    fn simple_comparison(&mut self, comparison: Comparison, lhs: Value, rhs: Value) -> Option<Value> {
        let is_inequality = comparison == Comparison::NotEqual;
        match (self.op(lhs), self.op(rhs)) {
            (Op::Int(lhs), Op::Int(rhs)) => {
                Some(self.leaf(Op::Bool(evaluate::compare(comparison, lhs, rhs))))
            }
            (Op::Null | Op::Bool(_), Op::Null | Op::Bool(_) | Op::Object(_)) | (Op::Object(_), Op::Null)
                if comparison.is_equality() =>
            {
                Some(self.leaf(Op::Bool((lhs == rhs) != is_inequality)))
            }
            (left, right) if left.is_constant() && !right.is_constant() => {
                Some(self.compare(comparison.mirrored(), rhs, lhs))
            }
            (left, Op::Bool(holds)) if left.is_condition() && comparison.is_equality() => {
                Some(self.negate_if(holds == is_inequality, lhs))
            }
            (Op::Binary(Binary::And), Op::Int(0)) if comparison.is_equality() => {
                // The address of `true` has this bit clear, and that of `false` has it set.
                let (tested, mask) = self.with_constant(lhs, Binary::And)?;
                (mask == self.vm.layout.bool_bit() && self.op(tested).is_condition())
                    .then(|| self.negate_if(is_inequality, tested))
            }
            _ if comparison.signed() != comparison && self.range(lhs).0 >= 0 && self.range(rhs).0 >= 0 => {
                Some(self.compare(comparison.signed(), lhs, rhs))
            }
            _ => None,
        }
    }

    /// What a value is where a condition is known to hold, or known not to.
    pub fn assuming(&mut self, value: Value, condition: Value, holds: bool) -> Value {
        let Some([own, then, otherwise]) = self.operands(value, Op::Select) else { return value };
        if own == condition {
            if holds { then } else { otherwise }
        } else if self.are_opposite(own, condition) {
            if holds { otherwise } else { then }
        } else {
            value
        }
    }

    /// After a conditional comparison, a condition is a choice between two, and so is its opposite.
    fn are_opposite(&mut self, one: Value, other: Value) -> bool {
        match (self.operands::<3>(one, Op::Select), self.operands::<3>(other, Op::Select)) {
            (Some(ours), Some(theirs)) if ours[0] == theirs[0] => {
                (1..3).all(|side| ours[side] == self.pure(Op::Not, &[theirs[side]]))
            }
            _ => one == self.pure(Op::Not, &[other]),
        }
    }

    fn simple_select(&mut self, condition: Value, then: Value, otherwise: Value) -> Option<Value> {
        let sides = [self.assuming(then, condition, true), self.assuming(otherwise, condition, false)];
        Some(match (self.op(condition), self.op(then), self.op(otherwise)) {
            _ if then == otherwise => then,
            (Op::Bool(holds), ..) => {
                if holds {
                    then
                } else {
                    otherwise
                }
            }
            (_, Op::Bool(holds), Op::Bool(_)) => self.negate_if(!holds, condition),
            (_, Op::Bool(true), _) if otherwise == condition => condition,
            (_, Op::Bool(false), _) if self.are_opposite(otherwise, condition) => otherwise,
            (Op::Not, ..) => self.pure(Op::Select, &[self.arg(condition, 0), otherwise, then]),
            _ if sides != [then, otherwise] => self.pure(Op::Select, &[condition, sides[0], sides[1]]),
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use proptest::prelude::*;

    use super::*;
    use crate::ir::text::test_vm;

    fn run(function: &Function, value: Value, inputs: [i64; 2]) -> i64 {
        let operand = |at| run(function, function.arg(value, at), inputs);
        match function.op(value) {
            Op::Int(number) => number,
            Op::Parameter(index) => inputs[usize::from(index)],
            Op::Binary(op) => evaluate::binary(op, operand(0), operand(1)).unwrap(),
            Op::Unary(op) => evaluate::unary(op, operand(0)).unwrap(),
            other => unreachable!("{other:?}"),
        }
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(3000))]

        #[test]
        fn keeps_the_value_of_any_expression(
            inputs in any::<[i64; 2]>(),
            steps in prop::collection::vec((0..12usize, any::<usize>(), any::<usize>()), 1..10),
        ) {
            use Binary::*;
            let mut function = Function::new(test_vm(8, 8), 0);
            let mut values: Vec<_> = (0..2).map(|at| (function.leaf(Op::Parameter(at)), inputs[usize::from(at)])).collect();
            values.extend([0, 1, -1, 5, 31, 0xff, 0xffff_ffff].map(|number| (function.number(number), number)));
            for (kind, one, other) in steps {
                let (lhs, rhs) = (values[values.len() - 1 - one % 3], values[other % values.len()]);
                let made = match [Add, Sub, Mul, And, Or, Xor, Shl, Shr, Sar].get(kind) {
                    Some(&op) => evaluate::binary(op, lhs.1, rhs.1).map(|wanted| (function.binary(op, lhs.0, rhs.0), wanted)),
                    None => {
                        let op = [Unary::Neg, Unary::Complement, Unary::SignExtend(32)][kind - 9];
                        evaluate::unary(op, rhs.1).map(|wanted| (function.unary(op, rhs.0), wanted))
                    }
                };
                values.extend(made);
            }
            for (value, wanted) in values {
                prop_assert_eq!(run(&function, value, inputs), wanted);
                let (least, most) = function.range(value);
                prop_assert!((least..=most).contains(&wanted));
            }
        }
    }
}
