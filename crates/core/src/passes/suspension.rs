//! Finds what generators yield.
//!
//! ```text
//! sync*:   state.iterator._current = x; suspend                                   →      yield x
//! async*:  if (state.controller.add(x)) return; if (suspend) return               →      yield x
//! ```

use super::Context;
use crate::ir::{Function, Known, Op, Value};
use crate::scan::Noise;

pub fn run(f: &mut Function, context: &mut Context) -> bool {
    f.live.iter().any(|&value| f.op(value) == Op::Yield)
        && find_yields(f, context.analyzer.yield_all_offset())
}

/// `all_offset` is that of the iterator's field for the operand of `yield*`.
fn find_yields(f: &mut Function, all_offset: Option<i32>) -> bool {
    let is_own = |f: &Function, value: Value| {
        matches!(f.op(value), Op::Field { .. }) && f.op(f.arg(value, 0)) == Op::SuspendState
    };
    let mut offer = None;
    for value in f.pinned() {
        let known = f.call(value).and_then(|call| call.known);
        match f.op(value) {
            Op::SetField { offset, .. } if is_own(f, f.arg(value, 0)) => {
                offer = Some((value, Some(offset) == all_offset))
            }
            Op::Call(_) if is_own(f, f.arg(value, 0)) && f[value].args.len() == 2 => {
                offer = Some((value, known == Some(Known::AsyncStarAddStream)))
            }
            Op::Yield => {
                let Some((offered, is_all)) = offer.take() else { continue };
                f.rewrite(value, if is_all { Op::YieldAll } else { Op::Yield }, &[f.arg(offered, 1)]);
                skip_cancellation(f, offered);
                skip_cancellation(f, value);
                f.remove(offered);
            }
            _ => {}
        }
    }
    true
}

/// Both steps of an `async*` function's `yield` say whether the listener has gone, which `yield` handles itself.
fn skip_cancellation(f: &mut Function, step: Value) {
    let Some(block) = f[step].block else { return };
    let Some((condition, then, otherwise)) = f.branch(block) else { return };
    let holds_if_gone = match f.op(condition) {
        _ if condition == step => true,
        Op::Not if f.arg(condition, 0) == step => false,
        Op::Compare(comparison) if f.arg(condition, 0) == step => {
            (comparison == crate::ir::Comparison::Equal) == (f.op(f.arg(condition, 1)) == Op::Bool(true))
        }
        _ => return,
    };
    f.always_go(block, if holds_if_gone { otherwise } else { then }, Some(Noise::Suspension));
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn yields_what_the_iterator_was_given() {
        let before = "b0:\n v0 = Field(24) SuspendState\n v1 = SetField(40) v0 This\n v2 = Yield
            v3 = SetField(48) v0 Parameter(1)\n v4 = Yield\n return Null";
        check(
            |function| super::find_yields(function, Some(48)),
            before,
            "b0: v0 = Yield This v1 = YieldAll Parameter(1) return Null",
        );
    }

    #[test]
    fn leaves_out_the_tests_for_a_listener() {
        let before = "b0:\n v0 = Field(24) SuspendState\n v1 = Call(AsyncStarAdd) v0 This\n branch v1 b3 b1
            b1:\n v2 = Yield\n branch Not[v2] b2 b3\n b2:\n return 2\n b3:\n return Null";
        check(|function| super::find_yields(function, None), before, "b0: v0 = Yield This return 2");
    }
}
