//! What runs after every pass: drops what is dead, simplifies what has become trivial, and joins blocks.
//!
//! ```text
//! v0 = Load(8,8) This                     return This
//! branch Equal[v0 Null] b1 b2      →
//! b1: goto b2
//! b2: v1 = Phi This This; return v1
//! ```

use alloc::vec;

use crate::ir::{BlockId, Exit, Function, Op, Value};

/// Each round frees one more level of nested dead tests.
const ROUNDS: usize = 24;
/// Beyond this many phis in a block, equal ones are not looked for.
const MOST_COMPARED: usize = 64;

pub fn run(f: &mut Function) {
    for round in 1.. {
        drop_unreachable(f);
        while simplify_phis(f) {}
        let is_stale = f.collect_live() | (f.has_cells() && simplify_cells(f));
        if round == ROUNDS {
            while f.collect_live() {}
            return;
        }
        if !(simplify_graph(f) | is_stale) {
            return;
        }
    }
}

/// True if a test went, which can leave values dead. Moving edges and joining blocks cannot.
fn simplify_graph(f: &mut Function) -> bool {
    for _ in 0..ROUNDS {
        match (simplify_edges(f), join_blocks(f)) {
            (Edges::Fewer, _) => break,
            (Edges::Same, false) => return false,
            _ => drop_unreachable(f),
        }
    }
    true
}

fn drop_unreachable(f: &mut Function) {
    let entry = &f[BlockId::ENTRY];
    if f.order.len() == 1 && entry.successors.is_empty() && entry.handler.is_none() {
        return;
    }
    f.order = f.reachable_blocks();
    let mut is_reached = vec![false; f.blocks.len()];
    f.order.iter().for_each(|block| is_reached[block.index()] = true);
    for dead in (0..f.blocks.len() as u32).map(BlockId).filter(|block| !is_reached[block.index()]) {
        for next in core::mem::take(&mut f[dead].successors) {
            f.remove_predecessor(next, dead);
        }
    }
}

/// Compiled code never reads what is undefined on some path, so such a phi is unknown as a whole.
fn simplify_phis(f: &mut Function) -> bool {
    let mut changed = false;
    for index in 0..f.order.len() {
        let block = f.order[index];
        let count = f.phis(block).len();
        for position in 0..count {
            let phi = f[block].values[position];
            if f.resolve(phi) != phi {
                continue;
            }
            let operands = || f[phi].args.iter().map(|&arg| f.resolve(arg));
            let first = operands().find(|&operand| operand != phi).unwrap_or_default();
            let is_twin = |&&other: &&Value| {
                let own = |operand: Value| if operand == phi { other } else { operand };
                f.resolve(other) == other
                    && operands()
                        .zip(&f[other].args)
                        .all(|(ours, &theirs)| own(ours) == own(f.resolve(theirs)))
            };
            let replacement = if operands().any(|operand| operand == Value::UNKNOWN) {
                Some(Value::UNKNOWN)
            } else if operands().all(|operand| operand == phi || operand == first) {
                Some(first)
            } else {
                f[block].values[..position].iter().rev().take(MOST_COMPARED).find(is_twin).copied()
            };
            if let Some(value) = replacement {
                f.replace(phi, value);
                changed = true;
            }
        }
    }
    changed
}

/// A cell that is only ever given one value is that value.
fn simplify_cells(f: &mut Function) -> bool {
    let mut changed = false;
    for index in 0..f.live.len() {
        let (caught, Op::Caught(cell)) = (f.live[index], f.op(f.live[index])) else { continue };
        let keeps = f.live.iter().filter(|&&value| f.op(value) == Op::Keep(cell));
        let mut kept = keeps.map(|&keep| f.arg(keep, 0)).filter(|&value| value != caught);
        if let Some(first) = kept.next().filter(|&first| kept.all(|value| value == first)) {
            f.replace(caught, first);
            changed = true;
        }
    }
    changed
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Edges {
    Same,
    Moved,
    Fewer,
}

/// Decides constant tests, and leads edges past empty blocks.
fn simplify_edges(f: &mut Function) -> Edges {
    let mut edges = Edges::Same;
    for index in (0..f.order.len()).rev() {
        let block = f.order[index];
        if let Some((condition, then, otherwise)) = f.branch(block)
            && let Op::Bool(holds) = f.op(condition)
        {
            f.always_go(block, if holds { then } else { otherwise }, None);
            edges = Edges::Fewer;
        }
        let mut position = 0;
        while let Some(&empty) = f[block].successors.get(position) {
            position += 1;
            let (Exit::Goto, [], &[to]) = (&f[empty].exit, &f[empty].values[..], &f[empty].successors[..])
            else {
                continue;
            };
            // An empty block in a `try` stands for a check, and keeps the handler alive.
            if to == empty || f[empty].handler.is_some() && f[empty].handler != f[block].handler {
                continue;
            }
            if !f[block].successors.contains(&to) {
                f[block].successors[position - 1] = to;
                f.add_predecessor(to, block, empty);
                f.remove_predecessor(empty, block);
                edges = edges.max(Edges::Moved);
            } else if f[block].exit == Exit::Branch && f.arrive_alike(to, block, empty) {
                let why = f.noise.get(f[empty].exit_at as usize).copied().flatten();
                f.always_go(block, to, why.or(Some(crate::scan::Noise::Check)));
                edges = Edges::Fewer;
            }
            if f[empty].predecessors.is_empty() {
                f[empty].successors.clear();
                f[empty].exit = Exit::Unreachable;
                f.remove_predecessor(to, empty);
            }
        }
    }
    edges
}

/// Appends a block to its only predecessor, unless they throw to different places.
fn join_blocks(f: &mut Function) -> bool {
    let mut changed = false;
    for index in 0..f.order.len() {
        let block = f.order[index];
        while let (Exit::Goto, &[next]) = (&f[block].exit, &f[block].successors[..]) {
            let is_neutral = |block: BlockId| f[block].handler.is_none() && !f.can_throw(block);
            let agree = || f[block].handler == f[next].handler || is_neutral(next) || is_neutral(block);
            if next == block || f[next].predecessors.len() != 1 || !f.phis(next).is_empty() || !agree() {
                break;
            }
            let absorbed = core::mem::take(&mut f[next]);
            absorbed.values.iter().for_each(|&value| f[value].block = Some(block));
            absorbed.successors.iter().for_each(|&after| f.rename_predecessor(after, next, block));
            let own = &mut f[block];
            own.values.extend(absorbed.values);
            own.handler = own.handler.or(absorbed.handler);
            (own.exit, own.operand, own.successors, own.exit_at) =
                (absorbed.exit, absorbed.operand, absorbed.successors, absorbed.exit_at);
            changed = true;
        }
    }
    changed
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn drops_a_test_that_decides_nothing() {
        let before = "b0:\n v0 = Load(8,8) This\n branch Equal[v0 Null] b1 b2\n b1:\n goto b2\n b2:\n v1 = Phi This This\n return v1";
        check(|_| false, before, "b0: return This");
    }

    #[test]
    fn keeps_the_edges_of_a_switch_apart_where_their_phis_differ() {
        let before = "b0:\n switch([0,1,2]) Parameter(0) b1 b2 b3\n b1:\n goto b3\n b2:\n goto b3\n b3:\n v0 = Phi 7 8 9\n return v0";
        check(|_| false, before, before);
    }

    #[test]
    fn keeps_a_cell_only_if_its_values_differ() {
        let with = |second: &str| {
            alloc::format!(
                "b0: catch b1\n v0 = Keep(1) 2\n v1 = Call\n v2 = Keep(1) {second}\n v3 = Call\n return Null\n b1:\n v4 = Caught(1)\n return v4"
            )
        };
        check(|_| false, &with("4"), &with("4"));
        check(|_| false, &with("2"), "b0: catch b1 v0 = Call v1 = Call return Null b1: return 2");
    }
}
