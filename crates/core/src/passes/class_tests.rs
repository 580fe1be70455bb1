//! Turns comparisons of a class id into tests of the object's class.
//!
//! ```text
//! unsigned(x.classId - 94) <= 1       →      x is String
//! ```

use crate::collections::Order;
use crate::ir::{Binary, ClassSet, Function, Op, Value, evaluate};

const DEEPEST: u32 = 8;

pub fn run(f: &mut Function) -> bool {
    let mut changed = false;
    for value in f.live.clone() {
        if let Some((object, set)) = classes_tested(f, value) {
            f.at = f[value].at;
            let test = f.is_class(object, set);
            f.replace(value, test);
            changed = true;
        }
    }
    changed
}

fn classes_tested(f: &Function, value: Value) -> Option<(Value, ClassSet)> {
    let Op::Compare(comparison) = f.op(value) else { return None };
    let (tested, bound) = (f.arg(value, 0), f.int(f.arg(value, 1))?);
    let (id, scale, offset) = linear(f, tested, DEEPEST)?;
    // The answer can change only where the tested number passes zero or the bound.
    let crossings = [0, bound].map(|level| level.saturating_sub(offset) / scale);
    let mut edges: alloc::vec::Vec<_> =
        crossings.into_iter().flat_map(|id| [id, id.saturating_add(1)]).collect();
    edges.extend([0, ClassSet::END.into()]);
    edges.retain(|edge| (0..=ClassSet::END.into()).contains(edge));
    edges.order();
    let mut set = ClassSet::default();
    for ends in edges.windows(2) {
        if evaluate::compare(comparison, for_id(f, tested, ends[0])?, bound) {
            set = set.combine(&ClassSet::range(ends[0]..ends[1]), |one, other| one || other);
        }
    }
    Some((f.arg(id, 0), set))
}

/// A value as `scale * id + offset`, extensions aside.
fn linear(f: &Function, value: Value, depth: u32) -> Option<(Value, i64, i64)> {
    let value = f.unextended(value);
    let op = match f.op(value) {
        Op::ClassId { .. } => return Some((value, 1, 0)),
        Op::Binary(op) => op,
        _ => return None,
    };
    let constant = f.int(f.arg(value, 1))?;
    let (id, scale, offset) = linear(f, f.arg(value, 0), depth.checked_sub(1)?)?;
    match (op, constant, scale) {
        (Binary::Add, ..) => Some((id, scale, offset.checked_add(constant)?)),
        (Binary::Shl, 1, 1) => Some((id, 2, offset.checked_mul(2)?)),
        (Binary::Sar, 1, 2) => Some((id, 1, offset >> 1)),
        _ => None,
    }
}

fn for_id(f: &Function, value: Value, id: i64) -> Option<i64> {
    match f.op(value) {
        Op::ClassId { .. } => Some(id),
        Op::Binary(op) => evaluate::binary(op, for_id(f, f.arg(value, 0), id)?, f.int(f.arg(value, 1))?),
        Op::Unary(op) => evaluate::unary(op, for_id(f, f.arg(value, 0), id)?),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn reads_ranges_and_tagged_ids() {
        check(
            super::run,
            "b0:\n return Above[Add[ClassId{or_smi:false}[This] -94] 1]",
            "b0: return Not[Is(94..96)[This]]",
        );
        check(
            super::run,
            "b0:\n return Equal[Shl[ClassId{or_smi:false}[This] 1] 188]",
            "b0: return Is(94..95)[This]",
        );
        check(
            super::run,
            "b0:\n return Less[ClassId{or_smi:false}[This] 200]",
            "b0: return Is(0..200)[This]",
        );
    }
}
