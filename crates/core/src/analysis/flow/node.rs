//! Values, and the expressions that compute them.

use core::ops::Range;

use crate::isa::{BinaryOp, CompareKind, Condition, Reg, UnaryOp};
use crate::program::StaticId;
use crate::snapshot::ObjectId;

/// Something that is computed once, whichever registers and stack slots then hold it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub u32);

impl Value {
    /// What a register holds after a call has destroyed it.
    pub const UNKNOWN: Value = Value(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where an argument is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    Register(Reg),
    /// In words from the top of the stack at the call, so that the last argument is at zero.
    Stack(u16),
}

/// A run of [`Body::operands`](super::Body::operands).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Operands {
    pub start: u32,
    pub count: u32,
}

impl Operands {
    pub fn range(self) -> Range<usize> {
        self.start as usize..(self.start + self.count) as usize
    }
}

/// A value made by a stub or by several stores, with no effect that the source could see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compound {
    /// Of its elements.
    List,
    /// Of its shape and then its fields.
    Record,
    /// Of its function and its context.
    Closure,
    /// Of a value and a type.
    Is,
    /// Of a type or type arguments that mention type parameters.
    Instantiated,
    /// Of a string and an index.
    CodeUnit,
}

/// Offsets in objects are untagged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    Unknown,
    /// The result of an instruction that is not modelled.
    Opaque,
    /// Raw bits, which stand for half as much where they are a tagged integer.
    Int(i64),
    Double(u64),
    Object(ObjectId),

    /// An address on the stack, from where the stack pointer was on entry. Stores through the stack
    /// pointer are `outgoing`, and those through the frame pointer are not.
    Frame {
        offset: i32,
        outgoing: bool,
    },
    Pool(i32),
    /// The entry at this offset of the pool, which is set at run time.
    PoolSlot(u32),
    Thread(i32),
    ThreadField(i32),
    HeapBase,
    /// The return address, the dispatch table, and whatever is computed from such things.
    Machine,
    /// The header word of an object.
    Header(Value),
    /// An object that is allocated in line or as a box, and not filled yet.
    Fresh,

    Incoming(Place),
    Descriptor,
    /// A word of the descriptor; those after the counts are all [`Node::NAMED_FIELD`].
    DescriptorField(u8),
    /// A parameter that the prologue finds through the descriptor, by its index in [`Body::unpacked`](super::Body::unpacked).
    Unpacked(u32),
    TypeArguments,
    /// What a handler finds in the stack slot at this offset from the frame pointer.
    Saved(i32),
    Exception,
    StackTrace,

    Load {
        base: Value,
        offset: i32,
        width: u8,
    },
    /// At `base + (index << shift) + offset`.
    Element {
        base: Value,
        index: Value,
        shift: u8,
        offset: i32,
        width: u8,
    },
    Static(StaticId),
    /// `or_smi` says that the code allows for a small integer, which has no header.
    ClassId {
        of: Value,
        or_smi: bool,
    },
    /// Twice a value, which is how a small integer is tagged.
    Tag(Value),
    Untag(Value),
    /// The upper half of a 64-bit integer, on a 32-bit machine.
    High(Value),
    Boxed(Value),
    Binary {
        op: BinaryOp,
        lhs: Value,
        rhs: Value,
    },
    Unary {
        op: UnaryOp,
        of: Value,
    },
    /// The flags. `narrow` says that only the width of a compressed reference is compared.
    Compare {
        kind: CompareKind,
        lhs: Value,
        rhs: Value,
        narrow: bool,
    },
    Test {
        flags: Value,
        condition: Condition,
    },
    Select {
        test: Value,
        then: Value,
        otherwise: Value,
    },
    /// Its operands go with the predecessors of its block. One is unknown where that edge does not count.
    Phi(Operands),
    Compound(Compound, Operands),
    /// The result of the call with this index in [`Body::calls`](super::Body::calls).
    Call(u32),
    /// The same call's result, if that is a raw double.
    FloatResult(Value),
}

impl Node {
    pub const NAMED_FIELD: u8 = 4;

    pub fn is_constant(self) -> bool {
        matches!(self, Node::Int(_) | Node::Double(_) | Node::Object(_))
    }

    /// The operands that it holds itself.
    #[inline]
    pub fn operands_mut(&mut self) -> [Option<&mut Value>; 3] {
        match self {
            Node::Header(one)
            | Node::Tag(one)
            | Node::Untag(one)
            | Node::High(one)
            | Node::Boxed(one)
            | Node::FloatResult(one)
            | Node::Load { base: one, .. }
            | Node::ClassId { of: one, .. }
            | Node::Unary { of: one, .. }
            | Node::Test { flags: one, .. } => [Some(one), None, None],
            Node::Element { base: lhs, index: rhs, .. }
            | Node::Binary { lhs, rhs, .. }
            | Node::Compare { lhs, rhs, .. } => [Some(lhs), Some(rhs), None],
            Node::Select { test, then, otherwise } => [Some(test), Some(then), Some(otherwise)],
            _ => [None, None, None],
        }
    }
}

/// A value's node, and where it is computed.
#[derive(Clone, Copy, Debug)]
pub struct Definition {
    pub node: Node,
    /// The index of the instruction.
    pub at: u32,
    pub block: u32,
    /// Counts the changes to memory. A load can be written where it is used if none came between.
    pub epoch: u32,
    /// Whether it is in a floating-point register.
    pub float: bool,
    /// Whether any instruction reads it.
    pub read: bool,
    /// Whether it is a sum that points into an object, which says nothing about how its operands are held.
    pub is_address: bool,
}
