//! Turns the bits in registers into Dart's values. A small integer is tagged by doubling it.
//!
//! ```text
//! length = Load(tagged); n = (length >> 1) * 2; Call(n << 1)      →      length = Load; Call(length * 2)
//! ```
//!
//! Each old value is given in up to two forms: the number that its bits are, and the object that they stand for.
//! A use takes the form that it needs, so only what enters and leaves the function has to be known to be tagged.

use alloc::vec;
use alloc::vec::Vec;

use super::Context;
use super::small_integers::smi_test;
use crate::infer::{Representations, copy_operand};
use crate::ir::{Allocation, Binary, ClassSet, Comparison, Exit, Function, Op, Representation, Unary, Value};

/// How surely a value is a tagged one, rather than a number that happens to be even.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Tagged {
    #[default]
    No,
    /// A constant, or a value about which nothing is known.
    Either,
    /// It was just doubled.
    Likely,
    Surely,
}

#[derive(Clone, Copy, Default)]
struct Forms {
    bits: Value,
    /// Only for a value that is known to be even, or an object.
    object: Option<Value>,
    tagged: Tagged,
}

pub fn run(f: &mut Function, context: &mut Context) -> bool {
    untag(f, context.result)
}

fn untag(f: &mut Function, result: Representation) -> bool {
    let mut held = Representations::new(f);
    for &block in f.order.iter().filter(|&&block| f[block].exit == Exit::Return) {
        held.note(f, f[block].operand, result);
    }
    let mut pass = Untagger { forms: vec![Forms::default(); f.nodes.len()], f, held };
    let live = pass.f.live.clone();
    for &value in &live {
        pass.f.at = pass.f[value].at;
        pass.forms[value.index()] = pass.forms_of(value);
    }
    let mut wanted = Vec::with_capacity(2 * live.len());
    for &value in live.iter().filter(|&&value| pass.f[value].block.is_some()) {
        wanted.extend((0..pass.f[value].args.len()).map(|at| (value, at, pass.wanted(value, at))));
    }
    for (value, position, held) in wanted {
        pass.f[value].args[position] = pass.as_held(pass.f[value].args[position], held);
    }
    for block in pass.f.order.clone() {
        let held = match pass.f[block].exit {
            Exit::Return => result,
            Exit::Switch(_) => Representation::Raw,
            _ => Representation::Tagged,
        };
        pass.f[block].operand = pass.as_held(pass.f[block].operand, held);
    }
    true
}

struct Untagger<'a> {
    f: &'a mut Function,
    held: Representations,
    forms: Vec<Forms>,
}

impl Untagger<'_> {
    fn operand(&self, value: Value, position: usize) -> Forms {
        self.forms[self.f.arg(value, position).index()]
    }

    fn object(&mut self, forms: Forms) -> Value {
        forms.object.unwrap_or_else(|| self.f.binary_with(Binary::Sar, forms.bits, 1))
    }

    fn as_held(&mut self, value: Value, held: Representation) -> Value {
        let forms = self.forms[value.index()];
        match (held, self.f.int(forms.bits)) {
            (Representation::Tagged, _) => self.object(forms),
            (Representation::Double, Some(bits)) => self.f.leaf(Op::Double(bits as u64)),
            (Representation::Unknown, Some(bits)) => self.unknown_constant(bits),
            (Representation::Unknown, _) if forms.tagged >= Tagged::Likely => self.object(forms),
            _ => forms.bits,
        }
    }

    /// Only an even number in the range of small integers can be tagged.
    fn unknown_constant(&mut self, bits: i64) -> Value {
        let layout = self.f.vm.layout;
        let fits = if layout.reference == 4 {
            (i32::MIN.into()..=u32::MAX.into()).contains(&bits)
        } else {
            bits.unsigned_abs() < 1 << 52
        };
        self.f.leaf(if bits != 0 && bits & 1 == 0 && fits { Op::Word(bits) } else { Op::Int(bits) })
    }

    /// How a pinned value takes an operand.
    fn wanted(&self, value: Value, position: usize) -> Representation {
        use Representation::{Raw, Tagged};
        let (f, count) = (&*self.f, self.f[value].args.len());
        match f.op(value) {
            Op::Phi => self.held.of(f, value),
            Op::Keep(_) => self.held.of_cell(f, value),
            Op::Call(index) => f.calls[index as usize].held.get(position).copied().unwrap_or_default(),
            Op::Store(access) if position + 1 == count => self.held.of_place(f, value, access),
            Op::Load(_) | Op::Store(_) if position == 1 => Raw,
            // A raw pointer is not a number to convert.
            Op::Load(_) | Op::Store(_) => self.held.of(f, f.arg(value, 0)).or(Tagged),
            Op::CopyBytes => copy_operand(f, value, position),
            Op::SetPoolSlot(_) => Representation::Unknown,
            Op::Allocate(Allocation::Fresh) => Raw,
            _ => Tagged,
        }
    }

    fn tagged(&mut self, object: Value) -> Forms {
        Forms {
            bits: self.f.binary_with(Binary::Shl, object, 1),
            object: Some(object),
            tagged: Tagged::Surely,
        }
    }

    fn forms_of(&mut self, value: Value) -> Forms {
        let raw = |bits| Forms { bits, object: None, tagged: Tagged::No };
        let (op, first) = (self.f.op(value), self.operand(value, 0));
        match op {
            Op::Int(bits) => {
                let object = (bits & 1 == 0).then(|| self.f.number(self.f.vm.layout.untagged(bits)));
                Forms {
                    bits: value,
                    object,
                    tagged: if object.is_some() { Tagged::Either } else { Tagged::No },
                }
            }
            _ if self.f[value].block.is_some() || self.f[value].args.is_empty() => match self
                .held
                .of(self.f, value)
            {
                Representation::Tagged => self.tagged(value),
                Representation::Unknown => Forms { bits: value, object: Some(value), tagged: Tagged::Either },
                Representation::Raw => raw(value),
                Representation::Double => Forms { object: Some(value), ..raw(value) },
            },
            Op::Box | Op::BoxDouble => self.tagged(first.bits),
            Op::Unbox => raw(self.object(first)),
            Op::FloatResult => raw(self.f.arg(value, 0)),
            Op::High => raw(self.f.binary_with(Binary::Sar, first.bits, 32)),
            Op::Binary(op) => self.binary(op, first, self.operand(value, 1)),
            Op::Unary(op @ (Unary::SignExtend(32..) | Unary::Neg))
                if first.object.is_some() && first.tagged != Tagged::Either =>
            {
                let object = self.object(first);
                let object = if op == Unary::Neg { self.f.unary(op, object) } else { object };
                // A tagged value is extended only to be used as a whole word.
                let bits = if first.tagged == Tagged::Surely {
                    self.f.binary_with(Binary::Shl, object, 1)
                } else {
                    self.f.unary(op, first.bits)
                };
                Forms { bits, object: Some(object), tagged: first.tagged }
            }
            Op::Compare(comparison) => {
                let condition = self.comparison(value, comparison);
                self.tagged(condition)
            }
            Op::Select => {
                let (condition, then, otherwise) =
                    (self.object(first), self.operand(value, 1), self.operand(value, 2));
                let object = then
                    .object
                    .zip(otherwise.object)
                    .map(|(then, otherwise)| self.f.pure(Op::Select, &[condition, then, otherwise]));
                let bits = self.f.pure(Op::Select, &[condition, then.bits, otherwise.bits]);
                Forms {
                    bits,
                    object,
                    tagged: if object.is_some() { then.tagged.max(otherwise.tagged) } else { Tagged::No },
                }
            }
            _ => {
                let takes_objects = matches!(
                    op,
                    Op::Not
                        | Op::Header
                        | Op::ClassId { .. }
                        | Op::IsClass(_)
                        | Op::IsType
                        | Op::OuterContext
                        | Op::RecordField(_)
                );
                let wanted = if takes_objects { Representation::Tagged } else { Representation::Raw };
                let args: crate::ir::Args =
                    self.f[value].args.clone().into_iter().map(|arg| self.as_held(arg, wanted)).collect();
                let fresh = self.f.pure(op, &args);
                if op.is_condition() || matches!(op, Op::Character | Op::OuterContext | Op::RecordField(_)) {
                    self.tagged(fresh)
                } else {
                    raw(fresh)
                }
            }
        }
    }

    fn binary(&mut self, op: Binary, lhs: Forms, rhs: Forms) -> Forms {
        use Binary::*;
        let (constant, layout) = (self.f.int(rhs.bits), self.f.vm.layout);
        let bits = self.f.binary(op, lhs.bits, rhs.bits);
        // What is not known to be tagged is a number once it is computed with.
        let even = |side: Forms| {
            side.object.filter(|&object| {
                side.tagged != Tagged::Either || object != side.bits || self.f.int(object).is_some()
            })
        };
        let (left, right, tagged) = (even(lhs), even(rhs), lhs.tagged.max(rhs.tagged));
        let (object, tagged) = match (op, left, right, constant) {
            (Xor, Some(object), _, Some(bit)) if bit == layout.bool_bit() && tagged == Tagged::Surely => {
                (self.f.pure(Op::Not, &[object]), tagged)
            }
            // The upper half of a register means nothing for a compressed reference.
            (And, Some(object), _, Some(0xffff_ffff)) if layout.reference == 4 => {
                if lhs.tagged == Tagged::Surely {
                    return lhs;
                }
                (object, Tagged::No)
            }
            (And, Some(object), None, Some(mask)) => (self.f.binary_with(And, object, mask >> 1), lhs.tagged),
            (Add | Sub | And | Or | Xor | Rem, Some(left), Some(right), _) => {
                (self.f.binary(op, left, right), tagged)
            }
            (Shl, Some(object), ..) if lhs.tagged == Tagged::Surely => {
                (self.f.binary(Shl, object, rhs.bits), lhs.tagged)
            }
            (Shl, _, _, Some(count @ 1..64)) => (
                self.f.binary_with(Shl, lhs.bits, count - 1),
                if count == 1 { Tagged::Likely } else { Tagged::No },
            ),
            (Mul, Some(object), ..) if lhs.tagged >= Tagged::Likely => {
                (self.f.binary(Mul, object, rhs.bits), lhs.tagged)
            }
            (Mul, _, Some(object), _) => (
                self.f.binary(Mul, lhs.bits, object),
                if constant.is_some() { Tagged::No } else { rhs.tagged },
            ),
            (Sar, Some(object), _, Some(count @ 1..)) if lhs.tagged >= Tagged::Likely => {
                return Forms {
                    bits: self.f.binary_with(Sar, object, count - 1),
                    object: None,
                    tagged: Tagged::No,
                };
            }
            _ => return Forms { bits, object: None, tagged: Tagged::No },
        };
        let bits = if tagged == Tagged::Surely { self.f.binary_with(Shl, object, 1) } else { bits };
        Forms { bits, object: Some(object), tagged }
    }

    fn comparison(&mut self, value: Value, comparison: Comparison) -> Value {
        let (lhs, rhs) = (self.operand(value, 0), self.operand(value, 1));
        if let Some((tested, holds)) = smi_test(self.f, value)
            && let Forms { object: Some(object), tagged: Tagged::Surely, .. } = self.forms[tested.index()]
        {
            let test = self.f.is_class(object, ClassSet::only(self.f.vm.smi));
            return self.f.negate_if(!holds, test);
        }
        if let Some((tested, bit)) = self.f.with_constant(self.f.arg(value, 0), Binary::And)
            && bit == self.f.vm.layout.bool_bit()
            && self.f.int(rhs.bits) == Some(0)
            && let Forms { object: Some(object), tagged: Tagged::Surely | Tagged::Either, .. } =
                self.forms[tested.index()]
            && comparison.is_equality()
            && !self.held.is_integer(tested)
        {
            return self.f.negate_if(comparison == Comparison::NotEqual, object);
        }
        let held = match (lhs.object.and(rhs.object), lhs.tagged.max(rhs.tagged)) {
            (Some(_), Tagged::Likely | Tagged::Surely) => Representation::Tagged,
            (Some(_), Tagged::Either) if lhs.object == Some(lhs.bits) => Representation::Unknown,
            _ => Representation::Raw,
        };
        let [lhs, rhs] = [0, 1].map(|side| self.as_held(self.f.arg(value, side), held));
        self.f.compare(comparison, lhs, rhs)
    }
}

#[cfg(test)]
mod tests {
    use crate::ir::Representation;
    use crate::ir::text::test_vm;
    use crate::passes::check_on;

    fn check(reference: i32, returned: &str, wanted: &str) {
        let text =
            |value: &str| alloc::format!("b0:\n v0 = Load(16,{reference},Tagged) This\n return {value}");
        check_on(
            test_vm(8, reference),
            |function| super::untag(function, Representation::Tagged),
            &text(returned),
            &text(wanted),
        );
    }

    #[test]
    fn tells_doubling_from_tagging() {
        check(8, "Shl[Shl[Sar[v0 1] 1] 1]", "Shl[v0 1]");
        check(8, "Add[v0 6]", "Add[v0 3]");
        check(8, "And[Shl[Unbox[v0] 1] 8589934591]", "And[v0 4294967295]");
    }

    #[test]
    fn sees_through_compressed_arithmetic() {
        check(4, "And[Add[v0 2] 4294967295]", "Add[v0 1]");
        check(4, "Less[SignExtend(32)[v0] 20]", "Less[v0 10]");
    }

    #[test]
    fn reads_the_bit_that_tells_true_from_false() {
        check(8, "NotEqual[And[v0 16] 0]", "Not[v0]");
    }
}
