//! Gives each value of the IR a variable and a place, and each phi its assignments.
//!
//! A floating value is computed right before its first use, and again wherever that does not dominate.

use alloc::vec;
use alloc::vec::Vec;

use smallvec::{SmallVec, smallvec};

use super::conditions::{join, not};
use super::flow::Caught;
use super::{Expr, Flow, Kind, Local, LocalId, LocalKind, Node, NodeId, count};
use crate::ir::{BlockId, Dominators, Exit, Function, Op, Value};

/// Hostile code could have a large computation repeated on every path.
const MOST_STATEMENTS: usize = 1 << 19;

/// The caller's part in scheduling: it owns the variables, and knows what contexts and closures mean.
pub trait Host {
    fn locals(&mut self) -> &mut Vec<Local>;

    /// The statements for a value that has to do with closures, if it has its own form. `operand` gives the
    /// expression for one of its operands.
    fn special(&mut self, value: Value, operand: &mut dyn FnMut(usize) -> Option<Expr>) -> Option<Special>;
}

pub enum Special {
    Value(Expr),
    Statements(Vec<Expr>),
}

struct Scheduler<'a> {
    f: &'a Function,
    host: &'a mut dyn Host,
    function: u32,
    parameters: &'a [LocalId],
    tree: Dominators,
    flow: Flow,
    /// For each value, its variable and the node that assigns it.
    placed: Vec<Option<(LocalId, NodeId)>>,
    cells: Vec<(u32, LocalId)>,
    /// Which values need no variable, because they only stand for a context.
    skipped: &'a [bool],
    /// The node being filled, and the block that it is or follows.
    node: NodeId,
    block: BlockId,
    statements: usize,
}

/// `function` is its index in its unit. None if it would take too many statements.
pub fn schedule(
    f: &Function,
    function: u32,
    parameters: &[LocalId],
    skipped: &[bool],
    host: &mut dyn Host,
) -> Option<Flow> {
    let nodes = f.blocks.iter().map(|block| Node::new(block.start)).collect();
    let (tree, flow, placed) = (f.dominators(), Flow { nodes }, vec![None; f.nodes.len()]);
    let mut scheduler = Scheduler {
        f,
        host,
        function,
        parameters,
        tree,
        flow,
        placed,
        cells: Vec::new(),
        skipped,
        node: 0,
        block: BlockId::ENTRY,
        statements: 0,
    };
    for &block in &f.order {
        scheduler.fill(block);
        if scheduler.statements > MOST_STATEMENTS {
            return None;
        }
    }
    let (flow, locals) = (scheduler.flow, scheduler.host.locals());
    flow.nodes.iter().flat_map(Node::expressions).for_each(|value| count(locals, value, 1));
    Some(flow)
}

impl Scheduler<'_> {
    fn new_local(&mut self, kind: LocalKind, at: u32) -> LocalId {
        let (function, locals) = (self.function, self.host.locals());
        locals.push(Local { kind, function, at, reads: 0, assignments: 0 });
        LocalId(locals.len() as u32 - 1)
    }

    /// The variable of a phi, which many places assign.
    fn phi_local(&mut self, value: Value) -> LocalId {
        if let Some((local, _)) = self.placed[value.index()] {
            return local;
        }
        let local = self.new_local(LocalKind::Temporary, self.f[value].at);
        self.placed[value.index()] = Some((local, self.node));
        local
    }

    fn cell(&mut self, number: u32) -> LocalId {
        if let Some(&(_, local)) = self.cells.iter().find(|cell| cell.0 == number) {
            return local;
        }
        let local = self.new_local(LocalKind::Cell, self.f[Value(number)].at);
        self.cells.push((number, local));
        local
    }

    fn push(&mut self, statement: Expr) {
        self.statements += 1;
        self.flow[self.node].statements.push(statement);
    }

    /// Whether it is short and plain enough to be written at each use.
    fn is_brief(&self, value: Value) -> bool {
        let f = self.f;
        let is_test = |value: Value| {
            matches!(f.op(value), Op::Compare(_) | Op::CompareDoubles(_) | Op::IsClass(_) | Op::Not)
        };
        f[value].block.is_none()
            && match f.op(value) {
                Op::Not | Op::OuterContext => f.op(f.arg(value, 0)) != f.op(value),
                Op::StringLength => f[f.arg(value, 0)].args.is_empty() || f[f.arg(value, 0)].block.is_some(),
                _ => {
                    f[value].args.is_empty()
                        || is_test(value) && !f[value].args.iter().any(|&arg| is_test(arg))
                }
            }
    }

    /// A variable that is assigned in a `try` may not have been by the time that its handler runs.
    fn is_available(&self, value: Value) -> bool {
        self.placed[value.index()].is_some_and(|(_, node)| {
            let is_above = || {
                let handler = self.f.blocks.get(node as usize).map(|block| block.handler);
                handler.is_some_and(|handler| handler.is_none() || handler == self.f[self.block].handler)
                    && self.tree.dominates(node, self.block.0)
            };
            self.f[value].block.is_some() || node == self.node || is_above()
        })
    }

    /// An expression for a value that is used at an instruction. What it needs is computed first.
    fn operand(&mut self, value: Value, at: u32) -> Expr {
        let mut pending: SmallVec<[_; 16]> = smallvec![(value, false)];
        while let Some((next, is_ready)) = pending.pop() {
            if self.f[next].block.is_some() || self.is_available(next) || self.statements > MOST_STATEMENTS {
                continue;
            } else if !is_ready {
                pending.push((next, true));
                pending.extend(self.f[next].args.iter().rev().map(|&arg| (arg, false)));
            } else if !self.is_brief(next) {
                let (computed, local) =
                    (self.operation(next, at), self.new_local(LocalKind::Temporary, self.f[next].at));
                self.push(Expr::assign(local, computed, at));
                self.placed[next.index()] = Some((local, self.node));
            }
        }
        self.mention(value, at)
    }

    fn mention(&mut self, value: Value, at: u32) -> Expr {
        match (self.f.op(value), self.placed[value.index()]) {
            (Op::Parameter(index), _) if usize::from(index) < self.parameters.len() => {
                Expr::read(self.parameters[usize::from(index)], at)
            }
            _ if self.is_brief(value) => self.operation(value, at),
            (_, Some((local, _))) => Expr::read(local, at),
            _ => Expr::leaf(Op::Unknown, at),
        }
    }

    fn operation(&mut self, value: Value, at: u32) -> Expr {
        let f = self.f;
        let mut args: Vec<_> = f[value].args.iter().map(|&arg| self.mention(arg, at)).collect();
        match (f.op(value), &mut args[..]) {
            (Op::Select, [condition, then, otherwise])
                if f.op(f.arg(value, 2)).is_condition() && matches!(then.op(), Op::Bool(_)) =>
            {
                let holds = then.op() == Op::Bool(true);
                join(!holds, if holds { condition.take() } else { not(condition.take()) }, otherwise.take())
            }
            (op, _) => Expr::new(Kind::Op(op), args, at),
        }
    }

    fn fill(&mut self, id: BlockId) {
        let (f, block) = (self.f, &self.f[id]);
        (self.node, self.block) = (id.0, id);
        if let Some(index) = block.catches {
            let [exception, stack_trace] =
                [LocalKind::Exception, LocalKind::StackTrace].map(|kind| self.new_local(kind, block.start));
            self.flow[id.0].catches = Some(Caught { index, exception, stack_trace });
        }
        block.values.iter().for_each(|&value| self.pinned(value));
        let operand = self.operand(block.operand, block.exit_at);
        let node = &mut self.flow[id.0];
        (node.exit, node.operand, node.exit_at, node.handler) =
            (block.exit.clone(), operand, block.exit_at, block.handler.map(|handler| handler.0));
        for &next in &block.successors {
            let has_phis = f.phis(next).iter().any(|phi| !self.skipped[phi.index()]);
            self.node = id.0;
            if has_phis && block.exit != Exit::Goto {
                self.node = self.flow.add(Node { is_edge: true, ..Node::going_to(next.0, block.exit_at) });
            }
            self.assign_phis(id, next);
            let to = if self.node == id.0 { next.0 } else { self.node };
            self.flow[id.0].successors.push(to);
        }
    }

    fn pinned(&mut self, value: Value) {
        let (f, at) = (self.f, self.f[value].at);
        let known = match (f.op(value), self.flow[self.node].catches) {
            (Op::Phi, _) if self.skipped[value.index()] => return,
            (Op::Phi, _) => {
                self.phi_local(value);
                return;
            }
            (Op::Exception, Some(caught)) => Some(caught.exception),
            (Op::StackTrace, Some(caught)) => Some(caught.stack_trace),
            _ => None,
        };
        if let Some(local) = known {
            return self.placed[value.index()] = Some((local, self.node));
        }
        let skipped = self.skipped;
        let mut args: Vec<_> =
            f[value].args.iter().map(|&arg| (!skipped[arg.index()]).then(|| self.operand(arg, at))).collect();
        let computed =
            match (self.host.special(value, &mut |position| args.get_mut(position)?.take()), f.op(value)) {
                (Some(Special::Value(computed)), _) => computed,
                (Some(Special::Statements(statements)), _) => {
                    return statements.into_iter().for_each(|statement| self.push(statement));
                }
                (None, Op::Keep(cell)) => {
                    let cell = self.cell(cell);
                    return args
                        .pop()
                        .flatten()
                        .into_iter()
                        .for_each(|kept| self.push(Expr::assign(cell, kept, at)));
                }
                (None, Op::Caught(cell)) => Expr::read(self.cell(cell), at),
                (None, op) => Expr::new(
                    Kind::Op(op),
                    args.into_iter().map(|arg| arg.unwrap_or(Expr::leaf(Op::OwnContext, at))).collect(),
                    at,
                ),
            };
        let local = self.new_local(LocalKind::Temporary, at);
        self.push(Expr::assign(local, computed, at));
        self.placed[value.index()] = Some((local, self.node));
    }

    /// The phis of a block all change at once, so none is assigned while another still needs its old value.
    fn assign_phis(&mut self, from: BlockId, to: BlockId) {
        let (f, at) = (self.f, self.f[from].exit_at);
        let mut copies = Vec::new();
        for &phi in
            f.phis(to).iter().filter(|&&phi| !self.skipped[phi.index()] && f.incoming(phi, from) != phi)
        {
            copies.push((self.phi_local(phi), self.operand(f.incoming(phi, from), at)));
        }
        while !copies.is_empty() {
            let is_free = |position: usize| {
                copies
                    .iter()
                    .enumerate()
                    .all(|(other, copy)| other == position || !copy.1.reads(copies[position].0))
            };
            self.statements += copies.len();
            match (0..copies.len()).find(|&position| is_free(position)) {
                Some(position) => {
                    let (local, value) = copies.remove(position);
                    self.push(Expr::assign(local, value, at));
                }
                None => {
                    for copy in &mut copies {
                        let saved = self.new_local(LocalKind::Temporary, at);
                        let value = core::mem::replace(&mut copy.1, Expr::read(saved, at));
                        self.push(Expr::assign(saved, value, at));
                    }
                }
            }
        }
    }
}
