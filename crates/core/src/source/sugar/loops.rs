//! `while`, `do` and `for`.
//!
//! ```text
//! i = 0; while (true) { if (i >= n) break; f(i); i = i + 1; }      →      for (i = 0; i < n; i++) { f(i); }
//! ```

use alloc::vec::Vec;

use super::Scene;
use super::jumps::has_jump;
use crate::source::conditions::not;
use crate::source::{Expr, Label, LocalId, Repeat, Statement, for_each_statement};

pub fn apply(list: &mut Vec<Statement>, _: &mut Scene) {
    for index in (0..list.len()).rev() {
        let Statement::Loop(label, repeat @ Repeat::Forever, body) = &mut list[index] else { continue };
        let Some(condition) = body.first_mut().and_then(|first| exit_test(first, *label)) else {
            if !continues(body, *label)
                && let Some(condition) = body.last_mut().and_then(|last| exit_test(last, *label))
            {
                body.pop();
                *repeat = Repeat::DoWhile(condition);
            }
            continue;
        };
        body.remove(0);
        let Some(step) = take_step(body, *label, &condition) else {
            *repeat = Repeat::While(condition);
            continue;
        };
        let counter = step.assignment().map(|(counter, _)| counter);
        *repeat = Repeat::For { start: None, condition, step };
        bring_start_last(&mut list[..index], counter);
        if let [.., Statement::Do(first), Statement::Loop(_, Repeat::For { start, .. }, _)] =
            &mut list[..=index]
            && first.assignment().map(|(local, _)| local) == counter
        {
            *start = Some(first.take());
            list.remove(index - 1);
        }
    }
}

/// Variables that are given constants can be so in any order.
fn bring_start_last(before: &mut [Statement], counter: Option<LocalId>) {
    let set = |statement: &Statement| match statement {
        Statement::Do(value) => {
            value.assignment().filter(|(_, value)| value.op().is_constant()).map(|set| set.0)
        }
        _ => None,
    };
    let found = before.iter().rev().map_while(set).position(|local| Some(local) == counter);
    if let Some(from) = found.map(|back| before.len() - 1 - back) {
        before[from..].rotate_left(1);
    }
}

/// For `if (c) break;`, takes the condition under which the loop goes on.
fn exit_test(statement: &mut Statement, label: Label) -> Option<Expr> {
    let Statement::If(condition, then, otherwise) = statement else { return None };
    (matches!(then[..], [Statement::Break(own)] if own == label) && otherwise.is_empty())
        .then(|| not(condition.take()))
}

fn continues(body: &mut [Statement], label: Label) -> bool {
    has_jump(body, &|statement| matches!(*statement, Statement::Continue(own) if own == label))
}

/// The last statement, if it advances a variable of the condition and every round ends with it.
fn take_step(body: &mut Vec<Statement>, label: Label, condition: &Expr) -> Option<Expr> {
    let Some(Statement::Do(step)) = body.last() else { return None };
    let (counter, value) = step.assignment()?;
    let mut others = false;
    value.for_each(&mut |part| {
        others |= part.local().is_some_and(|local| local != counter && !condition.reads(local))
    });
    (condition.reads(counter) && value.reads(counter) && !others && !continues(body, label)).then_some(())?;
    let Some(Statement::Do(step)) = body.pop() else { return None };
    end_with_continue(body, label);
    Some(step)
}

/// A block that ends the body was only there to skip to its end.
pub fn end_with_continue(body: &mut Vec<Statement>, label: Label) {
    if let Some(Statement::Block(block, mut inner)) = body.pop_if(|last| matches!(last, Statement::Block(..)))
    {
        for_each_statement(&mut inner, &mut |statement| {
            if matches!(*statement, Statement::Break(own) if own == block) {
                *statement = Statement::Continue(label);
            }
        });
        body.extend(inner);
    }
}
