//! A new set and the calls that fill it.
//!
//! ```text
//! s = {}; s.add(a); s.add(b);      →      s = {a, b};
//! ```

use alloc::vec::Vec;

use super::Scene;
use crate::ir::{Builtin, Op};
use crate::source::{Expr, LocalKind, Statement};

pub fn apply(list: &mut Vec<Statement>, scene: &mut Scene) {
    list.dedup_by(|next, earlier| match (earlier, next) {
        (Statement::Do(definition), Statement::Do(call)) => take_element(definition, call, scene).is_some(),
        _ => false,
    });
}

fn take_element(definition: &mut Expr, call: &mut Expr, scene: &mut Scene) -> Option<()> {
    let (local, literal) = definition.assignment()?;
    let counts = &mut scene.locals[local.index()];
    (matches!((literal.op(), call.op()), (Op::Set { .. }, Op::Builtin(Builtin::SetAdd)))
        && counts.kind == LocalKind::Temporary
        && call.args[0].local() == Some(local)
        && !call.args[1].reads(local))
    .then_some(())?;
    counts.reads -= 1;
    definition.args[0].args.push(call.args[1].take());
    Some(())
}
