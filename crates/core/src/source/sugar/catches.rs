//! `on` clauses.
//!
//! ```text
//! catch (e) { if (e is! FormatException) rethrow; handle(); }      →      on FormatException { handle(); }
//! ```

use alloc::vec::Vec;

use super::Scene;
use crate::ir::Op;
use crate::source::conditions::not;
use crate::source::{Catch, Expr, LocalId, Statement, count, leaves};

pub fn apply(list: &mut Vec<Statement>, scene: &mut Scene) {
    for statement in list {
        let Statement::Try { catches, .. } = statement else { continue };
        while let Some((test, body, rest)) =
            catches.last_mut().filter(|last| last.test.is_none()).and_then(|last| split(last, scene))
        {
            let Some(last) = catches.pop() else { break };
            count(scene.locals, &test, -1);
            catches.push(Catch { test: Some(test), body, ..last });
            if let [Statement::Rethrow(thrown)] = &rest[..] {
                count(scene.locals, thrown, -1);
            } else {
                catches.push(Catch { test: None, body: rest, ..last });
            }
        }
    }
}

fn is_type_test(condition: &Expr, exception: LocalId, scene: &Scene) -> bool {
    let is_one_type = match condition.op() {
        Op::IsClass(set) => scene
            .analyzer
            .classes_for(&scene.compiled.analysis.function.class_sets[set as usize])
            .is_some_and(|terms| matches!(terms[..], [(_, false)])),
        op => op == Op::IsType && matches!(condition.args[1].op(), Op::Object(_) | Op::Instantiated(_)),
    };
    is_one_type && condition.args[0].local() == Some(exception)
}

/// The test that a clause starts with, what it does if that holds, and what it does otherwise.
fn split(catch: &mut Catch, scene: &Scene) -> Option<(Expr, Vec<Statement>, Vec<Statement>)> {
    let (Statement::If(condition, then, otherwise), rest) = catch.body.split_first_mut()? else {
        return None;
    };
    let is_negated = condition.op() == Op::Not;
    let test = if is_negated { not(condition.clone()) } else { condition.clone() };
    (is_type_test(&test, catch.exception, scene)
        && (rest.is_empty() || otherwise.is_empty() && leaves(then)))
    .then_some(())?;
    let sides =
        [core::mem::take(then), core::mem::take(otherwise).into_iter().chain(rest.iter().cloned()).collect()];
    let [holds, fails] = sides;
    Some(if is_negated { (test, fails, holds) } else { (test, holds, fails) })
}
