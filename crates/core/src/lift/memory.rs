//! Loads and stores: of the stack, of the VM's tables, and of objects.

use super::{FOR_CALLEE, Lifter, SLOTS};
use crate::ir::{Access, Allocation, Binary, Op, Place, Representation, TAG, Unary, Unpacked, Value};
use crate::isa::{self, Address, Operand, Reg};
use crate::program::{ClassId, PoolEntry};
use crate::scan::Noise;
use crate::snapshot::slots::{Kind, double, integer};
use crate::snapshot::{ObjectId, limits};

/// Frames of real code have a few hundred slots.
const MOST_SLOTS: usize = 8192;

/// `base + index + offset`, with the sums that the code made beforehand taken apart.
#[derive(Clone, Copy)]
struct Parts {
    base: Value,
    index: Option<Value>,
    offset: i32,
}

impl Lifter<'_> {
    /// Where the frame pointer points: below the return address and the caller's frame pointer.
    pub(super) fn frame_base(&self) -> i32 {
        self.first_argument() - 2 * self.layout.word
    }

    /// Where the last argument is. A call on x64 has pushed its return address.
    fn first_argument(&self) -> i32 {
        if self.roles.link.is_some() { 0 } else { self.layout.word }
    }

    /// The location of the stack slot at a negative offset.
    pub(super) fn slot(&self, offset: i32) -> Option<usize> {
        let index = usize::try_from(offset.checked_neg()? / self.layout.word).ok()?.checked_sub(1)?;
        (index < MOST_SLOTS).then_some(SLOTS + index)
    }

    /// Writes the stack pointer or the frame pointer.
    pub(super) fn move_stack(&mut self, reg: Reg, value: Value) {
        let (is_stack, before) = (reg == self.roles.stack, self.f.op(self.peek(reg)));
        let Op::Frame { offset, .. } = self.f.op(value) else {
            self.state[usize::from(reg.0)] = value.0;
            return;
        };
        self.hold(reg, Op::Frame { offset, outgoing: is_stack }, &[]);
        if is_stack {
            self.state.truncate(self.slot(offset).map_or(SLOTS, |last| last + 1));
        }
        let shrinks = matches!(before, Op::Frame { offset: before, .. } if before <= offset);
        let stores = self.code.ops(self.at()).iter().any(|op| matches!(op, isa::Op::Store { .. }));
        if is_stack && shrinks && offset >= self.frame_base() {
            self.mark(Noise::Epilogue);
        } else if !is_stack || self.running == self.graph.entry && self.f.calls.is_empty() && !stores {
            self.mark(Noise::Prologue);
        }
    }

    #[inline]
    fn parts(&mut self, address: Address) -> Parts {
        let mut parts = Parts { base: self.read(address.base), index: None, offset: address.offset };
        if let Some(index) = address.index.map(|index| self.read(index)) {
            parts.index = Some(self.f.binary_with(Binary::Shl, index, address.shift.into()));
        }
        for _ in 0..3 {
            let Some([lhs, rhs]) = self.f.operands(parts.base, Op::Binary(Binary::Add)) else { break };
            match (self.f.int(rhs), parts.index) {
                (Some(amount), _) => parts.offset = parts.offset.wrapping_add(amount as i32),
                (None, None) => parts.index = Some(rhs),
                _ => break,
            }
            parts.base = lhs;
        }
        if let Some(index) = parts.index.and_then(|index| self.f.int(index)) {
            (parts.index, parts.offset) = (None, parts.offset.wrapping_add(index as i32));
        }
        // To reach a box, x64 doubles the pointer that it has just halved, which has lost its tag.
        if parts.index == Some(parts.base) {
            (parts.base, parts.index) = (self.f.binary_with(Binary::Shl, parts.base, 1), None);
        }
        let halved = self.f.with_constant(parts.base, Binary::Shl).filter(|&(_, count)| count == 1);
        if let Some((pointer, 1)) = halved.and_then(|(half, _)| self.f.with_constant(half, Binary::Sar)) {
            (parts.base, parts.offset) = (pointer, parts.offset.wrapping_sub(TAG));
        }
        parts
    }

    /// The place in an object, and the operands that give it.
    fn access(&mut self, parts: Parts, width: u8, is_float: bool) -> (Access, crate::ir::Args) {
        let offset = parts.offset.wrapping_add(TAG);
        let held = match i32::from(width) {
            _ if is_float => Representation::Double,
            width if width != self.layout.reference => Representation::Raw,
            _ => Representation::Unknown,
        };
        if offset % 4 == 0 && parts.index.is_none() {
            self.note(parts.base, Representation::Tagged);
        }
        (
            Access { offset, width, signed: false, held, class: None },
            [parts.base].into_iter().chain(parts.index).collect(),
        )
    }

    /// A constant, as a register holds it.
    pub(super) fn constant(&mut self, id: ObjectId) -> Value {
        self.f.leaf(match self.program.heap().kind(id) {
            _ if id.is_null() => Op::Null,
            Kind::True => Op::Bool(true),
            Kind::False => Op::Bool(false),
            Kind::Integer => {
                let number = self.f.number(self.program.heap().wide(id, integer::VALUE) as i64);
                return self.f.pure(Op::Box, &[number]);
            }
            Kind::Double => {
                let number = self.f.leaf(Op::Double(self.program.heap().wide(id, double::BITS)));
                return self.f.pure(Op::BoxDouble, &[number]);
            }
            _ => Op::Object(id),
        })
    }

    fn thread_field(&mut self, offset: i32) -> Value {
        match self.analyzer.thread.constants.iter().find(|(at, _)| *at == offset) {
            Some(&(_, id)) => self.constant(id),
            None => self.f.leaf(Op::ThreadField(offset)),
        }
    }

    #[inline]
    pub(super) fn load(&mut self, address: Address, width: u8, signed: bool, dst: Reg) -> Value {
        let parts = self.parts(address);
        let (offset, layout) = (parts.offset, self.layout);
        let leaf = match (self.f.op(parts.base), parts.index) {
            (Op::Frame { offset: base, .. }, Some(index)) if self.is_from_descriptor(index) => {
                return self.unpack(index, base.wrapping_add(offset));
            }
            // Otherwise the index is a zero that the compiler keeps in a register.
            (Op::Frame { offset: base, .. }, _) => {
                return self.load_slot(base.wrapping_add(offset), dst, width);
            }
            (Op::Pool(base), None) => return self.pool_entry(base.wrapping_add(offset) as u32, dst),
            (Op::Thread(base), None) => return self.thread_field(base.wrapping_add(offset)),
            // x64 turns a condition into `true` or `false` by indexing the thread.
            (Op::Thread(base), Some(index)) if self.f.op(index) == Op::Select => {
                let [then, otherwise] = [1, 2].map(|side| match self.f.int(self.f.arg(index, side)) {
                    Some(step) => self.thread_field(base.wrapping_add(offset).wrapping_add(step as i32)),
                    None => Value::UNKNOWN,
                });
                return self.f.pure(Op::Select, &[self.f.arg(index, 0), then, otherwise]);
            }
            (Op::ThreadField(table), index) if Some(table) == self.analyzer.thread.characters => {
                let bytes = index.unwrap_or_else(|| self.f.number(0));
                let bytes = self.f.binary_with(Binary::Add, bytes, offset.into());
                let unit = self.f.in_elements(bytes, layout.word.trailing_zeros().into());
                return self.f.pure(Op::Character, &[unit]);
            }
            (Op::ThreadField(table), None) => match self.analyzer.static_at(table, offset) {
                Some(id) => return self.emit(Op::Static { id, lazy: false }, &[]),
                None => Op::Machine,
            },
            (Op::Machine | Op::ThreadField(_) | Op::Pool(_) | Op::Thread(_), _) => Op::Machine,
            (Op::Descriptor, None) => {
                let index = offset.wrapping_add(TAG).wrapping_sub(layout.list_data()) / layout.reference;
                Op::DescriptorField(index.clamp(0, Op::NAMED_FIELD.into()) as u8)
            }
            (Op::Descriptor, Some(_)) => Op::DescriptorField(Op::NAMED_FIELD),
            (Op::BoxDouble, None) if dst.is_float() => return self.f.arg(parts.base, 0),
            (_, None) if offset == -TAG || offset == 2 - TAG && width == 2 => {
                self.note(parts.base, Representation::Tagged);
                return self.f.pure(
                    if offset == -TAG { Op::Header } else { Op::ClassId { or_smi: false } },
                    &[parts.base],
                );
            }
            _ => {
                let (access, args) = self.access(parts, width, dst.is_float());
                return self.emit(Op::Load(Access { signed, ..access }), &args);
            }
        };
        self.f.leaf(leaf)
    }

    fn pool_entry(&mut self, offset: u32, dst: Reg) -> Value {
        let leaf = match self.program.pool_entry(offset) {
            Some(PoolEntry::Object(id)) => return self.constant(id),
            Some(PoolEntry::Immediate(_)) if dst.is_float() => Op::Double(self.program.pool_bits(offset)),
            Some(PoolEntry::Immediate(bits)) if self.layout.word == 4 => Op::Int((bits as i32).into()),
            Some(PoolEntry::Immediate(bits)) => Op::Int(bits as i64),
            Some(PoolEntry::Empty) => return self.emit(Op::PoolSlot(offset), &[]),
            _ => Op::Machine,
        };
        self.f.leaf(leaf)
    }

    fn slot_value(&self, offset: i32) -> Value {
        let held = self.slot(offset).and_then(|slot| self.state.get(slot));
        self.f.resolve(Value(held.map_or(0, |held| held & !FOR_CALLEE)))
    }

    fn load_slot(&mut self, offset: i32, dst: Reg, width: u8) -> Value {
        let value = self.slot_value(offset);
        if (self.frame_base()..self.first_argument()).contains(&offset) {
            if dst == self.roles.frame {
                self.mark(Noise::Epilogue);
            }
            // A function without a frame uses these slots like any others.
            return if value == Value::UNKNOWN { self.f.leaf(Op::Machine) } else { value };
        }
        if offset >= self.first_argument() {
            return self.stack_parameter(offset, dst);
        }
        if dst.is_float() && self.f.int(value).is_some() {
            let high = if i32::from(width) > self.layout.word {
                self.slot_value(offset + 4)
            } else {
                self.f.pure(Op::High, &[value])
            };
            let bits = self.f.pure(Op::Pair, &[value, high]);
            return self.f.unary(Unary::FromBits, bits);
        }
        value
    }

    fn stack_parameter(&mut self, offset: i32, dst: Reg) -> Value {
        let place = (offset - self.first_argument()) / self.layout.word;
        if place as usize >= limits::PARAMETERS {
            return self.emit(Op::Opaque, &[]);
        }
        let place = Place::Stack(place as u16);
        if !self.reads.contains(&place) {
            self.reads.push(place);
        }
        let value = self.f.leaf(Op::Incoming(place));
        if dst.is_float() {
            self.note(value, Representation::Double);
        }
        value
    }

    fn is_from_descriptor(&self, value: Value) -> bool {
        self.f.derives_from(value, |part| matches!(self.f.op(part), Op::DescriptorField(_)))
    }

    /// A load of the word that is `index` bytes above the stack slot at `offset`. The prologue finds a
    /// parameter so when their number varies: by the count less a constant, or less a name's position.
    fn unpack(&mut self, index: Value, offset: i32) -> Value {
        let above_last = offset.wrapping_sub(self.first_argument()) / self.layout.word;
        let words =
            self.f.unextended(self.f.with_constant(index, Binary::Shl).map_or(index, |(words, _)| words));
        let is_named =
            self.f.derives_from(words, |part| self.f.op(part) == Op::DescriptorField(Op::NAMED_FIELD));
        let (position, name, optional) =
            match self.f.with_constant(words, Binary::Add).map_or(0, |(_, less)| less) {
                _ if is_named => {
                    let name = core::mem::take(&mut self.sought_name);
                    (None, name, !name.is_null())
                }
                tagged @ -2048..=0 => {
                    let fixed = (-tagged / 2) as i32;
                    let position = match u32::try_from(fixed.wrapping_sub(1).wrapping_sub(above_last)) {
                        Ok(position) => position,
                        // There are more words than parameters if some of those take two.
                        Err(_) if self.layout.word == 4 && fixed > 0 => 0,
                        Err(_) => return self.f.leaf(Op::TypeArguments),
                    };
                    self.f.fixed_parameters = Some(fixed as u32);
                    (Some(position), ObjectId::ABSENT, above_last < 0)
                }
                _ => return self.emit(Op::Opaque, &[]),
            };
        if position.unwrap_or(0) as usize >= limits::PARAMETERS || self.f.unpacked.len() >= limits::PARAMETERS
        {
            return self.emit(Op::Opaque, &[]);
        }
        self.mark(Noise::Arguments);
        let word = position.and(u16::try_from(above_last).ok());
        self.f.unpacked.push(Unpacked { position, word, name, optional, default: None });
        let value = self.emit(Op::Unpacked(self.f.unpacked.len() as u16 - 1), &[]);
        if optional {
            self.note(value, Representation::Tagged);
        }
        value
    }

    pub(super) fn store(&mut self, src: Operand, address: Address, width: u8) {
        let (parts, is_float) = (self.parts(address), matches!(src, Operand::Reg(reg) if reg.is_float()));
        // Code that calls C pushes every register, whether or not it holds anything. A call reads its own.
        let value = match (self.f.op(parts.base), src) {
            (Op::Frame { outgoing: true, .. }, Operand::Reg(reg)) if self.guard.is_none() => self.take(reg),
            _ => self.operand(src),
        };
        let (op, mut args) = match (self.f.op(parts.base), parts.index) {
            (Op::Frame { offset, outgoing }, _) => {
                return self.store_slot(offset.wrapping_add(parts.offset), outgoing, value, width);
            }
            (Op::Thread(base), _) => {
                let allocates = Some(base.wrapping_add(parts.offset)) == self.analyzer.thread.top;
                return self.mark(if allocates { Noise::Allocation } else { Noise::ThreadState });
            }
            (Op::ThreadField(table), None) => match self.analyzer.static_at(table, parts.offset) {
                Some(id) => (Op::SetStatic(id), Default::default()),
                None => return self.mark(Noise::ThreadState),
            },
            (Op::Pool(base), None) => {
                (Op::SetPoolSlot(base.wrapping_add(parts.offset) as u32), Default::default())
            }
            (Op::Machine | Op::ThreadField(_), _) => return self.mark(Noise::ThreadState),
            (Op::Allocate(Allocation::Fresh), None) => return self.fill_fresh(parts, value, width, is_float),
            _ => {
                let (access, args) = self.access(parts, width, is_float);
                (Op::Store(access), args)
            }
        };
        args.push(value);
        self.conditionally(|lifter| _ = lifter.emit(op, &args));
    }

    /// The header of an object that is allocated in line says what it is. A box becomes its value.
    fn fill_fresh(&mut self, parts: Parts, value: Value, width: u8, is_float: bool) {
        let (object, offset, format) =
            (parts.base, parts.offset.wrapping_add(TAG), self.program.snapshot.format);
        self.mark(if offset == 0 { Noise::Allocation } else { Noise::Boxing });
        let boxed = match (offset.wrapping_sub(self.layout.boxed_value()), width) {
            (0, 4) => return self.f[object].args = [value][..].into(),
            (0, _) => self.f.pure(if is_float { Op::BoxDouble } else { Op::Box }, &[value]),
            (4, 4) => {
                let whole = self.f.pure(Op::Pair, &[self.f.arg(object, 0), value]);
                self.f.pure(Op::Box, &[whole])
            }
            _ => {
                let Some(header) = self.f.int(value).filter(|_| offset == 0) else { return };
                let class =
                    ClassId((header as u32) >> format.class_id_shift & ((1 << format.class_id_bits) - 1));
                self.f[object].op = Op::Allocate(match self.program.predefined_name(class) {
                    Some("Double" | "Mint" | "Float32x4" | "Int32x4" | "Float64x2") => Allocation::Fresh,
                    Some("Context") => Allocation::Context(0),
                    _ => Allocation::Instance(class),
                });
                return;
            }
        };
        self.f.replace(object, boxed);
    }

    pub(super) fn store_slot(&mut self, offset: i32, outgoing: bool, value: Value, width: u8) {
        let is_linkage = self.f.op(value) == Op::Machine && offset >= self.frame_base();
        if is_linkage {
            self.mark(Noise::Prologue);
        }
        let value = self.guarded(value, self.slot_value(offset));
        let for_callee = if outgoing && !is_linkage { FOR_CALLEE } else { 0 };
        for word in 0..(i32::from(width) / self.layout.word).max(1) {
            let Some(slot) = self.slot(offset.wrapping_add(word * self.layout.word)) else { continue };
            self.state.resize(self.state.len().max(slot + 1), 0);
            self.state[slot] = if word == 0 { value.0 } else { 0 } | for_callee;
        }
    }
}
