//! What a call does to the machine, and which blocks are only slow paths.

use alloc::vec::Vec;

use super::body::{Action, Call};
use super::callee::Callee;
use super::graph::Exit;
use super::machine::{FLAGS, FOR_CALLEE, Machine, SLOTS};
use super::node::{Compound, Node, Operands, Value};
use crate::isa::{Op, Operand, Reg};
use crate::program::ClassId;
use crate::scan::Fact;
use crate::scan::{Noise, Stub};
use crate::snapshot::slots::{Kind, call_site};

/// The instructions that put a call's arguments in registers are no more than this.
const LONGEST_SET_UP: usize = 32;

impl Machine<'_> {
    /// `leaves` says that it is a jump, whose callee returns to this function's caller.
    pub fn call(&mut self, target: Option<Reg>, leaves: bool) {
        let Some(mut callee) = self.body.graph.callee_at(self.at as usize) else { return };
        self.may_throw();
        let target = target.map_or(Value::UNKNOWN, |reg| self.read(reg));
        let descriptor = self
            .code
            .facts_at(self.at as usize)
            .find_map(|fact| if let Fact::Arguments(id) = fact { Some(id) } else { None });
        if callee == Callee::Indirect {
            let tested = self
                .body
                .object(self.peek(self.roles.stubs.tested_type))
                .filter(|&id| self.program.is_type(id));
            if descriptor.is_some() {
                callee = Callee::Closure;
            } else if tested.is_some()
                && matches!(self.node(target), Node::Load { offset, .. } if offset == self.layout.word)
            {
                callee = Callee::Stub(Stub::Cast, None);
            }
        }
        let result = match callee {
            Callee::Stub(stub, _) => self.call_stub(callee, stub),
            Callee::Allocation(class) => {
                let is_generic = self.program.type_arguments_offset(class).is_some();
                Some(self.record(callee, &[self.roles.stubs.allocation_type_arguments][..is_generic.into()]))
            }
            _ => Some(self.call_function(callee, target, descriptor)),
        };
        if self.guard == Value::UNKNOWN {
            self.state[..FLAGS].iter_mut().for_each(|held| *held &= !FOR_CALLEE);
        }
        match result {
            Some(value) if leaves => self.effect(Action::Return(value)),
            Some(value) => self.write(self.roles.result, value),
            None => {}
        }
    }

    /// Adds a call that takes these registers, and gives its result.
    fn record(&mut self, callee: Callee, inputs: &[Reg]) -> Value {
        let registers = self.inputs(inputs);
        let (result, none) = (self.add(Node::Call(self.body.calls.len() as u32)), Operands::default());
        self.effect(Action::Call(self.body.calls.len() as u32));
        let target = Value::UNKNOWN;
        self.body.calls.push(Call {
            callee,
            at: self.at,
            result,
            descriptor: None,
            registers,
            floats: none,
            fresh: [0; 2],
            stack: none,
            target,
        });
        result
    }

    fn inputs(&mut self, inputs: &[Reg]) -> Operands {
        let start = self.body.operands.len() as u32;
        for &reg in inputs {
            let value = self.read(reg);
            self.body.operands.push(value);
        }
        Operands { start, count: inputs.len() as u32 }
    }

    fn compound(&mut self, kind: Compound, inputs: &[Reg]) -> Value {
        let operands = self.inputs(inputs);
        self.add(Node::Compound(kind, operands))
    }

    /// Stubs keep the registers, or the code does not read them afterwards, which comes to the same.
    fn call_stub(&mut self, callee: Callee, stub: Stub) -> Option<Value> {
        let (roles, stubs) = (self.roles, &self.roles.stubs);
        Some(match stub {
            Stub::Silent(noise) | Stub::Failure(noise) => {
                self.mark(noise);
                self.body.noisy_tests.push((self.guard, noise));
                if noise == Noise::TypeTest {
                    self.answer_type_test();
                }
                // A conditional call leaves what was there, which is what the slow path would give too.
                if noise == Noise::Initialization && self.guard == Value::UNKNOWN {
                    return Some(self.initialised());
                }
                return None;
            }
            Stub::AllocateBox => {
                self.mark(Noise::Boxing);
                self.add(Node::Fresh)
            }
            Stub::BoxDouble => {
                let value = self.read(stubs.boxed_double);
                self.add(Node::Boxed(value))
            }
            Stub::Cast => {
                let (value, r#type) = (self.read(stubs.tested_instance), self.read(stubs.tested_type));
                self.effect(Action::Cast { value, r#type });
                return None;
            }
            Stub::Return => self.read(roles.result),
            Stub::InstanceOf => self.compound(Compound::Is, &[stubs.tested_instance, stubs.tested_type]),
            Stub::InstantiateType => self.compound(Compound::Instantiated, &[stubs.uninstantiated_type]),
            Stub::InstantiateTypeArguments => {
                self.compound(Compound::Instantiated, &[stubs.uninstantiated_type_arguments])
            }
            Stub::AllocateClosure => {
                self.compound(Compound::Closure, &[stubs.closure_function, stubs.closure_context])
            }
            Stub::AllocateSizedClosure => {
                self.compound(Compound::Closure, &[stubs.closure_function, stubs.closure_capture])
            }
            Stub::AllocateRecord(0) => self.record(callee, &[stubs.record_shape]),
            Stub::AllocateRecord(fields) => {
                let [first, second, third] = stubs.record_values;
                let inputs = [stubs.record_shape, first, second, third];
                let value = self.compound(Compound::Record, &inputs[..=usize::from(fields)]);
                self.name_record_fields(callee, value, fields);
                value
            }
            Stub::AllocateArray => self.record(callee, &[stubs.array_length, stubs.array_type_arguments]),
            Stub::AllocateGrowableArray => self.record(callee, &[stubs.allocation_type_arguments]),
            Stub::AllocateTypedData(_) => self.record(callee, &[stubs.typed_data_length]),
            Stub::AllocateContext => self.record(callee, &[stubs.context_length]),
            Stub::Throw | Stub::Rethrow => {
                self.record(callee, &[roles.exception]);
                return None;
            }
            Stub::Await | Stub::Yield => {
                let result =
                    self.record(callee, &[stubs.suspend_argument][..usize::from(stub == Stub::Await)]);
                self.forget_registers();
                result
            }
            Stub::SuspendAtStart => {
                self.mark(Noise::Prologue);
                self.forget_registers();
                return None;
            }
            Stub::CallToRuntime | Stub::Ffi | Stub::Other => {
                let (stack, result) = (self.stack_arguments(), self.record(callee, &[]));
                self.body.calls.last_mut().into_iter().for_each(|call| call.stack = stack);
                self.next_epoch();
                result
            }
        })
    }

    /// The stubs that search a cache of type tests answer in a register that has changed between releases.
    /// It is the one that the code compares next.
    fn answer_type_test(&mut self) {
        let next = (self.at as usize + 1..self.code.count()).take(3).flat_map(|index| self.code.ops(index));
        let mut compared = next.filter_map(|op| {
            if let Op::Compare { lhs: Operand::Reg(reg), .. } = *op { Some(reg) } else { None }
        });
        if let Some(reg) = compared.next().filter(|&reg| reg != self.roles.stack) {
            self.hold(reg, Node::Opaque);
        }
    }

    /// Only the stubs for records with named fields are given a shape.
    fn name_record_fields(&mut self, callee: Callee, record: Value, fields: u8) {
        let is_named = matches!(callee, Callee::Stub(_, Some(id)) if matches!(self.program.role(id), crate::program::CodeRole::Stub(Some(name)) if name.ends_with("Named")));
        if let (false, Node::Compound(_, operands)) = (is_named, self.node(record)) {
            self.body.operands[operands.start as usize] = self.add(Node::Int(2 * i64::from(fields)));
        }
    }

    /// The result of a stub that initialises a field, for where no load beside it gives the same.
    fn initialised(&mut self) -> Value {
        let field = self
            .code
            .facts_in((self.at as usize).saturating_sub(3), self.at as usize)
            .rev()
            .find_map(|fact| match fact {
                Fact::Pool { offset, .. } => {
                    self.program.pool_object(offset).filter(|&id| self.program.heap().kind(id) == Kind::Field)
                }
                _ => None,
            });
        let node = match field.map(|field| (self.program.static_id(field), self.program.field_offset(field)))
        {
            Some((Some(id), _)) => Node::Static(id),
            Some((_, Some(offset))) => Node::Load {
                base: self.peek(self.roles.stubs.instance_field_receiver),
                offset,
                width: self.layout.reference as u8,
            },
            _ => Node::Opaque,
        };
        self.add(node)
    }

    fn call_function(
        &mut self,
        callee: Callee,
        target: Value,
        descriptor: Option<crate::snapshot::ObjectId>,
    ) -> Value {
        let roles = self.roles;
        let in_registers = self.program.snapshot.format.register_arguments
            && matches!(callee, Callee::Dart(_) | Callee::Virtual(_));
        let is_c = matches!(callee, Callee::Runtime(_) | Callee::Indirect);
        let (registers, fresh) = self.register_arguments(if in_registers { roles.arguments } else { &[] });
        let c_floats = [Reg::float(0), Reg::float(1)];
        let (floats, fresh_floats) = self.register_arguments(if in_registers {
            roles.float_arguments
        } else if is_c {
            &c_floats
        } else {
            &[]
        });
        let stack = self.stack_arguments();
        if callee.is_dart() || callee == Callee::Native {
            stack.range().for_each(|at| self.body.definitions[self.body.operands[at].index()].read = true);
        }
        let target =
            if let Callee::Virtual(_) = callee { self.peek(roles.dispatch_class_id) } else { target };
        let descriptor = if let Callee::Dynamic(site) = callee {
            Some(self.program.heap().get(site, call_site::DESCRIPTOR))
        } else {
            descriptor
        };
        let result = self.record(callee, &[]);
        if let Some(call) = self.body.calls.last_mut() {
            *call = Call {
                descriptor,
                registers,
                floats,
                fresh: [fresh, fresh_floats],
                stack,
                target,
                ..call.clone()
            };
        }
        self.forget_registers();
        self.hold(roles.float_result, Node::FloatResult(result));
        if is_c {
            self.hold(c_floats[0], Node::FloatResult(result));
        }
        roles.result_high.into_iter().for_each(|reg| self.hold(reg, Node::High(result)));
        // The VM's functions leave their result in the slot that was pushed first.
        if let (Callee::Runtime(_) | Callee::Native, Some(top)) = (callee, self.top_of_stack()) {
            let is_first = callee != Callee::Native;
            let slot = if is_first { (top + 1).checked_sub(stack.count as usize) } else { Some(top) };
            slot.filter(|_| stack.count > 0)
                .and_then(|slot| self.state.get_mut(slot))
                .into_iter()
                .for_each(|held| *held = result.0);
        }
        result
    }

    /// The registers up to the first that holds nothing, and how many of them were surely set for a callee.
    fn register_arguments(&mut self, registers: &[Reg]) -> (Operands, u8) {
        let held =
            &registers[..registers.iter().take_while(|&&reg| self.peek(reg) != Value::UNKNOWN).count()];
        let is_argument = |&reg: &Reg| {
            self.is_for_callee(reg)
                && !matches!(self.node(self.peek(reg)), Node::High(_) | Node::Machine | Node::Opaque)
                && !self.is_spare_copy(reg)
        };
        // The register that the receiver was copied from is no argument, so neither is any after it.
        let is_source = |&reg: &Reg| self.peek(reg) == self.peek(held[0]) && !self.is_for_callee(reg);
        let usable = held.iter().skip(1).position(is_source).map_or(held.len(), |before| before + 1);
        let fresh = held[..usable].iter().rposition(is_argument).map_or(0, |last| last as u8 + 1);
        let start = self.body.operands.len() as u32;
        for &reg in held {
            self.body.operands.push(self.peek(reg));
        }
        (Operands { start, count: held.len() as u32 }, fresh)
    }

    /// The register allocator copies a value that must outlive a call even though it also saves it.
    fn is_spare_copy(&self, reg: Reg) -> bool {
        let first = self
            .body
            .graph
            .block(self.block)
            .instructions
            .start
            .max((self.at as usize).saturating_sub(LONGEST_SET_UP));
        let last_write =
            (first..self.at as usize).rev().flat_map(|index| self.code.ops(index)).find_map(|op| match *op {
                Op::Move { dst, src, .. } if dst == reg => Some(matches!(src, Operand::Reg(_))),
                Op::Load { dst, .. } | Op::Binary { dst, .. } if dst == reg => Some(false),
                _ => None,
            });
        last_write != Some(false)
            && self.state[SLOTS..].iter().take(LONGEST_SET_UP * 8).any(|&held| held == self.peek(reg).0)
    }

    fn top_of_stack(&self) -> Option<usize> {
        let Node::Frame { offset, .. } = self.node(self.peek(self.roles.stack)) else { return None };
        self.slot(offset)
    }

    fn stack_arguments(&mut self) -> Operands {
        let Some(slots) = self.top_of_stack().and_then(|top| self.state.get_mut(SLOTS..=top)) else {
            return Operands::default();
        };
        let first = slots.iter().rposition(|held| held & FOR_CALLEE == 0).map_or(0, |last| last + 1);
        let mut values: Vec<_> =
            slots[first..].iter_mut().map(|held| Value(core::mem::take(held) & !FOR_CALLEE)).collect();
        // A value of two words was noted at the lower, which comes second here.
        for index in 1..values.len() {
            let is_double = self.body.definition(values[index]).float
                || matches!(self.node(values[index]), Node::Double(_));
            if is_double && values[index - 1] == Value::UNKNOWN {
                values.swap(index - 1, index);
            }
        }
        self.body.add_operands(values)
    }

    fn forget_registers(&mut self) {
        let roles = self.roles;
        let kept = [
            Some(roles.pool),
            Some(roles.thread),
            Some(roles.stack),
            Some(roles.frame),
            roles.null,
            roles.heap_bits,
            roles.dispatch_table,
        ];
        let kept = kept.map(|reg| reg.map(|reg| (reg, self.peek(reg))));
        self.state[..=FLAGS].fill(0);
        kept.into_iter().flatten().for_each(|(reg, value)| self.state[usize::from(reg.0)] = value.0);
        self.next_epoch();
    }

    /// The header of an object that is allocated in line says what it is.
    pub fn initialise_header(&mut self, object: Value, header: Value) {
        let format = self.program.snapshot.format;
        let class = self.body.int(header).map(|header| {
            ClassId((header as u32) >> format.class_id_shift & ((1 << format.class_id_bits) - 1))
        });
        self.body.noisy_tests.extend([(header, Noise::Allocation), (object, Noise::Allocation)]);
        self.mark(Noise::Allocation);
        self.body.mark(self.body.definition(object).at, Noise::Allocation);
        let callee = match class.map(|class| (class, self.program.predefined_name(class))) {
            None | Some((_, Some("Double" | "Mint" | "Float32x4" | "Int32x4" | "Float64x2"))) => return,
            Some((_, Some("Context"))) => Callee::Stub(Stub::AllocateContext, None),
            Some((class, _)) => Callee::Allocation(class),
        };
        let result = self.record(callee, &[]);
        self.body.definitions[object.index()].node = self.node(result);
        self.body.calls.last_mut().into_iter().for_each(|call| call.result = object);
    }

    /// Why the block that has just run is a slow path: it only calls a stub for bookkeeping, or it is where
    /// a failed allocation or stack check goes.
    pub fn slow_path_kind(&self, first_effect: u32) -> Option<Noise> {
        let (graph, block) = (&self.body.graph, self.block);
        let predecessors = graph.predecessors(block);
        let is_optional =
            |&from: &u32| graph.block(from).exit == Exit::Branch || self.body.state(from).slow.is_some();
        if predecessors.is_empty() || !predecessors.iter().all(is_optional) {
            return None;
        }
        if let &[from] = predecessors
            && graph.successors(from)[0] == block
            && let Node::Test { flags, .. } = self.node(self.body.state(from).test)
            && let Node::Compare { lhs, rhs, .. } = self.node(flags)
            && [lhs, rhs].iter().any(
                |&side| matches!(self.node(side), Node::Binary { lhs: top, .. } if self.is_heap_top(top)),
            )
        {
            return Some(Noise::Allocation);
        }
        let instructions = &graph.block(block).instructions;
        let first = graph.callees.partition_point(|&(at, _)| (at as usize) < instructions.start);
        let mut calls =
            graph.callees[first..].iter().take_while(|&&(at, _)| (at as usize) < instructions.end);
        let (at, callee) = *calls.next()?;
        let is_alone =
            calls.next().is_none() && self.code.lifted.instructions[at as usize].predicate.is_none();
        let has_effects = self.body.effects.len() as u32 > first_effect;
        match callee {
            Callee::Stub(Stub::Failure(noise), _) if is_alone && !has_effects => Some(noise),
            _ if !is_alone || has_effects || !self.rejoins(block) => None,
            Callee::Stub(Stub::Silent(noise), _) => Some(noise),
            Callee::Stub(Stub::AllocateBox, _) => Some(Noise::Boxing),
            _ => None,
        }
    }

    /// Whether the block goes on to one that can be reached without it.
    fn rejoins(&self, block: u32) -> bool {
        matches!(self.body.graph.successors(block), &[next] if self.body.graph.predecessors(next).len() > 1)
    }
}
