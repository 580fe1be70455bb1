//! Joins the branches that the compiler makes of one test: of an object's class, or of two doubles.
//!
//! ```text
//! if (x is _Smi) goto no; if (x.classId != 94) goto no     →    if (x is! _OneByteString) goto no
//! if (unordered(a, b)) goto no; if (a != b) goto no        →    if (a != b) goto no
//! ```

use super::small_integers::smi_test;
use crate::ir::{BlockId, ClassSet, Function, Op, Outcomes, Value};
use crate::scan::Noise;

pub fn run(f: &mut Function) -> bool {
    let mut changed = false;
    // From the last, so that a chain of tests folds up into its first.
    for first in f.order.clone().into_iter().rev() {
        changed |= merge(f, first).is_some();
    }
    for value in f.live.clone() {
        if let Some(test) = chosen_double_test(f, value) {
            f.replace(value, test);
            changed = true;
        }
    }
    changed
}

fn merge(f: &mut Function, first: BlockId) -> Option<()> {
    let (condition, then, otherwise) = f.branch(first)?;
    for (next, exit) in [(then, otherwise), (otherwise, then)] {
        // A test that was merged before has left an empty block in its place.
        let mut second = next;
        let mut from = first;
        while let Some(after) = f.arm(from, second).filter(|_| f[second].values.is_empty()) {
            (from, second) = (second, after);
        }
        let is_bare = f[second].predecessors[..] == [from] && f[second].values.is_empty();
        let Some((own, own_then, own_otherwise)) = f.branch(second).filter(|_| is_bare) else { continue };
        let (target, through) = f.destination(first, exit);
        let shares = |to: &BlockId| {
            let (same, other) = f.destination(second, *to);
            same == target && f.arrive_alike(target, through, other)
        };
        let Some(shared) = [own_then, own_otherwise].into_iter().find(shares) else { continue };
        let leaves = [f.negate_if(exit != then, condition), f.negate_if(shared != own_then, own)];
        if let Some(either) = either_class(f, leaves).or_else(|| either_outcome(f, leaves)) {
            f[second].operand = f.negate_if(shared != own_then, either);
            f.always_go(first, next, smi_test(f, condition).map(|_| Noise::ClassId));
            return Some(());
        }
    }
    None
}

fn either_class(f: &mut Function, [one, other]: [Value; 2]) -> Option<Value> {
    let (object, later) = f.class_test(other)?;
    let (same, earlier) = f.class_test(one).or_else(|| {
        let (tested, holds) = smi_test(f, one)?;
        let smi = ClassSet::only(f.vm.smi);
        Some((tested, if holds { smi } else { smi.complement() }))
    })?;
    (same == object).then(|| f.is_class(object, earlier.combine(&later, |one, other| one || other)))
}

/// The outcomes for which a condition holds, when it compares these two doubles or is constant.
fn outcomes(f: &Function, condition: Value, [lhs, rhs]: [Value; 2]) -> Option<u8> {
    match (f.op(condition), [f.arg(condition, 0), f.arg(condition, 1)]) {
        (Op::Bool(holds), _) => Some(if holds { Outcomes::ALL } else { 0 }),
        (Op::CompareDoubles(outcomes), operands) if operands == [lhs, rhs] => Some(outcomes.0),
        (Op::CompareDoubles(outcomes), operands) if operands == [rhs, lhs] => Some(outcomes.mirrored().0),
        _ => None,
    }
}

fn either_outcome(f: &mut Function, [one, other]: [Value; 2]) -> Option<Value> {
    let operands = [f.arg(other, 0), f.arg(other, 1)];
    let either = outcomes(f, one, operands)? | outcomes(f, other, operands)?;
    Some(f.pure(Op::CompareDoubles(Outcomes(either)), &operands))
}

/// arm32 does the same with conditional moves.
fn chosen_double_test(f: &mut Function, value: Value) -> Option<Value> {
    let parts: [Value; 3] = f.operands(value, Op::Select)?;
    let operands = [f.arg(parts[0], 0), f.arg(parts[0], 1)];
    let [condition, then, otherwise] = parts.map(|part| outcomes(f, part, operands));
    let chosen = condition? & then? | !condition? & otherwise?;
    Some(f.pure(Op::CompareDoubles(Outcomes(chosen)), &operands))
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn joins_the_tests_of_one_object() {
        let before = "b0:\n branch Equal[And[This 1] 0] b3 b1\n b1:\n branch Is(61..62)[This] b3 b2\n b2:\n return 2\n b3:\n return 4";
        check(super::run, before, "b0: branch Is(60..62)[This] b3 b2 b2: return 2 b3: return 4");
    }

    #[test]
    fn takes_nan_out_of_an_equality() {
        let before = "b0:\n branch CompareDoubles(8)[Parameter(0) Parameter(1)] b3 b1
            b1:\n branch CompareDoubles(10)[Parameter(0) Parameter(1)] b2 b3\n b2:\n return 2\n b3:\n return 4";
        check(
            super::run,
            before,
            "b0: branch CompareDoubles(2)[Parameter(0) Parameter(1)] b2 b3 b2: return 2 b3: return 4",
        );
    }
}
