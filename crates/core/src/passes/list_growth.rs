//! Finds a growable list's `add`, which the compiler always inlines.
//!
//! ```text
//! n = list.length
//! if (n == list.data.length) list._growToNextCapacity()      →      list.add(x)
//! list.length = n + 1; list.data[n] = x
//! ```
//!
//! It goes by shape, because an obfuscated build scrambles the name of the method that grows the list.

use crate::ir::{Binary, BlockId, Builtin, Comparison, Function, Op, Value};
use crate::scan::Noise;

/// Between the two stores, the code can still make the element, and branch to do so.
const MOST_BLOCKS: usize = 16;

pub fn run(f: &mut Function) -> bool {
    let mut changed = false;
    for block in f.order.clone() {
        changed |= find_add(f, block).is_some();
    }
    changed
}

fn is_load(f: &Function, value: Value, base: Value, offset: i32) -> bool {
    matches!(f.op(value), Op::Load(access) if access.offset == offset) && f[value].args[..] == [base]
}

fn find_add(f: &mut Function, block: BlockId) -> Option<()> {
    let (diamond, layout) = (f.diamond(block)?, f.vm.layout);
    let Op::Compare(comparison @ (Comparison::Equal | Comparison::NotEqual)) = f.op(diamond.condition) else {
        return None;
    };
    let [full, roomy] =
        if comparison == Comparison::Equal { diamond.sides } else { [diamond.sides[1], diamond.sides[0]] };
    let mut calls = f[full].values.iter().copied().filter(|&value| f.op(value).is_needed());
    let (grow, None) = (calls.next().filter(|&call| f.call(call).is_some() && full != block)?, calls.next())
    else {
        return None;
    };
    let (list, length) = (f.arg(grow, 0), f.arg(diamond.condition, 0));
    if roomy != block && !f.is_idle(roomy) || f[diamond.join].predecessors.len() != 2 {
        return None;
    }

    let longer = f.binary_with(Binary::Add, length, 1);
    let sets_length = |&value: &Value| {
        matches!(f.op(value), Op::Store(access) if access.offset == layout.list_length())
            && f[value].args[..] == [list, longer]
    };
    let set_length = f[diamond.join].values.iter().copied().find(sets_length)?;
    let first = f.order.iter().position(|&other| other == diamond.join)?;
    let later = f.order[first..].iter().take(MOST_BLOCKS).flat_map(|&block| f[block].values.iter().copied());
    let sets_element = |&value: &Value| {
        matches!(f.op(value), Op::Store(_)) && is_load(f, f.arg(value, 0), list, layout.list_data())
    };
    let set_element = later.skip_while(|&value| value != set_length).find(sets_element)?;

    let element = *f[set_element].args.last()?;
    f.rewrite(set_element, Op::Builtin(Builtin::ListAdd), &[list, element]);
    f.remove(set_length);
    (f[full].start..=f[full].exit_at).for_each(|at| f.mark(at, Noise::Growth));
    f.take_side(diamond, roomy, Some(Noise::Growth));
    Some(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn finds_add() {
        let before = "b0:\n v0 = Load(16,8) This\n v1 = Load(24,8) This\n v2 = Load(16,8) v1\n branch Equal[v0 v2] b1 b2
            b1:\n v3 = Call This\n goto b2
            b2:\n v4 = Store(16,8) This Add[v0 1]\n v5 = Load(24,8) This\n v6 = Store(24,8) v5 Shl[v0 3] Parameter(1)\n return Null";
        crate::passes::check(super::run, before, "b0: v0 = Builtin(ListAdd) This Parameter(1) return Null");
    }
}
