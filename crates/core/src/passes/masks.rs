//! Drops the masks that the compiler repeats on a variable that already has 32 bits, as in a hash's rounds.
//!
//! ```text
//! a = x & 0xffffffff; loop { … a & 0xffffffff …; a = y & 0xffffffff }      →      … a …
//! ```

use alloc::vec::Vec;

use hashbrown::HashSet;

use crate::ir::{Binary, Function, Value};

const ROUNDS: usize = 8;

pub fn run(f: &mut Function) -> bool {
    let masked = |&value: &Value| {
        let (of, mask) = f.with_constant(value, Binary::And)?;
        (mask == 0xffff_ffff && f.is_phi(of)).then_some((value, of))
    };
    let masks: Vec<_> = f.live.iter().filter_map(masked).collect();
    if masks.is_empty() {
        return false;
    }
    // Every phi is taken to be narrow until one of its operands is not.
    let mut narrow: HashSet<_> = f.live.iter().copied().filter(|&value| f.is_phi(value)).collect();
    let is_settled = (0..ROUNDS).any(|_| {
        let before = narrow.clone();
        narrow.retain(|&phi| f[phi].args.iter().all(|&arg| before.contains(&arg) || f.fits(arg, 32, false)));
        narrow.len() == before.len()
    });
    let needless: Vec<_> = masks.into_iter().filter(|(_, of)| is_settled && narrow.contains(of)).collect();
    needless.iter().for_each(|&(mask, of)| f.replace(mask, of));
    !needless.is_empty()
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn keeps_a_mask_that_a_round_needs() {
        let with = |next: &str, result: &str| {
            alloc::format!(
                "b0:\n goto b1\n b1:\n v0 = Phi 1 {next}\n branch This b1 b2\n b2:\n return {result}"
            )
        };
        let (mask, narrow) = ("And[v0 4294967295]", "And[Mul[v0 3] 255]");
        check(super::run, &with(narrow, mask), &with(narrow, "v0"));
        check(super::run, &with("Mul[v0 3]", mask), &with("Mul[v0 3]", mask));
    }
}
