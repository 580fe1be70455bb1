//! Drops the quick tests that step around a cast, and names the type parameters that casts use.
//!
//! ```text
//! if (x is! _OneByteString) x as String                 →      x as String
//! if (vector != null) x as vector.field_0x28            →      x as X0
//! ```
//!
//! A cast to a type parameter of another object is the check inside an inlined method, such as a list's `add`.
//! It goes with the rest of that method.

use super::small_integers::smi_test;
use super::{Context, tidy};
use crate::ir::{BlockId, Comparison, Function, Op, Value};
use crate::scan::Noise;

/// A cast has a handful of quick tests.
const ROUNDS: usize = 8;

pub fn run(f: &mut Function, context: &mut Context) -> bool {
    let program = &context.analyzer.program;
    simplify(f, |id| program.is_nullable(id) || program.class_of_type(id).is_none())
}

/// `may_take_null` says whether a type is nullable or not known before the program runs.
fn simplify(f: &mut Function, may_take_null: impl Fn(crate::snapshot::ObjectId) -> bool) -> bool {
    if !f.live.iter().any(|&value| f.op(value) == Op::Cast) {
        return false;
    }
    for _ in 0..ROUNDS {
        let mut changed = false;
        for block in f.order.clone().into_iter().rev() {
            changed |= skip_quick_test(f, block, &may_take_null).is_some();
        }
        if !changed {
            break;
        }
        tidy::run(f);
    }
    for cast in
        f.pinned().into_iter().filter(|&value| f.op(value) == Op::Cast).collect::<alloc::vec::Vec<_>>()
    {
        name_type(f, cast);
    }
    true
}

fn skip_quick_test(
    f: &mut Function,
    block: BlockId,
    may_take_null: impl Fn(crate::snapshot::ObjectId) -> bool,
) -> Option<()> {
    let (condition, then, otherwise) = f.branch(block)?;
    for (slow, skipping) in [(then, otherwise), (otherwise, then)] {
        let mut needed = f[slow].values.iter().copied().filter(|&value| f.op(value).is_needed());
        let (Some(cast), None, &[join]) = (needed.next(), needed.next(), &f[slow].successors[..]) else {
            continue;
        };
        let through = if f[skipping].values.is_empty() && f.arm(block, skipping) == Some(join) {
            skipping
        } else {
            block
        };
        let meets = (skipping == join || through == skipping) && f.phis(slow).is_empty();
        if f.op(cast) != Op::Cast || !meets || !f.arrive_alike(join, through, slow) {
            continue;
        }
        let (value, r#type) = (f.arg(cast, 0), f.arg(cast, 1));
        let is_about_class =
            f.class_test(condition).map(|test| test.0).or(smi_test(f, condition).map(|test| test.0))
                == Some(value);
        let compared = matches!(f.op(condition), Op::Compare(Comparison::Equal | Comparison::NotEqual))
            .then(|| f.unextended(f.arg(condition, 0)));
        let is_about_null = compared == Some(value) && f.object(r#type).is_none_or(&may_take_null);
        let vector = Some(f.arg(r#type, 0)).filter(|_| matches!(f.op(r#type), Op::Load(_)));
        let is_about_type = compared.is_some() && (compared == vector || compared == Some(r#type));
        if is_about_class || is_about_null || is_about_type {
            f.always_go(block, slow, Some(Noise::TypeTest));
            return Some(());
        }
    }
    None
}

fn name_type(f: &mut Function, cast: Value) {
    let (r#type, layout) = (f.arg(cast, 1), f.vm.layout);
    let Op::Load(access) = f.op(r#type) else { return };
    let Ok(index) =
        u16::try_from(access.offset.saturating_sub(layout.vector_types()).div_euclid(layout.reference))
    else {
        return;
    };
    let vector = f.arg(r#type, 0);
    let of_function = match (f.op(vector), f.op(f.arg(vector, 0))) {
        (Op::Load(_), Op::This) | (Op::Parameter(0), _) => false,
        (Op::TypeArguments, _) => true,
        _ => {
            f.mark(f[cast].at, Noise::TypeTest);
            return f.remove(cast);
        }
    };
    f[cast].args[1] = f.leaf(Op::TypeParameter { of_function, index });
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    const AROUND: &str = "b1 b2\n b1:\n v0 = Cast Parameter(1) Object(20)\n goto b2\n b2:\n return Null";

    #[test]
    fn drops_only_the_casts_own_tests() {
        let with = |condition: &str| alloc::format!("b0:\n branch {condition} {AROUND}");
        let pass = |function: &mut _| super::simplify(function, |_| false);
        check(
            pass,
            &with("Not[Is(94..96)[Parameter(1)]]"),
            "b0: v0 = Cast Parameter(1) Object(20) return Null",
        );
        // The type does not take null, so this test is the source's.
        check(pass, &with("NotEqual[Parameter(1) Null]"), &with("NotEqual[Parameter(1) Null]"));
    }
}
