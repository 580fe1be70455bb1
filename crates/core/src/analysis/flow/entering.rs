//! What the machine holds at the start of a block: the function's entry, or what its predecessors agree on.

use alloc::vec::Vec;

use super::machine::{FLAGS, FOR_CALLEE, Machine, SLOTS};
use super::node::{Node, Operands, Place, Value};
use crate::isa::Reg;
use crate::snapshot::ObjectId;

impl Machine<'_> {
    /// Sets up the state at the start of a block. False if no block that ran leads to it.
    pub fn enter(&mut self, block: u32) -> bool {
        let first_phi = self.body.definitions.len() as u32;
        let graph = &self.body.graph;
        if block == graph.entry {
            self.enter_function();
            if self.body.graph.predecessors(block).is_empty() {
                return true;
            }
        } else if let Some(handler) = graph.handlers.iter().position(|&first| first == block) {
            self.enter_handler(handler);
            return true;
        } else if let &[only] = graph.predecessors(block) {
            self.state.clear();
            self.state.extend_from_slice(&self.saved[self.saved_at[only as usize].clone()]);
            self.epoch = self.body.state(only).last_epoch;
            self.body.blocks[block as usize].dominator = Some(only);
            return self.body.state(only).reached;
        } else {
            let entered = self.merge(block);
            self.body.blocks[block as usize].phis = first_phi..self.body.definitions.len() as u32;
            return entered;
        }
        // A loop back to the very entry has no block to take its first values from.
        let reserved = |index: usize| {
            index < Reg::COUNT
                && (self.is_reserved(Reg(index as u8)) || index == usize::from(self.roles.stack.0))
        };
        let kept: Vec<_> = self
            .state
            .iter()
            .enumerate()
            .map(|(index, &held)| if reserved(index) { held } else { 0 })
            .collect();
        self.state = kept;
        true
    }

    pub fn reserve_registers(&mut self) {
        let roles = self.roles;
        self.state.clear();
        self.state.resize(SLOTS, 0);
        let reserved = [
            (Some(roles.pool), Node::Pool(roles.pool_tag)),
            (Some(roles.thread), Node::Thread(0)),
            (roles.null, Node::Object(ObjectId::NULL)),
            (roles.heap_bits, Node::HeapBase),
            (roles.dispatch_table, Node::Machine),
        ];
        reserved.into_iter().for_each(|(reg, node)| reg.into_iter().for_each(|reg| self.hold(reg, node)));
    }

    pub fn hold(&mut self, reg: Reg, node: Node) {
        let value = self.add(node);
        self.body.definitions[value.index()].float = reg.is_float();
        self.state[usize::from(reg.0)] = value.0;
    }

    fn enter_function(&mut self) {
        let roles = self.roles;
        self.reserve_registers();
        self.hold(roles.stack, Node::Frame { offset: 0, outgoing: true });
        self.hold(roles.descriptor, Node::Descriptor);
        [Some(roles.frame), roles.link].into_iter().flatten().for_each(|reg| self.hold(reg, Node::Machine));
        if self.program.snapshot.format.register_arguments {
            roles
                .arguments
                .iter()
                .chain(roles.float_arguments)
                .for_each(|&reg| self.hold(reg, Node::Incoming(Place::Register(reg))));
        }
    }

    /// The predecessors whose state counts: those that ran, and slow paths only if there are no others.
    fn counts(&self, block: u32) -> impl Fn(u32) -> bool + use<'_> {
        let any_ordinary =
            self.body.graph.predecessors(block).iter().any(|&from| self.body.is_ordinary(from));
        move |from| self.body.state(from).reached && (self.body.is_ordinary(from) || !any_ordinary)
    }

    fn held_after(&self, block: u32, location: usize) -> u32 {
        self.saved[self.saved_at[block as usize].clone()].get(location).copied().unwrap_or(0)
    }

    fn merge(&mut self, block: u32) -> bool {
        let (graph, counts) = (&self.body.graph, self.counts(block));
        let sources: Vec<_> =
            graph.predecessors(block).iter().map(|&from| Some(from).filter(|&from| counts(from))).collect();
        let is_loop =
            graph.predecessors(block).iter().any(|&from| graph.block(from).rank >= graph.block(block).rank);
        drop(counts);
        let Some(first) = sources.iter().flatten().copied().next() else { return false };
        self.body.blocks[block as usize].dominator = self.common_dominator(sources.iter().flatten().copied());
        self.epoch = self.body.state(first).last_epoch;
        if is_loop || sources.iter().flatten().any(|&from| self.body.state(from).last_epoch != self.epoch) {
            self.next_epoch();
        }
        self.state.clear();
        self.state.extend_from_slice(&self.saved[self.saved_at[first as usize].clone()]);
        if !is_loop && sources.iter().flatten().count() == 1 {
            return true;
        }
        for location in 0..self.state.len() {
            let value = Value(self.state[location] & !FOR_CALLEE);
            if value == Value::UNKNOWN {
                continue;
            }
            let (mut differs, mut lost, mut for_callee) = (false, false, FOR_CALLEE);
            for &from in sources.iter().flatten() {
                let held = self.held_after(from, location);
                lost |= held & !FOR_CALLEE == 0;
                differs |= !self.body.same(value, Value(held & !FOR_CALLEE));
                for_callee &= held;
            }
            let is_fixed = matches!(self.node(value), Node::Frame { .. } | Node::Machine)
                || location < Reg::COUNT && self.is_reserved(Reg(location as u8));
            self.state[location] = if lost
                || differs && (is_fixed || location == FLAGS || location == usize::from(Reg::TEMP.0))
            {
                0
            } else if differs || is_loop && !is_fixed && location != FLAGS {
                self.phi(&sources, location, value, is_loop).0 | for_callee
            } else {
                value.0 | for_callee
            };
        }
        true
    }

    fn phi(&mut self, sources: &[Option<u32>], location: usize, first: Value, is_loop: bool) -> Value {
        let start = self.body.operands.len() as u32;
        for source in sources {
            let held = source.map_or(0, |from| self.held_after(from, location));
            self.body.operands.push(Value(held & !FOR_CALLEE));
        }
        let phi = self.add(Node::Phi(Operands { start, count: sources.len() as u32 }));
        self.body.definitions[phi.index()].float =
            self.body.definition(first).float || matches!(self.node(first), Node::Double(_));
        if is_loop {
            self.open_phis.push((phi, location));
        }
        phi
    }

    pub fn close_loops(&mut self) {
        for (phi, location) in core::mem::take(&mut self.open_phis) {
            let (block, Node::Phi(operands)) = (self.body.definition(phi).block, self.node(phi)) else {
                continue;
            };
            for (position, slot) in operands.range().enumerate() {
                let from = self.body.graph.predecessors(block)[position];
                if self.body.graph.block(from).rank >= self.body.graph.block(block).rank
                    && self.body.is_ordinary(from)
                {
                    self.body.operands[slot] = Value(self.held_after(from, location) & !FOR_CALLEE);
                    // The loop destroys it, so nothing can be reading it.
                    if self.body.operands[slot] == Value::UNKNOWN {
                        self.body.replace(phi, Value::UNKNOWN);
                    }
                }
            }
        }
    }

    fn common_dominator(&self, blocks: impl Iterator<Item = u32>) -> Option<u32> {
        const FARTHEST: usize = 4096;
        let rank = |block: u32| self.body.graph.block(block).rank;
        let meet = |one: Option<u32>, other: Option<u32>| {
            let (mut one, mut other) = (one?, other?);
            for _ in 0..FARTHEST {
                let later = match rank(one).cmp(&rank(other)) {
                    core::cmp::Ordering::Equal => return Some(one),
                    core::cmp::Ordering::Greater => &mut one,
                    core::cmp::Ordering::Less => &mut other,
                };
                *later = self.body.state(*later).dominator?;
            }
            None
        };
        blocks.map(Some).reduce(meet)?
    }
}
