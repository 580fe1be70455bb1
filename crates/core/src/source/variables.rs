//! Merges variables that are copied into each other and are never needed at the same time.
//!
//! ```text
//! next = i + 1; if (next < n) { i = next; continue }      →      i = i + 1; if (i < n) continue
//! ```

use alloc::vec;
use alloc::vec::Vec;

use hashbrown::HashMap;

use super::{Expr, Flow, Kind, Local, LocalId, LocalKind, NodeId, count};

/// Beyond this many variables in copies, the rest keep their copies.
const MOST_CANDIDATES: usize = 1024;
const MOST_WORK: usize = 1 << 24;

#[derive(Clone, PartialEq)]
struct Set(Vec<u64>);

impl Set {
    fn has(&self, at: usize) -> bool {
        self.0[at / 64] >> (at % 64) & 1 == 1
    }

    fn put(&mut self, at: usize, present: bool) {
        self.0[at / 64] = self.0[at / 64] & !(1 << (at % 64)) | u64::from(present) << (at % 64);
    }

    fn add(&mut self, other: &Set) {
        self.0.iter_mut().zip(&other.0).for_each(|(ours, theirs)| *ours |= theirs);
    }

    fn meets(&self, other: &Set) -> bool {
        self.0.iter().zip(&other.0).any(|(ours, theirs)| ours & theirs != 0)
    }
}

struct Liveness<'a> {
    flow: &'a Flow,
    numbers: &'a HashMap<LocalId, usize>,
    at_start: Vec<Set>,
    /// For each variable, those that are live where it is assigned.
    conflicts: Vec<Set>,
}

impl Liveness<'_> {
    /// Goes backwards through a node, and gives what is live at its start.
    fn through(&mut self, id: NodeId, mut live: Set) -> Set {
        let node = &self.flow[id];
        node.successors.iter().for_each(|&next| live.add(&self.at_start[next as usize]));
        let number = |local: LocalId| self.numbers.get(&local).copied();
        for statement in node.expressions().rev() {
            node.handler.iter().for_each(|&handler| live.add(&self.at_start[handler as usize]));
            if let Some((assigned, value)) =
                statement.assignment().and_then(|(local, value)| Some((number(local)?, value)))
            {
                let mut others = live.clone();
                value.local().and_then(number).into_iter().for_each(|source| others.put(source, false));
                self.conflicts[assigned].add(&others);
                live.put(assigned, false);
            }
            statement.for_each(&mut |part| {
                part.local().and_then(number).into_iter().for_each(|read| live.put(read, true))
            });
        }
        node.handler.iter().for_each(|&handler| live.add(&self.at_start[handler as usize]));
        live
    }
}

/// With `keeps_first`, nothing is ever assigned to the first parameter.
pub fn coalesce(flow: &mut Flow, locals: &mut [Local], keeps_first: bool) {
    let order = flow.order();
    let is_free = |local: LocalId| match locals[local.index()].kind {
        LocalKind::Parameter(0) => !keeps_first,
        kind => matches!(kind, LocalKind::Temporary | LocalKind::Cell | LocalKind::Parameter(_)),
    };
    let copy = |statement: &Expr| {
        statement
            .assignment()
            .and_then(|(to, value)| Some([to, value.local()?]))
            .filter(|pair| pair.iter().all(|&local| is_free(local)))
    };
    // Later copies are deeper in loops, or close them, so they matter more.
    let copies: Vec<_> = order
        .iter()
        .rev()
        .flat_map(|&id| flow[id].statements.iter().filter_map(copy))
        .take(MOST_CANDIDATES / 2)
        .collect();
    let (mut numbers, mut candidates) = (HashMap::new(), Vec::new());
    for &local in copies.iter().flatten() {
        numbers.entry(local).or_insert_with(|| {
            candidates.push(local);
            candidates.len() - 1
        });
    }
    let empty = Set(vec![0; candidates.len().div_ceil(64)]);
    let mut liveness = Liveness {
        flow,
        numbers: &numbers,
        at_start: vec![empty.clone(); flow.nodes.len()],
        conflicts: vec![empty.clone(); candidates.len()],
    };
    let (mut changed, mut work) = (!copies.is_empty(), 0);
    while core::mem::take(&mut changed) {
        for &id in order.iter().rev() {
            let live = liveness.through(id, empty.clone());
            changed |= core::mem::replace(&mut liveness.at_start[id as usize], live)
                != liveness.at_start[id as usize];
            work += (1 + flow[id].statements.len()) * empty.0.len();
        }
        if work > MOST_WORK {
            return;
        }
    }

    let mut conflicts = liveness.conflicts;
    let mut members = vec![empty; candidates.len()];
    (0..candidates.len()).for_each(|number| members[number].put(number, true));
    let mut leaders: Vec<_> = (0..candidates.len()).collect();
    let is_parameter =
        |number: usize| matches!(locals[candidates[number].index()].kind, LocalKind::Parameter(_));
    for pair in copies {
        let [one, other] = pair.map(|local| leaders[numbers[&local]]);
        let (kept, merged) =
            if is_parameter(other) || !is_parameter(one) && candidates[other] < candidates[one] {
                (other, one)
            } else {
                (one, other)
            };
        if kept != merged
            && !is_parameter(merged)
            && !conflicts[kept].meets(&members[merged])
            && !conflicts[merged].meets(&members[kept])
        {
            let (theirs, their_conflicts) = (members[merged].clone(), conflicts[merged].clone());
            members[kept].add(&theirs);
            conflicts[kept].add(&their_conflicts);
            (0..candidates.len())
                .filter(|&number| theirs.has(number))
                .for_each(|number| leaders[number] = kept);
        }
    }
    let renamed = |local: LocalId| numbers.get(&local).map_or(local, |&number| candidates[leaders[number]]);
    for &local in &candidates {
        if locals[local.index()].kind == LocalKind::Cell
            && locals[renamed(local).index()].kind == LocalKind::Temporary
        {
            locals[renamed(local).index()].kind = LocalKind::Cell;
        }
    }
    order.into_iter().filter(|_| !candidates.is_empty()).for_each(|id| rename(flow, id, locals, &renamed));
}

fn rename(flow: &mut Flow, id: NodeId, locals: &mut [Local], renamed: &dyn Fn(LocalId) -> LocalId) {
    let node = &mut flow[id];
    node.expressions().for_each(|value| count(locals, value, -1));
    for value in node.statements.iter_mut().chain([&mut node.operand]) {
        value.for_each_mut(&mut |part| {
            if let Kind::Local(local) | Kind::Assign(local) = &mut part.kind {
                *local = renamed(*local);
            }
        });
    }
    node.statements
        .retain(|statement| statement.assignment().is_none_or(|(local, value)| value.local() != Some(local)));
    node.expressions().for_each(|value| count(locals, value, 1));
}
