//! What the machine holds at the start of a block: the function's entry, or what its predecessors agree on.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::flags::Flags;
use super::{FLAGS, FOR_CALLEE, Lifter, MOST_SAVED_LOCATIONS, SLOTS};
use crate::ir::{Args, BlockId, Exit, Op, Place, Representation, Value};
use crate::isa::Reg;

/// The IR's block for the start of one of the machine's. Its own first block comes before them all, so that a
/// loop can go back to the very entry.
pub fn block_for(block: u32) -> BlockId {
    BlockId(block + 1)
}

#[derive(Clone, Default)]
enum Join {
    #[default]
    Waiting,
    /// The states that have arrived, in the order of the predecessors.
    Reached(SmallVec<[Range<usize>; 2]>),
    /// With the location of each phi, for the edges that close a loop.
    Entered(Vec<(usize, Value)>),
    Skipped,
}

pub struct Joins {
    blocks: Vec<Join>,
    /// The states at the ends of blocks, in one array.
    saved: Vec<u32>,
    /// The locations that have been looked at, with a large number for anything that cannot be followed.
    work: usize,
}

impl Joins {
    pub fn new(blocks: usize) -> Joins {
        Joins {
            blocks: vec![Join::Waiting; blocks],
            saved: Vec::with_capacity((blocks * (SLOTS + 8)).min(1 << 16)),
            work: 0,
        }
    }

    pub fn is_overgrown(&self) -> bool {
        self.saved.len() + self.work > MOST_SAVED_LOCATIONS
    }

    pub fn spend(&mut self, work: usize) {
        self.work += work;
    }

    fn save(&mut self, state: &[u32]) -> Range<usize> {
        self.saved.extend_from_slice(state);
        self.saved.len() - state.len()..self.saved.len()
    }
}

impl Lifter<'_> {
    pub(super) fn reserve_registers(&mut self) {
        let roles = self.roles;
        self.state.clear();
        self.state.resize(SLOTS, 0);
        let reserved = [
            (Some(roles.pool), Op::Pool(roles.pool_tag)),
            (Some(roles.thread), Op::Thread(0)),
            (roles.null, Op::Null),
            (roles.heap_bits, Op::HeapBase),
            (roles.dispatch_table, Op::Machine),
        ];
        reserved.into_iter().for_each(|(reg, op)| reg.into_iter().for_each(|reg| self.hold(reg, op, &[])));
    }

    pub(super) fn enter_function(&mut self) {
        let roles = self.roles;
        self.f.at = self.graph.block(self.graph.entry).instructions.start as u32;
        self.f[BlockId::ENTRY].start = self.f.at;
        self.reserve_registers();
        self.hold(roles.stack, Op::Frame { offset: 0, outgoing: true }, &[]);
        self.hold(roles.descriptor, Op::Descriptor, &[]);
        [Some(roles.frame), roles.link]
            .into_iter()
            .flatten()
            .for_each(|reg| self.hold(reg, Op::Machine, &[]));
        if self.program.snapshot.format.register_arguments {
            for &reg in roles.arguments.iter().chain(roles.float_arguments) {
                self.hold(reg, Op::Incoming(Place::Register(reg)), &[]);
                if reg.is_float() {
                    self.note(self.peek(reg), Representation::Double);
                }
            }
        }
        self.go(Exit::Goto, Value::UNKNOWN, &[self.graph.entry]);
    }

    /// Ends the current block with edges to blocks of the machine's graph.
    pub(super) fn go(&mut self, exit: Exit, operand: Value, targets: &[u32]) {
        let Some(from) = self.block else { return };
        let chosen = if exit == Exit::Branch { self.registers_set_conditionally() } else { Vec::new() };
        self.leave(exit, operand);
        let mut saved = self.joins.save(&self.state);
        for (position, &target) in targets.iter().enumerate() {
            if !chosen.is_empty() {
                for &(location, held) in &chosen {
                    let value = self.f.assuming(Value(held & !FOR_CALLEE), operand, position == 0);
                    self.state[location] = value.0 | held & FOR_CALLEE;
                }
                saved = self.joins.save(&self.state);
            }
            self.f.add_edge(from, block_for(target));
            self.joins.spend(self.state.len());
            match &mut self.joins.blocks[target as usize] {
                join @ Join::Waiting => *join = Join::Reached(smallvec![saved.clone()]),
                Join::Reached(states) => states.push(saved.clone()),
                Join::Entered(phis) => {
                    for &(location, phi) in phis.iter() {
                        self.f[phi]
                            .args
                            .push(Value(self.state.get(location).map_or(0, |held| held & !FOR_CALLEE)));
                    }
                }
                Join::Skipped => self.joins.spend(MOST_SAVED_LOCATIONS),
            }
        }
    }

    /// arm32 sets registers under the condition that it then branches on. Each edge knows which value they have.
    fn registers_set_conditionally(&self) -> Vec<(usize, u32)> {
        let registers =
            self.state[..if self.layout.word == 4 { FLAGS } else { 0 }].iter().copied().enumerate();
        registers.filter(|&(_, held)| self.f.op(Value(held & !FOR_CALLEE)) == Op::Select).collect()
    }

    /// Sets up the state at the start of a block. False if nothing that ran leads to it.
    pub(super) fn enter(&mut self, id: u32) -> bool {
        let graph = self.graph;
        let arrived = core::mem::replace(&mut self.joins.blocks[id as usize], Join::Skipped);
        (self.block, self.has_thrown) = (Some(block_for(id)), false);
        let handler = graph.handlers.iter().position(|&first| first == id && id != graph.entry);
        match (arrived, handler) {
            (Join::Reached(states), None) => {
                let is_loop =
                    graph.predecessors(id).iter().any(|&from| graph.block(from).rank >= graph.block(id).rank);
                self.joins.blocks[id as usize] = Join::Entered(self.merge(&states, is_loop));
                true
            }
            (Join::Waiting, Some(handler)) => self.enter_handler(handler),
            (Join::Waiting, None) => false,
            // Compiled code never jumps to a handler.
            _ => {
                self.joins.spend(MOST_SAVED_LOCATIONS);
                false
            }
        }
    }

    /// Takes what some states agree on, and makes phis for the rest. Gives those with their locations.
    fn merge(&mut self, states: &[Range<usize>], is_loop: bool) -> Vec<(usize, Value)> {
        let mut phis = Vec::new();
        self.state.clear();
        self.state.extend_from_slice(&self.joins.saved[states[0].clone()]);
        if states.len() == 1 && !is_loop {
            return phis;
        }
        for location in 0..self.state.len() {
            let first = self.state[location] & !FOR_CALLEE;
            let is_same =
                |state: &Range<usize>| self.joins.saved[state.clone()].get(location) == Some(&first);
            if first == 0 || !is_loop && states.iter().all(is_same) {
                continue;
            }
            let held = states
                .iter()
                .map(|state| self.joins.saved[state.clone()].get(location).copied().unwrap_or(0));
            // At the start and after any call a register holds what could be a double, so only the other paths can say.
            let is_spare = |one: u32| {
                location < FLAGS
                    && match self.f.op(Value(one & !FOR_CALLEE)) {
                        Op::Incoming(Place::Register(reg)) => reg.is_float(),
                        op => op == Op::FloatResult,
                    }
            };
            let telling = held.clone().filter(|&one| !is_spare(one));
            let for_callee = telling.reduce(|all, one| all & one).unwrap_or(0) & FOR_CALLEE;
            let mut values = held.map(|held| Value(held & !FOR_CALLEE));
            let differs = values.clone().any(|value| value.0 != first);
            let is_passing = location == FLAGS || location == usize::from(Reg::TEMP.0);
            let is_fixed = is_passing
                || self.is_machine(Value(first))
                || location < FLAGS && self.is_reserved(Reg(location as u8));
            if location == FLAGS
                && differs
                && !is_loop
                && let Some(guard) = self.skipping_guard()
                && let (Some(then), Some(otherwise)) = (values.next(), values.next())
            {
                self.flags.push(Flags::Either { guard, then: then.0, otherwise: otherwise.0 });
                self.state[FLAGS] = self.flags.len() as u32 - 1;
                continue;
            }
            self.state[location] =
                if is_fixed && differs || is_passing && is_loop || values.clone().any(|value| value.0 == 0) {
                    0
                } else if differs || is_loop && !is_fixed {
                    let operands: Args = values.by_ref().collect();
                    let phi = self.emit(Op::Phi, &operands);
                    if location < FLAGS && Reg(location as u8).is_float() && self.layout.word == 8 {
                        self.note(phi, Representation::Double);
                    }
                    phis.push((location, phi));
                    phi.0 | for_callee
                } else {
                    first | for_callee
                };
        }
        phis
    }

    /// If the current block is where a branch over a few computations ends, the condition under which it is taken.
    fn skipping_guard(&self) -> Option<Value> {
        let &[top, side] = &self.f[self.block?].predecessors[..] else { return None };
        let (condition, _, fallen) = self.f.branch(top)?;
        (fallen == side && self.f[side].predecessors.len() == 1 && self.f[side].values.is_empty())
            .then_some(condition)
    }

    /// Goes on in a new block.
    pub(super) fn start_block(&mut self) {
        let Some(from) = self.block else { return };
        let next = self.f.add_block(self.f.at);
        self.leave(Exit::Goto, Value::UNKNOWN);
        self.f.add_edge(from, next);
        (self.block, self.has_thrown) = (Some(next), false);
    }

    /// Runs an effect, in a block of its own if the current instruction is conditional.
    pub(super) fn conditionally(&mut self, effect: impl FnOnce(&mut Self)) {
        let (Some(guard), Some(from)) = (self.guard, self.block) else { return effect(self) };
        let (taken, join) = (self.f.add_block(self.f.at), self.f.add_block(self.f.at));
        self.leave(Exit::Branch, guard);
        self.f.add_edge(from, taken);
        self.f.add_edge(from, join);
        let mut states = vec![self.joins.save(&self.state)];
        (self.block, self.has_thrown, self.guard) = (Some(taken), false, None);
        effect(self);
        if let Some(end) = self.block {
            self.leave(Exit::Goto, Value::UNKNOWN);
            self.f.add_edge(end, join);
            states.push(self.joins.save(&self.state));
        }
        (self.block, self.has_thrown, self.guard) = (Some(join), false, Some(guard));
        self.merge(&states, false);
    }
}
