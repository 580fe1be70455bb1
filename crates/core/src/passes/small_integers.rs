//! Joins the two paths that code takes for a small integer and for an object in the heap.
//!
//! ```text
//! x is _Smi ? x >> 1 : x.value            →    Unbox x
//! fits(n) ? n << 1 : Box n                →    Box n
//! x is _Smi ? smiClassId : x.classId      →    ClassId x
//! ```

use crate::ir::{Binary, Comparison, Diamond, Function, Op, Value};
use crate::scan::Noise;

pub fn run(f: &mut Function) -> bool {
    let mut changed = false;
    for block in f.order.clone() {
        if let Some(diamond) = f
            .diamond(block)
            .filter(|diamond| diamond.sides.iter().all(|&side| side == block || f.is_idle(side)))
        {
            changed |= by_tag(f, diamond) || boxing(f, diamond);
        }
    }
    // arm32 has conditional instructions for these.
    for value in f.live.clone() {
        let Some([condition, then, otherwise]) = f.operands(value, Op::Select) else { continue };
        let Some((object, holds_for_smi)) = smi_test(f, condition) else { continue };
        let sides = if holds_for_smi { [then, otherwise] } else { [otherwise, then] };
        if let Some((either, _)) = either(f, object, sides) {
            f.replace(value, either);
            changed = true;
        }
    }
    changed
}

/// The value whose tag a condition tests, and whether it holds for a small integer.
pub fn smi_test(f: &Function, condition: Value) -> Option<(Value, bool)> {
    let Op::Compare(comparison) = f.op(condition) else { return None };
    let (value, mask) = f.with_constant(f.arg(condition, 0), Binary::And)?;
    let is_test = comparison.is_equality() && mask == 1 && f.int(f.arg(condition, 1)) == Some(0);
    is_test.then(|| (f.unextended(value), comparison == Comparison::Equal))
}

/// The one value that is `small` for a small integer and `in_heap` for anything else.
fn either(f: &mut Function, object: Value, [small, in_heap]: [Value; 2]) -> Option<(Value, Noise)> {
    let tagged_id = f.with_constant(f.unextended(in_heap), Binary::Shl).filter(|&(_, count)| count == 1);
    let (id, shift) = tagged_id.unwrap_or((in_heap, 0));
    if matches!(f.op(id), Op::ClassId { .. })
        && f.arg(id, 0) == object
        && f.int(small) == Some(i64::from(f.vm.smi.0) << shift)
    {
        let id = f.pure(Op::ClassId { or_smi: true }, &[object]);
        return Some((f.binary_with(Binary::Shl, id, shift), Noise::ClassId));
    }
    let load = f.unextended(in_heap);
    let Op::Load(access) = f.op(load) else { return None };
    let small = f.unextended(small);
    let untags =
        f.op(small) == Op::High || f.with_constant(small, Binary::Sar).is_some_and(|(_, count)| count == 1);
    if !untags || f.unextended(f.arg(small, 0)) != object || f.unextended(f.arg(load, 0)) != object {
        return None;
    }
    let whole = f.pure(Op::Unbox, &[object]);
    let part = match (
        access.offset.wrapping_sub(f.vm.layout.boxed_value()),
        i32::from(access.width) < f.vm.layout.word,
    ) {
        (0, false) => whole,
        (0, true) => f.binary_with(Binary::And, whole, 0xffff_ffff),
        (4, _) => f.pure(Op::High, &[whole]),
        _ => return None,
    };
    Some((part, Noise::Unboxing))
}

fn by_tag(f: &mut Function, diamond: Diamond) -> bool {
    let Some((object, holds_for_smi)) = smi_test(f, diamond.condition) else { return false };
    let (small, in_heap) =
        (diamond.sides[usize::from(!holds_for_smi)], diamond.sides[usize::from(holds_for_smi)]);
    let mut found = None;
    for phi in f.phis(diamond.join).to_vec() {
        if let Some((value, noise)) = either(f, object, [f.incoming(phi, small), f.incoming(phi, in_heap)]) {
            f.set_incoming(phi, small, value);
            found = Some(noise);
        }
    }
    found.inspect(|&noise| leave_out(f, diamond, small, noise)).is_some()
}

fn boxing(f: &mut Function, diamond: Diamond) -> bool {
    for [small, in_heap] in [diamond.sides, [diamond.sides[1], diamond.sides[0]]] {
        for phi in f.phis(diamond.join).to_vec() {
            let boxed = f.incoming(phi, in_heap);
            let Some([number]) = f.operands(boxed, Op::Box) else { continue };
            let low = f.operands(number, Op::Pair).map_or(number, |[low, _]| low);
            let tagged = f.binary_with(Binary::Shl, low, 1);
            let [wanted, given] =
                [tagged, f.incoming(phi, small)].map(|value| f.binary_with(Binary::And, value, 0xffff_ffff));
            if wanted == given {
                f.set_incoming(phi, small, boxed);
                leave_out(f, diamond, small, Noise::Boxing);
                return true;
            }
        }
    }
    false
}

fn leave_out(f: &mut Function, diamond: Diamond, kept: crate::ir::BlockId, noise: Noise) {
    f.take_side(diamond, kept, Some(noise));
    let (first, end) = (f[diamond.top].exit_at, f[diamond.join].start);
    // The other path is a few instructions right after the branch, unless the join is shared with other code.
    const LONGEST: u32 = 16;
    (first..end.min(first + LONGEST)).filter(|_| end <= first + LONGEST).for_each(|at| f.mark(at, noise));
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn unboxes() {
        let before = "b0:\n branch Equal[And[This 1] 0] b2 b1\n b1:\n v0 = Load(8,8) This\n goto b2\n b2:\n v1 = Phi Sar[This 1] v0\n return v1";
        check(super::run, before, "b0: return Unbox[This]");
    }

    #[test]
    fn boxes_only_what_was_tagged() {
        let with = |tagged: &str| {
            alloc::format!(
                "b0:\n branch Parameter(2) b2 b1\n b1:\n goto b2\n b2:\n v0 = Phi Shl[{tagged} 1] Box[Parameter(0)]\n return v0"
            )
        };
        check(super::run, &with("Parameter(0)"), "b0: return Box[Parameter(0)]");
        check(super::run, &with("Parameter(1)"), &with("Parameter(1)"));
    }
}
