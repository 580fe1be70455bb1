//! Turns a branch to a stub that throws into a check.
//!
//! ```text
//! if (x == null) NullCastError()      →      x!
//! ```
//!
//! A range check stays until the pass `elements` has learnt from it. The others are part of what follows them.

use crate::ir::{Check, Comparison, Exit, Function, Op};
use crate::scan::Noise;

pub fn run(f: &mut Function) -> bool {
    let mut changed = false;
    for failure in f.order.clone() {
        let Exit::Fail(check) = f[failure].exit else { continue };
        let noise = if let Check::Implied(noise) = check { noise } else { Noise::NullCheck };
        for from in f[failure].predecessors.clone() {
            let Some((condition, then, otherwise)) = f.branch(from).filter(|_| f.is_idle(failure)) else {
                continue;
            };
            f.at = f[from].exit_at;
            let fails = f.negate_if(then != failure, condition);
            let checked = f.split_edge(from, if then == failure { otherwise } else { then });
            f[checked].handler = f[failure].handler;
            for keep in f[failure].values.clone() {
                if let Op::Keep(cell) = f.op(keep) {
                    let kept = f.arg(keep, 0);
                    let is_own_phi = f.is_phi(kept) && f[kept].block == Some(failure);
                    f.append(
                        checked,
                        Op::Keep(cell),
                        &[if is_own_phi { f.incoming(kept, from) } else { kept }],
                    );
                }
            }
            match f.operands(fails, Op::Compare(Comparison::Equal)) {
                Some([value, null]) if check == Check::NotNull && f.op(null) == Op::Null => {
                    f.append(checked, Op::Check(check), &[f.unextended(value)]);
                }
                _ if noise == Noise::RangeCheck || f[checked].handler.is_some() => {
                    f.append(checked, Op::Check(Check::Implied(noise)), &[fails]);
                }
                _ => {}
            }
            f.always_go(from, checked, Some(noise));
            changed = true;
        }
    }
    changed
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn finds_a_null_assertion() {
        let before =
            "b0:\n branch NotEqual[Parameter(0) Null] b2 b1\n b1:\n fail NotNull\n b2:\n return Parameter(0)";
        check(super::run, before, "b0: v0 = Check(NotNull) Parameter(0) return Parameter(0)");
    }

    #[test]
    fn keeps_the_handler_of_the_failure() {
        let before = "b0:\n branch Equal[This Null] b1 b2\n b1: catch b3\n fail NotNull\n b2:\n return 2\n b3:\n return 4";
        check(super::run, before, "b0: catch b3 v0 = Check(NotNull) This return 2 b3: return 4");
    }
}
