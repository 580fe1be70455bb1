//! Exception edges, and what a handler finds on the stack.

use alloc::vec::Vec;

use super::merging::block_for;
use super::{FOR_CALLEE, Lifter, SLOTS};
use crate::ir::{BlockId, Op, Representation, Value};
use crate::program::MoveSource;

/// A place that can throw.
pub struct Site {
    block: BlockId,
    position: usize,
    at: u32,
    /// The frame as the handler would find it.
    slots: Vec<Value>,
}

impl Lifter<'_> {
    /// The VM numbers a frame's slots from the one below the frame pointer.
    fn variable_slot(&self, number: i32) -> Option<usize> {
        self.slot(self.frame_base().checked_sub(number.checked_add(1)?.checked_mul(self.layout.word)?)?)
    }

    /// What is in a slot while a call throws. Past the frame and a return address are the registers that a
    /// shared stub has pushed.
    fn variable(&self, number: i32) -> Value {
        let Some(slot) = self.variable_slot(number) else { return Value::UNKNOWN };
        let top = match self.f.op(self.peek(self.roles.stack)) {
            Op::Frame { offset, .. } => self.slot(offset),
            _ => None,
        };
        let location = match top.and_then(|top| slot.checked_sub(top + 2)) {
            Some(pushed) => {
                let general = pushed.checked_sub(self.roles.float_words).unwrap_or(pushed);
                self.roles.pushed_by_stubs.get(general).map(|&reg| reg.into())
            }
            None => Some(slot),
        };
        Value(location.and_then(|location| self.state.get(location)).map_or(0, |held| held & !FOR_CALLEE))
    }

    fn is_double(&self, value: Value) -> bool {
        match self.f.op(value) {
            Op::Load(access) => access.held == Representation::Double,
            op => op.is_double() || op == Op::Phi || self.f[value].held == Representation::Double,
        }
    }

    /// Gives the current call its exception edge. All that can throw in one block goes to one handler.
    pub(super) fn may_throw(&mut self) {
        if self.regions.handlers.is_empty() {
            return;
        }
        let (graph, end) = (self.graph, self.code.end_of(self.at()));
        let is_ahead =
            |&handler: &usize| graph.block(graph.handlers[handler]).rank > graph.block(self.running).rank;
        let handler = self.regions.handler_at(end).filter(is_ahead);
        let target = handler.map(|handler| block_for(graph.handlers[handler]));
        if self.has_thrown && self.block.is_some_and(|block| self.f[block].handler != target) {
            self.start_block();
        }
        self.has_thrown = true;
        let (Some(block), Some(handler)) = (self.block, handler) else { return };
        self.f[block].handler = target;
        let site = Site {
            block,
            position: self.f[block].values.len(),
            at: self.f.at,
            slots: self.slots_after_moves(end),
        };
        self.joins.spend(4 * site.slots.len());
        self.throws[handler].push(site);
    }

    /// As it enters a handler, the VM moves the variables to the slots where that expects them.
    fn slots_after_moves(&mut self, end: u32) -> Vec<Value> {
        let mut slots: Vec<_> = self.state[SLOTS..].iter().map(|held| Value(held & !FOR_CALLEE)).collect();
        for (source, destination) in self.program.catch_moves(self.code.id, self.regions, end) {
            let value = match source {
                MoveSource::Pool(offset) => {
                    self.program.pool_object(offset).map_or(Value::UNKNOWN, |id| self.constant(id))
                }
                MoveSource::Slot(number) => self.variable(number),
                MoveSource::Double(number) => match self.variable(number) {
                    value if self.is_double(value) => self.f.pure(Op::BoxDouble, &[value]),
                    _ => Value::UNKNOWN,
                },
                MoveSource::Integer(number) => self.f.pure(Op::Box, &[self.variable(number)]),
                MoveSource::Halves(low, high) => {
                    let whole = self.f.pure(Op::Pair, &[self.variable(low), self.variable(high)]);
                    self.f.pure(Op::Box, &[whole])
                }
                MoveSource::Vector => Value::UNKNOWN,
            };
            if let Some(slot) = self.variable_slot(destination) {
                slots.resize(slots.len().max(slot + 1 - SLOTS), Value::UNKNOWN);
                slots[slot - SLOTS] = value;
            }
        }
        slots
    }

    /// The VM restores only the frame pointer. A slot that differs between the places that throw goes through
    /// a cell. False if nothing throws to this handler.
    pub(super) fn enter_handler(&mut self, handler: usize) -> bool {
        let (sites, Some(block)) = (core::mem::take(&mut self.throws[handler]), self.block) else {
            return false;
        };
        let Some(count) = sites.iter().map(|site| site.slots.len()).min() else { return false };
        self.f[block].catches = Some(handler as u16);
        self.reserve_registers();
        self.hold(self.roles.frame, Op::Frame { offset: self.frame_base(), outgoing: false }, &[]);
        for (reg, op) in [(self.roles.exception, Op::Exception), (self.roles.stack_trace, Op::StackTrace)] {
            let value = self.emit(op, &[]);
            self.note(value, Representation::Tagged);
            self.state[usize::from(reg.0)] = value.0;
        }
        let mut cells = Vec::new();
        for slot in 0..count {
            let mut held = sites.iter().map(|site| site.slots[slot]);
            let value = if held.clone().any(|value| value == Value::UNKNOWN) {
                Value::UNKNOWN
            } else if held.all(|value| value == sites[0].slots[slot]) {
                sites[0].slots[slot]
            } else {
                let cell = self.f.nodes.len() as u32;
                cells.push((slot, cell));
                self.emit(Op::Caught(cell), &[])
            };
            self.state.push(value.0);
        }
        // From the last, so that the positions of the others stay right.
        let start = self.f.at;
        for (index, site) in sites.iter().enumerate().rev() {
            let before =
                index.checked_sub(1).map(|index| &sites[index]).filter(|before| before.block == site.block);
            self.f.at = site.at;
            for &(slot, cell) in cells
                .iter()
                .filter(|(slot, _)| before.is_none_or(|before| before.slots[*slot] != site.slots[*slot]))
            {
                self.f.insert(site.block, site.position, Op::Keep(cell), &[site.slots[slot]]);
            }
        }
        self.f.at = start;
        true
    }
}
