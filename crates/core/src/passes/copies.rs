//! Makes one operation of the code that copies a range of typed data, as `setRange` does.
//!
//! ```text
//! if (n != 0) { if (to <= from || to >= from + n) copy upwards else copy downwards }      →      copyBytes(…)
//! ```

use alloc::vec::Vec;

use crate::ir::{Binary, BlockId, Comparison, Dominators, Exit, Function, Op, TAG, Value};
use crate::scan::Noise;

/// Both directions, with their odd bytes, take fewer blocks than this.
const MOST_BLOCKS: usize = 48;

pub fn run(f: &mut Function) -> bool {
    let mut tree = None;
    let mut changed = false;
    for block in f.order.clone() {
        let Some((to, from, upwards, overlap)) = test_of_order(f, block) else { continue };
        let is_copy = |&value: &Value| f.op(value) == Op::CopyBytes && f[value].args[..2] == [to, from];
        if f[upwards].values.iter().any(is_copy) {
            f.always_go(block, upwards, Some(Noise::Check));
            changed = true;
        } else if let Some(count) = tested_count(f, overlap, [to, from]) {
            let tree = tree.get_or_insert_with(|| f.dominators());
            changed |= replace_loops(f, tree, block, [to, from, count]).is_some();
        }
    }
    let copies =
        f.blocks.iter().flat_map(|block| &block.values).filter(|&&value| f.op(value) == Op::CopyBytes);
    for copy in copies.copied().collect::<Vec<_>>() {
        changed |= find_objects(f, copy).is_some();
    }
    changed
}

/// The two sides of a comparison without signs. With 32 bits it is one of masked values.
fn unsigned_sides(f: &Function, condition: Value, wanted: Comparison) -> Option<[Value; 2]> {
    let is_masked =
        |side: &Value| f.with_constant(*side, Binary::And).is_some_and(|(_, mask)| mask == 0xffff_ffff);
    let masked =
        || f.operands(condition, Op::Compare(wanted.signed())).filter(|sides| sides.iter().all(is_masked));
    f.operands(condition, Op::Compare(wanted)).or_else(|| Some(masked()?.map(|side| f.unextended(side))))
}

/// For `if (to <= from)`, the two addresses and the two sides.
fn test_of_order(f: &Function, block: BlockId) -> Option<(Value, Value, BlockId, BlockId)> {
    let (condition, then, otherwise) = f.branch(block)?;
    let [to, from] = unsigned_sides(f, condition, Comparison::BelowEqual)?;
    Some((to, from, f.destination(block, then).0, otherwise))
}

/// The `n` of `if (to >= from + n)`.
fn tested_count(f: &Function, block: BlockId, [to, from]: [Value; 2]) -> Option<Value> {
    let [first, end] = unsigned_sides(f, f.branch(block)?.0, Comparison::AboveEqual)?;
    let [start, count] = f.operands(end, Op::Binary(Binary::Add))?;
    (first == to && start == from).then_some(count)
}

/// All that `top` dominates must only load and store, and end in one place.
fn replace_loops(f: &mut Function, tree: &Dominators, top: BlockId, operands: [Value; 3]) -> Option<()> {
    let (mut inside, mut exits, mut next) = (alloc::vec![top], Vec::new(), 0);
    while let Some(&block) = inside.get(next) {
        let only_copies =
            f[block].values.iter().all(|&value| matches!(f.op(value), Op::Phi | Op::Load(_) | Op::Store(_)));
        let goes_on = matches!(f[block].exit, Exit::Goto | Exit::Branch);
        (inside.len() <= MOST_BLOCKS && (block == top || only_copies && goes_on)).then_some(())?;
        for &to in &f[block].successors {
            if to == top || tree.rank(to.0) == u32::MAX || !tree.dominates(top.0, to.0) {
                exits.push((block, to));
            } else if !inside.contains(&to) {
                inside.push(to);
            }
        }
        next += 1;
    }
    let &(last, join) = exits.first().filter(|first| exits.iter().all(|exit| exit.1 == first.1))?;
    let middle = f.shortcut(top, join, last);
    // The registers that the loops worked in hold nothing afterwards.
    for phi in f.phis(join).to_vec() {
        if exits.iter().any(|&(from, _)| f.incoming(phi, from) != f.incoming(phi, middle)) {
            f.set_incoming(phi, middle, Value::UNKNOWN);
        }
    }
    f.at = f[top].exit_at;
    f.append(middle, Op::CopyBytes, &operands);
    // Copying nothing needs no test.
    let &[above] = &f[top].predecessors[..] else { return Some(()) };
    let (condition, then, _) = f.branch(above).filter(|_| f[top].values.is_empty()).unwrap_or_default();
    if let Some([count, zero]) = f.operands(condition, Op::Compare(Comparison::Equal))
        && f.int(zero) == Some(0)
        && f.destination(above, then).0 == join
        && f.derives_from(operands[2], |part| part == f.unextended(count))
    {
        let skipping = f.destination(above, then).1;
        for phi in f.phis(join).to_vec() {
            f.set_incoming(phi, middle, f.incoming(phi, skipping));
        }
        f.always_go(above, top, Some(Noise::Check));
    }
    Some(())
}

fn find_objects(f: &mut Function, copy: Value) -> Option<()> {
    let [to, from, count] = f.operands(copy, Op::CopyBytes)?;
    f.at = f[copy].at;
    let (to, from) = (object_and_offset(f, to)?, object_and_offset(f, from)?);
    f.rewrite(copy, Op::CopyBytes, &[to.0, to.1, from.0, from.1, count]);
    Some(())
}

/// An address starts from an object's pointer to its data, or from the object if it has the data inside.
fn object_and_offset(f: &mut Function, address: Value) -> Option<(Value, Value)> {
    let (terms, layout) = (f.terms(address), f.vm.layout);
    let (&first, rest) = terms.split_first()?;
    if matches!(f.op(first), Op::Load(access) if access.offset == layout.word && f[first].args.len() == 1) {
        return Some((f.arg(first, 0), f.sum(rest, 0)));
    }
    let constant = rest.iter().filter_map(|&term| f.int(term)).fold(0, i64::wrapping_add);
    let starts = [layout.typed_data(), layout.string_data()].map(|start| i64::from(start - TAG));
    let start = starts.into_iter().filter(|&start| start <= constant).max()?;
    (!matches!(f.op(first), Op::Binary(_) | Op::Unary(_))).then(|| (first, f.sum(rest, -start)))
}

/// The SDK copies short ranges in line and calls C for long ones. By now the two are the same.
pub fn merge(f: &mut Function) -> bool {
    let mut changed = false;
    for block in f.order.clone() {
        let Some(diamond) = f.diamond(block).filter(|diamond| !diamond.sides.contains(&block)) else {
            continue;
        };
        let [one, other] = diamond.sides;
        if let (&[ours], &[theirs]) = (&f[one].values[..], &f[other].values[..])
            && [ours, theirs].iter().all(|&value| f.op(value) == Op::CopyBytes)
            && f[ours].args == f[theirs].args
            && f.arrive_alike(diamond.join, one, other)
        {
            f.take_side(diamond, other, Some(Noise::Check));
            changed = true;
        }
    }
    changed
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    fn copying(last_step: &str) -> alloc::string::String {
        alloc::format!(
            "b0:\n v0 = Load(8,8) This\n branch Equal[Parameter(2) 0] b5 b1
            b1:\n branch BelowEqual[Add[v0 4] Add[Parameter(1) 23]] b4 b2
            b2:\n branch AboveEqual[Add[v0 4] Add[Add[Parameter(1) 23] Parameter(2)]] b4 b3
            b3:\n v1 = Load(24,1) Parameter(1)\n v2 = Store(5,1) v0 v1\n goto b5
            b4:\n v3 = Load(24,1) Parameter(1)\n v4 = {last_step} v0 v3\n goto b5\n b5:\n return Null"
        )
    }

    #[test]
    fn finds_the_objects_and_the_count() {
        check(
            super::run,
            &copying("Store(5,1)"),
            "b0: v0 = CopyBytes This 4 Parameter(1) 0 Parameter(2) return Null",
        );
    }

    #[test]
    fn keeps_code_that_does_more() {
        check(super::run, &copying("Call"), &copying("Call"));
    }
}
