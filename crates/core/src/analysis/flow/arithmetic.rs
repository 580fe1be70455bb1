//! The operations that only compute, with the compiler's idioms turned back into what they mean.

use super::machine::Machine;
use super::node::{Node, Value};
use crate::isa::{BinaryOp, CompareKind, Op, UnaryOp};
use crate::scan::Noise;
use crate::scan::{FALSE_FROM_NULL, TRUE_FROM_NULL};
use crate::snapshot::slots::Kind;

fn fold(op: BinaryOp, lhs: i64, rhs: i64) -> Option<i64> {
    Some(match op {
        BinaryOp::Add => lhs.wrapping_add(rhs),
        BinaryOp::Sub => lhs.wrapping_sub(rhs),
        BinaryOp::Or => lhs | rhs,
        BinaryOp::And => lhs & rhs,
        BinaryOp::Shl => lhs.wrapping_shl(rhs as u32),
        BinaryOp::Sar => lhs.wrapping_shr(rhs as u32),
        _ => return None,
    })
}

impl Machine<'_> {
    #[inline]
    pub fn compute(&mut self, op: &Op) {
        let (dst, value) = match *op {
            Op::Move { dst, src, .. } => (dst, self.operand(src)),
            Op::Insert { dst, value, shift, bits } => {
                let mask = ((1u64 << bits) - 1) << shift;
                let inserted = self
                    .body
                    .int(self.peek(dst))
                    .map(|old| (old as u64 & !mask | u64::from(value) << shift) as i64);
                let inserted = inserted
                    .map(|number| if self.layout.word == 4 { (number as i32).into() } else { number });
                (dst, self.add(inserted.map_or(Node::Opaque, Node::Int)))
            }
            Op::Binary { op: BinaryOp::Carry, dst, lhs, rhs, .. } => (dst, self.upper_half([lhs, rhs])),
            Op::Binary { op, dst, lhs, rhs, .. } => {
                let (lhs, rhs) = (self.operand(lhs), self.operand(rhs));
                (dst, self.binary(op, lhs, rhs))
            }
            Op::Unary { op, dst, src, .. } => {
                let of = self.operand(src);
                (dst, self.unary(op, of))
            }
            Op::Select { dst, condition, then, otherwise } => {
                let (test, then, otherwise) =
                    (self.test(condition), self.operand(then), self.operand(otherwise));
                (dst, self.select(test, then, otherwise))
            }
            Op::Clobber { dst } => (dst, self.add(Node::Opaque)),
            _ => return,
        };
        self.note_lower_half(value);
        self.write(dst, value);
    }

    pub fn select(&mut self, test: Value, then: Value, otherwise: Value) -> Value {
        if otherwise == Value::UNKNOWN || self.body.same(then, otherwise) {
            return then;
        }
        let idiom = self.body.either(then, otherwise).or_else(|| self.body.either(otherwise, then));
        if let Some((value, noise)) = idiom {
            self.mark(noise);
            self.body.noisy_tests.push((test, noise));
            return value;
        }
        self.add(Node::Select { test, then, otherwise })
    }

    pub fn compare(&mut self, kind: CompareKind, lhs: Value, rhs: Value, width: u8) -> Value {
        if let (Node::DescriptorField(Node::NAMED_FIELD), Node::Object(name)) =
            (self.node(lhs), self.node(rhs))
            && self.program.heap().kind(name) == Kind::String
        {
            self.sought_name = name;
        }
        self.add(Node::Compare { kind, lhs, rhs, narrow: width == 4 && self.layout.is_compressed() })
    }

    fn unary(&mut self, op: UnaryOp, of: Value) -> Value {
        match (op, self.node(of)) {
            (UnaryOp::SignExtend(32), Node::Int(number)) => self.add(Node::Int((number as i32).into())),
            // These only move between the widths that hold a small integer.
            (UnaryOp::SignExtend(32) | UnaryOp::ZeroExtend(32) | UnaryOp::FloatResize, _) => of,
            (UnaryOp::ZeroExtend(bits @ ..63), _) => {
                let mask = self.add(Node::Int((1 << bits) - 1));
                self.binary(BinaryOp::And, of, mask)
            }
            _ => self.add(Node::Unary { op, of }),
        }
    }

    #[inline]
    pub fn binary(&mut self, op: BinaryOp, lhs: Value, rhs: Value) -> Value {
        use BinaryOp::*;
        let heap_base = |node| {
            node == Node::HeapBase
                || matches!(node, Node::ThreadField(offset) if Some(offset) == self.analyzer.thread.heap_base)
        };
        let amount = self.body.int(rhs).map(|amount| if op == Sub { amount.wrapping_neg() } else { amount });
        let moved = |base: i32| base.wrapping_add(amount.unwrap_or(0) as i32);
        let node = match (op, self.node(lhs), self.node(rhs)) {
            (Shl, Node::HeapBase, _) => return lhs,
            (Add, _, right) if heap_base(right) => {
                self.mark(Noise::Decompression);
                return lhs;
            }
            (_, Node::Int(left), Node::Int(right)) if fold(op, left, right).is_some() => {
                Node::Int(fold(op, left, right).unwrap_or(0))
            }
            (Add | Sub, Node::Frame { offset, outgoing }, Node::Int(_)) => {
                Node::Frame { offset: moved(offset), outgoing }
            }
            (Add | Sub, Node::Pool(base), Node::Int(_)) => Node::Pool(moved(base)),
            (Add | Sub, Node::Thread(base), Node::Int(_)) => Node::Thread(moved(base)),
            (Add, Node::Object(null), Node::Int(TRUE_FROM_NULL)) if null.is_null() => {
                Node::Object(self.program.true_object)
            }
            (Add, Node::Object(null), Node::Int(FALSE_FROM_NULL)) if null.is_null() => {
                Node::Object(self.program.false_object)
            }
            (_, Node::Machine | Node::HeapBase, _) | (_, _, Node::Machine) => Node::Machine,
            (Shr, Node::Header(of), Node::Int(shift))
                if shift == i64::from(self.program.snapshot.format.class_id_shift) =>
            {
                Node::ClassId { of, or_smi: false }
            }
            (And, Node::ClassId { .. }, Node::Int(0xffff | 0xf_ffff)) => return lhs,
            (Add | Sub, Node::Binary { op: Add, lhs: top, rhs: size }, Node::Int(_))
                if self.is_heap_top(top)
                    && self
                        .body
                        .int(size)
                        .zip(amount)
                        .is_some_and(|(size, back)| size.wrapping_add(back) == 1) =>
            {
                Node::Fresh
            }
            (Sub, Node::DescriptorField(1 | 2), Node::Int(tagged @ 0..=2048)) => {
                self.body.fixed_parameters = Some(tagged as u32 / 2);
                Node::Binary { op, lhs, rhs }
            }
            (Shl, _, Node::Int(1)) => Node::Tag(lhs),
            (Add, ..) if lhs == rhs => Node::Tag(lhs),
            (Sar, Node::Tag(untagged), Node::Int(1)) => return untagged,
            (Sar, _, Node::Int(1)) => Node::Untag(lhs),
            (Sar, _, Node::Int(31)) if self.layout.word == 4 => Node::High(lhs),
            _ => Node::Binary { op, lhs, rhs },
        };
        self.add(node)
    }

    /// Whether it is where the next object will be allocated.
    pub fn is_heap_top(&self, value: Value) -> bool {
        matches!(self.node(value), Node::ThreadField(offset) if Some(offset) == self.analyzer.thread.top)
    }
}
