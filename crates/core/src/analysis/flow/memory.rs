//! Loads and stores: of the stack, of the VM's tables, and of objects.

use super::body::{Action, Unpacked};
use super::machine::{FOR_CALLEE, Machine, SLOTS};
use super::node::{Node, Place, Value};
use crate::isa::{Address, BinaryOp, Operand, Reg};
use crate::program::PoolEntry;
use crate::scan::Noise;
use crate::snapshot::ObjectId;
use crate::snapshot::limits;
use crate::snapshot::slots::{Kind, double};

/// Frames of real code have a few hundred slots.
const MOST_SLOTS: usize = 8192;
/// Added to a pointer to a heap object.
pub const TAG: i32 = 1;

/// `base + (index << shift) + offset`, with the sums that the code made beforehand taken apart.
struct Parts {
    base: Value,
    index: Option<Value>,
    shift: u8,
    offset: i32,
}

impl Machine<'_> {
    /// Where the frame pointer points: below the return address and the caller's frame pointer.
    pub fn frame_base(&self) -> i32 {
        self.first_argument() - 2 * self.layout.word
    }

    /// Where the last argument is. A call on x64 has pushed its return address.
    fn first_argument(&self) -> i32 {
        if self.roles.link.is_some() { 0 } else { self.layout.word }
    }

    /// The location of the stack slot at a negative offset.
    pub fn slot(&self, offset: i32) -> Option<usize> {
        let index = usize::try_from(offset.checked_neg()? / self.layout.word).ok()?.checked_sub(1)?;
        (index < MOST_SLOTS).then_some(SLOTS + index)
    }

    /// Writes the stack pointer or the frame pointer.
    pub fn move_stack(&mut self, reg: Reg, value: Value) {
        let (is_stack, before) = (reg == self.roles.stack, self.node(self.peek(reg)));
        let Node::Frame { offset, .. } = self.node(value) else {
            self.state[usize::from(reg.0)] = value.0;
            return;
        };
        self.hold(reg, Node::Frame { offset, outgoing: is_stack });
        if is_stack {
            self.state.truncate(self.slot(offset).map_or(SLOTS, |last| last + 1));
        }
        let is_entering = self.block == self.body.graph.entry && self.body.calls.is_empty();
        if offset >= self.frame_base()
            && matches!(before, Node::Frame { offset: before, .. } if before <= offset)
            && is_stack
        {
            self.mark(Noise::Epilogue);
        } else if !is_stack
            || is_entering
                && self
                    .code
                    .ops(self.at as usize)
                    .iter()
                    .all(|op| !matches!(op, crate::isa::Op::Store { .. }))
        {
            self.mark(Noise::Prologue);
        }
    }

    #[inline]
    fn parts(&mut self, address: Address) -> Parts {
        let base = self.read(address.base);
        let mut parts = Parts {
            base,
            index: address.index.map(|index| self.read(index)),
            shift: address.shift,
            offset: address.offset,
        };
        for _ in 0..3 {
            let Node::Binary { op: op @ (BinaryOp::Add | BinaryOp::Sub), lhs, rhs } = self.node(parts.base)
            else {
                break;
            };
            match (op, self.node(rhs), parts.index) {
                (BinaryOp::Add, Node::Int(amount), _) => {
                    parts.offset = parts.offset.wrapping_add(amount as i32)
                }
                (_, Node::Int(amount), _) => parts.offset = parts.offset.wrapping_sub(amount as i32),
                (BinaryOp::Add, _, None) => (parts.index, parts.shift) = (Some(rhs), 0),
                _ => break,
            }
            self.body.definitions[parts.base.index()].is_address = true;
            parts.base = lhs;
        }
        if let (Some(index), 0) = (parts.index, parts.shift) {
            match self.node(index) {
                Node::Tag(index) => (parts.index, parts.shift) = (Some(index), 1),
                Node::Binary { op: BinaryOp::Shl, lhs, rhs } => {
                    if let Some(shift @ ..=4) = self.body.int(rhs).map(i64::unsigned_abs) {
                        (parts.index, parts.shift) = (Some(lhs), shift as u8);
                    }
                }
                _ => {}
            }
        }
        if let Some(index) = parts.index.and_then(|index| self.body.int(index)) {
            (parts.index, parts.offset) =
                (None, parts.offset.wrapping_add((index as i32).wrapping_shl(parts.shift.into())));
        }
        parts
    }

    /// The node for a place in an object.
    fn place(&self, Parts { base, index, shift, offset }: Parts, width: u8) -> Node {
        let offset = offset.wrapping_add(TAG);
        match index {
            Some(index) => Node::Element { base, index, shift, offset, width },
            None => Node::Load { base, offset, width },
        }
    }

    #[inline]
    pub fn load(&mut self, address: Address, width: u8, dst: Reg) -> Value {
        let parts = self.parts(address);
        let (offset, layout, known) = (parts.offset, self.layout, &self.analyzer.thread);
        let node = match (self.node(parts.base), parts.index) {
            (Node::Frame { offset: base, .. }, None) => {
                return self.load_slot(base.wrapping_add(offset), dst);
            }
            (Node::Frame { offset: base, .. }, Some(index)) => self.unpack(index, base.wrapping_add(offset)),
            (Node::Pool(base), None) => self.pool_entry(base.wrapping_add(offset) as u32, dst),
            (Node::Thread(base), None) => {
                let offset = base.wrapping_add(offset);
                known
                    .constants
                    .iter()
                    .find(|(at, _)| *at == offset)
                    .map_or(Node::ThreadField(offset), |&(_, id)| Node::Object(id))
            }
            (Node::ThreadField(table), None) => {
                self.analyzer.static_at(table, offset).map_or(Node::Machine, Node::Static)
            }
            (Node::Machine | Node::ThreadField(_) | Node::Pool(_) | Node::Thread(_), _) => Node::Machine,
            (Node::Descriptor, None) => {
                let index = offset.wrapping_add(TAG).wrapping_sub(layout.list_data()) / layout.reference;
                Node::DescriptorField(index.clamp(0, Node::NAMED_FIELD.into()) as u8)
            }
            (Node::Descriptor, Some(_)) => Node::DescriptorField(Node::NAMED_FIELD),
            (Node::Object(id), None) if self.program.heap().kind(id) == Kind::Double && dst.is_float() => {
                Node::Double(self.program.heap().wide(id, double::BITS))
            }
            (_, None) if offset == -TAG => Node::Header(parts.base),
            (_, None) if offset == 2 - TAG && width == 2 => Node::ClassId { of: parts.base, or_smi: false },
            _ => self.place(parts, width),
        };
        self.add(node)
    }

    fn pool_entry(&self, offset: u32, dst: Reg) -> Node {
        match self.program.pool_entry(offset) {
            Some(PoolEntry::Object(id)) => Node::Object(if id.is_null() { ObjectId::NULL } else { id }),
            Some(PoolEntry::Immediate(_)) if dst.is_float() => Node::Double(self.program.pool_bits(offset)),
            Some(PoolEntry::Immediate(bits)) => Node::Int(bits as i64),
            Some(PoolEntry::Empty) => Node::PoolSlot(offset),
            _ => Node::Machine,
        }
    }

    fn load_slot(&mut self, offset: i32, dst: Reg) -> Value {
        if (self.frame_base()..self.first_argument()).contains(&offset) {
            let held = self
                .slot(offset)
                .and_then(|slot| self.state.get(slot))
                .map_or(Value::UNKNOWN, |&held| Value(held & !FOR_CALLEE));
            if dst == self.roles.frame {
                self.mark(Noise::Epilogue);
            }
            // A function without a frame uses these slots like any others.
            return if held == Value::UNKNOWN { self.add(Node::Machine) } else { held };
        }
        let Some(slot) = self.slot(offset) else { return self.stack_parameter(offset, dst) };
        let mut value = Value(self.state.get(slot).map_or(0, |held| held & !FOR_CALLEE));
        if value == Value::UNKNOWN {
            value = self.add(Node::Saved(offset - self.frame_base()));
        }
        value
    }

    fn stack_parameter(&mut self, offset: i32, dst: Reg) -> Value {
        let place = usize::try_from(offset.wrapping_sub(self.first_argument()) / self.layout.word).ok();
        let Some(place) = place.filter(|&place| place < limits::PARAMETERS) else {
            return self.add(Node::Opaque);
        };
        self.stack_parameters.resize(self.stack_parameters.len().max(place + 1), Value::UNKNOWN);
        if self.stack_parameters[place] == Value::UNKNOWN {
            let value = self.add(Node::Incoming(Place::Stack(place as u16)));
            let definition = &mut self.body.definitions[value.index()];
            (definition.block, definition.read, definition.float) =
                (self.body.graph.entry, true, dst.is_float());
            self.stack_parameters[place] = value;
        }
        self.stack_parameters[place]
    }

    /// A load of the word that is `index` words above the stack slot at `offset`. The prologue finds a
    /// parameter so when their number varies: by the count less a constant, or less a name's position.
    fn unpack(&mut self, index: Value, offset: i32) -> Node {
        let above_last = offset.wrapping_sub(self.first_argument()) / self.layout.word;
        let (count, less) = match self.node(index) {
            Node::Binary { op: BinaryOp::Sub, lhs, rhs } => (lhs, self.node(rhs)),
            Node::Binary { op: BinaryOp::Add, lhs, rhs } => {
                (lhs, self.body.int(rhs).map_or(Node::Opaque, |n| Node::Int(n.wrapping_neg())))
            }
            _ => (index, Node::Int(0)),
        };
        if !matches!(self.node(count), Node::DescriptorField(1 | 2)) {
            return Node::Opaque;
        }
        let (position, name, optional) = match less {
            Node::DescriptorField(Node::NAMED_FIELD) => {
                let name = core::mem::take(&mut self.sought_name);
                (None, name, !name.is_null())
            }
            Node::Int(tagged @ 0..=2048) => {
                let fixed = (tagged / 2) as i32;
                let Ok(position) = u32::try_from(fixed.wrapping_sub(1).wrapping_sub(above_last)) else {
                    return Node::TypeArguments;
                };
                self.body.fixed_parameters = Some(fixed as u32);
                (Some(position), ObjectId::ABSENT, above_last < 0)
            }
            _ => return Node::Opaque,
        };
        if position.is_some_and(|position| position as usize >= limits::PARAMETERS)
            || self.body.unpacked.len() >= limits::PARAMETERS
        {
            return Node::Opaque;
        }
        self.mark(Noise::Arguments);
        self.body.noisy_tests.push((index, Noise::Arguments));
        let value = Value(self.body.definitions.len() as u32);
        self.body.unpacked.push(Unpacked { value, position, name, optional, default: Value::UNKNOWN });
        Node::Unpacked(self.body.unpacked.len() as u32 - 1)
    }

    pub fn store(&mut self, src: Operand, address: Address, width: u8) {
        let parts = self.parts(address);
        // Code that calls C pushes every register, whether or not it holds anything. A call reads its own.
        let value = match (self.node(parts.base), src) {
            (Node::Frame { outgoing: true, .. }, Operand::Reg(reg)) if self.guard == Value::UNKNOWN => {
                self.take(reg)
            }
            _ => self.operand(src),
        };
        let offset = parts.offset;
        match (self.node(parts.base), parts.index) {
            (Node::Frame { offset: base, outgoing }, None) => {
                self.store_slot(base.wrapping_add(offset), outgoing, value, width)
            }
            (Node::Thread(base), _) => {
                let allocates = Some(base.wrapping_add(offset)) == self.analyzer.thread.top;
                self.body
                    .noisy_tests
                    .push((value, if allocates { Noise::Allocation } else { Noise::ThreadState }));
                self.mark(if allocates { Noise::Allocation } else { Noise::ThreadState });
            }
            (Node::ThreadField(table), None) if self.analyzer.static_at(table, offset).is_some() => {
                self.analyzer
                    .static_at(table, offset)
                    .into_iter()
                    .for_each(|id| self.effect(Action::SetStatic { id, value }));
                self.next_epoch();
            }
            (Node::Pool(base), None) => {
                let target = self.add(Node::PoolSlot(base.wrapping_add(offset) as u32));
                self.effect(Action::Store { target, value });
            }
            (Node::Machine | Node::ThreadField(_), _) => self.mark(Noise::ThreadState),
            (Node::Fresh, None) if offset == -TAG => self.initialise_header(parts.base, value),
            (Node::Fresh | Node::Boxed(_), None) => {
                if offset == self.layout.boxed_value() - TAG && self.node(parts.base) == Node::Fresh {
                    self.body.definitions[parts.base.index()].node = Node::Boxed(value);
                }
                self.mark(Noise::Boxing);
            }
            // The other half of a 64-bit integer says nothing more.
            _ if matches!(self.node(value), Node::High(_)) => {}
            _ => {
                // Nothing has read from an object that is still being built.
                let is_new = self.body.definition(parts.base).epoch == self.epoch
                    && self.body.call_of(parts.base).is_some_and(|call| call.callee.allocates());
                let target = self.add(self.place(parts, width));
                self.effect(Action::Store { target, value });
                if !is_new {
                    self.next_epoch();
                }
            }
        }
    }

    fn store_slot(&mut self, offset: i32, outgoing: bool, value: Value, width: u8) {
        let is_linkage = self.node(value) == Node::Machine && offset >= self.frame_base();
        if is_linkage {
            self.mark(Noise::Prologue);
        }
        let for_callee = if outgoing && !is_linkage { FOR_CALLEE } else { 0 };
        let words = (i32::from(width) / self.layout.word).max(1);
        for word in 0..words {
            let Some(slot) = self.slot(offset.wrapping_add(word * self.layout.word)) else { continue };
            self.state.resize(self.state.len().max(slot + 1), 0);
            self.state[slot] = if word == 0 { value.0 } else { 0 } | for_callee;
        }
    }
}
