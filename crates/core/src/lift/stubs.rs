//! What a call of one of the VM's stubs does.

use super::Lifter;
use super::flags::Flags;
use crate::ir::{Allocation, Args, Callee, Check, Exit, Op, Place, TYPED_LISTS, Value};
use crate::isa::{self, CompareKind, Operand, Reg};
use crate::program::CodeRole;
use crate::scan::{Noise, Stub};
use crate::snapshot::slots::Kind;

impl Lifter<'_> {
    pub(super) fn inputs(&mut self, registers: &[Reg]) -> Args {
        registers.iter().map(|&reg| self.read(reg)).collect()
    }

    pub(super) fn emit_with(&mut self, op: Op, registers: &[Reg]) -> Value {
        let inputs = self.inputs(registers);
        self.emit(op, &inputs)
    }

    fn throw(&mut self, exit: Exit, operand: Value) -> Option<Value> {
        self.may_throw();
        self.leave(exit, operand);
        None
    }

    /// Gives the result, if it has one. Stubs keep the registers, or the code does not read them afterwards,
    /// which comes to the same.
    pub(super) fn call_stub(&mut self, callee: Callee, stub: Stub) -> Option<Value> {
        let (roles, stubs) = (self.roles, &self.roles.stubs);
        let allocate = Op::Allocate;
        Some(match stub {
            Stub::Silent(noise) => {
                self.mark(noise);
                self.emit(Op::SlowPath(noise), &[]);
                if noise == Noise::TypeTest {
                    self.answer_type_test();
                }
                // These have a result, which the quick path beside them has too.
                return matches!(noise, Noise::Initialization | Noise::Boxing)
                    .then(|| self.emit(Op::Opaque, &[]));
            }
            Stub::Failure(noise) => {
                self.mark(noise);
                return self.throw(Exit::Fail(Check::Implied(noise)), Value::UNKNOWN);
            }
            Stub::NullCast => {
                self.mark(Noise::NullCheck);
                return self.throw(Exit::Fail(Check::NotNull), Value::UNKNOWN);
            }
            Stub::Throw | Stub::Rethrow => {
                let exception = self.read(roles.exception);
                return self.throw(if stub == Stub::Throw { Exit::Throw } else { Exit::Rethrow }, exception);
            }
            Stub::AllocateBox => {
                self.mark(Noise::Boxing);
                self.emit(allocate(Allocation::Fresh), &[])
            }
            Stub::BoxDouble => {
                let value = self.read(stubs.boxed_double);
                self.f.pure(Op::BoxDouble, &[value])
            }
            Stub::Cast => {
                self.emit_with(Op::Cast, &[stubs.tested_instance, stubs.tested_type]);
                return None;
            }
            Stub::Return => self.read(roles.result),
            Stub::InstanceOf => self.emit_with(Op::IsType, &[stubs.tested_instance, stubs.tested_type]),
            Stub::Identical => {
                let top = self.top_of_stack().filter(|&top| top > super::SLOTS)?;
                self.state[top - 1..=top].iter_mut().for_each(|held| *held &= !super::FOR_CALLEE);
                let [lhs, rhs] = [top - 1, top].map(|slot| Value(self.state[slot]));
                let width = self.layout.reference as u8;
                self.set_flags(Flags::Set { kind: CompareKind::Sub, lhs, rhs, width });
                return None;
            }
            Stub::ExtractMethod => {
                // The getter that jumps here has only loaded the function, and its own receiver is the one.
                let loaded = self.state[..super::FLAGS]
                    .iter()
                    .filter_map(|&held| self.f.object(Value(held & !super::FOR_CALLEE)));
                let function = loaded.filter(|&id| self.program.heap().kind(id) == Kind::Function).last()?;
                let receiver = self.f.leaf(Op::Incoming(Place::Stack(0)));
                self.emit(Op::Closure(function), &[receiver])
            }
            Stub::InstantiateType => self.instantiated(stubs.uninstantiated_type),
            Stub::InstantiateTypeArguments => self.instantiated(stubs.uninstantiated_type_arguments),
            Stub::AllocateClosure | Stub::AllocateSizedClosure => {
                let function = self.read(stubs.closure_function);
                let context =
                    if stub == Stub::AllocateClosure { stubs.closure_context } else { stubs.closure_capture };
                self.emit_with(Op::Closure(self.f.object(function).unwrap_or_default()), &[context])
            }
            Stub::AllocateRecord(0) => {
                let shape = self.constant_in(stubs.record_shape) >> 1;
                self.emit(allocate(Allocation::Record(shape)), &[])
            }
            Stub::AllocateRecord(fields) => {
                // Only the stubs for records with named fields are given a shape.
                let role =
                    if let Callee::Stub(_, Some(id)) = callee { Some(self.program.role(id)) } else { None };
                let is_named = matches!(role, Some(CodeRole::Stub(Some(name))) if name.ends_with("Named"));
                let shape = if is_named { self.constant_in(stubs.record_shape) >> 1 } else { fields.into() };
                self.emit_with(Op::Record(shape), &stubs.record_values[..fields.into()])
            }
            Stub::AllocateArray => {
                self.emit_with(allocate(Allocation::Array), &[stubs.array_length, stubs.array_type_arguments])
            }
            Stub::AllocateGrowableArray => self.emit_with(
                allocate(Allocation::Instance(self.f.vm.growable_array)),
                &[stubs.allocation_type_arguments],
            ),
            Stub::AllocateTypedData(element) => {
                let kind = TYPED_LISTS.iter().position(|&name| name == element).unwrap_or(0);
                self.emit_with(allocate(Allocation::TypedData(kind as u8)), &[stubs.typed_data_length])
            }
            Stub::AllocateContext => {
                let variables = self.constant_in(stubs.context_length);
                self.emit(allocate(Allocation::Context(variables as u16)), &[])
            }
            Stub::CloneContext => self.emit_with(allocate(Allocation::ContextCopy), &[stubs.cloned_context]),
            Stub::Await | Stub::Yield => {
                let result = match stub {
                    Stub::Await => self.emit_with(Op::Await, &[stubs.suspend_argument]),
                    _ => self.emit(Op::Yield, &[]),
                };
                self.forget_registers();
                result
            }
            Stub::InitSuspension(_) | Stub::SuspendAtStart => {
                if let Stub::InitSuspension(modifier) = stub {
                    self.f.modifier = Some(modifier);
                }
                self.mark(Noise::Prologue);
                let state = self.f.leaf(Op::SuspendState);
                self.store_slot(self.frame_base() - self.layout.word, false, state, self.layout.word as u8);
                self.forget_registers();
                return None;
            }
            Stub::CallToRuntime | Stub::Ffi | Stub::Other => {
                let before = self.state[..super::FLAGS].to_vec();
                let result = self.call_function(callee, Value::UNKNOWN, None);
                self.state[..super::FLAGS].copy_from_slice(&before);
                result
            }
        })
    }

    fn constant_in(&mut self, reg: Reg) -> u32 {
        let value = self.read(reg);
        self.f.int(value).unwrap_or(0) as u32
    }

    fn instantiated(&mut self, reg: Reg) -> Value {
        let value = self.read(reg);
        self.f.object(value).map_or(value, |id| self.f.leaf(Op::Instantiated(id)))
    }

    /// The stubs that search a cache of type tests answer in a register that has changed between releases.
    /// It is the one that the code compares next.
    fn answer_type_test(&mut self) {
        let next = (self.at() + 1..self.code.count()).take(3).flat_map(|index| self.code.ops(index));
        let mut compared = next.filter_map(|op| {
            if let isa::Op::Compare { lhs: Operand::Reg(reg), .. } = *op { Some(reg) } else { None }
        });
        if let Some(reg) = compared.next().filter(|&reg| reg != self.roles.stack && !self.is_reserved(reg)) {
            self.state[usize::from(reg.0)] = self.emit(Op::Opaque, &[]).0;
        }
    }
}
