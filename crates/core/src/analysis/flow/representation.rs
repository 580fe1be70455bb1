//! Whether each value is a tagged reference or a raw number, which decides what its constants mean.

use alloc::vec;
use alloc::vec::Vec;

use super::body::{Action, Body};
use super::callee::Callee;
use super::node::{Compound, Node, Value};
use crate::isa::{BinaryOp, CompareKind, UnaryOp};
use crate::program::Layout;

/// How a value is held in a register or a word of memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Representation {
    #[default]
    Unknown,
    /// A reference, or a small integer shifted left by one.
    Tagged,
    /// An integer as the processor has it.
    Raw,
    Double,
}

const TAGGED: u8 = 1;
const RAW: u8 = 2;
const DOUBLE: u8 = 4;
/// Doubling and halving tag and untag far more often than they compute, so they count if nothing else does.
const LIKELY_TAGGED: u8 = 8;
const LIKELY_RAW: u8 = 16;
/// It has an upper half, which outweighs everything else.
const WIDE: u8 = 32;

/// Values that are added, compared or merged are held alike, so evidence about one is about all of them.
pub struct Representations {
    parents: Vec<u32>,
    evidence: Vec<u8>,
}

impl Representations {
    fn root(&self, value: Value) -> usize {
        let mut at = value.index();
        while self.parents[at] as usize != at {
            at = self.parents[at] as usize;
        }
        at
    }

    pub fn of(&self, value: Value) -> Representation {
        let evidence = self.evidence[self.root(value)];
        match evidence & (TAGGED | RAW | DOUBLE) {
            _ if evidence & WIDE != 0 => Representation::Raw,
            TAGGED => Representation::Tagged,
            RAW => Representation::Raw,
            DOUBLE => Representation::Double,
            0 if evidence & LIKELY_TAGGED != 0 => Representation::Tagged,
            0 if evidence & LIKELY_RAW != 0 => Representation::Raw,
            _ => Representation::Unknown,
        }
    }

    /// Adds what another function or a class says, where the function's own code is not sure.
    pub fn note(&mut self, value: Value, representation: Representation) {
        if self.evidence[self.root(value)] & (TAGGED | RAW | DOUBLE) == 0 {
            self.add(value, [0, TAGGED, RAW, DOUBLE][representation as usize]);
        }
    }

    fn add(&mut self, value: Value, evidence: u8) {
        if value != Value::UNKNOWN {
            let root = self.root(value);
            self.evidence[root] |= evidence;
        }
    }

    /// A constant is shared by unrelated uses, so it joins none; an odd one cannot be tagged.
    fn join(&mut self, body: &Body, one: Value, other: Value) {
        for (constant, rest) in [(one, other), (other, one)] {
            match body.node(constant) {
                Node::Int(number) => return self.add(rest, if number & 1 == 1 { RAW } else { 0 }),
                Node::Object(_) => return self.add(rest, TAGGED),
                Node::Unknown | Node::Double(_) => return,
                _ => {}
            }
        }
        let (one_root, other_root) = (self.root(one), self.root(other));
        let (root, child) = (one_root.min(other_root), one_root.max(other_root));
        self.evidence[root] |= self.evidence[child];
        // Pointing all three at the root keeps the chains short.
        [child, one.index(), other.index()].into_iter().for_each(|at| self.parents[at] = root as u32);
    }

    /// From the function's own operations.
    pub fn new(body: &Body, layout: Layout) -> Representations {
        let count = body.definitions.len();
        let mut all = Representations { parents: (0..count as u32).collect(), evidence: vec![0; count] };
        for value in body.values().filter(|&value| body.resolve(value) == value) {
            if body.definition(value).float {
                all.add(value, DOUBLE);
            } else if !body.definition(value).is_address {
                all.learn(body, layout, value);
            }
            if let Node::Load { base, .. } | Node::Element { base, .. } | Node::ClassId { of: base, .. } =
                body.node(value)
            {
                // Typed data is reached through a raw pointer, at an offset that is not that of a field.
                let is_object = !matches!(body.node(value), Node::Load { offset, .. } | Node::Element { offset, .. } if offset & 1 == 1);
                all.add(base, if is_object { TAGGED } else { 0 });
            }
            // An index is scaled by the size of an element, or by half of that if it is tagged.
            if let Node::Element { index, shift, width, .. } = body.node(value) {
                let scale = 1u32 << shift.min(8);
                all.add(
                    index,
                    if scale == u32::from(width) {
                        LIKELY_RAW
                    } else if 2 * scale == u32::from(width) {
                        TAGGED
                    } else {
                        0
                    },
                );
            }
        }
        all.learn_from_effects(body, layout);
        for half in body.lower_halves.iter().map(|&half| body.resolve(half)) {
            all.add_unless_constant(body, half, RAW | WIDE);
        }
        all
    }

    /// One use of a constant says nothing about its others.
    fn add_unless_constant(&mut self, body: &Body, value: Value, evidence: u8) {
        self.add(value, if body.node(value).is_constant() { 0 } else { evidence });
    }

    /// What is passed to an unknown callee, or stored in a compressed field, is a reference.
    fn learn_from_effects(&mut self, body: &Body, layout: Layout) {
        let mut add = |value, evidence| self.add_unless_constant(body, value, evidence);
        for effect in &body.effects {
            match effect.action {
                Action::Call(index) => {
                    let call = &body.calls[index as usize];
                    if matches!(call.callee, Callee::Closure | Callee::Dynamic(_)) {
                        body.list(call.stack).iter().for_each(|&value| add(value, TAGGED));
                    }
                }
                Action::Store { target, value } if layout.is_compressed() => {
                    if matches!(body.node(target), Node::Load { width: 4, offset, .. } if offset % 4 == 0) {
                        add(value, LIKELY_TAGGED);
                    }
                }
                _ => {}
            }
        }
    }

    fn learn(&mut self, body: &Body, layout: Layout, value: Value) {
        match body.node(value) {
            Node::Compound(Compound::CodeUnit, _) => self.add(value, RAW),
            Node::Object(_)
            | Node::Static(_)
            | Node::Boxed(_)
            | Node::Compound(..)
            | Node::TypeArguments
            | Node::Exception => self.add(value, TAGGED),
            Node::Unpacked(index) if body.unpacked[index as usize].optional => self.add(value, TAGGED),
            Node::Double(_) => self.add(value, DOUBLE),
            Node::Int(number) => self.add(value, if number & 1 == 1 { RAW } else { 0 }),
            Node::ClassId { .. } | Node::Unary { op: UnaryOp::FloatToInt, .. } => self.add(value, RAW),
            Node::Load { width, .. } | Node::Element { width, .. }
                if i32::from(width) != layout.reference =>
            {
                self.add(value, RAW)
            }
            Node::Load { .. } if layout.is_compressed() => self.add(value, TAGGED),
            Node::Tag(of) => {
                self.add(value, LIKELY_TAGGED);
                self.add(of, LIKELY_RAW);
            }
            Node::Untag(of) => {
                self.add(value, RAW);
                self.add(of, LIKELY_TAGGED);
            }
            Node::Unary { op: UnaryOp::IntToFloat, of } => self.add(of, RAW),
            Node::Unary { of, .. } => self.join(body, value, of),
            Node::Binary {
                op: BinaryOp::Add | BinaryOp::Sub | BinaryOp::And | BinaryOp::Or | BinaryOp::Xor,
                lhs,
                rhs,
            } => {
                self.join(body, value, lhs);
                self.join(body, value, rhs);
            }
            Node::Binary { op: BinaryOp::Shr | BinaryOp::Div | BinaryOp::Rem, .. } => self.add(value, RAW),
            // On a 32-bit machine, tagged integers are shifted and multiplied as they are.
            Node::Binary { lhs, .. } if layout.word == 8 => {
                [value, lhs].into_iter().for_each(|value| self.add(value, LIKELY_RAW))
            }
            Node::Compare { kind: CompareKind::Sub | CompareKind::Add, lhs, rhs, narrow } => {
                self.join(body, lhs, rhs);
                self.add(lhs, if narrow && body.int(lhs).is_none() { LIKELY_TAGGED } else { 0 });
            }
            // What registers happen to hold where paths meet has nothing in common.
            Node::Select { .. } | Node::Phi(_) if !body.definition(value).read => {}
            Node::Select { then, otherwise, .. } => {
                [then, otherwise].into_iter().for_each(|operand| self.join(body, value, operand))
            }
            Node::Phi(operands) => {
                body.list(operands).iter().for_each(|&operand| self.join(body, value, operand))
            }
            _ => {}
        }
    }
}
