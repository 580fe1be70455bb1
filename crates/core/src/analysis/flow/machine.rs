//! Runs a function once, block by block, on symbols instead of numbers.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::body::{Action, BlockState, Body, Effect};
use super::catching::Caught;
use super::graph::{Exit, Graph};
use super::node::{Definition, Node, Place, Value};
use crate::analysis::stubs::Noise;
use crate::analysis::{Analyzer, Scanned};
use crate::isa::{CompareKind, Condition, Op, Operand, Reg, Roles, Test};
use crate::program::{Layout, Program};
use crate::snapshot::ObjectId;

/// The flags come after the registers, and the stack slots after them.
pub(super) const FLAGS: usize = Reg::COUNT;
pub(super) const SLOTS: usize = FLAGS + 1;
/// In a location, says that it was written for a callee and has not been used since.
pub(super) const FOR_CALLEE: u32 = 1 << 31;
const MOST_VALUES: usize = 2 << 20;
const MOST_SAVED_LOCATIONS: usize = 16 << 20;

pub(super) struct Machine<'a> {
    pub analyzer: &'a Analyzer,
    pub program: &'a Program,
    pub layout: Layout,
    pub roles: &'static Roles,
    pub code: &'a Scanned,
    pub body: Body,
    /// What each register and stack slot holds.
    pub state: Vec<u32>,
    pub block: u32,
    pub at: u32,
    pub epoch: u32,
    /// The test that the current instruction happens under.
    pub guard: Value,
    /// The string that the prologue last compared a name in the descriptor with.
    pub sought_name: ObjectId,
    /// The values of the stack parameters that have been read, by their place.
    pub stack_parameters: Vec<Value>,
    /// For each exception handler.
    pub caught: Vec<Caught>,
    /// The last result that also set the flags, and the instruction that gave it.
    pub carrying: (Value, u32),
    epochs: u32,
    /// The state at the end of each block, in one array.
    saved: Vec<u32>,
    saved_at: Vec<Range<usize>>,
    /// Phis at the head of a loop, with their locations. Their last operands come when the loop has run.
    open_phis: Vec<(Value, usize)>,
}

impl<'a> Machine<'a> {
    /// None if the function is too large or too tangled.
    pub fn run(analyzer: &'a Analyzer, code: &'a Scanned) -> Option<Body> {
        let (program, regions) = (&analyzer.program, analyzer.program.try_regions(code.id));
        let graph = Graph::new(analyzer, code, &regions)?;
        let (blocks, count) = (graph.blocks.len(), code.count());
        let mut machine = Machine {
            analyzer,
            program,
            layout: program.layout,
            roles: analyzer.isa?.roles(),
            code,
            caught: vec![Caught::default(); regions.handlers.len()],
            body: Body {
                code: code.id,
                definitions: Vec::with_capacity(count + 16),
                replacements: Vec::with_capacity(count + 16),
                operands: Vec::with_capacity(count / 2),
                effects: Vec::with_capacity(count / 4),
                calls: Vec::with_capacity(graph.callees.len()),
                blocks: vec![BlockState::default(); blocks],
                noise: vec![None; count],
                graph,
                regions,
                ..Body::default()
            },
            state: Vec::with_capacity(SLOTS + 32),
            block: 0,
            at: 0,
            epoch: 0,
            guard: Value::UNKNOWN,
            sought_name: ObjectId::ABSENT,
            stack_parameters: Vec::new(),
            carrying: (Value::UNKNOWN, 0),
            epochs: 0,
            saved: Vec::with_capacity((blocks * (SLOTS + 8)).min(1 << 16)),
            saved_at: vec![0..0; blocks],
            open_phis: Vec::new(),
        };
        machine.add(Node::Unknown);
        for rank in 0..machine.body.graph.order.len() {
            machine.run_block(machine.body.graph.order[rank]);
            if machine.body.definitions.len() + machine.body.operands.len() > MOST_VALUES
                || machine.saved.len() > MOST_SAVED_LOCATIONS
            {
                return None;
            }
        }
        machine.close_loops();
        Some(machine.body)
    }

    #[inline]
    pub fn add(&mut self, node: Node) -> Value {
        self.body.define(Definition {
            node,
            at: self.at,
            block: self.block,
            epoch: self.epoch,
            float: false,
            read: false,
            is_address: false,
        })
    }

    #[inline]
    pub fn node(&self, value: Value) -> Node {
        self.body.node(value)
    }

    pub fn mark(&mut self, noise: Noise) {
        self.body.mark(self.at, noise);
    }

    /// Memory may have changed.
    pub fn next_epoch(&mut self) {
        self.epochs += 1;
        self.epoch = self.epochs;
    }

    pub fn effect(&mut self, action: Action) {
        self.body.effects.push(Effect {
            action,
            at: self.at,
            block: self.block,
            epoch: self.epoch,
            guard: self.guard,
        });
    }

    /// What a register holds, without that counting as a use.
    #[inline]
    pub fn peek(&self, reg: Reg) -> Value {
        Value(self.state[usize::from(reg.0)] & !FOR_CALLEE)
    }

    pub fn is_for_callee(&self, reg: Reg) -> bool {
        self.state[usize::from(reg.0)] & FOR_CALLEE != 0
    }

    /// The same, after which it no longer counts as set for a callee.
    #[inline]
    pub fn take(&mut self, reg: Reg) -> Value {
        self.state[usize::from(reg.0)] &= !FOR_CALLEE;
        self.peek(reg)
    }

    #[inline]
    pub fn read(&mut self, reg: Reg) -> Value {
        let value = self.take(reg);
        let value = if self.guard == Value::UNKNOWN { value } else { self.assuming(value, self.guard, true) };
        self.body.definitions[value.index()].read = true;
        value
    }

    /// The side of an earlier choice on the same flags that `test` decides.
    fn assuming(&self, value: Value, test: Value, holds: bool) -> Value {
        let Node::Select { test: earlier, then, otherwise } = self.node(value) else { return value };
        match (self.node(earlier), self.node(test)) {
            (Node::Test { flags, condition }, Node::Test { flags: same, condition: now })
                if flags == same =>
            {
                let now = if holds { now } else { now.negated() };
                if now == condition {
                    then
                } else if now == condition.negated() {
                    otherwise
                } else {
                    value
                }
            }
            _ => value,
        }
    }

    #[inline]
    pub fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Reg(reg) => self.read(reg),
            Operand::Imm(number) => self.add(Node::Int(number)),
        }
    }

    #[inline]
    pub fn write(&mut self, reg: Reg, mut value: Value) {
        if self.is_reserved(reg) {
            return;
        }
        if self.guard != Value::UNKNOWN && reg != Reg::TEMP {
            let otherwise = self.assuming(self.peek(reg), self.guard, false);
            value = self.select(self.guard, value, otherwise);
        }
        if reg == self.roles.stack || reg == self.roles.frame {
            return self.move_stack(reg, value);
        }
        if reg.is_float() && value != Value::UNKNOWN {
            match self.node(value) {
                Node::Int(bits) => value = self.add(Node::Double(bits as u64)),
                _ => self.body.definitions[value.index()].float |= self.body.definition(value).at == self.at,
            }
        }
        self.state[usize::from(reg.0)] = value.0 | FOR_CALLEE;
    }

    /// Code that calls C saves and restores these, always with what they are reserved for.
    #[inline]
    pub fn is_reserved(&self, reg: Reg) -> bool {
        let roles = self.roles;
        reg == roles.pool
            || reg == roles.thread
            || [roles.null, roles.heap_bits, roles.dispatch_table].contains(&Some(reg))
    }

    pub fn test(&mut self, condition: Condition) -> Value {
        let flags = Value(self.state[FLAGS]);
        self.add(Node::Test { flags, condition })
    }

    fn run_block(&mut self, block: u32) {
        let instructions = self.body.graph.block(block).instructions.clone();
        (self.block, self.at, self.guard) = (block, instructions.start as u32, Value::UNKNOWN);
        if !self.enter(block) {
            return;
        }
        let first_effect = self.body.effects.len() as u32;
        self.body.blocks[block as usize].first_epoch = self.epoch;
        let code = self.code;
        for index in instructions {
            self.at = index as u32;
            if let Some(noise) = self.body.graph.passed_over(index) {
                self.body.noisy_tests.push((Value(self.state[FLAGS]), noise));
                self.mark(noise);
                continue;
            }
            self.guard = code.lifted.instructions[index]
                .predicate
                .map_or(Value::UNKNOWN, |condition| self.test(condition));
            code.ops(index).iter().for_each(|op| self.execute(op));
        }
        let slow = self.slow_path_kind(first_effect);
        if slow.is_some() {
            self.body.effects.truncate(first_effect as usize);
        }
        let state = &mut self.body.blocks[block as usize];
        (state.reached, state.slow, state.last_epoch) = (true, slow, self.epoch);
        state.effects = first_effect..self.body.effects.len() as u32;
        if !self.body.graph.successors(block).is_empty() {
            self.saved_at[block as usize] = self.saved.len()..self.saved.len() + self.state.len();
            self.saved.extend_from_slice(&self.state);
        }
    }

    #[inline]
    fn execute(&mut self, op: &Op) {
        match *op {
            Op::Load { dst, address, width, .. } => {
                let value = self.load(address, width, dst);
                self.write(dst, value);
            }
            Op::Store { src, address, width } => self.store(src, address, width),
            Op::Compare { kind, lhs, rhs, width } => {
                let (lhs, rhs) = (self.operand(lhs), self.operand(rhs));
                self.state[FLAGS] = match self.guard {
                    Value::UNKNOWN => self.compare(kind, lhs, rhs, width),
                    _ => self.compare_upper_halves(kind),
                }
                .0;
            }
            Op::ClobberFlags => self.state[FLAGS] = self.add(Node::Opaque).0,
            Op::Branch { test, .. } => self.branch(test),
            Op::Jump { target }
                if matches!(self.body.graph.block(self.block).exit, Exit::Switch(_)) && self.is_last() =>
            {
                self.body.blocks[self.block as usize].test = self.read(target);
            }
            Op::Jump { target } => self.call(Some(target), true),
            Op::Call { .. } => self.call(None, false),
            Op::CallIndirect { target } => self.call(Some(target), false),
            Op::Return => {
                let value =
                    self.read(if self.returns_float() { self.roles.float_result } else { self.roles.result });
                self.effect(Action::Return(value));
                self.mark(Noise::Epilogue);
            }
            Op::Trap => self.mark(Noise::Unreachable),
            _ => self.compute(op),
        }
    }

    /// The result is in whichever of the two registers was set for no other use, or else set last.
    fn returns_float(&self) -> bool {
        let (value, float) = (self.peek(self.roles.result), self.peek(self.roles.float_result));
        let is_later = match self.node(float) {
            Node::Unknown | Node::Incoming(_) => return self.is_for_callee(self.roles.float_result),
            Node::FloatResult(_) | Node::Phi(_) => value == Value::UNKNOWN,
            _ => float > value,
        };
        self.is_for_callee(self.roles.float_result) || !self.is_for_callee(self.roles.result) && is_later
    }

    fn is_last(&self) -> bool {
        self.at as usize == self.body.graph.last(self.block)
    }

    fn branch(&mut self, test: Test) {
        let test = match test {
            Test::Always => Value::UNKNOWN,
            Test::Flags(condition) => {
                let condition = self.of_whole_integers(condition);
                self.test(condition)
            }
            Test::Bits { reg, mask, zero } => {
                let (value, is_whole) = (self.read(reg), mask.count_ones() >= 32);
                let (kind, rhs) =
                    if is_whole { (CompareKind::Sub, 0) } else { (CompareKind::And, mask as i64) };
                let rhs = self.add(Node::Int(rhs));
                let flags = self.compare(kind, value, rhs, if mask >> 32 == 0 && is_whole { 4 } else { 8 });
                self.add(Node::Test {
                    flags,
                    condition: if zero { Condition::Equal } else { Condition::NotEqual },
                })
            }
        };
        if self.body.graph.callee_at(self.at as usize).is_some() {
            self.guard = test;
            self.call(None, true);
        } else {
            self.body.blocks[self.block as usize].test = test;
        }
    }

    /// Sets up the state at the start of a block. False if no block that ran leads to it.
    fn enter(&mut self, block: u32) -> bool {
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
        let phi = self.add(Node::Phi(super::node::Operands { start, count: sources.len() as u32 }));
        self.body.definitions[phi.index()].float =
            self.body.definition(first).float || matches!(self.node(first), Node::Double(_));
        if is_loop {
            self.open_phis.push((phi, location));
        }
        phi
    }

    fn close_loops(&mut self) {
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
