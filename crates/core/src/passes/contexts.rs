//! Turns the fields of contexts into the variables that closures capture.
//!
//! ```text
//! c = closure.context; c.parent.field_0x18      →      Captured(0) of the context around its own
//! c = new Context(1); c.parent = outer          →      c = new Context(1) in outer
//! ```

use alloc::vec;

use super::Context;
use crate::infer::Role;
use crate::ir::{Allocation, Function, Op, Representation, Value};
use crate::snapshot::format::FunctionKind;

pub fn run(f: &mut Function, context: &mut Context) -> bool {
    let (analyzer, program) = (context.analyzer, &context.analyzer.program);
    let mut holds_receiver = false;
    if context.parameters.list.first().is_some_and(|first| first.role == Role::Closure) {
        find_own_context(f, |offset| program.closure_field(offset));
        // From Dart 3.4, a tear-off keeps its receiver where other closures keep their context.
        let is_tear_off = |&function: &_| program.function_kind(function) == FunctionKind::TearOff;
        holds_receiver = program.snapshot.format.register_arguments
            && program.functions_of(context.code.id).first().is_some_and(is_tear_off);
    } else if !f.live.iter().any(|&value| matches!(f.op(value), Op::Allocate(Allocation::Context(_)))) {
        return false;
    }
    if holds_receiver {
        let (own, this) = (f.leaf(Op::OwnContext), f.leaf(Op::This));
        f.replace(own, this);
    } else {
        find_variables(f, analyzer.captured_this(context.code.id).map(|this| (this.parents, this.offset)));
    }
    true
}

fn find_own_context(f: &mut Function, field_at: impl Fn(i32) -> Option<&'static str>) {
    let offset_in_closure = |value: Value| match f.op(value) {
        Op::Load(access) if f.op(f.arg(value, 0)) == Op::Parameter(0) => Some(access.offset),
        _ => None,
    };
    // Among the words that vary in number, the context is the last. Type arguments are before it.
    let varying = f
        .live
        .iter()
        .filter_map(|&value| offset_in_closure(value))
        .filter(|&offset| field_at(offset).is_none())
        .max();
    let is_context = |&value: &Value| {
        offset_in_closure(value).is_some_and(|at| field_at(at) == Some("context") || Some(at) == varying)
    };
    let loads: vec::Vec<_> = f.live.iter().copied().filter(is_context).collect();
    for load in loads {
        let own = f.leaf(Op::OwnContext);
        f.replace(load, own);
    }
}

/// `this` is at an offset, some steps out from the closure's own context, if it is captured.
fn find_variables(f: &mut Function, this: Option<(u8, i32)>) {
    let (layout, pinned) = (f.vm.layout, f.pinned());
    let mut merged = vec![false; f.nodes.len()];
    for &value in &pinned {
        let is_context = |value: Value| match f.op(value) {
            Op::OwnContext
            | Op::OuterContext
            | Op::Allocate(Allocation::Context(_) | Allocation::ContextCopy) => true,
            _ => merged.get(value.index()) == Some(&true),
        };
        let base = f.arg(value, 0);
        let (access, stored) = match f.op(value) {
            Op::Phi => {
                merged[value.index()] = f[value].args.iter().any(|&operand| is_context(f.resolve(operand)));
                continue;
            }
            Op::Caught(cell) => {
                merged[value.index()] =
                    pinned.iter().any(|&keep| f.op(keep) == Op::Keep(cell) && is_context(f.arg(keep, 0)));
                continue;
            }
            Op::Load(access) if is_context(base) => (access, None),
            Op::Store(access) if is_context(base) => (access, Some(f.arg(value, 1))),
            _ => continue,
        };
        let is_new = matches!(f.op(base), Op::Allocate(Allocation::Context(_)));
        match (
            u16::try_from(
                access.offset.saturating_sub(layout.context_variables()).div_euclid(layout.reference),
            ),
            stored,
        ) {
            (Ok(_), None)
                if this == steps_from_own(f, base).map(|steps| (steps, access.offset)) && this.is_some() =>
            {
                let this = f.leaf(Op::This);
                f.replace(value, this);
            }
            (Ok(index), None) => {
                f.rewrite(value, Op::Captured(index), &[base]);
                f[value].held = Representation::Tagged;
            }
            (Ok(index), Some(stored)) => f.rewrite(value, Op::SetCaptured(index), &[base, stored]),
            (Err(_), None) if access.offset == layout.context_parent() => {
                let outer = if is_new && !f[base].args.is_empty() {
                    f.arg(base, 0)
                } else {
                    f.pure(Op::OuterContext, &[base])
                };
                f.replace(value, outer);
            }
            (Err(_), Some(outer))
                if is_new && !f.derives_from(outer, |part| f[part].block.is_some() && part > base) =>
            {
                if access.offset == layout.context_parent() {
                    f[base].args = [outer][..].into();
                }
                f.remove(value);
            }
            _ => {}
        }
    }
}

fn steps_from_own(f: &Function, mut context: Value) -> Option<u8> {
    for steps in 0..u8::MAX {
        match f.op(context) {
            Op::OwnContext => return Some(steps),
            Op::OuterContext => context = f.arg(context, 0),
            _ => break,
        }
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    fn follows_parents_and_finds_this() {
        let before =
            "b0:\n v0 = Allocate(Context(1))\n v1 = Store(16,8) v0 OwnContext\n v2 = Load(16,8) OwnContext
            v3 = Load(32,8) v2\n v4 = Load(24,8) v2\n v5 = Store(24,8) v0 v4\n return v3";
        let after = "b0: v0 = Allocate(Context(1)) OwnContext v1 = Captured(0) OuterContext[OwnContext] v2 = SetCaptured(0) v0 v1 return This";
        let pass = |function: &mut _| {
            super::find_variables(function, Some((1, 32)));
            true
        };
        crate::passes::check(pass, before, after);
    }
}
