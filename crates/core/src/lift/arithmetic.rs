//! The operations that only compute.
//!
//! Every value has 64 bits. On a 64-bit machine a narrow operation clears the upper half, and that is spelt
//! out. On a 32-bit machine the upper half is left to mean what it would in Dart.

use super::Lifter;
use super::flags::Flags;
use crate::ir::{Allocation, Binary, Math, Op, Representation, Unary, Value};
use crate::isa::{self, BinaryOp, CompareKind, Operand, Reg, UnaryOp, Width};
use crate::scan::{FALSE_FROM_NULL, Noise, TRUE_FROM_NULL};

impl Lifter<'_> {
    #[inline]
    pub(super) fn compute(&mut self, op: &isa::Op) {
        let (dst, value) = match *op {
            isa::Op::Move { dst, src, width } => (dst, self.moved(dst, src, width)),
            isa::Op::Insert { dst, value, shift, bits } => {
                let (old, mask) = (self.read(dst), ((1u64 << bits) - 1) << shift);
                let kept = self.f.binary_with(Binary::And, old, !mask as i64);
                let whole = self.f.binary_with(Binary::Or, kept, (u64::from(value) << shift) as i64);
                (dst, self.narrowed(whole, self.layout.word as u8))
            }
            isa::Op::Binary { op: op @ (BinaryOp::Xor | BinaryOp::And), dst, lhs, rhs, .. }
                if dst.is_float() =>
            {
                let sides = [self.operand(lhs), self.operand(rhs)];
                (dst, self.with_sign_mask(op, sides))
            }
            isa::Op::Binary { op, dst, lhs, rhs, width } => {
                let (lhs, rhs) = (self.operand(lhs), self.operand(rhs));
                let value = self.special(op, lhs, rhs).unwrap_or_else(|| self.binary(op, lhs, rhs, width));
                self.flags_from_result(op, [lhs, rhs], value, width);
                (dst, value)
            }
            isa::Op::Unary { op, dst, src, width } => {
                let of = self.operand(src);
                (dst, self.unary(op, of, width))
            }
            isa::Op::Select { dst, condition, then, otherwise } => {
                let operands = [self.condition(condition), self.operand(then), self.operand(otherwise)];
                (dst, self.f.pure(Op::Select, &operands))
            }
            isa::Op::Clobber { dst } => (dst, self.emit(Op::Opaque, &[])),
            _ => return,
        };
        self.write(dst, value);
    }

    /// x64 changes the sign of a double with a mask that it has loaded through the thread.
    fn with_sign_mask(&mut self, op: BinaryOp, sides: [Value; 2]) -> Value {
        let change = if op == BinaryOp::Xor { Unary::FloatNeg } else { Unary::Abs };
        match sides.map(|side| self.f.op(side) == Op::Machine) {
            [true, false] => self.f.unary(change, sides[1]),
            [false, true] => self.f.unary(change, sides[0]),
            _ => self.emit(Op::Opaque, &[]),
        }
    }

    fn moved(&mut self, dst: Reg, src: Operand, width: Width) -> Value {
        let value = self.operand(src);
        match (dst.is_float(), src, width) {
            (true, Operand::Imm(bits), 4) => {
                self.f.leaf(Op::Double(f64::from(f32::from_bits(bits as u32)).to_bits()))
            }
            (true, Operand::Reg(src), _) if src.is_float() => value,
            (true, _, 8..) => self.f.unary(Unary::FromBits, value),
            (false, Operand::Reg(src), 8) if src.is_float() => self.f.unary(Unary::DoubleBits, value),
            (true, ..) => value,
            _ => self.narrowed(value, width),
        }
    }

    /// Whether only the low half of a value says anything, so that extending it changes nothing.
    pub(super) fn is_reference(&self, value: Value) -> bool {
        let op = self.f.op(value);
        matches!(
            op,
            Op::Null
                | Op::Object(_)
                | Op::DescriptorField(_)
                | Op::Machine
                | Op::Frame { .. }
                | Op::ThreadField(_)
        ) || op.is_condition()
            || self.f[value].held == Representation::Tagged && self.layout.reference == 4
    }

    /// The low `width` bytes of a value, with their sign.
    pub(super) fn signed(&mut self, value: Value, width: Width) -> Value {
        // The compiler gives a sign only to a result that it has proved to fit. A shift or a mask can be meant to wrap.
        let fits = || {
            self.f.op(value) != Op::Unary(Unary::DoubleBits)
                && self.f.with_constant(value, Binary::Shl).is_none_or(|(_, count)| count <= 1)
                && self.f.with_constant(value, Binary::And).is_none_or(|(_, mask)| mask >= -2)
        };
        match width {
            8.. => value,
            4 if self.is_reference(value) || self.layout.word == 4 && fits() => value,
            _ => self.f.unary(Unary::SignExtend(8 * width.max(1)), value),
        }
    }

    pub(super) fn unsigned(&mut self, value: Value, width: Width) -> Value {
        match width {
            8.. => value,
            4 if self.is_reference(value) => value,
            _ => self.f.binary_with(Binary::And, value, !(-1 << (8 * width))),
        }
    }

    /// What a register holds after an operation of this width.
    fn narrowed(&mut self, value: Value, width: Width) -> Value {
        match (self.layout.word, self.f.int(value)) {
            (8, _) => self.unsigned(value, width),
            (_, Some(number)) => self.f.number((number as i32).into()),
            _ => value,
        }
    }

    /// Arithmetic on the VM's own registers and on headers.
    fn special(&mut self, op: BinaryOp, lhs: Value, rhs: Value) -> Option<Value> {
        use BinaryOp::{Add, And, Shl, Shr, Sub};
        let is_heap_base =
            |op| op == Op::HeapBase || Some(op) == self.analyzer.thread.heap_base.map(Op::ThreadField);
        let amount =
            self.f.int(rhs).map_or(0, |amount| if op == Sub { amount.wrapping_neg() } else { amount });
        let moved = |base: i32| base.wrapping_add(amount as i32);
        let leaf = match (op, self.f.op(lhs), self.f.op(rhs)) {
            (Shl, Op::HeapBase, _) => return Some(lhs),
            (Add, _, right) if is_heap_base(right) => {
                self.mark(Noise::Decompression);
                self.note(lhs, Representation::Tagged);
                return Some(lhs);
            }
            (Add | Sub, Op::Frame { offset, outgoing }, Op::Int(_)) => {
                Op::Frame { offset: moved(offset), outgoing }
            }
            // The stack is aligned for C. Any gap will do, as the code does not reach across it.
            (And, Op::Frame { offset, outgoing }, Op::Int(mask @ (-8 | -16))) => {
                Op::Frame { offset: offset.wrapping_sub(1) & mask as i32, outgoing }
            }
            (Add | Sub, Op::Pool(base), Op::Int(_)) => Op::Pool(moved(base)),
            (Add | Sub, Op::Thread(base), Op::Int(_)) => Op::Thread(moved(base)),
            (Add, Op::Null, Op::Int(distance @ (TRUE_FROM_NULL | FALSE_FROM_NULL))) => {
                Op::Bool(distance == TRUE_FROM_NULL)
            }
            (_, Op::Machine | Op::HeapBase, _) | (_, _, Op::Machine) => Op::Machine,
            (Shr, Op::Header, Op::Int(shift))
                if shift == i64::from(self.program.snapshot.format.class_id_shift) =>
            {
                return Some(self.f.pure(Op::ClassId { or_smi: false }, &[self.f.arg(lhs, 0)]));
            }
            (And, Op::ClassId { .. }, Op::Int(0xffff)) => return Some(lhs),
            (Sub, Op::DescriptorField(1 | 2), Op::Int(tagged @ 0..=2048)) => {
                self.f.fixed_parameters = Some(tagged as u32 / 2);
                return None;
            }
            (Add | Sub, Op::Binary(Binary::Add), Op::Int(_)) => {
                // An object in line starts at the old top of the heap, and its pointer has a tag.
                let (top, size) = self.f.with_constant(lhs, Binary::Add)?;
                (self.is_heap_top(top) && size.wrapping_add(amount) == 1).then_some(())?;
                self.mark(Noise::Allocation);
                return Some(self.emit(Op::Allocate(Allocation::Fresh), &[]));
            }
            _ => return None,
        };
        Some(self.f.leaf(leaf))
    }

    /// Whether it is where the next object will be allocated.
    pub(super) fn is_heap_top(&self, value: Value) -> bool {
        Some(self.f.op(value)) == self.analyzer.thread.top.map(Op::ThreadField)
    }

    fn binary(&mut self, op: BinaryOp, lhs: Value, rhs: Value, width: Width) -> Value {
        let is_narrow_machine = self.layout.word == 4;
        let (op, lhs, rhs) = match op {
            BinaryOp::Add => (Binary::Add, lhs, rhs),
            BinaryOp::Sub => (Binary::Sub, lhs, rhs),
            BinaryOp::Mul => (Binary::Mul, lhs, rhs),
            BinaryOp::And => (Binary::And, lhs, rhs),
            BinaryOp::Or => (Binary::Or, lhs, rhs),
            BinaryOp::Xor => (Binary::Xor, lhs, rhs),
            BinaryOp::Shl => (Binary::Shl, lhs, rhs),
            BinaryOp::Shr => (Binary::Shr, self.unsigned(lhs, width), rhs),
            BinaryOp::Sar if is_narrow_machine && self.f.int(rhs) == Some(31) => {
                let whole = self.signed(lhs, width);
                return self.f.pure(Op::High, &[whole]);
            }
            BinaryOp::Sar => (Binary::Sar, self.signed(lhs, width), rhs),
            BinaryOp::Div => (Binary::Div, self.signed(lhs, width), self.signed(rhs, width)),
            BinaryOp::Rem => (Binary::Rem, self.signed(lhs, width), self.signed(rhs, width)),
            BinaryOp::MulHigh => (Binary::MulHigh, lhs, rhs),
            BinaryOp::MulHighUnsigned if is_narrow_machine => {
                let (lhs, rhs) = (self.unsigned(lhs, 4), self.unsigned(rhs, 4));
                let product = self.f.binary(Binary::Mul, lhs, rhs);
                return self.f.pure(Op::High, &[product]);
            }
            BinaryOp::MulHighUnsigned => (Binary::MulHighUnsigned, lhs, rhs),
            BinaryOp::AddCarry | BinaryOp::SubBorrow => return self.upper_half(op, lhs, rhs),
            BinaryOp::FloatFromHalves => {
                let bits = self.f.pure(Op::Pair, &[lhs, rhs]);
                return self.f.unary(Unary::FromBits, bits);
            }
            BinaryOp::FloatAdd => return self.f.binary(Binary::FloatAdd, lhs, rhs),
            BinaryOp::FloatSub => return self.f.binary(Binary::FloatSub, lhs, rhs),
            BinaryOp::FloatMul => return self.f.binary(Binary::FloatMul, lhs, rhs),
            BinaryOp::FloatDiv => return self.f.binary(Binary::FloatDiv, lhs, rhs),
            BinaryOp::FloatMin => return self.f.binary(Binary::Min, lhs, rhs),
            BinaryOp::FloatMax => return self.f.binary(Binary::Max, lhs, rhs),
        };
        let result = self.f.binary(op, lhs, rhs);
        self.narrowed(result, width)
    }

    /// The result of an addition or a subtraction with carry: the upper half of the whole operation.
    fn upper_half(&mut self, op: BinaryOp, lhs: Value, rhs: Value) -> Value {
        let Flags::Set { kind, lhs: left, rhs: right, .. } = self.current_flags() else {
            return self.emit(Op::Opaque, &[]);
        };
        let (whole, right) = match (op, kind, self.f.int(right)) {
            (BinaryOp::AddCarry, CompareKind::Add, _) => (Binary::Add, right),
            (BinaryOp::AddCarry, CompareKind::Sub, Some(number)) => {
                (Binary::Add, self.f.number(number.wrapping_neg()))
            }
            (BinaryOp::SubBorrow, CompareKind::Sub, _) => (Binary::Sub, right),
            _ => return self.emit(Op::Opaque, &[]),
        };
        // A register less itself leaves only the borrow, whatever it holds.
        let (lhs, rhs) = if lhs == rhs && whole == Binary::Sub {
            (self.f.number(0), self.f.number(0))
        } else {
            (lhs, rhs)
        };
        let (lhs, rhs) = (self.f.pure(Op::Pair, &[left, lhs]), self.f.pure(Op::Pair, &[right, rhs]));
        let result = self.f.binary(whole, lhs, rhs);
        self.f.pure(Op::High, &[result])
    }

    /// Shifts and logical operations set the flags by their result.
    fn flags_from_result(&mut self, op: BinaryOp, [lhs, rhs]: [Value; 2], result: Value, width: Width) {
        if !matches!(self.current_flags(), Flags::Clobbered { at } if at == self.f.at) {
            return;
        }
        match op {
            BinaryOp::Sar if self.f.int(rhs) == Some(1) => self.set_flags(Flags::Halved(lhs)),
            BinaryOp::Shl if self.f.int(rhs) == Some(1) => {
                self.set_flags(Flags::Set { kind: CompareKind::Add, lhs, rhs: lhs, width })
            }
            BinaryOp::Or | BinaryOp::Xor | BinaryOp::Shl | BinaryOp::Shr | BinaryOp::Sar => {
                self.set_flags(Flags::Set { kind: CompareKind::And, lhs: result, rhs: result, width })
            }
            _ => {}
        }
    }

    fn unary(&mut self, op: UnaryOp, of: Value, width: Width) -> Value {
        let result = match op {
            UnaryOp::Neg => self.f.unary(Unary::Neg, of),
            UnaryOp::Not => self.f.unary(Unary::Complement, of),
            UnaryOp::SignExtend(32) => self.signed(of, 4),
            UnaryOp::ZeroExtend(32) => self.unsigned(of, 4),
            UnaryOp::SignExtend(bits) => self.f.unary(Unary::SignExtend(bits), of),
            UnaryOp::ZeroExtend(bits) => self.f.binary_with(Binary::And, of, !(-1i64 << bits.min(63))),
            UnaryOp::LeadingZeros => {
                let of = self.unsigned(of, width);
                let zeros = self.f.unary(Unary::LeadingZeros, of);
                self.f.binary_with(Binary::Sub, zeros, 64 - 8 * i64::from(width))
            }
            UnaryOp::FloatToInt => match self.f.op(of) {
                Op::Unary(Unary::Math(Math::FloorToDouble)) => {
                    return self.f.unary(Unary::Floor, self.f.arg(of, 0));
                }
                Op::Unary(Unary::Math(Math::CeilToDouble)) => {
                    return self.f.unary(Unary::Ceil, self.f.arg(of, 0));
                }
                _ => return self.f.unary(Unary::ToInt, of),
            },
            UnaryOp::FloatLow => return self.f.unary(Unary::DoubleBits, of),
            UnaryOp::FloatHigh => {
                let bits = self.f.unary(Unary::DoubleBits, of);
                return self.f.pure(Op::High, &[bits]);
            }
            UnaryOp::FloatResize if width == 8 => return of,
            UnaryOp::FloatResize => return self.f.unary(Unary::ToFloat, of),
            UnaryOp::FloatNeg => return self.f.unary(Unary::FloatNeg, of),
            UnaryOp::FloatAbs => return self.f.unary(Unary::Abs, of),
            UnaryOp::FloatSqrt => return self.f.unary(Unary::Math(Math::Sqrt), of),
            UnaryOp::FloatFloor => return self.f.unary(Unary::Math(Math::FloorToDouble), of),
            UnaryOp::FloatCeil => return self.f.unary(Unary::Math(Math::CeilToDouble), of),
            UnaryOp::IntToFloat => return self.f.unary(Unary::ToDouble, of),
        };
        self.narrowed(result, width)
    }
}
