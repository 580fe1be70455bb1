//! Statements that are shorter as one expression.
//!
//! ```text
//! if (x != null) x.close();              →      x?.close();
//! if (x == null) x = 0;                  →      x = x ?? 0;
//! if (a) return true; return b;          →      return a || b;
//! ```
//!
//! The printer then writes `x = x ?? 0` as `x ??= 0`, like every other compound assignment.

use alloc::vec;
use alloc::vec::Vec;

use super::Scene;
use crate::ir::Op;
use crate::source::conditions::{choice, head, is_selector, null_test};
use crate::source::inline::absorb;
use crate::source::{Expr, Kind, LocalKind, Statement, Style};

/// Two returns become one only if they are no larger than this together.
const LARGEST_JOINED: usize = 24;

pub fn apply(list: &mut Vec<Statement>, scene: &mut Scene) {
    list.iter_mut().for_each(|statement| _ = null_aware(statement, scene));
    while join_returns(list, scene).is_some() {}
    let mut done: Vec<Statement> = Vec::with_capacity(list.len());
    for mut statement in core::mem::take(list) {
        if let Statement::Do(value)
        | Statement::Return(value)
        | Statement::Throw(value)
        | Statement::If(value, ..) = &mut statement
        {
            absorb_last(&mut done, value, scene);
        }
        done.push(statement);
    }
    *list = done;
}

/// Sugar can leave a temporary with a single use.
pub fn absorb_last(earlier: &mut Vec<Statement>, value: &mut Expr, scene: &mut Scene) {
    while let Some(Statement::Do(last)) = earlier.last_mut() {
        let mut alone = vec![last.take()];
        absorb(&mut alone, value, scene.locals, Style::Dart);
        match alone.pop() {
            Some(kept) => return *last = kept,
            None => _ = earlier.pop(),
        }
    }
}

fn null_aware(statement: &mut Statement, scene: &mut Scene) -> Option<()> {
    let Statement::If(condition, then, otherwise) = statement else { return None };
    let ([Statement::Do(action)], true) = (&mut then[..], otherwise.is_empty()) else { return None };
    let (tested, is_null) = null_test(condition)?;
    let (tested, at) = (tested.clone(), action.at);
    if is_null {
        (tested.local()? == action.assignment()?.0).then_some(())?;
        action.args[0] = Expr::new(Kind::IfNull, vec![tested, action.args[0].take()], at);
        *statement = Statement::Do(action.take());
    } else {
        let local = tested.local().filter(|local| scene.locals[local.index()].kind != LocalKind::Captured)?;
        head(action, local, &|value| is_selector(value, scene.analyzer, &scene.compiled.analysis))?.kind =
            Kind::Hole;
        scene.locals[local.index()].reads -= 1;
        *statement = Statement::Do(Expr::new(Kind::NullAware, vec![tested, action.take()], at));
    }
    Some(())
}

fn join_returns(list: &mut Vec<Statement>, scene: &mut Scene) -> Option<()> {
    let [.., Statement::If(condition, then, otherwise), Statement::Return(last)] = &mut list[..] else {
        return None;
    };
    let ([Statement::Return(first)], true) = (&mut then[..], otherwise.is_empty()) else { return None };
    let is_bool = |value: &Expr| matches!(value.op(), Op::Bool(_));
    let is_test = |value: &Expr| value.op().is_condition() || matches!(value.kind, Kind::And | Kind::Or);
    let is_fallback = null_test(condition)
        .is_some_and(|(tested, _)| tested.local().is_some() && (tested.same(first) || tested.same(last)));
    let is_short = condition.size() + first.size() + last.size() <= LARGEST_JOINED;
    (is_short && (is_bool(first) && is_test(last) || is_bool(last) && is_test(first) || is_fallback))
        .then_some(())?;
    let (analyzer, analysis) = (scene.analyzer, &scene.compiled.analysis);
    let joined = choice(condition.take(), first.take(), last.take(), scene.locals, &|value| {
        is_selector(value, analyzer, analysis)
    });
    list.truncate(list.len() - 2);
    list.push(Statement::Return(joined));
    Some(())
}
