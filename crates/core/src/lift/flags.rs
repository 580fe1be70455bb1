//! The processor's flags, as the conditions that they stand for.

use super::{FLAGS, Lifter};
use crate::Arch;
use crate::ir::{Binary, Comparison, Op, Outcomes, Unary, Value};
use crate::isa::{self, CompareKind, Condition, Operand, Reg, Test, Width};
use crate::scan::{Noise, Scanned};
use crate::snapshot::slots::Kind;

#[derive(Clone, Copy, Debug)]
pub enum Flags {
    Unknown,
    /// By this instruction. Its result may yet say how.
    Clobbered {
        at: u32,
    },
    Set {
        kind: CompareKind,
        lhs: Value,
        rhs: Value,
        width: Width,
    },
    /// By a shift right by one, which carries out the lowest bit.
    Halved(Value),
    /// By comparing two 64-bit integers on a 32-bit machine.
    Whole(Value, Value),
    /// By a conditional instruction. The two are indices of flags.
    Either {
        guard: Value,
        then: u32,
        otherwise: u32,
    },
}

/// Whether an ordering of two 64-bit integers starts at `index`: their upper halves are compared, two branches
/// leave if those differ, and then the lower halves decide, without signs.
pub fn compares_halves(code: &Scanned, index: usize) -> bool {
    use Condition::*;
    let last = |step: usize| (index + step < code.count()).then(|| code.ops(index + step).last()).flatten();
    let compares =
        |step| matches!(last(step), Some(isa::Op::Compare { kind: CompareKind::Sub | CompareKind::Add, .. }));
    let branch = |step| match last(step) {
        Some(&isa::Op::Branch { test: Test::Flags(condition), .. }) => Some(condition),
        _ => None,
    };
    compares(0)
        && matches!([branch(1), branch(2)], [Some(Less), Some(Greater)] | [Some(Greater), Some(Less)])
        && compares(3)
        && matches!(branch(4), Some(Below | BelowEqual | Above | AboveEqual))
}

fn comparison(condition: Condition) -> Option<Comparison> {
    Some(match condition {
        Condition::Equal => Comparison::Equal,
        Condition::NotEqual => Comparison::NotEqual,
        Condition::Less => Comparison::Less,
        Condition::LessEqual => Comparison::LessEqual,
        Condition::Greater => Comparison::Greater,
        Condition::GreaterEqual => Comparison::GreaterEqual,
        Condition::Below => Comparison::Below,
        Condition::BelowEqual => Comparison::BelowEqual,
        Condition::Above => Comparison::Above,
        Condition::AboveEqual => Comparison::AboveEqual,
        _ => return None,
    })
}

/// The two families set the flags differently when a double is NaN.
fn outcomes(condition: Condition, arch: Arch) -> Outcomes {
    const LESS: u8 = Outcomes::LESS;
    const EQUAL: u8 = Outcomes::EQUAL;
    const GREATER: u8 = Outcomes::GREATER;
    Outcomes(match (condition, arch) {
        (Condition::Overflow, _) => Outcomes::UNORDERED,
        (Condition::Equal, Arch::X64) => EQUAL | Outcomes::UNORDERED,
        (Condition::Above, Arch::X64) => GREATER,
        (Condition::AboveEqual, Arch::X64) => GREATER | EQUAL,
        (Condition::Equal, _) => EQUAL,
        (Condition::Greater, _) => GREATER,
        (Condition::GreaterEqual, _) => GREATER | EQUAL,
        (Condition::Negative, _) => LESS,
        (Condition::Above, _) => GREATER | Outcomes::UNORDERED,
        (Condition::AboveEqual, _) => LESS ^ Outcomes::ALL,
        _ => return outcomes(condition.negated(), arch).negated(),
    })
}

impl Lifter<'_> {
    pub(super) fn current_flags(&self) -> Flags {
        self.flags[self.state[FLAGS] as usize]
    }

    pub(super) fn set_flags(&mut self, flags: Flags) {
        self.flags.push(flags);
        if let Some(guard) = self.guard {
            self.flags.push(Flags::Either {
                guard,
                then: self.flags.len() as u32 - 1,
                otherwise: self.state[FLAGS],
            });
        }
        self.state[FLAGS] = self.flags.len() as u32 - 1;
    }

    pub(super) fn compare(&mut self, kind: CompareKind, lhs: Operand, rhs: Operand, width: Width) {
        let (kind, rhs) = match (kind, rhs) {
            // Adding a constant sets the flags as subtracting its negation does.
            (CompareKind::Add, Operand::Imm(number @ 1..)) => (CompareKind::Sub, Operand::Imm(-number)),
            other => other,
        };
        let (lhs, mut rhs) = (self.operand(lhs), self.operand(rhs));
        if kind == CompareKind::Float && self.f.int(rhs) == Some(0) {
            rhs = self.f.leaf(Op::Double(0));
        }
        if let (Op::DescriptorField(Op::NAMED_FIELD), Op::Object(name)) = (self.f.op(lhs), self.f.op(rhs))
            && self.program.heap().kind(name) == Kind::String
        {
            self.sought_name = name;
        }
        let follows_upper = self.at().checked_sub(1).and_then(|index| self.graph.passed_over(index))
            == Some(Noise::UpperHalves);
        let flags = match self.current_flags() {
            Flags::Set { lhs: left, rhs: right, .. } if follows_upper => {
                Flags::Whole(self.f.pure(Op::Pair, &[lhs, left]), self.f.pure(Op::Pair, &[rhs, right]))
            }
            _ => Flags::Set { kind, lhs, rhs, width },
        };
        self.set_flags(flags);
    }

    /// `cbz`, `tbz` and their opposites.
    pub(super) fn bit_test(&mut self, reg: Reg, mask: u64, zero: bool) -> Value {
        let (value, nothing) = (self.read(reg), self.f.number(0));
        let (tested, comparison) = match mask {
            0x8000_0000_0000_0000 => (value, Comparison::GreaterEqual),
            0x8000_0000 => (self.signed(value, 4), Comparison::GreaterEqual),
            0xffff_ffff => (self.signed(value, 4), Comparison::Equal),
            _ => (self.f.binary_with(Binary::And, value, mask as i64), Comparison::Equal),
        };
        self.f.compare(if zero { comparison } else { comparison.negated() }, tested, nothing)
    }

    pub(super) fn condition(&mut self, condition: Condition) -> Value {
        const LONGEST_CHAIN: u32 = 4;
        self.condition_of(self.state[FLAGS], condition, LONGEST_CHAIN)
            .unwrap_or_else(|| self.emit(Op::Opaque, &[]))
    }

    fn condition_of(&mut self, flags: u32, condition: Condition, depth: u32) -> Option<Value> {
        let arch = self.program.image.arch;
        let carries = (condition == Condition::Below) == (arch == Arch::X64);
        let is_carry = matches!(condition, Condition::Below | Condition::AboveEqual);
        Some(match self.flags[flags as usize] {
            Flags::Unknown | Flags::Clobbered { .. } => return None,
            Flags::Whole(lhs, rhs) => self.f.compare(comparison(condition)?.signed(), lhs, rhs),
            Flags::Halved(value) if is_carry => {
                let (bit, nothing) = (self.f.binary_with(Binary::And, value, 1), self.f.number(0));
                self.f.compare(if carries { Comparison::NotEqual } else { Comparison::Equal }, bit, nothing)
            }
            Flags::Halved(value) => {
                let half = self.f.binary_with(Binary::Sar, value, 1);
                self.against_zero(half, condition, 8)?
            }
            Flags::Either { guard, then, otherwise } => {
                let deeper = depth.checked_sub(1)?;
                let sides = [
                    self.condition_of(then, condition, deeper)?,
                    self.condition_of(otherwise, condition, deeper)?,
                ];
                self.f.pure(Op::Select, &[guard, sides[0], sides[1]])
            }
            Flags::Set { kind: CompareKind::Float, lhs, rhs, .. } => {
                self.f.pure(Op::CompareDoubles(outcomes(condition, arch)), &[lhs, rhs])
            }
            Flags::Set { kind: CompareKind::And, lhs, rhs, width, .. } => {
                let result = self.f.binary(Binary::And, lhs, rhs);
                self.against_zero(result, condition, width)?
            }
            Flags::Set { kind, lhs, rhs, width, .. } => match (kind, comparison(condition)) {
                (CompareKind::Sub, Some(comparison)) => {
                    let is_unsigned = comparison.signed() != comparison;
                    let [lhs, rhs] = [lhs, rhs].map(|side| {
                        if is_unsigned { self.unsigned(side, width) } else { self.signed(side, width) }
                    });
                    self.f.compare(comparison, lhs, rhs)
                }
                _ if matches!(condition, Condition::Overflow | Condition::NoOverflow) => {
                    let overflows = self.overflows(kind, lhs, rhs, width);
                    self.f.negate_if(condition == Condition::NoOverflow, overflows)
                }
                _ => {
                    let result = self.f.binary(
                        if kind == CompareKind::Add { Binary::Add } else { Binary::Sub },
                        lhs,
                        rhs,
                    );
                    if !is_carry {
                        return self.against_zero(result, condition, width);
                    }
                    let (result, lhs) = (self.unsigned(result, width), self.unsigned(lhs, width));
                    self.f.compare(
                        if carries { Comparison::Below } else { Comparison::AboveEqual },
                        result,
                        lhs,
                    )
                }
            },
        })
    }

    fn against_zero(&mut self, result: Value, condition: Condition, width: Width) -> Option<Value> {
        let comparison = match condition {
            Condition::Negative => Comparison::Less,
            Condition::NotNegative => Comparison::GreaterEqual,
            _ => comparison(condition).filter(|&comparison| comparison.signed() == comparison)?,
        };
        let (result, nothing) = (self.signed(result, width), self.f.number(0));
        Some(self.f.compare(comparison, result, nothing))
    }

    /// A sum overflows if its sign differs from that of both operands.
    fn overflows(&mut self, kind: CompareKind, lhs: Value, rhs: Value, width: Width) -> Value {
        let f = &mut self.f;
        let (result, rhs) = match kind {
            CompareKind::Add => (f.binary(Binary::Add, lhs, rhs), rhs),
            _ => (f.binary(Binary::Sub, lhs, rhs), f.unary(Unary::Complement, rhs)),
        };
        let (one, other) = (f.binary(Binary::Xor, lhs, result), f.binary(Binary::Xor, rhs, result));
        let both = f.binary(Binary::And, one, other);
        let (sign, nothing) = (f.unary(Unary::SignExtend(8 * width.min(8)), both), f.number(0));
        f.compare(Comparison::Less, sign, nothing)
    }
}
