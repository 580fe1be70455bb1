//! Runs a function once, block by block, on symbols instead of numbers.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::body::{Action, BlockState, Body, Effect};
use super::catching::Caught;
use super::graph::{Exit, Graph};
use super::node::{Definition, Node, Value};
use crate::analysis::Analyzer;
use crate::isa::{CompareKind, Condition, Op, Operand, Reg, Roles, Test};
use crate::program::{Layout, Program};
use crate::scan::Noise;
use crate::scan::Scanned;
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
    pub saved: Vec<u32>,
    pub saved_at: Vec<Range<usize>>,
    /// Phis at the head of a loop, with their locations. Their last operands come when the loop has run.
    pub open_phis: Vec<(Value, usize)>,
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
}
