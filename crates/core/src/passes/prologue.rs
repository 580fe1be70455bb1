//! Drops the prologue's search for optional arguments, and notes their defaults.
//!
//! ```text
//! x = descriptor has "radix" ? the argument : 10      →      x = the parameter {radix = 10}
//! ```

use crate::ir::{Binary, Function, Op, Representation, Value, evaluate};
use crate::scan::Noise;

/// More than any function takes, as a tagged integer.
const MANY_ARGUMENTS: i64 = 1 << 20;

pub fn run(f: &mut Function) -> bool {
    if !f.live.iter().any(|&value| matches!(f.op(value), Op::DescriptorField(_))) {
        return false;
    }
    note_defaults(f);
    for block in f.order.clone() {
        let Some((condition, then, otherwise)) = f.branch(block) else { continue };
        let Some(is_passed) = if_all_are_passed(f, condition) else { continue };
        let (taken, other) = if is_passed { (then, otherwise) } else { (otherwise, then) };
        for side in [taken, other] {
            if f.arm(block, side).is_some() && f.is_idle(side) {
                (f[side].start..=f[side].exit_at).for_each(|at| f.mark(at, Noise::Arguments));
            }
        }
        f.always_go(block, taken, Some(Noise::Arguments));
    }
    true
}

/// What a test of the descriptor gives for a call that passes everything.
fn if_all_are_passed(f: &Function, condition: Value) -> Option<bool> {
    let Op::Compare(comparison) = f.op(condition) else { return None };
    let (lhs, rhs) = (f.arg(condition, 0), f.arg(condition, 1));
    if f.op(lhs) == Op::DescriptorField(Op::NAMED_FIELD) && f.object(rhs).is_some() {
        return Some(evaluate::compare(comparison, 0, 0));
    }
    let counts = f.derives_from(lhs, |part| matches!(f.op(part), Op::DescriptorField(..Op::NAMED_FIELD)));
    Some(evaluate::compare(comparison, MANY_ARGUMENTS, f.int(rhs).filter(|_| counts)?))
}

/// The first phi where an optional parameter meets a constant gives its default.
fn note_defaults(f: &mut Function) {
    let tree = f.dominators();
    for phi in f.pinned() {
        let Some(join) = f[phi].block.filter(|_| f.is_phi(phi)) else { continue };
        let passed = f[phi].args.iter().find_map(|&operand| parameter_in(f, operand));
        let Some((parameter, held)) = passed else { continue };
        let (Op::Unpacked(index), Some(loaded)) = (f.op(parameter), f[parameter].block) else { continue };
        if !tree.dominates(loaded.0, join.0) && f.unpacked[usize::from(index)].default.is_none() {
            f.unpacked[usize::from(index)].default =
                f[phi].args.iter().find_map(|&operand| constant(f, operand, held));
        }
    }
}

/// The parameter that a value is or is unboxed from, and how the value is held.
fn parameter_in(f: &Function, value: Value) -> Option<(Value, Representation)> {
    let (inner, held) = match f.op(value) {
        Op::Unpacked(_) => (value, Representation::Tagged),
        Op::Unbox | Op::Binary(Binary::Sar) => (f.unextended(f.arg(value, 0)), Representation::Raw),
        Op::Load(access) if access.held == Representation::Double => {
            (f.arg(value, 0), Representation::Double)
        }
        _ => return None,
    };
    matches!(f.op(inner), Op::Unpacked(_)).then_some((inner, held))
}

fn constant(f: &Function, value: Value, held: Representation) -> Option<Op> {
    match f.op(value) {
        Op::Int(bits) if held == Representation::Tagged => Some(Op::Int(f.vm.layout.untagged(bits))),
        Op::Box | Op::BoxDouble => constant(f, f.arg(value, 0), Representation::Raw),
        op => op.is_constant().then_some(op),
    }
}

#[cfg(test)]
mod tests {
    use crate::ir::{Op, Unpacked, text};
    use crate::snapshot::ObjectId;

    #[test]
    fn takes_the_default_from_the_other_path() {
        let mut function = text::parse(
            "b0:\n branch Less[Add[DescriptorField(1) -2] 2] b2 b1\n b1:\n v0 = Unpacked(0)\n goto b2\n b2:\n v1 = Phi 20 v0\n return v1",
        );
        function.unpacked.push(Unpacked {
            position: Some(1),
            word: None,
            name: ObjectId::ABSENT,
            optional: true,
            default: None,
        });
        crate::passes::tidy::run(&mut function);
        super::run(&mut function);
        crate::passes::tidy::run(&mut function);
        assert_eq!(alloc::format!("{function}"), "b0:\n  v0 = Unpacked(0)\n  return v0\n");
        assert_eq!(function.unpacked[0].default, Some(Op::Int(10)));
    }
}
