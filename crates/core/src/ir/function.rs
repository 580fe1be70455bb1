//! A function's values and blocks.

use alloc::vec;
use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::ops::{Index, IndexMut};

use hashbrown::{DefaultHashBuilder, HashTable};
use smallvec::SmallVec;

use super::{Binary, Call, Check, ClassSet, Op, Representation, Vm};
use crate::program::ClassId;
use crate::scan::Noise;
use crate::snapshot::ObjectId;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub u32);

impl Value {
    pub const UNKNOWN: Value = Value(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(pub u32);

impl BlockId {
    pub const ENTRY: BlockId = BlockId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub type Args = SmallVec<[Value; 4]>;

#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    pub args: Args,
    /// None if it floats.
    pub block: Option<BlockId>,
    /// The index of the instruction that it comes from.
    pub at: u32,
    pub held: Representation,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Exit {
    /// Control does not go on, as after a call that never returns.
    #[default]
    Unreachable,
    Goto,
    /// To the first successor if the block's operand holds, and else to the second.
    Branch,
    /// For each value of the operand from zero, which of the successors it goes to.
    Switch(Vec<u32>),
    Return,
    Throw,
    Rethrow,
    /// Throws because a check has failed.
    Fail(Check),
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    /// The pinned values in order, phis first.
    pub values: Vec<Value>,
    pub exit: Exit,
    /// What the exit tests, returns or throws.
    pub operand: Value,
    /// No block is here twice.
    pub successors: SmallVec<[BlockId; 2]>,
    pub predecessors: SmallVec<[BlockId; 2]>,
    /// The exception edge: where control goes if anything here throws.
    pub handler: Option<BlockId>,
    /// For the first block of a handler, its index in the code's table.
    pub catches: Option<u16>,
    /// The indices of its first instruction, and of that of its exit.
    pub start: u32,
    pub exit_at: u32,
}

/// A class, and the fields that a new instance of it is given.
#[derive(Clone, Debug)]
pub struct Shape {
    pub class: ClassId,
    /// Its type arguments, or null unless they are constant.
    pub types: ObjectId,
    pub offsets: Vec<i32>,
}

impl Shape {
    /// Each offset with its value. A single value is in all the fields.
    pub fn stores<'a, T>(&self, values: &'a [T]) -> impl Iterator<Item = (i32, &'a T)> {
        self.offsets.iter().copied().zip(values.iter().cycle())
    }
}

/// A parameter that the prologue looks up with the descriptor's help.
#[derive(Clone, Copy, Debug)]
pub struct Unpacked {
    /// Among all the positional parameters, if each takes one word; none for a named one.
    pub position: Option<u32>,
    /// For a required positional one, how many words it is above the last of those.
    pub word: Option<u16>,
    pub name: ObjectId,
    pub optional: bool,
    /// A constant, as Dart sees it.
    pub default: Option<Op>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub vm: Vm,
    pub nodes: Vec<Node>,
    pub blocks: Vec<Block>,
    /// The blocks that can be reached, each before its successors apart from the edges that close loops.
    pub order: Vec<BlockId>,
    /// The values that are needed, each after its operands unless it is a phi.
    pub live: Vec<Value>,
    pub calls: Vec<Call>,
    pub shapes: Vec<Shape>,
    pub class_sets: Vec<ClassSet>,
    /// The load or store that each access of a field was, with the index of its instruction.
    pub field_accesses: Vec<(u32, super::Access)>,
    pub unpacked: Vec<Unpacked>,
    /// The number of parameters that the prologue takes for granted, if it compares the count with it.
    pub fixed_parameters: Option<u32>,
    /// `async`, `sync*` or `async*`, if the code can be suspended.
    pub modifier: Option<&'static str>,
    /// For each instruction, what bookkeeping it is part of.
    pub noise: Vec<Option<Noise>>,
    /// The instruction that new values come from.
    pub at: u32,
    pub(super) replacements: Vec<Value>,
    /// By the hashes of their operations and operands, which never change.
    pub(super) floating: HashTable<Value>,
    /// Of those hashes. It varies, so that a file cannot choose constants that collide.
    pub(super) seed: u64,
    /// The small numbers among those, which are asked for the most. Unknown until then.
    pub(super) small_numbers: [Value; 16],
    pub(super) walk: super::liveness::Walk,
}

impl Index<Value> for Function {
    type Output = Node;

    #[inline]
    fn index(&self, value: Value) -> &Node {
        &self.nodes[value.index()]
    }
}

impl IndexMut<Value> for Function {
    #[inline]
    fn index_mut(&mut self, value: Value) -> &mut Node {
        &mut self.nodes[value.index()]
    }
}

impl Index<BlockId> for Function {
    type Output = Block;

    #[inline]
    fn index(&self, block: BlockId) -> &Block {
        &self.blocks[block.index()]
    }
}

impl IndexMut<BlockId> for Function {
    #[inline]
    fn index_mut(&mut self, block: BlockId) -> &mut Block {
        &mut self.blocks[block.index()]
    }
}

impl Function {
    /// With an empty entry block, for code of this many instructions.
    pub fn new(vm: Vm, instructions: usize) -> Function {
        let mut function = Function {
            vm,
            nodes: Vec::with_capacity(instructions + 32),
            blocks: vec![Block::default()],
            order: Vec::new(),
            live: Vec::new(),
            calls: Vec::new(),
            shapes: Vec::new(),
            class_sets: Vec::new(),
            field_accesses: Vec::new(),
            unpacked: Vec::new(),
            fixed_parameters: None,
            modifier: None,
            noise: vec![None; instructions],
            at: 0,
            replacements: Vec::with_capacity(instructions + 32),
            floating: HashTable::with_capacity(instructions / 2 + 24),
            seed: DefaultHashBuilder::default().hash_one(0),
            small_numbers: Default::default(),
            walk: Default::default(),
        };
        function.leaf(Op::Unknown);
        function
    }

    #[inline]
    pub fn op(&self, value: Value) -> Op {
        self[value].op
    }

    /// Unknown if it has no such operand.
    #[inline]
    pub fn arg(&self, value: Value, position: usize) -> Value {
        self[value].args.get(position).map_or(Value::UNKNOWN, |&arg| self.resolve(arg))
    }

    /// The operands of a value, if it is this operation.
    #[inline]
    pub fn operands<const N: usize>(&self, value: Value, op: Op) -> Option<[Value; N]> {
        (self.op(value).is(op) && self[value].args.len() == N)
            .then(|| core::array::from_fn(|at| self.arg(value, at)))
    }

    #[inline]
    pub fn int(&self, value: Value) -> Option<i64> {
        if let Op::Int(number) = self.op(value) { Some(number) } else { None }
    }

    /// The other operand and the constant, if a value is this operation with one.
    #[inline]
    pub fn with_constant(&self, value: Value, op: Binary) -> Option<(Value, i64)> {
        let [lhs, rhs] = self.operands(value, Op::Binary(op))?;
        Some((lhs, self.int(rhs)?))
    }

    pub fn object(&self, value: Value) -> Option<ObjectId> {
        if let Op::Object(id) = self.op(value) { Some(id) } else { None }
    }

    pub fn call(&self, value: Value) -> Option<&Call> {
        if let Op::Call(index) = self.op(value) { Some(&self.calls[index as usize]) } else { None }
    }

    #[inline]
    pub fn is_phi(&self, value: Value) -> bool {
        matches!(self.op(value), Op::Phi)
    }

    #[inline]
    pub fn phis(&self, block: BlockId) -> &[Value] {
        let values = &self[block].values;
        &values[..values.iter().position(|&value| !self.is_phi(value)).unwrap_or(values.len())]
    }

    /// What a phi is when control comes from `from`.
    pub fn incoming(&self, phi: Value, from: BlockId) -> Value {
        let position = self[phi]
            .block
            .and_then(|block| self[block].predecessors.iter().position(|&other| other == from));
        position.map_or(Value::UNKNOWN, |position| self.arg(phi, position))
    }

    /// The pinned values of all blocks, in order.
    pub fn pinned(&self) -> Vec<Value> {
        let mut pinned = Vec::with_capacity(self.live.len());
        self.order.iter().for_each(|&block| pinned.extend_from_slice(&self[block].values));
        pinned
    }

    /// Whether a value is computed from one that passes, without going through memory or a phi.
    pub fn derives_from(&self, value: Value, passes: impl Fn(Value) -> bool) -> bool {
        const MOST_STEPS: usize = 48;
        let mut pending: SmallVec<[Value; 8]> = SmallVec::from_slice(&[value]);
        for _ in 0..MOST_STEPS {
            let Some(next) = pending.pop().map(|next| self.resolve(next)) else { break };
            if passes(next) {
                return true;
            } else if self[next].block.is_none() {
                pending.extend_from_slice(&self[next].args);
            }
        }
        false
    }

    #[inline]
    pub fn is_replaced(&self, value: Value) -> bool {
        self.replacements[value.index()] != value
    }

    /// The value that stands for this one after all replacements.
    #[inline]
    pub fn resolve(&self, mut value: Value) -> Value {
        while self.replacements[value.index()] != value {
            value = self.replacements[value.index()];
        }
        value
    }

    /// Says that an instruction is bookkeeping.
    pub fn mark(&mut self, at: u32, noise: Noise) {
        if let Some(slot) = self.noise.get_mut(at as usize) {
            slot.get_or_insert(noise);
        }
    }
}
