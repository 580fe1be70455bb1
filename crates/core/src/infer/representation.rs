//! Whether each value that enters a function, or is merged in it, is a tagged reference or a raw number.

use alloc::vec;
use alloc::vec::Vec;

use hashbrown::HashMap;

use crate::ir::{Access, Allocation, Binary, Callee, Exit, Function, Op, Representation, Unary, Value};

const TAGGED: u16 = 1;
const RAW: u16 = 2;
const DOUBLE: u16 = 4;
/// Doubling and halving tag and untag far more often than they compute, so they count if nothing else does.
const LIKELY_TAGGED: u16 = 8;
const LIKELY_RAW: u16 = 16;
/// It has an upper half, which outweighs everything else.
const WIDE: u16 = 32;
/// It is untagged somewhere, so it is no `bool`.
const INTEGER: u16 = 64;
/// A word of an object is a reference, unless anything at all says otherwise.
const USUALLY_TAGGED: u16 = 128;
/// It is compared or merged with an object, such as null, which no raw number is.
const OBJECT: u16 = 256;
/// An element of a list that may be an array or typed data. An array's integers are unboxed before any arithmetic.
const ELEMENT: u16 = 512;

/// Values that are added, compared or merged are held alike, so evidence about one is about all of them.
pub struct Representations {
    parents: Vec<u32>,
    evidence: Vec<u16>,
}

/// How a value is held, where its operation alone says.
fn by_operation(f: &Function, value: Value) -> Representation {
    use Op::*;
    match f.op(value) {
        op if op.is_double() => Representation::Double,
        Load(access) => access.held.or(f[value].held),
        ClassId { .. } | Unbox | High | Pair | Header | Result { is_meant: true } => Representation::Raw,
        Unary(self::Unary::ToInt | self::Unary::Floor | self::Unary::Ceil | self::Unary::DoubleBits) => {
            Representation::Raw
        }
        Binary(self::Binary::Sar | self::Binary::Shr | self::Binary::Div | self::Binary::MulHigh) => {
            Representation::Raw
        }
        Int(number) if number & 1 == 1 => Representation::Raw,
        Int(_) | Binary(_) | Unary(_) | Select | Store(_) | Result { .. } | Unknown => {
            Representation::Unknown
        }
        Phi | Opaque | Incoming(_) | Parameter(_) | Unpacked(_) | Caught(_) | Call(_) | PoolSlot(_) => {
            f[value].held
        }
        Frame { .. } | Pool(_) | Thread(_) | ThreadField(_) | HeapBase | Machine => Representation::Raw,
        _ => Representation::Tagged,
    }
}

/// A result without the register that may hold an upper half.
fn first_half(f: &Function, result: Value) -> Value {
    if let Op::Result { .. } = f.op(result) { f.arg(result, 0) } else { result }
}

fn is_object(constant: Op) -> bool {
    matches!(constant, Op::Null | Op::Bool(_) | Op::Object(_))
}

fn evidence_for(held: Representation) -> u16 {
    [0, TAGGED, RAW, DOUBLE][held as usize]
}

impl Representations {
    pub fn new(f: &Function) -> Representations {
        let count = f.nodes.len();
        let mut all = Representations { parents: (0..count as u32).collect(), evidence: vec![0; count] };
        // What registers happen to hold where paths meet has nothing in common.
        let is_used = f.surely_used();
        for &value in &f.live {
            all.add(f, value, evidence_for(by_operation(f, value)));
            if is_used[value.index()] || !f.is_phi(value) {
                all.learn(f, value);
            }
        }
        all.join_elements(f);
        // A function gives all its results in one way.
        let results =
            f.order.iter().filter(|&&block| f[block].exit == Exit::Return).map(|&block| f[block].operand);
        if results.clone().any(|value| matches!(f.op(first_half(f, value)), Op::Object(_) | Op::Bool(_))) {
            results.for_each(|value| all.add(f, first_half(f, value), TAGGED | OBJECT));
        }
        all
    }

    /// A list holds all its elements alike. Those as wide as a reference can be of an array or of typed data.
    fn join_elements(&mut self, f: &Function) {
        let (layout, lists) = (f.vm.layout, f.range_checked());
        let mut firsts = HashMap::new();
        for &value in &f.live {
            let (Op::Load(access) | Op::Store(access)) = f.op(value) else { continue };
            let (base, is_store) = (f.arg(value, 0), f.op(value) == Op::Store(access));
            let is_typed = matches!(f.op(base), Op::Allocate(Allocation::TypedData(_)))
                || lists.get(&base).is_some_and(|&length| length != layout.list_length());
            let start = if is_typed { layout.typed_data() } else { layout.list_data() };
            let is_indexed = f[value].args.len() > 1 + usize::from(is_store);
            let is_element = access.offset >= start && (is_indexed || is_typed || lists.contains_key(&base));
            if !is_element
                || access.held != Representation::Unknown
                || i32::from(access.width) != layout.reference
            {
                continue;
            }
            let could_be_typed = layout.list_data() == layout.typed_data();
            self.add(
                f,
                value,
                if is_typed {
                    LIKELY_RAW
                } else if could_be_typed {
                    ELEMENT
                } else {
                    0
                },
            );
            self.join(f, value, *firsts.entry(base).or_insert(value));
            if is_store {
                self.join(f, value, f.arg(value, f[value].args.len() - 1));
            }
        }
    }

    fn root(&self, value: Value) -> usize {
        let mut at = value.index();
        while self.parents.get(at).is_some_and(|&parent| parent as usize != at) {
            at = self.parents[at] as usize;
        }
        at
    }

    fn evidence_of(&self, value: Value) -> u16 {
        self.evidence.get(self.root(value)).copied().unwrap_or(0)
    }

    pub fn of(&self, f: &Function, value: Value) -> Representation {
        let evidence = self.evidence_of(value);
        // What was only concluded from other code gives way.
        if evidence & OBJECT != 0
            && (f[value].block.is_some()
                || matches!(f.op(value), Op::Parameter(_) | Op::Incoming(_) | Op::Select | Op::Result { .. }))
        {
            return Representation::Tagged;
        }
        by_operation(f, value).or(match evidence & (TAGGED | RAW | DOUBLE) {
            _ if evidence & DOUBLE != 0 => Representation::Double,
            _ if evidence & WIDE != 0 => Representation::Raw,
            TAGGED => Representation::Tagged,
            RAW => Representation::Raw,
            0 if evidence & LIKELY_RAW != 0 => Representation::Raw,
            0 if evidence & (ELEMENT | INTEGER | LIKELY_TAGGED) == ELEMENT | INTEGER => Representation::Raw,
            0 if evidence & (LIKELY_TAGGED | USUALLY_TAGGED) != 0 => Representation::Tagged,
            0 => Representation::Unknown,
            // The evidence disagrees, so only a phi's own operands count.
            _ if f.is_phi(value) => {
                let own = f[value].args.iter().map(|&operand| by_operation(f, operand));
                own.reduce(|one, other| if other == Representation::Raw { other } else { one.or(other) })
                    .unwrap_or_default()
            }
            _ => Representation::Unknown,
        })
    }

    /// Whether a value is or can be an object that is no number.
    pub fn can_be_object(&self, f: &Function, value: Value) -> bool {
        let value = first_half(f, value);
        is_object(f.op(value)) || f.op(value).is_condition() || self.evidence_of(value) & OBJECT != 0
    }

    pub fn is_integer(&self, value: Value) -> bool {
        self.evidence_of(value) & INTEGER != 0
    }

    /// How the cell that a value is kept in holds it.
    pub fn of_cell(&self, f: &Function, keep: Value) -> Representation {
        let Op::Keep(cell) = f.op(keep) else { return Representation::Unknown };
        self.of(f, Value(cell))
    }

    /// How the place that a store writes holds its value.
    pub fn of_place(&self, f: &Function, store: Value, access: Access) -> Representation {
        let stored = f.arg(store, f[store].args.len() - 1);
        let usual = if is_usually_tagged(f, access, f[store].args.len() > 2) {
            Representation::Tagged
        } else {
            Representation::Unknown
        };
        access.held.or(self.of(f, stored)).or(self.of(f, store)).or(usual)
    }

    /// Adds what another function says, where the function's own code is not sure.
    pub fn note(&mut self, f: &Function, value: Value, held: Representation) {
        if self.evidence_of(value) & (TAGGED | RAW | DOUBLE) == 0 {
            self.add(f, value, evidence_for(held));
        }
    }

    /// One use of a constant says nothing about its others.
    fn add(&mut self, f: &Function, value: Value, evidence: u16) {
        if evidence != 0 && value != Value::UNKNOWN && !f.op(value).is_constant() {
            let root = self.root(value);
            self.evidence[root] |= evidence;
        }
    }

    fn join(&mut self, f: &Function, one: Value, other: Value) {
        for (constant, rest) in [(one, other), (other, one)] {
            if f.op(constant).is_constant() || constant == Value::UNKNOWN {
                let object = if is_object(f.op(constant)) { OBJECT } else { 0 };
                return self.add(f, rest, evidence_for(by_operation(f, constant)) | object);
            }
        }
        let (one_root, other_root) = (self.root(one), self.root(other));
        let (root, child) = (one_root.min(other_root), one_root.max(other_root));
        self.evidence[root] |= self.evidence[child];
        // Pointing all three at the root keeps the chains short.
        [child, one.index(), other.index()].into_iter().for_each(|at| self.parents[at] = root as u32);
    }

    fn learn(&mut self, f: &Function, value: Value) {
        let (first, second) = (f.arg(value, 0), f.arg(value, 1));
        match f.op(value) {
            Op::Binary(op) => self.learn_from_arithmetic(f, value, op),
            Op::Unary(Unary::SignExtend(32) | Unary::Neg) => self.join(f, value, first),
            Op::Unary(Unary::ToDouble | Unary::Complement | Unary::SignExtend(_))
            | Op::Box
            | Op::Character => self.add(f, first, RAW),
            Op::Unary(Unary::FromBits | Unary::LeadingZeros) => {}
            Op::Unary(_) | Op::BoxDouble | Op::CompareDoubles(_) => {
                [first, second].into_iter().for_each(|side| self.add(f, side, DOUBLE))
            }
            Op::Pair | Op::Result { is_meant: true } => self.add(f, first, RAW | WIDE),
            Op::Result { .. } => {
                self.join(f, value, first);
                self.add(f, first, if is_upper_half(f, first, second) { RAW | WIDE } else { 0 });
            }
            Op::Unbox => self.add(f, first, TAGGED | INTEGER),
            Op::Compare(_) => self.join(f, first, second),
            Op::Select => [second, f.arg(value, 2)].into_iter().for_each(|side| self.join(f, value, side)),
            Op::Phi => f[value].args.iter().for_each(|&operand| self.join(f, value, operand)),
            // A cell has the number of the value that it becomes.
            Op::Keep(cell) if (cell as usize) < f.nodes.len() => self.join(f, Value(cell), first),
            Op::Load(access) => self.learn_from_access(f, value, access, f[value].args.len() > 1),
            Op::Store(access) => {
                let stored = f.arg(value, f[value].args.len() - 1);
                self.add(f, stored, evidence_for(access.held));
                self.learn_from_access(f, stored, access, f[value].args.len() > 2);
                if f[value].args.len() > 2 {
                    self.learn_from_index(f, second, access);
                }
            }
            Op::Call(index) => match f.offered(value) {
                Some(offered)
                    if matches!(
                        f.calls[index as usize].callee,
                        Callee::Closure | Callee::Dynamic(_) | Callee::Native
                    ) =>
                {
                    offered.stack.iter().for_each(|&argument| self.add(f, argument, TAGGED))
                }
                Some(_) => {}
                None => f[value]
                    .args
                    .iter()
                    .zip(&f.calls[index as usize].held)
                    .for_each(|(&argument, &held)| self.add(f, argument, evidence_for(held))),
            },
            Op::CopyBytes => {
                for (position, &operand) in f[value].args.iter().enumerate() {
                    self.add(f, operand, evidence_for(copy_operand(f, value, position)));
                }
            }
            Op::High
            | Op::FloatResult
            | Op::Check(crate::ir::Check::Implied(_))
            | Op::SetPoolSlot(_)
            | Op::Allocate(crate::ir::Allocation::Fresh) => {}
            _ => f[value].args.iter().for_each(|&object| self.add(f, object, TAGGED)),
        }
        if let (Op::Load(access), true) = (f.op(value), f[value].args.len() > 1) {
            self.learn_from_index(f, second, access);
        }
    }

    fn learn_from_access(&mut self, f: &Function, value: Value, access: Access, is_indexed: bool) {
        self.add(f, value, if is_usually_tagged(f, access, is_indexed) { USUALLY_TAGGED } else { 0 });
    }

    /// An index is scaled by the size of an element, or by half of that if it is tagged.
    fn learn_from_index(&mut self, f: &Function, bytes: Value, access: Access) {
        let (index, shift) = f.with_constant(bytes, Binary::Shl).unwrap_or((bytes, 0));
        if shift < 8 && 2 << shift == access.width && shift > 0 {
            self.add(f, index, TAGGED | INTEGER);
        } else if shift == 0 && access.width == 2 {
            self.add(f, index, LIKELY_TAGGED);
        }
    }

    fn learn_from_arithmetic(&mut self, f: &Function, value: Value, op: Binary) {
        let (lhs, rhs, layout) = (f.arg(value, 0), f.arg(value, 1), f.vm.layout);
        match (op, f.int(rhs)) {
            _ if f.op(value).is_double() => [lhs, rhs].into_iter().for_each(|side| self.add(f, side, DOUBLE)),
            (Binary::And, Some(0xffff_ffff)) if layout.reference == 4 => self.join(f, value, lhs),
            // These test a tag or a `bool` as often as a number.
            (Binary::And, Some(1)) => {
                self.add(f, value, RAW);
                self.add(f, lhs, LIKELY_RAW);
            }
            (Binary::And, Some(bit)) if bit == layout.bool_bit() => self.add(f, lhs, LIKELY_TAGGED),
            (Binary::Xor, Some(bit)) if bit == layout.bool_bit() => {
                self.join(f, value, lhs);
                self.add(f, lhs, LIKELY_TAGGED);
            }
            (Binary::Add | Binary::Sub | Binary::And | Binary::Or | Binary::Xor | Binary::Rem, _) => {
                [lhs, rhs].into_iter().for_each(|side| self.join(f, value, side));
                self.add(f, value, INTEGER);
            }
            (Binary::Shl, Some(1)) => {
                self.add(f, value, LIKELY_TAGGED | INTEGER);
                self.add(f, lhs, LIKELY_RAW);
            }
            (Binary::Sar, Some(1)) => {
                let is_compressed = layout.is_compressed() && f.op(lhs) == Op::Unary(Unary::SignExtend(32));
                self.add(f, lhs, INTEGER | if is_compressed { TAGGED } else { LIKELY_TAGGED });
            }
            // On a 32-bit machine, tagged integers are shifted and multiplied as they are.
            (Binary::Shl | Binary::Sar | Binary::Mul, _) if layout.word == 4 => self.add(f, lhs, INTEGER),
            (Binary::Shl, _) => self.add(f, lhs, LIKELY_RAW),
            _ => [lhs, rhs, value].into_iter().for_each(|side| self.add(f, side, LIKELY_RAW | INTEGER)),
        }
    }
}

/// How [`Op::CopyBytes`] takes an operand.
pub fn copy_operand(f: &Function, copy: Value, position: usize) -> Representation {
    let is_object = f[copy].args.len() > 3 && matches!(position, 0 | 2);
    if is_object { Representation::Tagged } else { Representation::Raw }
}

/// Where a raw integer takes more room than a reference, a word of that size in an object is a reference.
fn is_usually_tagged(f: &Function, access: Access, is_indexed: bool) -> bool {
    let layout = f.vm.layout;
    let is_like_a_reference =
        access.held == Representation::Unknown && i32::from(access.width) == layout.reference;
    is_like_a_reference
        && if is_indexed {
            access.offset == layout.list_data()
        } else {
            layout.reference == 4 && access.offset % 4 == 0
        }
}

/// Whether two words plainly are the halves of one integer. After any call, a register holds what could be one.
pub fn is_upper_half(f: &Function, low: Value, high: Value) -> bool {
    match (f.op(low), f.op(high)) {
        (Op::Call(_), Op::High) => false,
        (_, Op::High) => {
            f.arg(high, 0) == low
                || f[low].block.is_none()
                    && matches!(f.op(f.arg(high, 0)), Op::Binary(Binary::Add | Binary::Sub))
        }
        _ => false,
    }
}
