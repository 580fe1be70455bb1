//! Writes out the two tests that the compiler makes one comparison without signs of.
//!
//! ```text
//! unsigned(i) >= list.length      →      i < 0 || i >= list.length
//! ```

use crate::ir::{Comparison, Function, Op};

pub fn run(f: &mut Function) -> bool {
    let mut changed = false;
    for value in f.live.clone() {
        let Op::Compare(comparison) = f.op(value) else { continue };
        let (mut comparison, mut tested, mut limit) = (comparison, f.arg(value, 0), f.arg(value, 1));
        if comparison.signed() == comparison {
            continue;
        } else if f.range(limit).0 < 0 {
            (comparison, tested, limit) = (comparison.mirrored(), limit, tested);
        }
        if f.range(limit).0 >= 0 {
            f.at = f[value].at;
            let zero = f.number(0);
            let is_negative = f.compare(Comparison::Less, tested, zero);
            let if_negative =
                f.leaf(Op::Bool(matches!(comparison, Comparison::Above | Comparison::AboveEqual)));
            let otherwise = f.compare(comparison.signed(), tested, limit);
            let both = f.pure(Op::Select, &[is_negative, if_negative, otherwise]);
            f.replace(value, both);
            changed = true;
        }
    }
    changed
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn needs_a_limit_that_is_not_negative() {
        let after = "b0: return Select[Less[This 0] Bool(true) Greater[This 255]]";
        check(super::run, "b0:\n return Above[This 255]", after);
        check(super::run, "b0:\n return Above[This Parameter(1)]", "b0: return Above[This Parameter(1)]");
    }
}
