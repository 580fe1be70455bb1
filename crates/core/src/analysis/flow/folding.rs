//! Marks the instructions that serve only bookkeeping.

use alloc::vec;
use alloc::vec::Vec;

use super::body::Body;
use super::control::Control;
use super::node::{Compound, Node, Value};
use crate::collections::Order;
use crate::scan::Noise;

impl Body {
    /// Completes [`Body::noise`], now that it is known what the statements need.
    pub(super) fn fold(&mut self, control: &Control) {
        let mut needed = vec![false; self.noise.len()];
        for value in self.values().filter(|value| control.live[value.index()]) {
            let definition = self.definition(value);
            let is_made_here = !matches!(
                definition.node,
                Node::Phi(_)
                    | Node::Incoming(_)
                    | Node::Unknown
                    | Node::Unpacked(_)
                    | Node::Tag(_)
                    | Node::Boxed(_)
            );
            let is_at_join = self.state(definition.block).phis.contains(&value.0);
            needed[definition.at as usize] |= is_made_here
                && !is_at_join
                && definition.node != Node::Object(crate::snapshot::ObjectId::NULL);
        }

        for block in 0..self.blocks.len() as u32 {
            let is_before_entry = block < self.graph.entry;
            let whole = match self.state(block) {
                state if state.reached => state.slow,
                _ => Some(if is_before_entry { Noise::ReceiverCheck } else { Noise::Unreachable }),
            };
            if let Some(noise) = whole {
                self.noise[self.graph.block(block).instructions.clone()].fill(Some(noise));
            }
        }

        let mut pending: Vec<_> = core::mem::take(&mut self.noisy_tests);
        for &(block, noise) in &control.dropped {
            let (test, last) = (self.state(block).test, self.graph.last(block));
            // A conditional expression keeps its test, and its instructions stay in view.
            if control.live[test.index()] {
                continue;
            }
            let noise = self.noise[last].or(noise).or_else(|| self.purpose(test, 4)).unwrap_or(Noise::Check);
            self.mark(last as u32, noise);
            pending.push((test, noise));
            for arm in
                self.graph.successors(block).to_vec().into_iter().filter(|&arm| control.is_arm[arm as usize])
            {
                let instructions = self.graph.block(arm).instructions.clone();
                instructions
                    .filter(|&index| !needed[index] || noise == Noise::Arguments)
                    .for_each(|index| self.mark(index as u32, noise));
            }
        }
        self.lengths = pending
            .iter()
            .filter(|(_, noise)| *noise == Noise::RangeCheck)
            .filter_map(|&(test, _)| self.bound(self.resolve(test)))
            .collect();
        self.lengths.order();
        let mut seen = vec![false; self.definitions.len()];
        while let Some((value, noise)) = pending.pop() {
            let value = self.resolve(value);
            if control.live[value.index()] || core::mem::replace(&mut seen[value.index()], true) {
                continue;
            }
            let (at, node) = (self.definition(value).at, self.node(value));
            if !matches!(
                node,
                Node::Unknown
                    | Node::Call(_)
                    | Node::Phi(_)
                    | Node::Incoming(_)
                    | Node::Descriptor
                    | Node::Frame { .. }
                    | Node::HeapBase
            ) {
                if !needed[at as usize] && node != Node::Object(crate::snapshot::ObjectId::NULL) {
                    self.mark(at, noise);
                }
                self.for_each_operand(value, |operand| pending.push((operand, noise)));
            }
        }
    }

    /// The field that a range check compares an index with.
    fn bound(&self, test: Value) -> Option<(Value, i32)> {
        let Node::Test { flags, .. } = self.node(test) else { return None };
        let Node::Compare { rhs, .. } = self.node(flags) else { return None };
        if let Node::Load { base, offset, .. } = self.node(self.unwrapped(rhs)) {
            Some((base, offset))
        } else {
            None
        }
    }

    /// What a test that decides nothing is there for.
    pub(super) fn purpose(&self, value: Value, depth: u32) -> Option<Noise> {
        match self.node(value) {
            Node::DescriptorField(_) => Some(Noise::Arguments),
            Node::Compound(Compound::Instantiated, _) | Node::TypeArguments => Some(Noise::TypeArguments),
            Node::ClassId { .. } => Some(Noise::TypeTest),
            Node::ThreadField(_) => Some(Noise::ThreadState),
            Node::Phi(_) => None,
            _ => {
                let (mut found, deeper) = (None, depth.checked_sub(1)?);
                self.for_each_operand(value, |operand| {
                    found = found.or_else(|| self.purpose(operand, deeper))
                });
                found
            }
        }
    }
}
