//! Finds `isInfinite`, which 64-bit code tests on a double's bits. On x64 that would look like tagging.
//!
//! ```text
//! bitsOf(x) << 1 == infinity's << 1          →      x.abs() == double.infinity
//! bitsOf(x) & ~sign == infinity's            →      the same
//! ```

use crate::ir::{Binary, Comparison, Function, Op, Outcomes, Unary, Value};

const INFINITY: i64 = f64::INFINITY.to_bits() as i64;

pub fn run(f: &mut Function) -> bool {
    let mut changed = false;
    for value in f.live.clone() {
        let Op::Compare(comparison) = f.op(value) else { continue };
        if let Some(double) = tested_double(f, value).filter(|_| comparison.is_equality()) {
            let sides = [f.unary(Unary::Abs, double), f.leaf(Op::Double(INFINITY as u64))];
            let is_infinite = f.pure(Op::CompareDoubles(Outcomes(Outcomes::EQUAL)), &sides);
            let test = f.negate_if(comparison == Comparison::NotEqual, is_infinite);
            f.replace(value, test);
            changed = true;
        }
    }
    changed
}

fn tested_double(f: &Function, comparison: Value) -> Option<Value> {
    let (unsigned, wanted) = (f.arg(comparison, 0), f.int(f.arg(comparison, 1))?);
    let shifted =
        f.with_constant(unsigned, Binary::Shl).filter(|&(_, count)| (count, wanted) == (1, INFINITY << 1));
    let masked =
        f.with_constant(unsigned, Binary::And).filter(|&(_, mask)| (mask, wanted) == (i64::MAX, INFINITY));
    f.operands(shifted.or(masked)?.0, Op::Unary(Unary::DoubleBits)).map(|[double]| double)
}
