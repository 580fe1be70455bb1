//! A function as values and effects, before anything is known about the functions that it calls.

use alloc::vec::Vec;
use core::ops::Range;

use super::callee::Callee;
use super::graph::Graph;
use super::node::{Definition, Node, Operands, Value};
use crate::program::{CodeId, StaticId, TryRegions};
use crate::scan::Noise;
use crate::snapshot::ObjectId;

/// A call, with everything that could be one of its arguments.
#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Callee,
    pub at: u32,
    pub result: Value,
    pub descriptor: Option<ObjectId>,
    /// For a stub, its inputs. For Dart, the argument registers up to the first that holds nothing.
    pub registers: Operands,
    pub floats: Operands,
    /// How many of each, from the first, reach to the last that was set and not used since.
    pub fresh: [u8; 2],
    /// What was stored for the callee, in the order of the arguments. A double on a 32-bit machine is
    /// followed by an unknown value for its other word.
    pub stack: Operands,
    /// The class id of a virtual call's receiver, or the address that an indirect call goes to.
    pub target: Value,
}

#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// By its index in [`Body::calls`].
    Call(u32),
    /// `target` is the load that would read the same place.
    Store {
        target: Value,
        value: Value,
    },
    SetStatic {
        id: StaticId,
        value: Value,
    },
    Cast {
        value: Value,
        r#type: Value,
    },
    Return(Value),
    /// Taken into a literal, or found to be bookkeeping.
    Nothing,
}

#[derive(Clone, Copy, Debug)]
pub struct Effect {
    pub action: Action,
    pub at: u32,
    pub block: u32,
    /// The state of memory before it.
    pub epoch: u32,
    /// The test that it happens under, for a conditional instruction.
    pub guard: Value,
}

#[derive(Clone, Debug, Default)]
pub struct BlockState {
    /// Whether it was executed, which a block that only dead ends lead to is not.
    pub reached: bool,
    /// Why it holds only bookkeeping, if it does. What it leaves in registers is ignored.
    pub slow: Option<Noise>,
    pub effects: Range<u32>,
    /// The values that are phis at its start, or were before they were simplified.
    pub phis: Range<u32>,
    /// The test of its branch, or the address that its switch goes to.
    pub test: Value,
    pub first_epoch: u32,
    pub last_epoch: u32,
    /// The nearest block that every path to this one goes through.
    pub dominator: Option<u32>,
}

/// A parameter that the prologue looks up with the descriptor's help.
#[derive(Clone, Copy, Debug)]
pub struct Unpacked {
    pub value: Value,
    /// Among all the positional parameters; none for a named one.
    pub position: Option<u32>,
    pub name: ObjectId,
    pub optional: bool,
    pub default: Value,
}

#[derive(Default)]
pub struct Body {
    pub code: CodeId,
    pub graph: Graph,
    pub regions: TryRegions,
    pub definitions: Vec<Definition>,
    pub operands: Vec<Value>,
    pub calls: Vec<Call>,
    pub effects: Vec<Effect>,
    pub blocks: Vec<BlockState>,
    pub unpacked: Vec<Unpacked>,
    /// The number of parameters that the prologue takes for granted, if it compares the count with it.
    pub fixed_parameters: Option<u32>,
    /// For each instruction, what bookkeeping it is part of.
    pub noise: Vec<Option<Noise>>,
    /// Tests that guard a conditional instruction of bookkeeping.
    pub noisy_tests: Vec<(Value, Noise)>,
    /// The objects whose field at an offset is the bound of a range check, in order.
    pub lengths: Vec<(Value, i32)>,
    /// On a 32-bit machine, values that are used as the lower half of a 64-bit integer.
    pub lower_halves: Vec<Value>,
    /// For each value, the one that replaces it, or itself.
    pub(super) replacements: Vec<Value>,
}

impl Body {
    #[inline]
    pub fn node(&self, value: Value) -> Node {
        self.definitions[value.index()].node
    }

    #[inline]
    pub fn definition(&self, value: Value) -> &Definition {
        &self.definitions[value.index()]
    }

    pub fn values(&self) -> impl DoubleEndedIterator<Item = Value> + use<> {
        (0..self.definitions.len() as u32).map(Value)
    }

    pub fn list(&self, operands: Operands) -> &[Value] {
        &self.operands[operands.range()]
    }

    pub fn state(&self, block: u32) -> &BlockState {
        &self.blocks[block as usize]
    }

    pub fn effects_of(&self, block: u32) -> impl Iterator<Item = &Effect> + Clone {
        let effects = &self.state(block).effects;
        self.effects[effects.start as usize..effects.end as usize]
            .iter()
            .filter(|effect| !matches!(effect.action, Action::Nothing))
    }

    /// The phis at the start of a block that were not simplified away, with their operands.
    pub fn phis_of(&self, block: u32) -> impl Iterator<Item = (Value, &[Value])> + Clone {
        self.state(block).phis.clone().map(Value).filter_map(|value| match self.node(value) {
            Node::Phi(operands) if self.replacements[value.index()] == value => {
                Some((value, self.list(operands)))
            }
            _ => None,
        })
    }

    /// Whether it is a block that statements can come from.
    pub fn is_ordinary(&self, block: u32) -> bool {
        self.state(block).reached && self.state(block).slow.is_none()
    }

    pub fn int(&self, value: Value) -> Option<i64> {
        if let Node::Int(number) = self.node(value) { Some(number) } else { None }
    }

    pub fn object(&self, value: Value) -> Option<ObjectId> {
        if let Node::Object(id) = self.node(value) { Some(id) } else { None }
    }

    /// The number inside a value that only tags, untags or boxes it.
    pub fn unwrapped(&self, value: Value) -> Value {
        match self.node(value) {
            Node::Tag(of) | Node::Untag(of) | Node::Boxed(of) => of,
            _ => value,
        }
    }

    /// The call whose result this is.
    pub fn call_of(&self, value: Value) -> Option<&Call> {
        if let Node::Call(index) = self.node(value) { self.calls.get(index as usize) } else { None }
    }

    /// Whether two values are one, or equal constants.
    #[inline]
    pub fn same(&self, one: Value, other: Value) -> bool {
        one == other || {
            let node = self.node(one);
            (node.is_constant()
                || matches!(
                    node,
                    Node::Frame { .. } | Node::Pool(_) | Node::Thread(_) | Node::HeapBase | Node::Machine
                ))
                && node == self.node(other)
        }
    }

    #[inline]
    pub fn for_each_operand(&self, value: Value, mut visit: impl FnMut(Value)) {
        match self.node(value) {
            Node::Phi(operands) | Node::Compound(_, operands) => {
                self.list(operands).iter().copied().for_each(visit)
            }
            mut node => node.operands_mut().into_iter().flatten().for_each(|operand| visit(*operand)),
        }
    }

    /// Whether every path to `block` goes through `above`, as far as a bounded look can tell.
    pub fn dominates(&self, above: u32, block: u32) -> bool {
        const FARTHEST: usize = 512;
        let rank = self.graph.block(above).rank;
        let chain = core::iter::successors(Some(block), |&block| self.state(block).dominator);
        chain.take(FARTHEST).find(|&block| self.graph.block(block).rank <= rank) == Some(above)
    }

    pub(super) fn define(&mut self, definition: Definition) -> Value {
        let value = Value(self.definitions.len() as u32);
        self.definitions.push(definition);
        self.replacements.push(value);
        value
    }

    pub(super) fn add_operands(&mut self, values: impl IntoIterator<Item = Value>) -> Operands {
        let start = self.operands.len() as u32;
        self.operands.extend(values);
        Operands { start, count: self.operands.len() as u32 - start }
    }

    /// The value that stands for this one after all replacements.
    #[inline]
    pub fn resolve(&self, mut value: Value) -> Value {
        while self.replacements[value.index()] != value {
            value = self.replacements[value.index()];
        }
        value
    }

    pub(super) fn replace(&mut self, value: Value, by: Value) {
        let (value, by) = (self.resolve(value), self.resolve(by));
        self.replacements[value.index()] = by;
        self.definitions[by.index()].read |= self.definitions[value.index()].read;
    }

    /// Makes every operand its own replacement, so that later passes need not resolve them.
    pub(super) fn apply_replacements(&mut self) {
        for index in 0..self.replacements.len() {
            self.replacements[index] = self.resolve(Value(index as u32));
        }
        let replacements = &self.replacements;
        let update = |value: &mut Value| *value = replacements[value.index()];
        self.definitions
            .iter_mut()
            .for_each(|definition| definition.node.operands_mut().into_iter().flatten().for_each(update));
        self.operands.iter_mut().for_each(update);
        self.calls.iter_mut().for_each(|call| update(&mut call.target));
        self.blocks.iter_mut().for_each(|block| update(&mut block.test));
        self.unpacked.iter_mut().for_each(|parameter| update(&mut parameter.default));
        for effect in &mut self.effects {
            match &mut effect.action {
                Action::Store { target: one, value: other } | Action::Cast { value: one, r#type: other } => {
                    [one, other].into_iter().for_each(update);
                }
                Action::SetStatic { value, .. } | Action::Return(value) => update(value),
                Action::Call(_) | Action::Nothing => {}
            }
        }
    }

    pub(super) fn mark(&mut self, index: u32, noise: Noise) {
        self.noise[index as usize].get_or_insert(noise);
    }
}
