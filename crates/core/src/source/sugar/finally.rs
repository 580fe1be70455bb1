//! `finally`. The compiler writes its block in a handler that throws again, and on every way out of the `try`.
//!
//! ```text
//! try { r = f(); close(); return r; } catch (e) { close(); rethrow; }   →   try { return f(); } finally { close(); }
//! ```

use alloc::vec::Vec;

use super::Scene;
use crate::ir::Op;
use crate::source::{Expr, Kind, Label, LocalId, Statement, for_each_expression, for_each_statement, leaves};

pub fn apply(list: &mut Vec<Statement>, scene: &mut Scene) {
    let mut index = 0;
    while index < list.len() {
        fold(list, index, scene);
        index += 1;
    }
}

fn fold(list: &mut Vec<Statement>, index: usize, scene: &mut Scene) -> Option<()> {
    let (Statement::Try { body, catches, finally }, after) = list[index..].split_first_mut()? else {
        return None;
    };
    let [catch] = &mut catches[..] else { return None };
    let [block @ .., Statement::Rethrow(thrown)] = &catch.body[..] else { return None };
    let reads = |local: LocalId| scene.locals[local.index()].reads;
    (catch.test.is_none()
        && !block.is_empty()
        && thrown.local() == Some(catch.exception)
        && (reads(catch.exception), reads(catch.stack_trace)) == (1, 0))
        .then_some(())?;
    let mut inner = Vec::new();
    for_each_statement(body, &mut |statement| {
        if let Statement::Block(label, _) | Statement::Loop(label, ..) | Statement::Switch(label, ..) =
            statement
        {
            inner.push(*label);
        }
    });
    let (mut stripped, mut copies, mut all_have_it) = (body.clone(), Vec::new(), true);
    super::for_each_own_list(&mut stripped, &mut |own| {
        if let Some(exit) = own.pop_if(|last| is_way_out(last, &inner)) {
            all_have_it &= is_settled(&exit, block) && take_copy(own, block, &mut copies, scene);
            own.push(exit);
        }
    });
    let needs_last = !leaves(&stripped) && !take_copy(&mut stripped, block, &mut copies, scene);
    let follows = needs_last && after.get(..block.len()).is_some_and(|next| is_copy(next, block, scene));
    (all_have_it && needs_last == follows).then_some(())?;
    let count = if follows { block.len() } else { 0 };
    copies.extend(catch.body.pop());
    (*body, *finally) = (stripped, core::mem::take(&mut catch.body));
    catches.clear();
    // One `try` with both kinds of clause is compiled as two.
    if let [Statement::Try { body: own, catches: clauses, finally: none }] = &mut body[..]
        && none.is_empty()
    {
        *catches = core::mem::take(clauses);
        *body = core::mem::take(own);
    }
    copies.extend(list.drain(index + 1..=index + count));
    scene.forget(&mut copies);
    Some(())
}

fn is_way_out(statement: &Statement, inner: &[Label]) -> bool {
    match statement {
        Statement::Break(label) | Statement::Continue(label) => !inner.contains(label),
        _ => matches!(statement, Statement::Return(_)),
    }
}

/// Whether what a statement returns is the same before the block as after it.
fn is_settled(exit: &Statement, block: &[Statement]) -> bool {
    let Statement::Return(value) = exit else { return true };
    let mut is_changed = false;
    for_each_expression(&mut block.to_vec(), &mut |part| {
        is_changed |= part.assignment().is_some_and(|(local, _)| value.reads(local))
    });
    !is_changed
        && (value.local().is_some()
            || value.args.is_empty() && value.op().is_constant()
            || value.op() == Op::Unknown)
}

/// A copy that can throw is never inside the `try`, so what looks like one there is not.
fn take_copy(
    list: &mut Vec<Statement>,
    block: &[Statement],
    copies: &mut Vec<Statement>,
    scene: &Scene,
) -> bool {
    let Some(start) = list.len().checked_sub(block.len()) else { return false };
    let mut can_throw = false;
    for_each_expression(&mut list[start..], &mut |part| can_throw |= part.op().can_throw());
    let found = !can_throw && is_copy(&list[start..], block, scene);
    copies.extend(list.drain(if found { start } else { list.len() }..));
    found
}

fn is_copy(copy: &[Statement], block: &[Statement], scene: &Scene) -> bool {
    let mut matcher = Matcher { scene, renamed: Vec::new() };
    let is_private = |&(own, _): &(LocalId, LocalId)| {
        let mut reads = 0;
        for_each_expression(&mut copy.to_vec(), &mut |part| reads += u32::from(part.local() == Some(own)));
        scene.locals[own.index()].reads == reads
    };
    matcher.lists(copy, block) && matcher.renamed.iter().all(is_private)
}

/// Compares two copies, each of which has temporaries of its own.
struct Matcher<'m, 's, 'a> {
    scene: &'m Scene<'s, 'a>,
    renamed: Vec<(LocalId, LocalId)>,
}

impl Matcher<'_, '_, '_> {
    fn lists(&mut self, ones: &[Statement], others: &[Statement]) -> bool {
        ones.len() == others.len()
            && ones.iter().zip(others).all(|pair| match pair {
                (Statement::Do(one), Statement::Do(other))
                | (Statement::Throw(one), Statement::Throw(other)) => self.values(one, other),
                (Statement::If(one, then, otherwise), Statement::If(other, their_then, their_otherwise)) => {
                    self.values(one, other)
                        && self.lists(then, their_then)
                        && self.lists(otherwise, their_otherwise)
                }
                _ => false,
            })
    }

    fn values(&mut self, one: &Expr, other: &Expr) -> bool {
        let operands_agree = one.args.len() == other.args.len()
            && one.args.iter().zip(&other.args).all(|(one, other)| self.values(one, other));
        let calls = &self.scene.compiled.analysis.function.calls;
        operands_agree
            && match (&one.kind, &other.kind) {
                (&Kind::Op(Op::Call(one)), &Kind::Op(Op::Call(other))) => {
                    let (one, other) = (&calls[one as usize], &calls[other as usize]);
                    one.callee == other.callee && one.names == other.names
                }
                (&Kind::Assign(one), &Kind::Assign(other)) => {
                    self.renamed.extend((one != other).then_some((one, other)));
                    true
                }
                (&Kind::Local(one), &Kind::Local(other)) => {
                    one == other || self.renamed.contains(&(one, other))
                }
                (Kind::Op(one), Kind::Op(other)) => one == other,
                (Kind::Closure(_) | Kind::TearOff(_) | Kind::Scope(_) | Kind::Declare(_), _) => false,
                (one, other) => core::mem::discriminant(one) == core::mem::discriminant(other),
            }
    }
}
