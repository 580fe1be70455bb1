//! From the operations of machine code to the IR: the function is run once, block by block, on symbols.
//!
//! Lifting follows registers and stack slots, and knows what the VM's stubs take and give. It decides nothing
//! about how the code will look.

mod arithmetic;
mod callee;
mod calls;
mod catching;
mod flags;
mod graph;
mod memory;
mod merging;
mod stubs;

use alloc::vec;
use alloc::vec::Vec;

pub use graph::Graph;

use crate::analysis::Analyzer;
use crate::ir::{BlockId, Exit, Function, Op, Place, Representation, Unary, Value};
use crate::isa::{self, Operand, Reg, Roles, Test};
use crate::program::{Layout, Program, TryRegions};
use crate::scan::{Noise, Scanned};
use crate::snapshot::ObjectId;

/// The flags come after the registers, and the stack slots after them.
const FLAGS: usize = Reg::COUNT;
const SLOTS: usize = FLAGS + 1;
/// In a location, says that it was written for a callee and has not been used since.
const FOR_CALLEE: u32 = 1 << 31;
const MOST_VALUES: usize = 1 << 20;
/// Room for a function of the usual kind that is ten times as long as the longest real one.
const MOST_SAVED_LOCATIONS: usize = 48 << 20;

/// A function in the IR, and what only its machine code shows.
pub struct Lifted {
    pub function: Function,
    pub graph: Graph,
    pub regions: TryRegions,
    /// For each block of the graph, whether it holds only bookkeeping that rarely runs.
    pub is_slow: Vec<bool>,
    /// The parameters that an instruction reads, if only to move them.
    pub reads: Vec<Place>,
    pub reads_descriptor: bool,
}

struct Lifter<'a> {
    analyzer: &'a Analyzer,
    program: &'a Program,
    layout: Layout,
    roles: &'static Roles,
    /// For each register, whether it is one of those that the VM keeps for itself.
    reserved: [bool; Reg::COUNT],
    code: &'a Scanned,
    graph: &'a Graph,
    regions: &'a TryRegions,
    f: Function,
    /// What each register and stack slot holds.
    state: Vec<u32>,
    /// The block being filled. None once control has left it.
    block: Option<BlockId>,
    /// The block of the machine's graph that is being run.
    running: u32,
    /// The condition that the current instruction happens under.
    guard: Option<Value>,
    flags: Vec<flags::Flags>,
    /// The string that the prologue last compared a name in the descriptor with.
    sought_name: ObjectId,
    joins: merging::Joins,
    /// For each handler, the places that can throw to it.
    throws: Vec<Vec<catching::Site>>,
    /// Whether something in the current block can throw.
    has_thrown: bool,
    is_slow: Vec<bool>,
    reads: Vec<Place>,
    reads_descriptor: bool,
}

/// None if the function is too large or too tangled.
pub fn lift(analyzer: &Analyzer, code: &Scanned) -> Option<Lifted> {
    let (program, regions) = (&analyzer.program, analyzer.program.try_regions(code.id));
    let graph = Graph::new(analyzer, code, &regions)?;
    let (roles, mut reserved) = (analyzer.isa?.roles(), [false; Reg::COUNT]);
    for reg in [Some(roles.pool), Some(roles.thread), roles.null, roles.heap_bits, roles.dispatch_table] {
        reg.into_iter().for_each(|reg| reserved[usize::from(reg.0)] = true);
    }
    let mut lifter = Lifter {
        analyzer,
        program,
        layout: program.layout,
        roles,
        reserved,
        code,
        graph: &graph,
        regions: &regions,
        f: Function::new(analyzer.vm, code.count()),
        state: Vec::with_capacity(SLOTS + 32),
        block: Some(BlockId::ENTRY),
        running: graph.entry,
        guard: None,
        flags: vec![flags::Flags::Unknown],
        sought_name: ObjectId::ABSENT,
        joins: merging::Joins::new(graph.blocks.len()),
        throws: regions.handlers.iter().map(|_| Vec::new()).collect(),
        has_thrown: false,
        is_slow: vec![true; graph.blocks.len()],
        reads: Vec::new(),
        reads_descriptor: false,
    };
    lifter.f.blocks.reserve(graph.blocks.len() + graph.blocks.len() / 4);
    graph.blocks.iter().for_each(|block| _ = lifter.f.add_block(block.instructions.start as u32));
    lifter.enter_function();
    for &block in &graph.order {
        lifter.run_block(block);
        if lifter.f.nodes.len() > MOST_VALUES || lifter.joins.is_overgrown() {
            return None;
        }
    }
    let Lifter { f: mut function, is_slow, reads, reads_descriptor, .. } = lifter;
    function.order = function.reachable_blocks();
    for (id, block) in graph.blocks.iter().enumerate().filter(|&(id, _)| is_slow[id]) {
        let own = function.noise[block.instructions.clone()].iter().flatten().next().copied();
        let noise =
            own.unwrap_or(if (id as u32) < graph.entry { Noise::ReceiverCheck } else { Noise::Unreachable });
        function.noise[block.instructions.clone()].fill(Some(noise));
    }
    Some(Lifted { function, graph, regions, is_slow, reads, reads_descriptor })
}

impl Lifter<'_> {
    fn at(&self) -> usize {
        self.f.at as usize
    }

    fn mark(&mut self, noise: Noise) {
        self.f.mark(self.f.at, noise);
    }

    /// Adds a pinned value.
    fn emit(&mut self, op: Op, args: &[Value]) -> Value {
        if op.can_throw() {
            self.may_throw();
        }
        self.block.map_or(Value::UNKNOWN, |block| self.f.append(block, op, args))
    }

    fn leave(&mut self, exit: Exit, operand: Value) {
        if let Some(block) = self.block.take() {
            let at = self.f.at;
            let block = &mut self.f[block];
            (block.exit, block.operand, block.exit_at) = (exit, operand, at);
        }
    }

    /// Says how a value is held, unless that is known already.
    fn note(&mut self, value: Value, held: Representation) {
        if !self.f.op(value).is_constant() && value != Value::UNKNOWN {
            self.f[value].held = self.f[value].held.or(held);
        }
    }

    /// What a register holds, without that counting as a use.
    #[inline]
    fn peek(&self, reg: Reg) -> Value {
        self.f.resolve(Value(self.state[usize::from(reg.0)] & !FOR_CALLEE))
    }

    fn is_for_callee(&self, reg: Reg) -> bool {
        self.state[usize::from(reg.0)] & FOR_CALLEE != 0
    }

    /// The same, after which it no longer counts as set for a callee.
    #[inline]
    fn take(&mut self, reg: Reg) -> Value {
        self.state[usize::from(reg.0)] &= !FOR_CALLEE;
        self.peek(reg)
    }

    #[inline]
    fn read(&mut self, reg: Reg) -> Value {
        let value = self.take(reg);
        match self.f.op(value) {
            Op::Incoming(place) if !self.reads.contains(&place) => self.reads.push(place),
            Op::Descriptor => self.reads_descriptor = true,
            _ => {}
        }
        self.guard.map_or(value, |guard| self.f.assuming(value, guard, true))
    }

    #[inline]
    fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Reg(reg) => self.read(reg),
            Operand::Imm(number) => self.f.number(number),
        }
    }

    /// What a location holds after a conditional instruction has written it.
    fn guarded(&mut self, new: Value, old: Value) -> Value {
        match self.guard {
            Some(guard) if old != Value::UNKNOWN && !self.is_machine(new) => {
                self.f.pure(Op::Select, &[guard, new, old])
            }
            _ => new,
        }
    }

    fn is_machine(&self, value: Value) -> bool {
        matches!(
            self.f.op(value),
            Op::Frame { .. } | Op::Pool(_) | Op::Thread(_) | Op::Machine | Op::HeapBase
        )
    }

    #[inline]
    fn write(&mut self, reg: Reg, value: Value) {
        if self.is_reserved(reg) {
            return;
        }
        let value = if reg == Reg::TEMP { value } else { self.guarded(value, self.peek(reg)) };
        if reg == self.roles.stack || reg == self.roles.frame {
            return self.move_stack(reg, value);
        }
        self.state[usize::from(reg.0)] = value.0 | FOR_CALLEE;
    }

    /// Sets a register that is not meant for a callee.
    fn hold(&mut self, reg: Reg, op: Op, args: &[Value]) {
        self.state[usize::from(reg.0)] = self.f.pure(op, args).0;
    }

    /// Code that calls C saves and restores these, always with what they are reserved for.
    #[inline]
    fn is_reserved(&self, reg: Reg) -> bool {
        self.reserved[usize::from(reg.0)]
    }

    fn run_block(&mut self, id: u32) {
        let (code, block) = (self.code, self.graph.block(id));
        (self.running, self.f.at, self.guard) = (id, block.instructions.start as u32, None);
        if !self.enter(id) {
            return;
        }
        let first = self.f.nodes.len();
        for index in block.instructions.clone() {
            self.f.at = index as u32;
            if let Some(noise) = self.graph.passed_over(index) {
                self.mark(noise);
                continue;
            }
            self.guard = None;
            self.guard = code.lifted.instructions[index].predicate.map(|condition| self.condition(condition));
            code.ops(index).iter().for_each(|op| self.execute(op));
        }
        if let [next, ..] = *self.graph.successors(id) {
            self.go(Exit::Goto, Value::UNKNOWN, &[next]);
        }
        let mut needed = self.f.nodes[first..].iter().filter(|node| node.op.is_needed());
        let fails = matches!(self.f[merging::block_for(id)].exit, Exit::Fail(_));
        let is_optional =
            self.graph.predecessors(id).iter().all(|&from| self.graph.block(from).exit != graph::Exit::Goto);
        self.is_slow[id as usize] = id != self.graph.entry
            && (fails || is_optional && needed.clone().next().is_some() && block.exit == graph::Exit::Goto)
            && needed.all(|node| matches!(node.op, Op::SlowPath(_)));
    }

    #[inline]
    fn execute(&mut self, op: &isa::Op) {
        use isa::Op::*;
        match *op {
            Load { dst, address, width, signed } => {
                let value = self.load(address, width, signed, dst);
                // arm32 pushes and pops a register that it may borrow for an address. That sets nothing.
                if address.base != self.roles.stack || dst == self.roles.frame || value != self.peek(dst) {
                    self.write(dst, value);
                }
            }
            Store { src, address, width } => self.store(src, address, width),
            Compare { kind, lhs, rhs, width } => self.compare(kind, lhs, rhs, width),
            Copy { to, from, count, shift } => {
                let mut operands = self.inputs(&[to, from, count]);
                operands[2] = self.f.binary_with(crate::ir::Binary::Shl, operands[2], shift.into());
                self.emit(Op::CopyBytes, &operands);
            }
            ClobberFlags => self.set_flags(flags::Flags::Clobbered { at: self.f.at }),
            Branch { test, .. } => self.branch(test),
            Jump { target } => match &self.graph.block(self.running).exit {
                graph::Exit::Switch(cases) if self.at() == self.graph.last(self.running) => {
                    self.switch(target, cases)
                }
                _ => self.call(Some(target), true),
            },
            Call { .. } => self.call(None, false),
            CallIndirect { target } => self.call(Some(target), false),
            Return => {
                self.mark(Noise::Epilogue);
                let value = self.result();
                self.conditionally(|lifter| lifter.leave(Exit::Return, value));
            }
            Trap => {
                self.mark(Noise::Unreachable);
                self.conditionally(|lifter| lifter.leave(Exit::Unreachable, Value::UNKNOWN));
            }
            _ => self.compute(op),
        }
    }

    /// The result is in whichever register was set for no other use, or else set last.
    fn result(&mut self) -> Value {
        let roles = self.roles;
        let (value, float) = (self.peek(roles.result), self.peek(roles.float_result));
        if self.is_machine(value) && matches!(self.f.op(float), Op::Incoming(_) | Op::Unknown) {
            return Value::UNKNOWN;
        }
        let value = if self.is_machine(value) { Value::UNKNOWN } else { value };
        let is_later = match self.f.op(float) {
            Op::Unknown => false,
            // A double that was loaded after an allocation was only to fill the new object.
            _ if matches!(self.f.op(value), Op::Allocate(_) | Op::BoxDouble) => false,
            Op::Incoming(_) | Op::FloatResult | Op::Phi => value == Value::UNKNOWN,
            _ => value == Value::UNKNOWN || self.f[float].at > self.f[value].at,
        };
        let is_set = [roles.result, roles.float_result].map(|reg| self.is_for_callee(reg));
        let is_float = match is_set {
            _ if value == Value::UNKNOWN => float != Value::UNKNOWN,
            // On arm32, C may give a double in either kind of register, so a call has left it in both.
            _ if self.f.operands(value, Op::Unary(Unary::DoubleBits)) == Some([float]) => true,
            // A constant is shared, so its place says nothing.
            [true, true] => {
                matches!(self.f.op(value), Op::Call(_))
                    && (self.f[float].at > self.f[value].at || self.f.op(float).is_constant())
            }
            [general, float] => float || !general && is_later,
        };
        match roles.result_high {
            _ if is_float => self.read(roles.float_result),
            _ if self.returns_record() => self.emit_with(Op::Record(2), &[roles.result, roles.second_result]),
            Some(high) if self.peek(high) != Value::UNKNOWN => {
                let halves = [self.read(roles.result), self.peek(high)];
                let is_meant = self.is_for_callee(high)
                    && !self.is_machine(halves[1])
                    && self.f[halves[0]].held != Representation::Tagged
                    && !self.is_reference(halves[0]);
                self.f.pure(Op::Result { is_meant }, &halves)
            }
            _ => self.read(roles.result),
        }
    }

    fn branch(&mut self, test: Test) {
        let condition = match test {
            Test::Always => None,
            Test::Flags(condition) => Some(self.condition(condition)),
            Test::Bits { reg, mask, zero } => Some(self.bit_test(reg, mask, zero)),
        };
        if self.graph.callee_at(self.at()).is_some() {
            self.guard = condition;
            return self.call(None, true);
        }
        let (Some(condition), &[taken, fallen]) = (condition, self.graph.successors(self.running)) else {
            return;
        };
        match self.rare_event(condition) {
            Some(noise) => {
                self.mark(noise);
                self.f.mark(self.graph.block(taken).instructions.start as u32, noise);
                self.go(Exit::Goto, Value::UNKNOWN, &[fallen]);
            }
            None => self.go(Exit::Branch, condition, &[taken, fallen]),
        }
    }

    /// Whether a condition is that the stack or the heap is full. The program sees nothing of what follows then.
    fn rare_event(&self, condition: Value) -> Option<Noise> {
        let f = &self.f;
        let Op::Compare(_) = f.op(condition) else { return None };
        f[condition].args.iter().map(|&side| f.unextended(side)).find_map(|side| match f.op(side) {
            Op::Frame { .. } => Some(Noise::StackCheck),
            Op::Binary(crate::ir::Binary::Add) if self.is_heap_top(f.arg(side, 0)) => Some(Noise::Allocation),
            _ => None,
        })
    }

    /// A switch jumps to the start of the code plus an entry of a table of 32-bit offsets.
    fn switch(&mut self, target: Reg, cases: &[u32]) {
        let target = self.read(target);
        let entry = self.f[target].args.iter().copied().find(|&part| matches!(self.f.op(part), Op::Load(_)));
        let index = self.f.in_elements(self.f.arg(entry.unwrap_or_default(), 1), 2);
        let successors = self.graph.successors(self.running);
        let positions = cases.iter().map(|case| successors.binary_search(case).unwrap_or(0) as u32);
        self.go(Exit::Switch(positions.collect()), index, successors);
    }
}
