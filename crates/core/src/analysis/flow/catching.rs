//! What an exception handler finds on the stack.

use alloc::vec::Vec;

use super::machine::{FOR_CALLEE, Machine, SLOTS};
use super::node::{Node, Value};
use crate::program::MoveSource;

/// What all the calls in one `try` that have run so far agree on.
#[derive(Clone, Default)]
pub struct Caught {
    slots: Vec<u32>,
    calls: usize,
}

impl Machine<'_> {
    /// The VM numbers a frame's slots from the one below the frame pointer.
    fn variable_slot(&self, number: i32) -> Option<usize> {
        self.slot(self.frame_base().checked_sub(number.checked_add(1)?.checked_mul(self.layout.word)?)?)
    }

    /// Notes what the handler would find if the current call threw.
    pub fn may_throw(&mut self) {
        let end = self.code.end_of(self.at as usize);
        let Some(handler) = self.body.regions.handler_at(end) else { return };
        let mut slots: Vec<_> = self.state[SLOTS..].iter().map(|held| held & !FOR_CALLEE).collect();
        for (source, destination) in self.program.catch_moves(self.code.id, &self.body.regions, end) {
            let value = match source {
                MoveSource::Pool(offset) => {
                    self.program.pool_object(offset).map_or(Value::UNKNOWN, |id| self.add(Node::Object(id)))
                }
                MoveSource::Slot(number) => Value(
                    self.variable_slot(number)
                        .and_then(|slot| self.state.get(slot))
                        .map_or(0, |held| held & !FOR_CALLEE),
                ),
                MoveSource::Unboxed => Value::UNKNOWN,
            };
            if let Some(slot) = self.variable_slot(destination) {
                slots.resize(slots.len().max(slot + 1 - SLOTS), 0);
                slots[slot - SLOTS] = value.0;
            }
        }
        let caught = &mut self.caught[handler];
        if caught.calls > 0 {
            slots.truncate(caught.slots.len());
            slots
                .iter_mut()
                .zip(&caught.slots)
                .filter(|(ours, theirs)| !self.body.same(Value(**ours), Value(**theirs)))
                .for_each(|(ours, _)| *ours = 0);
        }
        *caught = Caught { slots, calls: caught.calls + 1 };
    }

    /// The VM restores only the frame pointer. A slot keeps its value if every call in the `try` agrees on it.
    pub fn enter_handler(&mut self, handler: usize) {
        self.reserve_registers();
        self.next_epoch();
        self.hold(self.roles.frame, Node::Frame { offset: self.frame_base(), outgoing: false });
        self.hold(self.roles.exception, Node::Exception);
        self.hold(self.roles.stack_trace, Node::StackTrace);
        let graph = &self.body.graph;
        let is_covered = |&&(at, _): &&(u32, _)| {
            self.body.regions.handler_at(self.code.end_of(at as usize)) == Some(handler)
        };
        if graph.callees.iter().filter(is_covered).count() == self.caught[handler].calls {
            self.state.extend_from_slice(&self.caught[handler].slots);
        }
    }
}
