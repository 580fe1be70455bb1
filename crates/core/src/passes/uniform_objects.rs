//! Gives a framework object that has one value in all its fields that value once, as its constructor takes it.
//! The value then has one use, and needs no variable.
//!
//! ```text
//! r = Radius(x, x); BorderRadius(r, r, r, r)      →      BorderRadius(Radius(x))
//! ```

use alloc::vec::Vec;

use super::Context;
use crate::infer::framework::Held;
use crate::ir::{Function, Op};

pub fn run(f: &mut Function, context: &mut Context) -> bool {
    let mut changed = false;
    for value in f.pinned() {
        let (Op::New(shape), &[first, _, ..]) = (f.op(value), &f[value].args[..]) else { continue };
        let shape = &f.shapes[shape as usize];
        if f.op(first).is_constant() || f[value].args.iter().any(|&other| other != first) {
            continue;
        }
        let slots: Vec<_> =
            shape.offsets.iter().map(|&offset| (offset, Held::Opaque { index: 0, class: None })).collect();
        let call = context.analyzer.construction(shape.class, &slots, false);
        if call.is_some_and(|call| call.arguments.len() == 1 && call.leftovers.is_empty()) {
            f[value].args.truncate(1);
            changed = true;
        }
    }
    changed
}
