//! Removes the rest of the comparison of two integers that may be null or boxed.
//!
//! ```text
//! a == b || (a & b) is! _Smi && a is _Mint && b is _Mint && a.value == b.value      →      a == b
//! ```

use super::small_integers::smi_test;
use crate::ir::{Binary, BlockId, Exit, Function, Op, Value};
use crate::scan::Noise;

pub fn run(f: &mut Function) -> bool {
    let mut changed = false;
    for block in f.order.clone() {
        if let Some((rest, holds_for_smi)) = rest_of_comparison(f, block) {
            let unequal = f[rest].successors[usize::from(!holds_for_smi)];
            f.always_go(rest, unequal, Some(Noise::Unboxing));
            changed = true;
        }
    }
    changed
}

/// The block that tests both tags at once after `block` has found two words unequal, and the sense of its test.
fn rest_of_comparison(f: &Function, block: BlockId) -> Option<(BlockId, bool)> {
    let compared = condition_of(f, block)?;
    let Op::Compare(comparison) = f.op(compared) else { return None };
    comparison.is_equality().then_some(())?;
    let rest = f[block].successors[usize::from(comparison == crate::ir::Comparison::Equal)];
    let (both, holds_for_smi) = smi_test(f, condition_of(f, rest)?)?;
    let [one, other] = f.operands(both, Op::Binary(Binary::And))?.map(|side| f.unextended(side));
    let sides = [0, 1].map(|position| f.unextended(f.arg(compared, position)));
    let class_test = condition_of(f, f[rest].successors[usize::from(holds_for_smi)])?;
    let is_mint_test = matches!(f.op(f.arg(class_test, 0)), Op::ClassId { .. })
        && f.int(f.arg(class_test, 1)) == Some(f.vm.mint.0.into());
    let is_alone = f[rest].predecessors.len() == 1;
    (is_alone && is_mint_test && (sides == [one, other] || sides == [other, one]))
        .then_some((rest, holds_for_smi))
}

fn condition_of(f: &Function, block: BlockId) -> Option<Value> {
    (f[block].exit == Exit::Branch).then(|| f[block].operand)
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn leaves_only_the_first_comparison() {
        let before = "b0:\n branch Equal[This Parameter(1)] b4 b1\n b1:\n branch Equal[And[And[This Parameter(1)] 1] 0] b3 b2
            b2:\n branch NotEqual[ClassId{or_smi:false}[This] 61] b3 b4\n b3:\n return 1\n b4:\n return 2";
        check(super::run, before, "b0: branch Equal[This Parameter(1)] b4 b3 b3: return 1 b4: return 2");
    }
}
