//! Drops the paths that only call a stub for the VM's sake, and the tests that lead to them.
//!
//! ```text
//! v = static                                   v = static, initialised on first use
//! if (v == sentinel) v = InitStatic()     →
//! ```

use crate::ir::{Exit, Function, Op};
use crate::scan::Noise;

pub fn run(f: &mut Function) -> bool {
    let mut changed = false;
    for marker in f.pinned() {
        let (Op::SlowPath(noise), Some(slow)) = (f.op(marker), f[marker].block) else { continue };
        f.remove(marker);
        changed = true;
        if noise == Noise::TypeTest || f[slow].exit != Exit::Goto || !f.is_idle(slow) {
            continue;
        }
        for from in f[slow].predecessors.clone() {
            let Some((condition, then, otherwise)) = f.branch(from) else { continue };
            if noise == Noise::Initialization {
                let field = f.arg(condition, 0);
                match (f.op(f.unextended(field)), f.op(f.arg(condition, 1))) {
                    (Op::Static { id, .. }, _) => {
                        let load = f.unextended(field);
                        f[load].op = Op::Static { id, lazy: true };
                    }
                    (_, Op::Object(_)) => {}
                    _ => continue,
                }
            }
            f.always_go(from, if then == slow { otherwise } else { then }, Some(noise));
        }
    }
    changed
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn reads_a_lazy_static_as_one_load() {
        let before = "b0:\n v0 = Static(3)\n branch Equal[v0 Object(9)] b1 b2\n b1:\n v1 = SlowPath(Initialization)\n v2 = Opaque
            goto b2\n b2:\n v3 = Phi v0 v2\n return v3";
        check(super::run, before, "b0: v0 = LazyStatic(3) return v0");
    }

    #[test]
    fn keeps_a_path_that_also_does_something() {
        let before = "b0:\n branch Parameter(0) b1 b2\n b1:\n v0 = SlowPath(WriteBarrier)\n v1 = Call\n goto b2\n b2:\n return Null";
        check(super::run, before, "b0: branch Parameter(0) b1 b2 b1: v0 = Call goto b2 b2: return Null");
    }
}
