//! Finds `~/`, `remainder`, `%` and shifts in what the processor needs for them.
//!
//! ```text
//! a - (a ~/ b) * b                               →      a.remainder(b)
//! r = a.remainder(b); r < 0 ? r + |b| : r        →      a % b
//! high(a * magic) >> s, corrected by its sign    →      a ~/ d
//! ```

use super::tidy;
use crate::ir::{Binary, BlockId, Comparison, Function, Op, Value};
use crate::scan::Noise;

const ROUNDS: usize = 4;

pub fn run(f: &mut Function) -> bool {
    use Binary::*;
    let matters = |&value: &Value| match f.op(value) {
        Op::Binary(Div | Rem | MulHigh) => true,
        Op::Binary(Shl | Shr | Sar) => f.int(f.arg(value, 1)).is_none(),
        _ => false,
    };
    if !f.live.iter().any(matters) {
        return false;
    }
    for _ in 0..ROUNDS {
        let mut changed = false;
        for value in f.live.clone() {
            f.at = f[value].at;
            if let Some(simpler) =
                by_magic(f, value).or_else(|| remainder(f, value)).or_else(|| chosen(f, value))
            {
                f.replace(value, simpler);
                changed = true;
            }
        }
        for block in f.order.clone() {
            changed |= modulo(f, block).or_else(|| special_operand(f, block)).is_some();
        }
        if !changed {
            break;
        }
        tidy::run(f);
    }
    true
}

fn remainder(f: &mut Function, value: Value) -> Option<Value> {
    let [dividend, product] = f.operands(value, Op::Binary(Binary::Sub))?;
    let [quotient, divisor] = f.operands(product, Op::Binary(Binary::Mul))?;
    (f.operands(quotient, Op::Binary(Binary::Div))? == [dividend, divisor])
        .then(|| f.binary(Binary::Rem, dividend, divisor))
}

/// Division by a constant is a multiplication by its scaled reciprocal, plus one if that is negative.
fn by_magic(f: &mut Function, value: Value) -> Option<Value> {
    let (scaled, sign) = match f.op(value) {
        Op::Binary(Binary::Sub) => (f.arg(value, 0), f.with_constant(f.arg(value, 1), Binary::Sar)?),
        Op::Binary(Binary::Add) => (f.arg(value, 0), f.with_constant(f.arg(value, 1), Binary::Shr)?),
        _ => return None,
    };
    let (high, shift) = f.with_constant(scaled, Binary::Sar).unwrap_or((scaled, 0));
    let added = f.operands(high, Op::Binary(Binary::Add));
    let (dividend, magic) = f.with_constant(added.map_or(high, |[product, _]| product), Binary::MulHigh)?;
    let is_whole = added.map(|[_, again]| again) == (magic < 0).then_some(dividend);
    if !is_whole || sign.1 < 63 || ![high, scaled, dividend].contains(&sign.0) || !(0..63).contains(&shift) {
        return None;
    }
    let (scale, magic) = (1u128 << (64 + shift), u128::from(magic as u64));
    let divisor = scale.checked_div(magic)? + 1;
    (scale / divisor + 1 == magic).then_some(())?;
    Some(f.binary_with(Binary::Div, dividend, i64::try_from(divisor).ok()?))
}

/// The remainder that a condition tests for being negative, and whether it holds if so.
fn sign_test(f: &Function, condition: Value) -> Option<(Value, bool)> {
    let Op::Compare(comparison @ (Comparison::Less | Comparison::GreaterEqual)) = f.op(condition) else {
        return None;
    };
    let remainder = f.arg(condition, 0);
    (f.op(remainder) == Op::Binary(Binary::Rem) && f.int(f.arg(condition, 1)) == Some(0))
        .then_some((remainder, comparison == Comparison::Less))
}

/// Whether a value is the remainder moved by its divisor, either way.
fn is_corrected(f: &Function, value: Value, remainder: Value) -> bool {
    let divisor = f.arg(remainder, 1);
    match f.op(value) {
        Op::Binary(Binary::Add | Binary::Sub) if f.arg(value, 0) == remainder => {
            f.arg(value, 1) == divisor
                || f.int(divisor)
                    .is_some_and(|divisor| f.int(f.arg(value, 1)) == Some(divisor.wrapping_abs()))
        }
        Op::Select => [1, 2].iter().all(|&side| {
            f.op(f.arg(value, side)) != Op::Select && is_corrected(f, f.arg(value, side), remainder)
        }),
        _ => false,
    }
}

fn chosen(f: &mut Function, value: Value) -> Option<Value> {
    let [condition, then, otherwise] = f.operands(value, Op::Select)?;
    if let Some((remainder, if_negative)) = sign_test(f, condition) {
        let (corrected, plain) = if if_negative { (then, otherwise) } else { (otherwise, then) };
        (plain == remainder && is_corrected(f, corrected, remainder)).then_some(())?;
        return Some(f.binary(Binary::Mod, f.arg(remainder, 0), f.arg(remainder, 1)));
    }
    // A shift by the width or more gives zero in Dart, and the processor takes the count modulo the width.
    let (count, if_large) = large_count(f, condition)?;
    let (large, usual) = if if_large { (then, otherwise) } else { (otherwise, then) };
    (f.int(large) == Some(0) && is_shift_by(f, usual, count)).then_some(usual)
}

fn modulo(f: &mut Function, block: BlockId) -> Option<()> {
    let (condition, then, otherwise) = f.branch(block)?;
    let (remainder, if_negative) = sign_test(f, condition)?;
    let (slow, join) = if if_negative { (then, otherwise) } else { (otherwise, then) };
    (f[slow].values.is_empty() && f[slow].predecessors.len() == 1).then_some(())?;
    // The slow path can test the divisor's sign.
    let last = f[slow].successors.iter().map(|&next| {
        if next == join { Some(slow) } else { f.arm(slow, next).filter(|&to| to == join).map(|_| next) }
    });
    let last: smallvec::SmallVec<[BlockId; 2]> = last.collect::<Option<_>>()?;
    let is_result = |&phi: &Value| {
        f.incoming(phi, block) == remainder
            && last.iter().all(|&from| is_corrected(f, f.incoming(phi, from), remainder))
    };
    let phi = f.phis(join).iter().copied().find(is_result).filter(|_| !last.is_empty())?;
    let result = f.binary(Binary::Mod, f.arg(remainder, 0), f.arg(remainder, 1));
    f.set_incoming(phi, block, result);
    f.always_go(block, join, Some(Noise::Check));
    Some(())
}

/// The count that a condition compares with the width of a word, and whether it holds if that is too large.
fn large_count(f: &Function, condition: Value) -> Option<(Value, bool)> {
    let Op::Compare(comparison) = f.op(condition) else { return None };
    let if_large = match (comparison.signed(), f.int(f.arg(condition, 1))?) {
        (Comparison::Greater, 31 | 63) | (Comparison::GreaterEqual, 32 | 64) => true,
        (Comparison::LessEqual, 31 | 63) | (Comparison::Less, 32 | 64) => false,
        _ => return None,
    };
    Some((f.unextended(f.arg(condition, 0)), if_large))
}

fn is_shift_by(f: &Function, value: Value, count: Value) -> bool {
    let shift = f.unextended(value);
    matches!(f.op(shift), Op::Binary(Binary::Shl | Binary::Shr | Binary::Sar))
        && f.unextended(f.arg(shift, 1)) == count
}

/// The processor needs another path for a large count, for a divisor of -1, and on x64 for small operands.
fn special_operand(f: &mut Function, block: BlockId) -> Option<()> {
    let diamond = f
        .diamond(block)
        .filter(|diamond| diamond.sides.iter().all(|&side| side == block || f.is_idle(side)))?;
    let &[phi] = f.phis(diamond.join) else { return None };
    let (condition, values) = (diamond.condition, diamond.sides.map(|side| f.incoming(phi, side)));
    let is_division =
        |value: Value| matches!(f.op(value), Op::Binary(Binary::Div | Binary::Rem | Binary::Mod));
    let general = (0..2).find(|&side| {
        let (value, other) = (values[side], values[1 - side]);
        let is_large = large_count(f, condition).is_some_and(|(count, if_large)| {
            let is_emptied =
                f.int(other) == Some(0) || f.with_constant(other, Binary::Sar) == Some((f.arg(value, 0), 63));
            if_large == (side == 1) && is_shift_by(f, value, count) && is_emptied
        });
        let minus_one = Op::Compare(if side == 1 { Comparison::Equal } else { Comparison::NotEqual });
        let is_minus_one = f
            .operands(condition, minus_one)
            .is_some_and(|[divisor, one]| divisor == f.arg(value, 1) && f.int(one) == Some(-1));
        let narrow = f.unextended(other);
        let is_small = f.op(narrow) == f.op(value)
            && other != narrow
            && (0..2).all(|at| f.unextended(f.arg(narrow, at)) == f.unextended(f.arg(value, at)));
        is_large || is_division(value) && (is_minus_one || is_small)
    })?;
    f.take_side(diamond, diamond.sides[general], Some(Noise::Check));
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn finds_the_modulo() {
        let remainder = "Sub[Parameter(0) Mul[Div[Parameter(0) 60] 60]]";
        let before = alloc::format!(
            "b0:\n branch Less[{remainder} 0] b1 b2\n b1:\n goto b2\n b2:\n v0 = Phi {remainder} Add[{remainder} 60]\n return v0"
        );
        check(super::run, &before, "b0: return Mod[Parameter(0) 60]");
    }

    #[test]
    fn finds_a_constant_divisor_only_from_its_own_reciprocal() {
        let with = |magic: i64| {
            alloc::format!(
                "b0:\n return Sub[Sar[MulHigh[Parameter(0) {magic}] 2] Sar[MulHigh[Parameter(0) {magic}] 63]]"
            )
        };
        check(super::run, &with(0x6666_6666_6666_6667), "b0: return Div[Parameter(0) 10]");
        check(super::run, &with(0x6666_6666_6666_6677), &with(0x6666_6666_6666_6677));
    }
}
