//! Drops the test for null that the compiler puts before a test of a class.
//!
//! ```text
//! x != null && x is Foo      →      x is Foo
//! ```

use alloc::vec::Vec;

use super::Scene;
use crate::ir::Op;
use crate::source::conditions::null_test;
use crate::source::{Expr, Kind, Part, Statement, count};

pub fn apply(list: &mut Vec<Statement>, scene: &mut Scene) {
    for statement in list {
        statement.for_each_part(&mut |part| {
            if let Part::Expr(whole) = part {
                whole.for_each_mut(&mut |value| _ = shorten(value, scene));
            }
        });
    }
}

fn shorten(value: &mut Expr, scene: &mut Scene) -> Option<()> {
    let is_or = matches!(value.kind, Kind::Or);
    (is_or || matches!(value.kind, Kind::And)).then_some(())?;
    let joins_alike =
        |part: &Expr| if is_or { matches!(part.kind, Kind::Or) } else { matches!(part.kind, Kind::And) };
    let [left, right] = &value.args[..] else { return None };
    let (is_nested, guard) = if joins_alike(left) { (true, &left.args[1]) } else { (false, left) };
    let first =
        core::iter::successors(Some(right), |part| joins_alike(part).then(|| &part.args[0])).last()?;
    let (is_negated, test) = if first.op() == Op::Not { (true, &first.args[0]) } else { (false, first) };
    let (Op::IsClass(set), (tested, is_null)) = (test.op(), null_test(guard)?) else { return None };
    let null = scene.analyzer.program.predefined_class("Null")?;
    let holds_for_null =
        scene.compiled.analysis.function.class_sets[set as usize].contains(null) != is_negated;
    (is_null == is_or && holds_for_null == is_or && tested.local()? == test.args[0].local()?).then_some(())?;
    count(scene.locals, guard, -1);
    match is_nested {
        true => value.args[0] = value.args[0].args[0].take(),
        false => *value = value.args[1].take(),
    }
    Some(())
}
