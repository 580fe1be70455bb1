//! Drops the path for a shift by 64 bits or more, which Dart's operator covers by itself.
//!
//! ```text
//! if (unsigned(n) <= 63) v = x << n else v = 0      →      v = x << n
//! ```

use crate::ir::{Binary, Comparison, Exit, Function, Op, Value};

pub fn run(f: &mut Function) -> bool {
    let mut changed = false;
    for phi in f.pinned() {
        if let Some(shift) = guarded_shift(f, phi) {
            f.replace(phi, shift);
            changed = true;
        }
    }
    changed
}

/// The shift that a phi has on one edge, if on the others it has what that shift gives for a large count.
fn guarded_shift(f: &Function, phi: Value) -> Option<Value> {
    let block = f[phi].block.filter(|_| f.is_phi(phi))?;
    let operands = || f[phi].args.iter().map(|&operand| f.resolve(operand));
    let is_variable_shift = |value: Value| {
        matches!(f.op(value), Op::Binary(Binary::Shl | Binary::Sar | Binary::Shr))
            && f.int(f.arg(value, 1)).is_none()
    };
    let position = operands().position(is_variable_shift)?;
    let shift = operands().nth(position)?;

    // The shift is all that happens after the test of its count.
    let (from, to) = match f[block].predecessors[position] {
        arm if f[arm].values.is_empty() && f[arm].exit == Exit::Goto => (*f[arm].predecessors.first()?, arm),
        tester => (tester, block),
    };
    let (test, then, _) = f.branch(from)?;
    let Op::Compare(comparison) = f.op(test) else { return None };
    let (tested, count) = (f.arg(test, 0), f.unextended(f.arg(shift, 1)));
    let is_short = match (if then == to { comparison } else { comparison.negated() }, f.int(f.arg(test, 1))) {
        (Comparison::LessEqual | Comparison::BelowEqual, Some(63)) => f.unextended(tested) == count,
        // A 32-bit machine tests the upper half first.
        (Comparison::Equal, Some(0)) => f.operands(tested, Op::High) == Some([count]),
        _ => false,
    };
    let is_exhausted = |value: Value| match f.with_constant(value, Binary::Sar) {
        Some((of, bits)) => f.op(shift) == Op::Binary(Binary::Sar) && of == f.arg(shift, 0) && bits >= 63,
        None => f.int(value) == Some(0),
    };
    (is_short && operands().all(|value| value == shift || is_exhausted(value))).then_some(shift)
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn keeps_only_the_shift() {
        let text = |otherwise: &str| {
            alloc::format!(
                "b0:\n branch BelowEqual[Parameter(1) 63] b3 b2\n b2:\n goto b3
                b3:\n v0 = Phi Shl[This Parameter(1)] {otherwise}\n return v0"
            )
        };
        check(super::run, &text("0"), "b0: return Shl[This Parameter(1)]");
        check(super::run, &text("1"), &text("1"));
    }
}
