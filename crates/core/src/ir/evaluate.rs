//! What the operations on integers mean.

use super::{Binary, Comparison, Unary};

/// None for an operation on doubles, and where Dart would throw.
pub fn binary(op: Binary, lhs: i64, rhs: i64) -> Option<i64> {
    let count = || u32::try_from(rhs.min(64)).ok();
    Some(match op {
        Binary::Add => lhs.wrapping_add(rhs),
        Binary::Sub => lhs.wrapping_sub(rhs),
        Binary::Mul => lhs.wrapping_mul(rhs),
        Binary::Div if rhs != 0 => lhs.wrapping_div(rhs),
        Binary::Rem if rhs != 0 => lhs.wrapping_rem(rhs),
        Binary::Mod if rhs != 0 => lhs.wrapping_rem_euclid(rhs),
        Binary::And => lhs & rhs,
        Binary::Or => lhs | rhs,
        Binary::Xor => lhs ^ rhs,
        Binary::Shl => lhs.checked_shl(count()?).unwrap_or(0),
        Binary::Shr => (lhs as u64).checked_shr(count()?).unwrap_or(0) as i64,
        Binary::Sar => lhs >> count()?.min(63),
        Binary::MulHigh => ((i128::from(lhs) * i128::from(rhs)) >> 64) as i64,
        Binary::MulHighUnsigned => ((u128::from(lhs as u64) * u128::from(rhs as u64)) >> 64) as i64,
        _ => return None,
    })
}

/// None for an operation that takes or gives a double.
pub fn unary(op: Unary, of: i64) -> Option<i64> {
    Some(match op {
        Unary::Neg => of.wrapping_neg(),
        Unary::Complement => !of,
        Unary::SignExtend(bits @ 1..=64) => of << (64 - bits) >> (64 - bits),
        Unary::LeadingZeros => of.leading_zeros().into(),
        _ => return None,
    })
}

pub fn compare(comparison: Comparison, lhs: i64, rhs: i64) -> bool {
    let is_unsigned = comparison.signed() != comparison;
    let order = if is_unsigned { (lhs as u64).cmp(&(rhs as u64)) } else { lhs.cmp(&rhs) };
    match comparison.signed() {
        Comparison::Equal => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
        Comparison::Less => order.is_lt(),
        Comparison::LessEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        _ => order.is_ge(),
    }
}
