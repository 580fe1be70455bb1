//! Drops the special cases that the compiler tries before it calls C's `pow`.
//!
//! ```text
//! y == 0.0 ? 1.0 : y == 2.0 ? x * x : … : pow(x, y)      →      pow(x, y)
//! ```

use crate::ir::{Binary, BlockId, Dominators, Function, Op, Value};
use crate::scan::Noise;

/// The way from the first test to the call passes fewer blocks than this.
const LONGEST_WAY: usize = 16;

pub fn run(f: &mut Function) -> bool {
    if !f.live.iter().any(|&value| f.op(value) == Op::Binary(Binary::Pow)) {
        return false;
    }
    let (tree, mut changed) = (f.dominators(), false);
    for join in f.order.clone() {
        for last in f[join].predecessors.clone() {
            let power = f
                .phis(join)
                .iter()
                .find_map(|&phi| f.operands(f.incoming(phi, last), Op::Binary(Binary::Pow)));
            if let Some(first) = power.and_then(|power| first_test(f, &tree, last, power)) {
                (f[first].exit_at..f[last].exit_at).for_each(|at| f.mark(at, Noise::Check));
                f.shortcut(first, join, last);
                changed = true;
            }
        }
    }
    changed
}

/// The nearest block above that compares the exponent with zero, if only tests of the operands come after it.
fn first_test(
    f: &Function,
    tree: &Dominators,
    last: BlockId,
    [base, exponent]: [Value; 2],
) -> Option<BlockId> {
    let (mut tests_half, zero) = (false, Op::Double(0));
    for block in
        core::iter::successors(Some(last.0), |&below| tree.parent(below)).take(LONGEST_WAY).map(BlockId)
    {
        if let Some((condition, ..)) = f.branch(block) {
            let Op::CompareDoubles(_) = f.op(condition) else { return None };
            let sides = [f.arg(condition, 0), f.arg(condition, 1)];
            sides.iter().any(|side| [base, exponent].contains(side)).then_some(())?;
            let other = sides.contains(&exponent).then(|| f.op(sides[usize::from(sides[0] == exponent)]));
            // Only the compiler's own tests go on to compare the base with minus infinity, for a square root.
            tests_half |= sides.iter().any(|&side| f.op(side) == Op::Double(f64::NEG_INFINITY.to_bits()));
            if other == Some(zero) && tests_half {
                return Some(block);
            }
        }
        f[block].values.is_empty().then_some(())?;
    }
    None
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn keeps_a_test_that_the_source_makes() {
        let minus_infinity = f64::NEG_INFINITY.to_bits();
        let with = |limit: u64| {
            alloc::format!(
                "b0:\n branch CompareDoubles(2)[Parameter(1) Double(0)] b3 b1
                b1:\n branch CompareDoubles(2)[Parameter(0) Double({limit})] b2 b4\n b4:\n goto b3\n b2:\n goto b3
                b3:\n v0 = Phi Double(1) Parameter(0) Pow[Parameter(0) Parameter(1)]\n return v0"
            )
        };
        let is_changed = |limit| super::run(&mut tidied(&with(limit)));
        assert!(!is_changed(7));
        check(super::run, &with(minus_infinity), "b0: return Pow[Parameter(0) Parameter(1)]");
    }

    fn tidied(text: &str) -> crate::ir::Function {
        let mut function = crate::ir::text::parse(text);
        crate::passes::tidy::run(&mut function);
        function
    }
}
