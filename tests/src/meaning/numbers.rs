//! Dart's operations on numbers, written apart from those that the passes fold constants with.

use dartscope_core::internals::ir::{Binary, Comparison, Math, Unary};

use super::Stop;
use super::world::{Datum, World};

pub fn on_doubles(op: Binary, lhs: f64, rhs: f64) -> Option<f64> {
    Some(match op {
        Binary::FloatAdd => lhs + rhs,
        Binary::FloatSub => lhs - rhs,
        Binary::FloatMul => lhs * rhs,
        Binary::FloatDiv => lhs / rhs,
        Binary::FloatMod => lhs.rem_euclid(rhs),
        Binary::Min | Binary::Max if lhs.is_nan() || rhs.is_nan() => f64::NAN,
        Binary::Min => std::cmp::min_by(lhs, rhs, f64::total_cmp),
        Binary::Max => std::cmp::max_by(lhs, rhs, f64::total_cmp),
        Binary::Pow => lhs.powf(rhs),
        Binary::Atan2 => lhs.atan2(rhs),
        _ => return None,
    })
}

/// None where Dart throws.
pub fn on_ints(op: Binary, lhs: i64, rhs: i64) -> Option<i64> {
    let (wide, unsigned, count) = (i128::from(lhs), u128::from(lhs as u64), u32::try_from(rhs.min(64)).ok());
    Some(match op {
        Binary::Add => lhs.wrapping_add(rhs),
        Binary::Sub => lhs.wrapping_sub(rhs),
        Binary::Mul => lhs.wrapping_mul(rhs),
        Binary::Div => lhs.checked_div(rhs)?,
        Binary::Rem => lhs.checked_rem(rhs)?,
        Binary::Mod => lhs.checked_rem_euclid(rhs)?,
        Binary::And => lhs & rhs,
        Binary::Or => lhs | rhs,
        Binary::Xor => lhs ^ rhs,
        Binary::Shl => (unsigned << count?) as i64,
        Binary::Shr => (unsigned >> count?) as i64,
        Binary::Sar => (wide >> count?) as i64,
        Binary::MulHigh => ((wide * i128::from(rhs)) >> 64) as i64,
        Binary::MulHighUnsigned => ((unsigned * u128::from(rhs as u64)) >> 64) as i64,
        _ => return None,
    })
}

pub fn math(function: Math, of: f64) -> f64 {
    match function {
        Math::Sqrt => of.sqrt(),
        Math::Sin => of.sin(),
        Math::Cos => of.cos(),
        Math::Tan => of.tan(),
        Math::Asin => of.asin(),
        Math::Acos => of.acos(),
        Math::Atan => of.atan(),
        Math::Exp => of.exp(),
        Math::Log => of.ln(),
        Math::FloorToDouble => of.floor(),
        Math::CeilToDouble => of.ceil(),
        Math::TruncateToDouble => of.trunc(),
        Math::RoundToDouble => of.round(),
    }
}

/// What the function of C's library with this name in the VM's thread gives.
pub fn in_c(name: &str, first: f64, second: f64) -> Option<f64> {
    Some(match name.strip_suffix("_entry_point")? {
        "DartModulo" => first.rem_euclid(second),
        "LibcPow" => first.powf(second),
        "LibcAtan2" => first.atan2(second),
        "LibcSin" => first.sin(),
        "LibcCos" => first.cos(),
        "LibcTan" => first.tan(),
        "LibcAsin" => first.asin(),
        "LibcAcos" => first.acos(),
        "LibcAtan" => first.atan(),
        "LibcExp" => first.exp(),
        "LibcLog" => first.ln(),
        "LibcFloor" => first.floor(),
        "LibcCeil" => first.ceil(),
        "LibcTrunc" => first.trunc(),
        "LibcRound" => first.round(),
        _ => return None,
    })
}

pub fn unary(world: &mut World, op: Unary, of: Datum) -> Result<Datum, Stop> {
    let whole =
        |number: f64| if number.abs() < 1e9 { Ok(Datum::Int(number as i64)) } else { Err(Stop::BadInput) };
    Ok(match op {
        Unary::Neg => Datum::Int(world.int(of)?.wrapping_neg()),
        Unary::Complement => Datum::Int(!world.int(of)?),
        Unary::SignExtend(bits) => Datum::Int(world.int(of)? << (64 - bits) >> (64 - bits)),
        Unary::LeadingZeros => Datum::Int(world.int(of)?.leading_zeros().into()),
        Unary::FloatNeg => Datum::Double(-world.double(of)?),
        Unary::Abs => Datum::Double(world.double(of)?.abs()),
        Unary::ToDouble => Datum::Double(world.int(of)? as f64),
        Unary::ToInt => whole(world.double(of)?)?,
        Unary::Floor => whole(world.double(of)?.floor())?,
        Unary::Ceil => whole(world.double(of)?.ceil())?,
        Unary::ToFloat => Datum::Double((world.double(of)? as f32).into()),
        Unary::DoubleBits => Datum::Int(world.double(of)?.to_bits() as i64),
        Unary::FromBits => Datum::Double(f64::from_bits(world.int(of)? as u64)),
        Unary::Math(function) => Datum::Double(math(function, world.double(of)?)),
    })
}

pub fn compare(world: &mut World, comparison: Comparison, lhs: Datum, rhs: Datum) -> Result<bool, Stop> {
    if comparison.is_equality() {
        return Ok(world.are_same(lhs, rhs)? == (comparison == Comparison::Equal));
    }
    let (lhs, rhs) = (world.int(lhs)?, world.int(rhs)?);
    Ok(match comparison {
        Comparison::Less => lhs < rhs,
        Comparison::LessEqual => lhs <= rhs,
        Comparison::Greater => lhs > rhs,
        Comparison::GreaterEqual => lhs >= rhs,
        Comparison::Below => (lhs as u64) < rhs as u64,
        Comparison::BelowEqual => lhs as u64 <= rhs as u64,
        Comparison::Above => lhs as u64 > rhs as u64,
        _ => lhs as u64 >= rhs as u64,
    })
}
