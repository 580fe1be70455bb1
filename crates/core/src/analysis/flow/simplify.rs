//! Replaces phis by what they mean, and stores into a new list by its literal.

use alloc::vec::Vec;

use hashbrown::HashMap;

use super::body::{Action, Body};
use super::callee::Callee;
use super::graph::Exit;
use super::node::{Compound, Definition, Node, Value};
use crate::program::Program;
use crate::scan::{Noise, Stub};
use crate::snapshot::slots::Kind;

/// Each round frees the phis of one more level of nested loops.
const ROUNDS: usize = 12;
const LONGEST_LITERAL: i64 = 4096;
/// Beyond this many phis in a block, equal ones are not looked for.
const MOST_COMPARED: usize = 64;

impl Body {
    /// The one value that two paths compute in different ways, for a small integer and for anything else.
    pub(super) fn either(&mut self, one: Value, other: Value) -> Option<(Value, Noise)> {
        let base = |value: Value| match self.node(value) {
            Node::Load { base, .. } | Node::Element { base, .. } => Some(self.resolve(base)),
            _ => None,
        };
        match (self.node(one), self.node(other)) {
            (Node::ClassId { of, or_smi: false }, Node::Int(1..=200)) => {
                self.definitions[one.index()].node = Node::ClassId { of, or_smi: true };
                Some((one, Noise::ClassId))
            }
            (Node::Tag(id), Node::Int(tagged))
                if matches!(self.node(id), Node::ClassId { .. }) && tagged < 400 =>
            {
                self.either(id, other).map(|(_, noise)| (one, noise))
            }
            (Node::Untag(of) | Node::High(of), Node::Load { offset: 8 | 12, .. } | Node::Element { .. })
                if [self.resolve(of), one].contains(&base(other)?) || base(other) == Some(Value::UNKNOWN) =>
            {
                Some((one, Noise::Unboxing))
            }
            (Node::Tag(_), Node::Fresh | Node::Boxed(_)) => Some((one, Noise::Boxing)),
            _ => None,
        }
    }

    pub(super) fn simplify(&mut self, program: &Program) {
        let order = core::mem::take(&mut self.graph.order);
        for round in 0..ROUNDS {
            let mut changed = false;
            for &block in &order {
                for phi in self.state(block).phis.clone().map(Value) {
                    changed |= self.resolve(phi) == phi && self.simplify_phi(program, block, phi, round == 0);
                }
            }
            if !changed {
                break;
            }
        }
        order.iter().for_each(|&block| self.merge_equal_phis(block));
        order.iter().for_each(|&block| self.make_selects(block));
        self.graph.order = order;
        self.apply_replacements();
        // Only now can a value be seen to be untagged straight after it was tagged.
        let undone: Vec<_> = self
            .values()
            .filter_map(|value| match self.node(value) {
                Node::Untag(tagged) => {
                    if let Node::Tag(original) = self.node(tagged) {
                        Some((value, original))
                    } else {
                        None
                    }
                }
                _ => None,
            })
            .collect();
        if !undone.is_empty() {
            undone.into_iter().for_each(|(value, original)| self.replace(value, original));
            self.apply_replacements();
        }
        self.spread_reads();
        self.make_literals(program);
    }

    fn simplify_phi(&mut self, program: &Program, block: u32, phi: Value, is_first_look: bool) -> bool {
        let Node::Phi(operands) = self.node(phi) else { return false };
        if is_first_look && operands.count > 2 {
            self.fold_unboxing_arms(block, operands.start as usize);
        }
        let (mut distinct, mut count) = ([Value::UNKNOWN; 4], 0);
        for slot in operands.range() {
            let operand = self.resolve(self.operands[slot]);
            if operand != phi
                && self.operands[slot] != Value::UNKNOWN
                && !distinct[..count].iter().any(|&seen| self.same(seen, operand))
            {
                if count == distinct.len() {
                    return false;
                }
                (distinct[count], count) = (operand, count + 1);
            }
        }
        let replacement = match distinct[..count] {
            [only] => Some(only),
            ref several if several.contains(&Value::UNKNOWN) => Some(Value::UNKNOWN),
            ref several if is_first_look => self.idiom(program, block, several, operands.range()),
            _ => None,
        };
        replacement.inspect(|&value| self.replace(phi, value)).is_some()
    }

    /// Where other paths meet there too, the two ways of unboxing an integer are only some of a phi's operands.
    fn fold_unboxing_arms(&mut self, join: u32, first_slot: usize) {
        for position in 0..self.graph.predecessors(join).len() {
            let (all, slot) = (self.graph.predecessors(join), first_slot + position);
            let (arm, loaded) = (all[position], self.operands[slot]);
            let &[top] = self.graph.predecessors(arm) else { continue };
            let Ok(direct) = all.binary_search(&top) else { continue };
            let shifted = self.operands[first_slot + direct];
            if self.definition(loaded).block == arm
                && matches!(self.node(shifted), Node::Untag(_) | Node::High(_))
                && self.either(shifted, loaded).is_some()
            {
                self.operands[slot] = shifted;
                self.noisy_tests.push((self.state(top).test, Noise::Unboxing));
                self.mark(self.graph.last(top) as u32, Noise::Unboxing);
            }
        }
    }

    fn idiom(
        &mut self,
        program: &Program,
        block: u32,
        distinct: &[Value],
        slots: core::ops::Range<usize>,
    ) -> Option<Value> {
        let is_bool = |value: Value| {
            self.object(value).is_some_and(|id| matches!(program.heap().kind(id), Kind::True | Kind::False))
        };
        let of_kind = |kind| {
            distinct
                .iter()
                .copied()
                .find(|&value| matches!(self.node(value), Node::Compound(other, _) if other == kind))
        };
        // The stub is only called when the quicker tests before it cannot tell.
        if let Some(test) = of_kind(Compound::Is)
            .filter(|&test| self.operands[slots.clone()].contains(&test) && self.is_in_own_block(test, block))
            && distinct.iter().all(|&value| value == test || is_bool(value))
        {
            self.blocks[self.definitions[test.index()].block as usize].slow.get_or_insert(Noise::TypeTest);
            return Some(self.move_to(test, block));
        }
        let &[one, other] = distinct else { return None };
        if let (Node::Untag(left), Node::Untag(right)) | (Node::High(left), Node::High(right)) =
            (self.node(one), self.node(other))
            && self.resolve(left) == self.resolve(right)
        {
            let again = self.define(*self.definition(one));
            return Some(self.move_to(again, block));
        }
        let instantiated =
            of_kind(Compound::Instantiated).filter(|&value| self.operands[slots.clone()].contains(&value));
        if let Some(value) = instantiated.filter(|&value| self.is_in_own_block(value, block)) {
            return Some(self.move_to(value, block));
        }
        for (first, second) in [(one, other), (other, one)] {
            // Only where the two ways meet: a later choice between the same two is the source's own.
            let meets_here = self.operands[slots.clone()].contains(&first);
            if (meets_here || self.is_decided_by_descriptor(block)) && self.take_default(first, second, block)
            {
                return Some(self.unboxed_parameter(first));
            }
            if !meets_here {
                continue;
            }
            if let Some(unit) = self.code_unit(program, [first, second], block) {
                return Some(unit);
            }
            let is_arm =
                |value: Value| self.graph.predecessors(block).contains(&self.definition(value).block);
            let (first_is_arm, second_is_arm) = (is_arm(first), is_arm(second));
            let is_near = if matches!(self.node(self.unwrapped(first)), Node::ClassId { .. }) {
                first_is_arm && self.guards_header(first)
            } else {
                let (tagged, boxed) = (self.node(first), self.node(second));
                second_is_arm || matches!((tagged, boxed), (Node::Tag(of), Node::Boxed(same)) if of == same)
            };
            if let Some((value, noise)) = is_near.then(|| self.either(first, second)).flatten() {
                self.mark_diamond(block, [first, second], noise);
                return Some(if noise == Noise::ClassId { self.move_to(value, block) } else { value });
            }
        }
        None
    }

    fn is_decided_by_descriptor(&self, join: u32) -> bool {
        let test = self.state(join).dominator.map(|top| self.state(top).test);
        test.is_some_and(|test| self.purpose(test, 4) == Some(Noise::Arguments))
    }

    /// An inlined `codeUnitAt` loads one byte or two, by the class of the string.
    fn code_unit(&mut self, program: &Program, [narrow, wide]: [Value; 2], join: u32) -> Option<Value> {
        let place = |value: Value, wanted: u8| match self.node(value) {
            Node::Load { base, offset, width } if width == wanted => Some((self.resolve(base), None, offset)),
            Node::Element { base, index, offset, width, .. } if width == wanted => {
                Some((self.resolve(base), Some(index), offset))
            }
            _ => None,
        };
        let ((string, index, offset), (same, ..)) = (place(narrow, 1)?, place(wide, 2)?);
        let test = self.class_test(self.state(self.state(join).dominator?).test)?;
        let position = offset.checked_sub(program.layout.string_data())?;
        if string != same
            || program.predefined_name(test.first) != Some("OneByteString")
            || index.is_some() && position != 0
        {
            return None;
        }
        let definition = *self.definition(narrow);
        let index = index
            .unwrap_or_else(|| self.define(Definition { node: Node::Int(position.into()), ..definition }));
        let node = Node::Compound(Compound::CodeUnit, self.add_operands([string, index]));
        let unit = self.define(Definition { node, ..definition });
        Some(self.move_to(unit, join))
    }

    /// Whether the block that loads a class id is entered by a test of the object's tag.
    fn guards_header(&self, class_id: Value) -> bool {
        let &[from] = self.graph.predecessors(self.definition(class_id).block) else { return false };
        let Node::Test { flags, .. } = self.node(self.state(from).test) else { return false };
        matches!(self.node(flags), Node::Compare { kind: crate::isa::CompareKind::And, rhs, .. } if self.int(rhs) == Some(1))
    }

    /// Whether a value is computed in a block that leads straight to `join` and does nothing else.
    fn is_in_own_block(&self, value: Value, join: u32) -> bool {
        let block = self.definition(value).block;
        self.graph.successors(block) == [join] && self.effects_of(block).next().is_none()
    }

    /// From here on the value counts as computed where its paths meet.
    fn move_to(&mut self, value: Value, block: u32) -> Value {
        let definition = &mut self.definitions[value.index()];
        (definition.block, definition.at) = (block, self.graph.block(block).instructions.start as u32);
        value
    }

    /// Folds the test before `join` and the arm that it skips.
    fn mark_diamond(&mut self, join: u32, values: [Value; 2], noise: Noise) {
        let Some(top) = self.state(join).dominator else { return };
        self.noisy_tests.push((self.state(top).test, noise));
        self.mark(self.graph.last(top) as u32, noise);
        for value in values
            .into_iter()
            .filter(|&value| self.definitions[value.index()].block == top)
            .collect::<Vec<_>>()
        {
            self.mark(self.definition(value).at, noise);
        }
        for arm in self.graph.predecessors(join).to_vec() {
            if arm != top && self.effects_of(arm).next().is_none() && self.graph.predecessors(arm) == [top] {
                self.graph.block(arm).instructions.clone().for_each(|index| self.mark(index as u32, noise));
            }
        }
    }

    /// A parameter of type `double` is unboxed before it meets its default.
    fn unboxed_parameter(&self, value: Value) -> Value {
        match self.node(value) {
            Node::Load { base, offset: 8, .. } if self.definition(value).float => base,
            _ => value,
        }
    }

    /// Where an optional parameter meets the constant that stands in for it, that is its default.
    fn take_default(&mut self, passed: Value, default: Value, join: u32) -> bool {
        let loaded = match self.node(self.unboxed_parameter(passed)) {
            Node::Untag(of) | Node::High(of) => self.resolve(of),
            _ => self.unboxed_parameter(passed),
        };
        if !self.node(default).is_constant() || self.dominates(self.definition(loaded).block, join) {
            return false;
        }
        match self.node(loaded) {
            Node::Unpacked(index) if self.unpacked[index as usize].optional => {
                // A default that meets the untagged value is untagged too.
                let default = match (self.node(passed), self.int(default)) {
                    (Node::High(_), _) => return true,
                    (Node::Untag(_), Some(_)) => {
                        self.define(Definition { node: Node::Boxed(default), ..*self.definition(default) })
                    }
                    _ => default,
                };
                self.unpacked[index as usize].default = default;
                true
            }
            node => node == Node::TypeArguments,
        }
    }

    /// A value that is both in a register and in its stack slot has a phi for each.
    fn merge_equal_phis(&mut self, block: u32) {
        if self.state(block).phis.len() < 2 {
            return;
        }
        let phis: Vec<_> = self.phis_of(block).take(MOST_COMPARED).map(|(phi, _)| phi).collect();
        for (position, &phi) in phis.iter().enumerate() {
            let is_twin = |&&earlier: &&Value| {
                let (Node::Phi(ours), Node::Phi(theirs)) = (self.node(phi), self.node(earlier)) else {
                    return false;
                };
                let own = |operand: Value| {
                    Some(self.resolve(operand)).filter(|&value| value != phi).unwrap_or(earlier)
                };
                self.resolve(earlier) == earlier
                    && self.list(ours).iter().zip(self.list(theirs)).all(|(&a, &b)| self.same(own(a), own(b)))
            };
            if let Some(&earlier) = phis[..position].iter().find(is_twin) {
                self.replace(phi, earlier);
            }
        }
    }

    /// Where a branch only chooses between two values, its phis become conditional expressions.
    fn make_selects(&mut self, join: u32) {
        let (&[one, other], Some(top)) = (self.graph.predecessors(join), self.state(join).dominator) else {
            return;
        };
        let is_bare = |arm: u32| {
            arm == top
                || self.graph.predecessors(arm) == [top]
                    && self.graph.successors(arm) == [join]
                    && self.effects_of(arm).next().is_none()
        };
        let is_diamond =
            one != other && [one, other].iter().all(|&arm| self.is_ordinary(arm) && is_bare(arm));
        if self.graph.block(top).exit != Exit::Branch
            || !is_diamond
            || self.graph.block(join).rank <= self.graph.block(top).rank
        {
            return;
        }
        let taken = self.graph.successors(top)[0];
        let first_is_taken = one == taken || one == top && taken == join;
        for phi in
            self.state(join).phis.clone().map(Value).filter(|&phi| self.replacements[phi.index()] == phi)
        {
            let Node::Phi(operands) = self.definitions[phi.index()].node else { continue };
            let &[first, second] = &self.operands[operands.range()] else { continue };
            let (then, otherwise) = if first_is_taken { (first, second) } else { (second, first) };
            self.definitions[phi.index()].node =
                Node::Select { test: self.blocks[top as usize].test, then, otherwise };
        }
    }

    /// Reading a phi reads what flows into it.
    fn spread_reads(&mut self) {
        let is_choice = |node| matches!(node, Node::Phi(_) | Node::Select { .. });
        let mut pending: Vec<_> = self
            .values()
            .filter(|&value| self.definition(value).read && is_choice(self.node(value)))
            .collect();
        let mut operands = Vec::new();
        while let Some(value) = pending.pop() {
            self.for_each_operand(value, |operand| operands.push(operand));
            for operand in operands.drain(..) {
                if !core::mem::replace(&mut self.definitions[operand.index()].read, true)
                    && is_choice(self.node(operand))
                {
                    pending.push(operand);
                }
            }
        }
    }

    /// A new array that gets each of its elements exactly once, in order, is a literal. So is a new growable
    /// list that is given such an array and its length.
    fn make_literals(&mut self, program: &Program) {
        let layout = program.layout;
        // For each new list, the effect that allocates it and the stores so far.
        let mut building: HashMap<Value, Vec<usize>> = HashMap::new();
        let mut changed = false;
        for index in 0..self.effects.len() {
            match self.effects[index].action {
                Action::Call(call) => {
                    let call = &self.calls[call as usize];
                    if matches!(
                        call.callee,
                        Callee::Stub(Stub::AllocateArray | Stub::AllocateGrowableArray, _)
                    ) {
                        building.insert(call.result, alloc::vec![index]);
                    }
                }
                Action::Store { target, value } if !building.is_empty() => {
                    let Node::Load { base: list, offset, .. } = self.node(target) else { continue };
                    let (Some(effects), Some(call)) = (building.get_mut(&list), self.call_of(list)) else {
                        continue;
                    };
                    let stored = effects.len() as i32 - 1;
                    let is_growable = matches!(call.callee, Callee::Stub(Stub::AllocateGrowableArray, _));
                    let (expected, length) = match (is_growable, stored) {
                        (true, 0) if matches!(self.node(value), Node::Compound(Compound::List, _)) => {
                            (layout.list_data(), Some(2))
                        }
                        (true, 1) => (layout.list_length(), Some(2)),
                        (true, _) => (0, None),
                        (false, _) => (
                            layout.list_data() + stored * layout.reference,
                            self.int(self.list(call.registers)[0]).map(|tagged| tagged / 2),
                        ),
                    };
                    effects.push(index);
                    if offset != expected || length.is_none_or(|length| length > LONGEST_LITERAL) {
                        building.remove(&list);
                    } else if length == Some(i64::from(stored) + 1) {
                        let effects = building.remove(&list).unwrap_or_default();
                        self.finish_literal(list, &effects, is_growable);
                        changed |= is_growable;
                    }
                }
                _ => {}
            }
        }
        if changed {
            self.apply_replacements();
        }
    }

    fn finish_literal(&mut self, list: Value, effects: &[usize], is_growable: bool) {
        let last = self.effects[effects[effects.len() - 1]];
        let stored = |&index: &usize| {
            if let Action::Store { value, .. } = self.effects[index].action { Some(value) } else { None }
        };
        let elements: Vec<_> = effects.iter().filter_map(stored).collect();
        if !self.dominates(self.effects[effects[1]].block, last.block) {
            return;
        }
        effects.iter().for_each(|&index| self.effects[index].action = Action::Nothing);
        if is_growable {
            return self.replace(list, elements[0]);
        }
        let node = Node::Compound(Compound::List, self.add_operands(elements));
        let definition = &mut self.definitions[list.index()];
        (definition.node, definition.at, definition.block, definition.epoch) =
            (node, last.at, last.block, last.epoch);
    }
}
