//! What a value can be. Each comment gives the operands in order. Offsets in objects are untagged.

use super::{Binary, Comparison, Outcomes, Unary};
use crate::isa::Reg;
use crate::program::{ClassId, StaticId};
use crate::scan::Noise;
use crate::snapshot::ObjectId;

/// How a value is held in a register or in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Representation {
    #[default]
    Unknown,
    /// A reference, or a small integer shifted left by one.
    Tagged,
    /// An integer as the processor has it. Its width and sign are in [`Function::range`](super::Function::range).
    Raw,
    Double,
}

impl Representation {
    pub fn or(self, other: Representation) -> Representation {
        if self == Representation::Unknown { other } else { self }
    }
}

/// Where an argument is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    Register(Reg),
    /// In words from the top of the stack at the call, so that the last argument is at zero.
    Stack(u16),
}

/// A place in memory, at `base + offset` or `base + index + offset`. The index counts bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Access {
    pub offset: i32,
    pub width: u8,
    pub signed: bool,
    /// How the place holds its value.
    pub held: Representation,
    /// What the base is known to be.
    pub class: Option<ClassId>,
}

/// What the elements of a list are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    Object,
    Integer { width: u8, signed: bool },
    Float { width: u8 },
}

impl Element {
    /// What an access of typed data reads or writes.
    pub fn of_number(access: Access) -> Element {
        match access.held {
            Representation::Double => Element::Float { width: access.width },
            _ => Element::Integer { width: access.width, signed: access.signed },
        }
    }
}

/// A test that the compiler adds, and that throws if it fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Check {
    /// The source's `!`.
    NotNull,
    /// The compiler's own, which is part of what follows it.
    Implied(Noise),
}

/// The element types of typed lists.
pub const TYPED_LISTS: [&str; 14] = [
    "Int8",
    "Uint8",
    "Uint8Clamped",
    "Int16",
    "Uint16",
    "Int32",
    "Uint32",
    "Int64",
    "Uint64",
    "Float32",
    "Float64",
    "Float32x4",
    "Int32x4",
    "Float64x2",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Allocation {
    /// Perhaps of its type arguments.
    Instance(ClassId),
    /// Of its length and its type arguments.
    Array,
    /// Of its length, by its index in [`TYPED_LISTS`].
    TypedData(u8),
    /// With the number of its variables. After the pass `contexts`, of the context around it.
    Context(u16),
    /// Of the context that it copies, as a loop does for its variable.
    ContextCopy,
    /// With its shape.
    Record(u32),
    /// One that the code makes in line, before its header says what it is.
    Fresh,
}

/// Calls of the SDK that the compiler had inlined, or that stand for syntax.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    /// Of a list and its new element.
    ListAdd,
    /// Of any object.
    Print,
    /// Of a string and a pattern.
    EndsWith,
    /// Of a map and a key.
    MapLookup,
    /// The same, and then the value.
    MapStore,
    ContainsKey,
    /// Of a set and an element.
    SetAdd,
    Contains,
    /// `List.unmodifiable`, of the elements.
    Unmodifiable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    // Constants.
    /// What a register holds after a call has destroyed it.
    Unknown,
    Int(i64),
    /// An even constant, where nothing says whether it is tagged.
    Word(i64),
    Double(u64),
    Null,
    Bool(bool),
    Object(ObjectId),
    /// A type or type arguments, with the type parameters in it filled in.
    Instantiated(ObjectId),
    /// The one at this index of the function's type arguments, or of those of `this`.
    TypeParameter {
        of_function: bool,
        index: u16,
    },

    // What the function is given.
    Incoming(Place),
    /// By its index in the function's list of parameters.
    Parameter(u16),
    This,
    /// The arguments descriptor, and anything that is read from it.
    Descriptor,
    /// A word of the descriptor. Those after the counts are all [`Op::NAMED_FIELD`].
    DescriptorField(u8),
    TypeArguments,
    /// The context that a closure was made with.
    OwnContext,
    /// Where an `async`, `sync*` or `async*` function keeps its state.
    SuspendState,

    // The VM's own registers and tables.
    /// An address on the stack, from where the stack pointer was on entry. Stores through the stack
    /// pointer are `outgoing`, and those through the frame pointer are not.
    Frame {
        offset: i32,
        outgoing: bool,
    },
    Pool(i32),
    Thread(i32),
    ThreadField(i32),
    HeapBase,
    /// The return address, the dispatch table, and whatever is computed from such things.
    Machine,

    // Computations without an effect.
    Binary(Binary),
    Unary(Unary),
    Compare(Comparison),
    CompareDoubles(Outcomes),
    Not,
    /// Of a condition, the value if it holds, and the value if it does not.
    Select,
    /// The integer whose lower and upper 32 bits are those of its two operands.
    Pair,
    /// The upper 32 bits of an integer, with their sign.
    High,
    /// On a 32-bit machine, the two registers that could hold a function's result. The second `is_meant` if
    /// it was set for nothing else.
    Result {
        is_meant: bool,
    },
    /// Of a raw integer.
    Box,
    BoxDouble,
    /// Of an integer object, small or not.
    Unbox,
    /// Of a call: its result, if that is a raw double.
    FloatResult,
    /// Of a record that a call returns in two registers.
    RecordField(u8),
    /// The header word of an object.
    Header,
    /// `or_smi` says that the code allows for a small integer, which has no header.
    ClassId {
        or_smi: bool,
    },
    /// Whether an object's class is in the set with this index in the function's list.
    IsClass(u32),
    /// Of an object and a type. It is pinned until the pass `type_tests`.
    IsType,
    /// Of a string and an index.
    CodeUnit,
    /// The string of one code unit.
    Character,
    StringLength,
    /// The context around a context.
    OuterContext,

    // From here on, values are pinned.
    /// Its operands go with the predecessors of its block.
    Phi,
    /// The result of an instruction that is not modelled.
    Opaque,
    /// A parameter that the prologue finds through the descriptor, by its index in the function's list of them.
    Unpacked(u16),
    Exception,
    StackTrace,
    /// Puts its operand in the cell with this number, in case what follows throws.
    Keep(u32),
    /// What a handler finds in that cell.
    Caught(u32),
    /// A call of a stub that changes nothing that the source could see.
    SlowPath(Noise),
    /// Of the value for `!`, and else of the condition under which it fails.
    Check(Check),
    /// Of a value and a type.
    Cast,

    /// Of a base, and perhaps an index.
    Load(Access),
    /// The same, and then the value.
    Store(Access),
    Field {
        class: Option<ClassId>,
        offset: i32,
    },
    SetField {
        class: Option<ClassId>,
        offset: i32,
    },
    /// Of a list and an index.
    Index(Element),
    SetIndex(Element),
    /// Of typed data or a `Pointer`, and an offset in bytes. With `is_byte_data`, it is a `ByteData`.
    Bytes {
        element: Element,
        is_byte_data: bool,
    },
    /// The same, and then the value.
    SetBytes {
        element: Element,
        is_byte_data: bool,
    },
    /// Of where to, where from, and how many. The pass `copies` makes each address an object and an offset.
    CopyBytes,
    /// Of a list of any kind.
    Length,
    /// With `lazy`, reading it can run its initialiser.
    Static {
        id: StaticId,
        lazy: bool,
    },
    SetStatic(StaticId),
    /// An entry of the pool that is set at run time.
    PoolSlot(u32),
    SetPoolSlot(u32),
    /// A variable of a context.
    Captured(u16),
    SetCaptured(u16),

    Allocate(Allocation),
    /// An instance of the shape with this index in the function's list, of its fields' values.
    New(u32),
    /// Of its elements. The id is of its type arguments, or null.
    List {
        growable: bool,
        types: ObjectId,
    },
    /// Of its keys and values, in turn.
    Map {
        types: ObjectId,
    },
    Set {
        types: ObjectId,
    },
    /// With its shape, of its fields.
    Record(u32),
    /// With its function, of its context or its receiver.
    Closure(ObjectId),
    /// Of its parts.
    Interpolate,

    /// By its index in the function's list of calls.
    Call(u32),
    Builtin(Builtin),
    Await,
    /// A generator stops. After the pass `suspension`, of what it yields.
    Yield,
    YieldAll,
}

/// What running something can do, in order of how little it can be moved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    #[default]
    None,
    /// Makes an object, so it cannot be repeated.
    Allocates,
    Reads,
    /// Can throw, but changes nothing.
    Throws,
    Writes,
}

impl Op {
    pub const NAMED_FIELD: u8 = 4;

    /// The same as `==`, which is too long to be inlined. Most comparisons end at the first test.
    #[inline(always)]
    pub fn is(self, other: Op) -> bool {
        core::mem::discriminant(&self) == core::mem::discriminant(&other) && self == other
    }

    pub fn is_constant(self) -> bool {
        use Op::*;
        matches!(self, Int(_) | Word(_) | Double(_) | Null | Bool(_) | Object(_) | Instantiated(_))
    }

    /// Whether its value is always `true` or `false`.
    pub fn is_condition(self) -> bool {
        use Op::*;
        matches!(self, Bool(_) | Compare(_) | CompareDoubles(_) | Not | IsClass(_) | IsType)
    }

    /// Whether its value is always a double.
    pub fn is_double(self) -> bool {
        use {self::Binary::*, self::Unary::*};
        match self {
            Op::Binary(op) => {
                matches!(op, FloatAdd | FloatSub | FloatMul | FloatDiv | FloatMod | Min | Max | Pow | Atan2)
            }
            Op::Unary(op) => matches!(op, FloatNeg | Abs | ToDouble | ToFloat | FromBits | Math(_)),
            _ => matches!(self, Op::Double(_) | Op::FloatResult),
        }
    }

    pub fn effect(self) -> Effect {
        use Op::*;
        match self {
            Allocate(_) | New(_) | List { .. } | Record(_) | Closure(_) => Effect::Allocates,
            Load(_)
            | Field { .. }
            | Index(_)
            | Bytes { .. }
            | Length
            | Static { .. }
            | PoolSlot(_)
            | Captured(_)
            | Caught(_) => Effect::Reads,
            Check(_) | Cast => Effect::Throws,
            Store(_)
            | SetField { .. }
            | SetIndex(_)
            | SetBytes { .. }
            | CopyBytes
            | SetStatic(_)
            | SetPoolSlot(_)
            | SetCaptured(_)
            | Keep(_) => Effect::Writes,
            Map { .. } | Set { .. } | Interpolate | Call(_) | Builtin(_) | Await | Yield | YieldAll => {
                Effect::Writes
            }
            _ => Effect::None,
        }
    }

    /// Whether it stays even if nothing uses its value.
    pub fn is_needed(self) -> bool {
        match self {
            Op::Keep(_) => false,
            Op::Static { lazy, .. } => lazy,
            Op::SlowPath(_) => true,
            _ => self.effect() >= Effect::Throws,
        }
    }

    pub fn can_throw(self) -> bool {
        use Op::*;
        matches!(self, Check(_) | Cast | Map { .. } | Set { .. } | Interpolate | Call(_) | Builtin(_) | Await)
            || matches!(self, Index(_) | SetIndex(_) | Bytes { .. } | SetBytes { .. })
    }
}
