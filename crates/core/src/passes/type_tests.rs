//! Drops the quick tests that come before the stub for `is`.
//!
//! ```text
//! if (x is _Smi) goto no; if (cache has x) goto yes        r = x is T
//! r = InstanceOf(x, T); goto done                     →
//! no: r = false; goto done; yes: r = true; done:
//! ```
//!
//! It runs first, because it goes by the compiler's layout: the two answers follow the stub's call.

use alloc::vec::Vec;

use crate::ir::{BlockId, Exit, Function, Op, Value};
use crate::scan::Noise;

pub fn run(f: &mut Function) -> bool {
    let tests: Vec<_> = f.pinned().into_iter().filter(|&value| f.op(value) == Op::IsType).collect();
    if tests.is_empty() {
        return false;
    }
    let tree = f.dominators();
    for test in tests {
        let (Some(stub), args) = (f[test].block, f[test].args.clone()) else { continue };
        let floating = f.pure(Op::IsType, &args);
        f.replace(test, floating);
        let is_answer = |block: &BlockId| {
            f.blocks.get(block.index()).is_some_and(|answer| {
                let is_bare = answer.values.iter().all(|&value| f.is_phi(value));
                answer.exit == Exit::Goto
                    && answer.successors == f[stub].successors
                    && is_bare
                    && tree.dominates(0, block.0)
            })
        };
        let answers = [1, 2].map(|step| BlockId(stub.0 + step)).into_iter().filter(is_answer);
        let top = BlockId(answers.fold(stub.0, |top, answer| tree.common(top, answer.0)));
        let only_tests = |block: u32| {
            let is_lookup =
                |&value: &Value| !f.op(value).is_needed() || f.op(value) == Op::SlowPath(Noise::TypeTest);
            f[BlockId(block)].values.iter().all(is_lookup)
        };
        let is_before =
            |arg: &Value| f[*arg].block.is_none_or(|block| tree.dominates(block.0, top.0) || block == stub);
        if top < stub && f[top].exit == Exit::Branch && (top.0 + 1..stub.0).all(only_tests) {
            // The tests save the object and load it again, which leaves phis that agree.
            let same = |value: Value| {
                if f.is_phi(value) && f[value].block == Some(stub) { f.arg(value, 0) } else { value }
            };
            if args.iter().all(|&arg| is_before(&same(f.resolve(arg)))) {
                bypass(f, top, stub);
            }
        }
    }
    true
}

fn bypass(f: &mut Function, top: BlockId, stub: BlockId) {
    (f[top].exit_at..f[stub].start).for_each(|at| f.mark(at, Noise::TypeTest));
    if !f[top].successors.contains(&stub) {
        for phi in f.phis(stub).to_vec() {
            let first = f.arg(phi, 0);
            let is_common = (0..f[phi].args.len()).all(|at| f.arg(phi, at) == first)
                && f[first].block.is_none_or(|block| block <= top);
            f[phi].args.push(if is_common { first } else { Value::UNKNOWN });
        }
        f.add_edge(top, stub);
    }
    f.always_go(top, stub, None);
    // What the tests loaded can still be in a register at a later call, where it is no argument.
    for block in top.0 + 1..stub.0 {
        f[BlockId(block)].values.clone().into_iter().for_each(|value| f.replace(value, Value::UNKNOWN));
    }
}

#[cfg(test)]
mod tests {
    use alloc::string::ToString;

    #[test]
    fn goes_straight_to_the_stub() {
        let mut function = crate::ir::text::parse(
            "b0:\n branch Equal[And[This 1] 0] b3 b1\n b1:\n branch Equal[ClassId{or_smi:false}[This] 70] b4 b2
             b2:\n v0 = IsType This Object(20)\n goto b5\n b3:\n goto b5\n b4:\n goto b5
             b5:\n v1 = Phi v0 Bool(false) Bool(true)\n return v1",
        );
        super::run(&mut function);
        crate::passes::tidy::run(&mut function);
        assert_eq!(function.to_string(), "b0:\n  return IsType[This Object(20)]\n");
    }
}
