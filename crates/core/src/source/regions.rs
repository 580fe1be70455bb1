//! Finds where each `try` begins, and which nodes are inside it.

use alloc::vec;
use alloc::vec::Vec;

use super::{Expr, Flow, Local, LocalId, LocalKind, Node, NodeId};
use crate::ir::{Dominators, Exit, Loops};
use crate::program::TryRegions;

/// A function with more is shown as a state machine.
const MOST_HANDLERS: usize = 128;

/// The graph with each `try` as a node of its own, whose two successors are its body and its handler.
pub struct Regions {
    /// For each node, the handler that it throws to.
    pub throws_to: Vec<Option<NodeId>>,
    /// For each node, the innermost `try` that it is in.
    pub inside: Vec<Option<NodeId>>,
    /// For each node that starts a `try`, its handler.
    pub opens: Vec<Option<NodeId>>,
}

impl Regions {
    pub fn contains(&self, start: NodeId, node: NodeId) -> bool {
        self.around(node).any(|found| found == start)
    }

    /// From the inside out.
    pub fn around(&self, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        core::iter::successors(self.inside[node as usize], |&start| self.inside[start as usize])
            .take(MOST_HANDLERS)
    }
}

/// Whether one handler's `try` is the other's, or is written inside it.
fn is_within(flow: &Flow, table: &TryRegions, inner: NodeId, outer: NodeId) -> bool {
    let index = |handler: NodeId| flow[handler].catches.map(|caught| usize::from(caught.index));
    let mut chain =
        core::iter::successors(index(inner), |&index| table.handlers.get(index)?.outer).take(MOST_HANDLERS);
    chain.any(|found| Some(found) == index(outer))
}

pub fn find(flow: &mut Flow, table: &TryRegions, function: u32, locals: &mut Vec<Local>) -> Option<Regions> {
    let order = flow.order();
    let mut handlers: Vec<_> = order.iter().copied().filter(|&id| flow[id].catches.is_some()).collect();
    (handlers.len() <= MOST_HANDLERS).then_some(())?;
    // Inner ones first, so that an outer one can begin before them.
    let depth =
        |&handler: &NodeId| handlers.iter().filter(|&&outer| is_within(flow, table, handler, outer)).count();
    let depths: Vec<_> = handlers.iter().map(depth).collect();
    let mut ranked: Vec<_> = depths.into_iter().zip(handlers.drain(..)).collect();
    crate::collections::Order::order(&mut ranked[..]);
    let mut starts: Vec<(NodeId, NodeId)> = Vec::new();
    if !ranked.is_empty() {
        // No `try` can then begin at the entry itself.
        let first = core::mem::replace(&mut flow[0], Node::new(0));
        let (start, moved) = (first.start, flow.add(first));
        flow[0] = Node::going_to(moved, start);
    }
    for &(_, handler) in ranked.iter().rev() {
        let start = open_try(flow, table, handler, &starts, &mut |at| {
            locals.push(Local { kind: LocalKind::Temporary, function, at, reads: 1, assignments: 1 });
            LocalId(locals.len() as u32 - 1)
        })?;
        starts.push((start, handler));
    }

    let count = flow.nodes.len();
    let mut regions = Regions {
        throws_to: flow.nodes.iter_mut().map(|node| node.handler.take()).collect(),
        inside: vec![None; count],
        opens: vec![None; count],
    };
    for &(start, handler) in &starts {
        regions.opens[start as usize] = Some(handler);
        regions.throws_to[start as usize] = None;
        flow[start].successors.push(handler);
    }
    let tree = flow.dominators();
    for &(start, handler) in starts.iter().rev() {
        let is_covered = |id: NodeId| {
            regions.throws_to[id as usize].is_some_and(|own| is_within(flow, table, own, handler))
        };
        body_of(flow, &tree, start, handler, &is_covered)
            .into_iter()
            .for_each(|id| regions.inside[id as usize] = Some(start));
    }
    Some(regions)
}

/// Adds the node that starts a handler's `try`. Until the end it has an exception edge, like those that it covers.
fn open_try(
    flow: &mut Flow,
    table: &TryRegions,
    handler: NodeId,
    inner: &[(NodeId, NodeId)],
    new_local: &mut dyn FnMut(u32) -> LocalId,
) -> Option<NodeId> {
    let tree = flow.dominators();
    let loops = Loops::new(&tree);
    let is_covered = |id: NodeId| flow[id].handler.is_some_and(|own| is_within(flow, table, own, handler));
    let mut first = tree
        .order
        .iter()
        .copied()
        .filter(|&id| is_covered(id))
        .reduce(|one, other| tree.common(one, other))?;
    // A loop goes inside the `try` if the handler does not lead back into it, and all of it is covered.
    let is_whole = |&header: &NodeId| {
        !loops.contains(header, handler)
            && tree
                .order
                .iter()
                .all(|&id| !loops.contains(header, id) || is_covered(id) || !flow[id].can_throw())
    };
    let enclosed = loops.around(first).take_while(is_whole).last();
    first = enclosed.unwrap_or(first);
    let is_inner_start = inner.iter().any(|&(start, _)| start == first);
    let starts_at_exit = enclosed.is_none() && !is_covered(first) && !is_inner_start;
    let (start_at, start) = (flow[first].start, flow.nodes.len() as NodeId);
    flow.add(Node { handler: Some(handler), ..Node::going_to(first, start_at) });
    if starts_at_exit {
        let rest = split_exit(flow, first, new_local);
        (flow[first].successors[0], flow[start].successors[0]) = (start, rest);
    } else {
        for &from in tree
            .predecessors
            .get(first as usize)
            .iter()
            .filter(|&&from| enclosed.is_none() || !tree.dominates(first, from))
        {
            flow[from].successors.iter_mut().filter(|next| **next == first).for_each(|next| *next = start);
        }
    }
    if flow[first].catches.is_some() && !starts_at_exit {
        // A handler begins with the `try`, so its statements move into a node of their own.
        let moved = flow.add(Node { catches: None, ..flow[first].clone() });
        flow[first] = Node { catches: flow[first].catches, ..Node::going_to(start, start_at) };
        flow[start].successors[0] = moved;
    }
    Some(start)
}

/// Moves a node's exit into a new node after it, and gives that. What the exit tests is computed before.
fn split_exit(flow: &mut Flow, id: NodeId, new_local: &mut dyn FnMut(u32) -> LocalId) -> NodeId {
    let rest = flow.nodes.len() as NodeId;
    let node = &mut flow[id];
    let (at, mut operand) = (node.exit_at, node.operand.take());
    if operand.can_throw() {
        let local = new_local(at);
        node.statements.push(Expr::assign(
            local,
            core::mem::replace(&mut operand, Expr::read(local, at)),
            at,
        ));
    }
    let (exit, successors) = (
        core::mem::replace(&mut node.exit, Exit::Goto),
        core::mem::replace(&mut node.successors, vec![rest]),
    );
    flow.add(Node { exit, operand, successors, ..Node::new(at) })
}

/// The nodes that are covered or lead to one that is, and those after them that only assign or return.
fn body_of(
    flow: &Flow,
    tree: &Dominators,
    start: NodeId,
    handler: NodeId,
    is_covered: &dyn Fn(NodeId) -> bool,
) -> Vec<NodeId> {
    let may_belong = |id: NodeId| id != start && tree.dominates(start, id) && !tree.dominates(handler, id);
    let mut belongs = vec![false; flow.nodes.len()];
    let mut pending: Vec<_> =
        tree.order.iter().copied().filter(|&id| is_covered(id)).chain([flow[start].successors[0]]).collect();
    while let Some(id) = pending.pop() {
        if may_belong(id) && !core::mem::replace(&mut belongs[id as usize], true) {
            pending.extend(tree.predecessors.get(id as usize));
        }
    }
    for &id in tree.order.iter().filter(|&&id| may_belong(id)) {
        let follows = tree.predecessors.get(id as usize).iter().all(|&from| belongs[from as usize]);
        let is_plain = !flow[id].can_throw()
            && (flow[id].exit == Exit::Return || tree.predecessors.get(id as usize).len() == 1);
        belongs[id as usize] |= follows && (is_plain || flow[id].catches.is_some());
    }
    tree.order.iter().copied().filter(|&id| belongs[id as usize]).collect()
}
