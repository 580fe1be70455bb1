//! Finds the values that a function needs. This runs after every pass, so it keeps its memory between runs.

use alloc::vec::Vec;

use super::{Function, Op, Value};
use crate::collections::Order;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Visit {
    Unseen,
    /// Its operands are being visited.
    Open,
    Done,
}

/// A walk in depth from the values that have an effect, through their operands.
#[derive(Clone, Debug, Default)]
pub struct Walk {
    visits: Vec<Visit>,
    /// Where the walk is still to start from, the next one last.
    roots: Vec<Value>,
    /// The open values, each with the number of its operands that have been visited.
    path: Vec<(Value, u32)>,
    /// By their cells. They are needed only if a handler reads the cell.
    keeps: Vec<(u32, Value)>,
    has_simplified: bool,
}

impl Function {
    /// Fills `live`, and drops the other values from their blocks. True if some were simplified on the way.
    pub fn collect_live(&mut self) -> bool {
        let mut walk = core::mem::take(&mut self.walk);
        walk.start(self);
        while let Some(root) = walk.roots.pop() {
            walk.enter(self, root);
            walk.finish_path(self);
        }
        let changed = walk.sweep(self) | walk.has_simplified;
        self.walk = walk;
        changed
    }

    /// Whether `collect_live` met a value that is kept for a handler.
    pub fn has_cells(&self) -> bool {
        !self.walk.keeps.is_empty()
    }
}

impl Walk {
    fn start(&mut self, f: &mut Function) {
        f.live.clear();
        f.live.reserve(f.nodes.len());
        self.roots.reserve(f.nodes.len());
        self.visits.clear();
        self.visits.resize(f.nodes.len(), Visit::Unseen);
        self.keeps.clear();
        self.has_simplified = false;
        for &block in f.order.iter().rev() {
            self.roots.push(f[block].operand);
            for &value in f[block].values.iter().rev() {
                match f[value].op {
                    _ if f.is_replaced(value) => {}
                    Op::Keep(cell) => self.keeps.push((cell, value)),
                    op if op.is_needed() => self.roots.push(value),
                    _ => {}
                }
            }
        }
        self.keeps.order();
    }

    #[inline(always)]
    fn enter(&mut self, f: &mut Function, value: Value) {
        let value = f.resolve(value);
        if self.visits[value.index()] == Visit::Unseen {
            self.open(f, value);
        }
    }

    fn open(&mut self, f: &mut Function, value: Value) {
        let node = &f[value];
        match node.op {
            // What it merges may come after it.
            Op::Phi => self.roots.extend_from_slice(&node.args),
            Op::Caught(cell) => {
                let own = &self.keeps[self.keeps.partition_point(|&(other, _)| other < cell)..];
                self.roots.extend(own.iter().take_while(|&&(other, _)| other == cell).map(|&(_, keep)| keep));
            }
            _ if node.args.is_empty() => {}
            _ => {
                self.visits[value.index()] = Visit::Open;
                return self.path.push((value, 0));
            }
        }
        self.visits[value.index()] = Visit::Done;
        f.live.push(value);
    }

    fn finish_path(&mut self, f: &mut Function) {
        'path: while let Some((value, visited)) = self.path.last_mut() {
            let (value, args) = (*value, &f[*value].args[..]);
            while let Some(&arg) = args.get(*visited as usize) {
                *visited += 1;
                let arg = f.resolve(arg);
                if self.visits[arg.index()] == Visit::Unseen {
                    self.open(f, arg);
                    continue 'path;
                }
            }
            self.path.pop();
            let is_settled = |&arg: &Value| !f.is_replaced(arg) && self.visits[arg.index()] == Visit::Done;
            if f[value].block.is_some() || args.iter().all(is_settled) {
                self.visits[value.index()] = Visit::Done;
                f.live.push(value);
            } else {
                self.renew(f, value);
            }
        }
    }

    /// Replaces a floating value whose operands have changed.
    fn renew(&mut self, f: &mut Function, value: Value) {
        // Replacements can leave a value that is computed from itself, which would be refreshed for ever.
        let is_circular = f[value].args.iter().any(|&arg| self.visits[f.resolve(arg).index()] == Visit::Open);
        self.visits[value.index()] = Visit::Done;
        if is_circular {
            f.remove(value);
            self.has_simplified = true;
        } else {
            f.refresh(value);
            self.visits.resize(f.nodes.len(), Visit::Unseen);
            // Only what became simpler can leave something else dead.
            let (fresh, is_seen) = (f.resolve(value), |it: Value| self.visits[it.index()] != Visit::Unseen);
            self.has_simplified |= f.op(fresh) != f.op(value)
                || is_seen(fresh)
                || !f[fresh].args.iter().all(|&arg| is_seen(arg));
        }
        self.enter(f, value);
    }

    /// Keeps the live values in their blocks, with their operands up to date. True if a phi got a floating one.
    fn sweep(&self, f: &mut Function) -> bool {
        let mut changed = false;
        for index in 0..f.order.len() {
            let block = f.order[index];
            let mut values = core::mem::take(&mut f[block].values);
            values.retain(|&value| self.visits[value.index()] != Visit::Unseen && !f.is_replaced(value));
            for &value in &values {
                if !f[value].args.iter().any(|&arg| f.is_replaced(arg)) {
                    continue;
                }
                for position in 0..f[value].args.len() {
                    let arg = f.arg(value, position);
                    changed |= core::mem::replace(&mut f[value].args[position], arg) != arg
                        && f.is_phi(value)
                        && f[arg].block.is_none();
                }
            }
            (f[block].values, f[block].operand) = (values, f.resolve(f[block].operand));
        }
        changed
    }
}
