//! Making and changing values, blocks and edges.

use alloc::vec;
use alloc::vec::Vec;

use super::{Args, Binary, Block, BlockId, ClassSet, Comparison, Exit, Function, Node, Op, Unary, Value};
use crate::collections::Grouped;
use crate::scan::Noise;

#[derive(Clone, Copy)]
pub struct Diamond {
    pub top: BlockId,
    pub condition: Value,
    pub join: BlockId,
    /// The predecessors of the join if the condition holds, and if it does not. One can be the top itself.
    pub sides: [BlockId; 2],
}

/// Nearly all values have so few operands that calling `memcpy` would take longer than copying them.
#[inline]
fn copied(args: &[Value]) -> Args {
    match args.len() {
        count @ 0..=4 => Args::from_buf_and_len(
            core::array::from_fn(|at| args.get(at).copied().unwrap_or_default()),
            count,
        ),
        _ => Args::from_slice(args),
    }
}

impl Function {
    pub(super) fn define(&mut self, op: Op, args: &[Value], block: Option<BlockId>) -> Value {
        let value = Value(self.nodes.len() as u32);
        self.nodes.push(Node { op, args: copied(args), block, at: self.at, held: Default::default() });
        self.replacements.push(value);
        value
    }

    /// A floating value of up to three operands, in its simplest form.
    pub fn pure(&mut self, op: Op, args: &[Value]) -> Value {
        let mut args = copied(args);
        args.iter_mut().for_each(|arg| *arg = self.resolve(*arg));
        self.simplified(op, &args).unwrap_or_else(|| self.share(op, &args))
    }

    pub fn number(&mut self, number: i64) -> Value {
        let Some(at) = usize::try_from(number).ok().filter(|&at| at < self.small_numbers.len()) else {
            return self.leaf(Op::Int(number));
        };
        if self.small_numbers[at] == Value::UNKNOWN {
            self.small_numbers[at] = self.leaf(Op::Int(number));
        }
        self.resolve(self.small_numbers[at])
    }

    pub fn binary(&mut self, op: Binary, lhs: Value, rhs: Value) -> Value {
        self.pure(Op::Binary(op), &[lhs, rhs])
    }

    pub fn binary_with(&mut self, op: Binary, lhs: Value, constant: i64) -> Value {
        let rhs = self.number(constant);
        self.binary(op, lhs, rhs)
    }

    pub fn unary(&mut self, op: Unary, of: Value) -> Value {
        self.pure(Op::Unary(op), &[of])
    }

    pub fn compare(&mut self, comparison: Comparison, lhs: Value, rhs: Value) -> Value {
        self.pure(Op::Compare(comparison), &[lhs, rhs])
    }

    pub fn negate_if(&mut self, negated: bool, condition: Value) -> Value {
        if negated { self.pure(Op::Not, &[condition]) } else { condition }
    }

    /// Whether an object's class is in a set.
    pub fn is_class(&mut self, object: Value, set: ClassSet) -> Value {
        // Few functions have many sets, and those that do gain little from sharing them.
        const MOST_COMPARED: usize = 256;
        let is_open = set.is_open();
        let set = if is_open { set.complement() } else { set };
        if set == ClassSet::default() {
            return self.leaf(Op::Bool(is_open));
        }
        let index =
            self.class_sets.iter().take(MOST_COMPARED).position(|known| *known == set).unwrap_or_else(|| {
                self.class_sets.push(set);
                self.class_sets.len() - 1
            });
        let test = self.pure(Op::IsClass(index as u32), &[object]);
        self.negate_if(is_open, test)
    }

    /// The object that a condition tests, and the classes for which it holds.
    pub fn class_test(&self, condition: Value) -> Option<(Value, ClassSet)> {
        let negated = self.operands(condition, Op::Not);
        let test = negated.map_or(condition, |[test]| test);
        let Op::IsClass(index) = self.op(test) else { return None };
        let set = &self.class_sets[index as usize];
        Some((self.arg(test, 0), if negated.is_some() { set.complement() } else { set.clone() }))
    }

    /// Adds a value at the end of a block.
    pub fn append(&mut self, block: BlockId, op: Op, args: &[Value]) -> Value {
        let value = self.define(op, args, Some(block));
        self[block].values.push(value);
        value
    }

    pub fn insert(&mut self, block: BlockId, position: usize, op: Op, args: &[Value]) -> Value {
        let value = self.define(op, args, Some(block));
        self[block].values.insert(position, value);
        value
    }

    /// Turns a pinned value into another operation, in the same place.
    pub fn rewrite(&mut self, value: Value, op: Op, args: &[Value]) {
        (self[value].op, self[value].args) = (op, Args::from_slice(args));
    }

    /// Makes every use of `value` one of `by`. A pinned value leaves its block when the function is next tidied.
    pub fn replace(&mut self, value: Value, by: Value) {
        let (value, by) = (self.resolve(value), self.resolve(by));
        if value == by || value == Value::UNKNOWN {
            return;
        }
        self.replacements[value.index()] = by;
        if !self.op(by).is_constant() && by != Value::UNKNOWN {
            self[by].held = self[by].held.or(self[value].held);
        }
    }

    /// Takes out a pinned value that nothing uses.
    pub fn remove(&mut self, value: Value) {
        self.replace(value, Value::UNKNOWN);
    }

    /// Brings a floating value up to date with replacements of its operands.
    pub(super) fn refresh(&mut self, value: Value) {
        let (op, args) = (self.op(value), copied(&self[value].args));
        self.at = self[value].at;
        let fresh = self.pure(op, &args);
        self.replace(value, fresh);
    }

    /// For each value, the live ones that have it as an operand. An exit's use is not among them.
    pub fn users(&self) -> Grouped<Value> {
        let uses =
            self.live.iter().flat_map(|&user| self[user].args.iter().map(move |arg| (arg.index(), user)));
        Grouped::new(self.nodes.len(), uses)
    }

    /// For each value, how often it is an operand of a live value or an exit.
    pub fn use_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.nodes.len()];
        let operands = self.live.iter().flat_map(|&user| &self[user].args);
        operands
            .chain(self.order.iter().map(|&block| &self[block].operand))
            .for_each(|arg| counts[arg.index()] += 1);
        counts
    }

    pub fn add_block(&mut self, start: u32) -> BlockId {
        self.blocks.push(Block { start, exit_at: start, ..Block::default() });
        BlockId(self.blocks.len() as u32 - 1)
    }

    /// The caller gives the phis of `to` their new operands.
    pub fn add_edge(&mut self, from: BlockId, to: BlockId) {
        self[from].successors.push(to);
        self[to].predecessors.push(from);
    }

    /// Leaves the successors of `from` to the caller.
    pub fn remove_predecessor(&mut self, block: BlockId, from: BlockId) {
        let Some(position) = self[block].predecessors.iter().position(|&other| other == from) else { return };
        self[block].predecessors.remove(position);
        for index in 0..self.phis(block).len() {
            let phi = self[block].values[index];
            self[phi].args.remove(position);
        }
    }

    /// Makes `from` a predecessor of `block`, for which phis are as they are for `like`.
    pub fn add_predecessor(&mut self, block: BlockId, from: BlockId, like: BlockId) {
        for index in 0..self.phis(block).len() {
            let phi = self[block].values[index];
            let operand = self.incoming(phi, like);
            self[phi].args.push(operand);
        }
        self[block].predecessors.push(from);
    }

    pub fn rename_predecessor(&mut self, block: BlockId, old: BlockId, new: BlockId) {
        self[block].predecessors.iter_mut().filter(|from| **from == old).for_each(|from| *from = new);
    }

    /// Whether the phis of a block are the same for two of its predecessors.
    pub fn arrive_alike(&self, block: BlockId, one: BlockId, other: BlockId) -> bool {
        self.phis(block).iter().all(|&phi| self.incoming(phi, one) == self.incoming(phi, other))
    }

    /// Drops a block's test, and all its edges but the one to `to`.
    pub fn always_go(&mut self, block: BlockId, to: BlockId, why: Option<Noise>) {
        for other in core::mem::take(&mut self[block].successors).into_iter().filter(|&other| other != to) {
            self.remove_predecessor(other, block);
        }
        self[block].successors.push(to);
        (self[block].exit, self[block].operand) = (Exit::Goto, Value::UNKNOWN);
        if let Some(noise) = why {
            self.mark(self[block].exit_at, noise);
        }
    }

    /// Makes `from` go to `to` through a new block, in place of all that was between them. The phis of `to` get
    /// what they got from `like`.
    pub fn shortcut(&mut self, from: BlockId, to: BlockId, like: BlockId) -> BlockId {
        let middle = self.add_block(self[from].exit_at);
        self[middle].exit = Exit::Goto;
        self[middle].successors.push(to);
        self.add_predecessor(to, middle, like);
        self[middle].predecessors.push(from);
        self.always_go(from, middle, None);
        middle
    }

    /// Puts a new block on an edge.
    pub fn split_edge(&mut self, from: BlockId, to: BlockId) -> BlockId {
        let middle = self.add_block(self[from].exit_at);
        self[from].successors.iter_mut().filter(|next| **next == to).for_each(|next| *next = middle);
        self.rename_predecessor(to, from, middle);
        self[middle].exit = Exit::Goto;
        self[middle].predecessors.push(from);
        self[middle].successors.push(to);
        middle
    }

    /// The condition of a block that ends in a branch, with where it goes if that holds and if it does not.
    pub fn branch(&self, block: BlockId) -> Option<(Value, BlockId, BlockId)> {
        let Block { exit: Exit::Branch, operand, successors, .. } = &self[block] else { return None };
        Some((self.resolve(*operand), successors[0], successors[1]))
    }

    /// Where a block goes, if only `from` leads to it and it goes on without a test.
    pub fn arm(&self, from: BlockId, block: BlockId) -> Option<BlockId> {
        (self[block].predecessors[..] == [from] && self[block].exit == Exit::Goto)
            .then(|| self[block].successors[0])
    }

    /// Where an edge leads, past a block that is only there to keep it apart, and the predecessor that it is there.
    pub fn destination(&self, from: BlockId, to: BlockId) -> (BlockId, BlockId) {
        let is_empty = self[to].exit == Exit::Goto && self[to].values.is_empty();
        if is_empty { (self[to].successors[0], to) } else { (to, from) }
    }

    /// A branch whose two sides meet again at once, after at most one block each.
    pub fn diamond(&self, top: BlockId) -> Option<Diamond> {
        let (condition, then, otherwise) = self.branch(top)?;
        let (join, sides) = match (self.arm(top, then), self.arm(top, otherwise)) {
            (Some(one), Some(other)) if one == other => (one, [then, otherwise]),
            (Some(join), _) if join == otherwise => (join, [then, top]),
            (_, Some(join)) if join == then => (join, [top, otherwise]),
            _ => return None,
        };
        Some(Diamond { top, condition, join, sides })
    }

    /// Makes a diamond always take one side.
    pub fn take_side(&mut self, diamond: Diamond, side: BlockId, why: Option<Noise>) {
        self.always_go(diamond.top, if side == diamond.top { diamond.join } else { side }, why);
    }

    /// Changes what a phi is when control comes from `from`.
    pub fn set_incoming(&mut self, phi: Value, from: BlockId, value: Value) {
        if let Some(position) =
            self[phi].block.and_then(|block| self[block].predecessors.iter().position(|&other| other == from))
        {
            self[phi].args[position] = value;
        }
    }

    /// Whether a block has nothing that stays if its values are not used.
    pub fn is_idle(&self, block: BlockId) -> bool {
        self[block].values.iter().all(|&value| !self.op(value).is_needed() || self.resolve(value) != value)
    }

    /// Whether running a block can throw.
    pub fn can_throw(&self, block: BlockId) -> bool {
        matches!(self[block].exit, Exit::Throw | Exit::Rethrow | Exit::Fail(_))
            || self[block].values.iter().any(|&value| self.op(value).can_throw())
    }
}
