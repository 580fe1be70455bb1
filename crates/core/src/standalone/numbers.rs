//! Operations on numbers that Dart does not write as the machine does them.

use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

use super::syntax::{NOWHERE, call, operation, spelt};
use crate::ir::{Binary, Op, Outcomes, Unary};
use crate::source::{Expr, Spelling};

pub fn compare_doubles(outcomes: Outcomes, args: Vec<Expr>) -> Expr {
    let is_negated = outcomes.0 & Outcomes::UNORDERED != 0;
    let test = match if is_negated { outcomes.negated().0 } else { outcomes.0 } {
        ordered @ (1..=4 | 6) => {
            spelt(Spelling::Infix(["<", "==", "<=", ">", "", ">="][usize::from(ordered) - 1]), args)
        }
        0 => Expr::leaf(Op::Bool(false), NOWHERE),
        5 => call("$lessOrGreater", args),
        _ => call("$ordered", args),
    };
    if is_negated { operation(Op::Not, vec![test]) } else { test }
}

/// What is no operator or method of a number is a function of the runtime.
pub fn arithmetic(op: Op, args: Vec<Expr>) -> Expr {
    use crate::ir::Math::{CeilToDouble, FloorToDouble, RoundToDouble, TruncateToDouble};
    let function = match op {
        Op::Pair => "pair",
        Op::High => "high",
        Op::Binary(Binary::MulHigh) => "multiplyHigh",
        Op::Binary(Binary::MulHighUnsigned) => "multiplyHighUnsigned",
        Op::Binary(Binary::Min) => "min",
        Op::Binary(Binary::Max) => "max",
        Op::Binary(Binary::Pow) => "pow",
        Op::Binary(Binary::Atan2) => "atan2",
        Op::Unary(Unary::LeadingZeros) => "leadingZeros",
        Op::Unary(Unary::ToFloat) => "toFloat",
        Op::Unary(Unary::DoubleBits) => "bitsOf",
        Op::Unary(Unary::FromBits) => "double",
        Op::Unary(Unary::Math(FloorToDouble | CeilToDouble | TruncateToDouble | RoundToDouble)) => "",
        Op::Unary(Unary::Math(function)) => return call(format!("${function:?}").to_ascii_lowercase(), args),
        _ => "",
    };
    if function.is_empty() { operation(op, args) } else { call(format!("${function}"), args) }
}
