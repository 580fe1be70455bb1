//! Folds the parts of a flow graph that are one expression.
//!
//! ```text
//! if (a) x = 1 else x = 2             →      x = a ? 1 : 2
//! if (!a) goto L; if (!b) goto L      →      if (!a || !b) goto L
//! ```

use alloc::vec;
use alloc::vec::Vec;

use super::conditions::{choice, join, not};
use super::inline::inline_node;
use super::{Expr, Flow, Local, Node, NodeId, Style, count};
use crate::ir::{Effect, Exit, Op};

const ROUNDS: usize = 12;
/// A conditional expression is hard to read when it nests deeper than this.
const DEEPEST_CHOICE: usize = 40;

struct Reducer<'a> {
    flow: &'a mut Flow,
    locals: &'a mut [Local],
    style: Style,
    is_selector: &'a dyn Fn(&Expr) -> bool,
    entries: Vec<u32>,
}

pub fn reduce(flow: &mut Flow, locals: &mut [Local], style: Style, is_selector: &dyn Fn(&Expr) -> bool) {
    flow.order().into_iter().for_each(|id| inline_node(&mut flow[id], locals, style));
    let mut reducer = Reducer { flow, locals, style, is_selector, entries: Vec::new() };
    for _ in 0..ROUNDS {
        let (order, mut changed) = (reducer.flow.order(), false);
        reducer.entries = reducer.flow.entries(&order);
        for &id in order.iter().rev() {
            while reducer.skip_empty(id)
                || reducer
                    .choose(id)
                    .or_else(|| reducer.short_circuit(id))
                    .or_else(|| reducer.append(id))
                    .is_some()
            {
                changed = true;
            }
        }
        if !changed {
            break;
        }
    }
}

/// Leads every edge past the nodes that have become empty.
pub fn skip_empty_nodes(flow: &mut Flow) {
    const LONGEST_CHAIN: usize = 16;
    for id in flow.order() {
        for position in 0..flow[id].successors.len() {
            let onward = |&next: &NodeId| flow[next].next().filter(|_| flow[next].statements.is_empty());
            let last = core::iter::successors(Some(flow[id].successors[position]), onward)
                .take(LONGEST_CHAIN)
                .last();
            flow[id].successors[position] = last.unwrap_or_default();
        }
    }
}

impl Reducer<'_> {
    fn is_own(&self, id: NodeId) -> bool {
        self.entries[id as usize] == 1 && id != 0
    }

    /// The handler that two nodes can share.
    fn common_handler(&self, one: NodeId, other: NodeId) -> Option<Option<NodeId>> {
        let (one, other) = (&self.flow[one], &self.flow[other]);
        let is_neutral = |node: &Node| node.handler.is_none() && !node.can_throw();
        (one.handler == other.handler || is_neutral(one) || is_neutral(other))
            .then(|| one.handler.or(other.handler))
    }

    fn discard(&mut self, id: NodeId) -> Node {
        self.entries[id as usize] = 0;
        core::mem::replace(&mut self.flow[id], Node::new(0))
    }

    fn skip_empty(&mut self, id: NodeId) -> bool {
        for position in 0..self.flow[id].successors.len() {
            let empty = self.flow[id].successors[position];
            let is_skipped = self.is_own(empty)
                && self.flow[empty].statements.is_empty()
                && self.flow[empty].handler.is_none();
            if let Some(next) =
                self.flow[empty].next().filter(|&next| is_skipped && next != empty && empty != id)
            {
                self.flow[id].successors[position] = next;
                self.discard(empty);
                return true;
            }
        }
        false
    }

    fn append(&mut self, id: NodeId) -> Option<()> {
        let next =
            self.flow[id].next().filter(|&next| self.is_own(next) && next != id && !self.flow[id].is_edge)?;
        let (handler, absorbed) = (self.common_handler(id, next)?, self.discard(next));
        let node = &mut self.flow[id];
        node.statements.extend(absorbed.statements);
        (node.exit, node.operand, node.successors, node.exit_at, node.handler) =
            (absorbed.exit, absorbed.operand, absorbed.successors, absorbed.exit_at, handler);
        inline_node(node, self.locals, self.style);
        Some(())
    }

    fn choose(&mut self, id: NodeId) -> Option<()> {
        let (Exit::Branch, &[then, otherwise]) = (&self.flow[id].exit, &self.flow[id].successors[..]) else {
            return None;
        };
        let assigned = |arm: NodeId| {
            let [only] = &self.flow[arm].statements[..] else { return None };
            let (local, value) = only.assignment()?;
            let is_plain = self.style == Style::Dart || value.effect(self.locals) <= Effect::Reads;
            (self.is_own(arm) && is_plain && value.depth() < DEEPEST_CHOICE)
                .then_some((local, self.flow[arm].next()?))
        };
        let (local, next) =
            assigned(then).filter(|&one| Some(one) == assigned(otherwise) && then != otherwise)?;
        self.common_handler(then, otherwise)?;
        let handler = self.common_handler(id, then)?.or(self.common_handler(id, otherwise)?);
        // The compiler jumps over the first choice, so the code that comes first was written first.
        let is_swapped = self.flow[then].is_edge && !self.flow[otherwise].is_edge
            || self.flow[then].is_edge == self.flow[otherwise].is_edge
                && self.flow[then].start >= self.flow[otherwise].start;
        let [mut first, mut second] =
            [then, otherwise].map(|arm| self.discard(arm).statements[0].args[0].take());
        let mut condition = self.flow[id].operand.take();
        if is_swapped {
            (condition, first, second) = (not(condition), second, first);
        }
        let chosen = choice(condition, first, second, self.locals, self.is_selector);
        self.locals[local.index()].assignments -= 1;
        self.entries[next as usize] -= 1;
        let node = &mut self.flow[id];
        node.statements.push(Expr::assign(local, chosen, node.exit_at));
        (node.exit, node.successors, node.handler) = (Exit::Goto, vec![next], handler);
        inline_node(node, self.locals, self.style);
        Some(())
    }

    /// Whether going to either of two nodes comes to the same.
    fn lead_alike(&self, one: NodeId, other: NodeId) -> bool {
        let (first, second) = (&self.flow[one], &self.flow[other]);
        let is_copy = || {
            let agree = first.statements.len() == second.statements.len()
                && first.expressions().zip(second.expressions()).all(|(one, other)| one.same(other));
            self.is_own(one)
                && first.exit == second.exit
                && first.successors == second.successors
                && first.handler == second.handler
                && agree
        };
        one == other || matches!(first.exit, Exit::Goto | Exit::Return) && is_copy()
    }

    fn short_circuit(&mut self, id: NodeId) -> Option<()> {
        let (Exit::Branch, Style::Dart, &[then, otherwise]) =
            (&self.flow[id].exit, self.style, &self.flow[id].successors[..])
        else {
            return None;
        };
        for (second, exit) in [(otherwise, then), (then, otherwise)] {
            let node = &self.flow[second];
            if node.exit != Exit::Branch
                || !node.statements.is_empty()
                || !self.is_own(second)
                || second == id
                || node.operand.depth() > DEEPEST_CHOICE
            {
                continue;
            }
            let shared = (0..2).find(|&side| self.lead_alike(exit, node.successors[side]));
            let Some((shared, handler)) = shared
                .zip(self.common_handler(id, second))
                .filter(|_| self.flow[id].operand.depth() <= DEEPEST_CHOICE)
            else {
                continue;
            };
            let mut absorbed = self.discard(second);
            if exit == absorbed.successors[shared] {
                self.entries[exit as usize] -= 1;
            } else {
                let copy = self.discard(exit);
                copy.expressions().for_each(|value| count(self.locals, value, -1));
                copy.successors.iter().for_each(|&next| self.entries[next as usize] -= 1);
            }
            // The result keeps the second test's sense: `a || b` to its first side, or `a && b` to the other.
            let node = &mut self.flow[id];
            let first =
                if (exit == then) == (shared == 0) { node.operand.take() } else { not(node.operand.take()) };
            (node.operand, node.successors, node.handler) =
                (join(shared == 1, first, absorbed.operand.take()), absorbed.successors, handler);
            inline_node(node, self.locals, self.style);
            return Some(());
        }
        None
    }
}

/// A branch whose sides have become one only evaluates its condition.
pub fn drop_idle_branches(flow: &mut Flow, locals: &mut [Local]) {
    for node in flow
        .nodes
        .iter_mut()
        .filter(|node| node.exit == Exit::Branch && node.successors[0] == node.successors[1])
    {
        let condition = core::mem::replace(&mut node.operand, Expr::leaf(Op::Unknown, node.exit_at));
        if condition.effect(locals) >= Effect::Throws {
            node.statements.push(condition);
        } else {
            count(locals, &condition, -1);
        }
        node.exit = Exit::Goto;
        node.successors.pop();
    }
}
