//! Turns a branch that only makes a `bool` of its condition into that condition.
//!
//! ```text
//! if (a < b) x = true else x = false      →      x = a < b
//! ```

use crate::ir::{Function, Op};

pub fn run(f: &mut Function) -> bool {
    let mut changed = false;
    for block in f.order.clone() {
        let Some(diamond) = f.diamond(block) else { continue };
        if diamond.sides.iter().any(|&side| side != block && !f[side].values.is_empty()) {
            continue;
        }
        for phi in f.phis(diamond.join).to_vec() {
            let [then, otherwise] = diamond.sides.map(|side| f.op(f.incoming(phi, side)));
            if let (Op::Bool(holds), Op::Bool(_), true) = (then, otherwise, then != otherwise) {
                f.at = f[block].exit_at;
                let condition = f.negate_if(!holds, diamond.condition);
                diamond.sides.into_iter().for_each(|side| f.set_incoming(phi, side, condition));
                changed = true;
            }
        }
    }
    changed
}

#[cfg(test)]
mod tests {
    #[test]
    fn gives_the_condition_itself() {
        let before = "b0:\n branch Less[Parameter(0) 4] b1 b2\n b1:\n goto b2\n b2:\n v0 = Phi Bool(true) Bool(false)\n return v0";
        crate::passes::check(super::run, before, "b0: return GreaterEqual[Parameter(0) 4]");
    }
}
