//! Takes away the jumps that go where control would go anyway, and with them most labels.
//!
//! ```text
//! L: { if (a) { b(); break L; } c(); break L; }       →      if (a) { b(); } else { c(); }
//! ```

use alloc::vec;
use alloc::vec::Vec;

use crate::source::conditions::{join, not};
use crate::source::{Expr, Kind, Label, Statement, for_each_statement, leaves};

/// No `else` is made deeper than this.
const DEEPEST: usize = 128;

#[derive(Clone, Copy, PartialEq)]
enum Jump {
    Break(Label),
    Continue(Label),
}

fn jump_of(statement: &Statement) -> Option<Jump> {
    match *statement {
        Statement::Break(label) => Some(Jump::Break(label)),
        Statement::Continue(label) => Some(Jump::Continue(label)),
        _ => None,
    }
}

pub fn has_jump(list: &mut [Statement], wanted: &dyn Fn(&Statement) -> bool) -> bool {
    let mut found = false;
    for_each_statement(list, &mut |statement| found |= wanted(statement));
    found
}

fn jumps_to(list: &mut [Statement], targets: &[Jump]) -> bool {
    !targets.is_empty()
        && has_jump(list, &|statement| jump_of(statement).is_some_and(|jump| targets.contains(&jump)))
}

pub fn remove_jumps(list: &mut Vec<Statement>) {
    // Blocks that the first round takes away can have hidden others from it.
    (0..2).for_each(|_| simplify(list, &[], 0));
    super::for_each_own_list(list, &mut |list| {
        (0..list.len()).rev().for_each(|index| _ = assign_in_condition(list, index));
    });
    super::for_each_own_list(list, &mut tidy_ifs);
}

/// `onward` are the jumps that are the same as reaching the end of the list.
fn simplify(list: &mut Vec<Statement>, onward: &[Jump], depth: usize) {
    if list.last().and_then(jump_of).is_some_and(|jump| onward.contains(&jump)) {
        list.pop();
    }
    // What follows an `if` that jumps to the end is its `else`.
    let splits = |statement: &mut Statement| match statement {
        Statement::If(_, then, otherwise) => {
            otherwise.is_empty() && never_falls(then) && jumps_to(then, onward)
        }
        _ => false,
    };
    let last = list.len().saturating_sub(1);
    if let Some(index) = list[..last].iter_mut().position(splits).filter(|_| depth < DEEPEST) {
        let rest = list.split_off(index + 1);
        if let Some(Statement::If(_, _, otherwise)) = list.last_mut() {
            *otherwise = rest;
        }
    }
    let mut index = list.len();
    while let Some(before) = index.checked_sub(1) {
        index = before;
        let following: Vec<_> = match list.get(index + 1) {
            None => onward.to_vec(),
            Some(next) => jump_of(next).into_iter().collect(),
        };
        let with = |jump: Jump| following.iter().copied().chain([jump]).collect::<Vec<_>>();
        match &mut list[index] {
            Statement::Block(label, body) => {
                simplify(body, &with(Jump::Break(*label)), depth + 1);
                if !jumps_to(body, &[Jump::Break(*label)]) {
                    let body = core::mem::take(body);
                    list.splice(index..=index, body);
                }
            }
            Statement::Loop(label, _, body) => {
                redirect(body, &following, *label);
                simplify(body, &[Jump::Continue(*label)], depth + 1);
            }
            Statement::Switch(label, _, cases) => {
                for case in cases {
                    // `continue` says the same without a label.
                    let breaks: Vec<_> =
                        following.iter().copied().filter(|jump| matches!(jump, Jump::Break(_))).collect();
                    redirect(&mut case.body, &breaks, *label);
                    simplify(&mut case.body, &with(Jump::Break(*label)), depth + 1);
                }
            }
            other => other.for_each_list(&mut |inner| simplify(inner, &following, depth + 1)),
        }
    }
}

/// As the structurer leaves it, a list ends in a jump on every path, also where it ends in a loop or a `try`.
fn never_falls(list: &mut [Statement]) -> bool {
    match list.last_mut() {
        Some(Statement::Loop(label, _, body)) => !jumps_to(body, &[Jump::Break(*label)]),
        Some(Statement::Block(label, body)) => never_falls(body) && !jumps_to(body, &[Jump::Break(*label)]),
        Some(Statement::Switch(label, _, cases)) => cases
            .iter_mut()
            .all(|case| never_falls(&mut case.body) && !jumps_to(&mut case.body, &[Jump::Break(*label)])),
        Some(Statement::Try { body, catches, .. }) => {
            never_falls(body) && catches.iter_mut().all(|catch| never_falls(&mut catch.body))
        }
        Some(Statement::If(_, then, otherwise)) => never_falls(then) && never_falls(otherwise),
        _ => leaves(list),
    }
}

/// Makes jumps to the place right after a loop or a switch its own `break`.
fn redirect(body: &mut [Statement], following: &[Jump], own: Label) {
    if !following.is_empty() {
        for_each_statement(body, &mut |statement| {
            if jump_of(statement).is_some_and(|jump| following.contains(&jump)) {
                *statement = Statement::Break(own);
            }
        });
    }
}

/// `L: { if (a) { v = e; if (b(v)) { x; break L; } } y }` is `if (a && b(v = e)) { x } else { y }`.
fn assign_in_condition(list: &mut Vec<Statement>, index: usize) -> Option<()> {
    let Statement::Block(label, body) = &mut list[index] else { return None };
    let label = *label;
    let mut trial = body.clone();
    super::for_each_own_list(&mut trial, &mut |inner| {
        tidy_ifs(inner);
        inner.iter_mut().for_each(|statement| _ = merge_nested_if(statement));
    });
    simplify(&mut trial, &[Jump::Break(label)], 0);
    (!jumps_to(&mut trial, &[Jump::Break(label)])).then(|| _ = list.splice(index..=index, trial))
}

fn merge_nested_if(statement: &mut Statement) -> Option<()> {
    let Statement::If(outer, then, otherwise) = statement else { return None };
    let (Some(Statement::If(_, _, none)), true) = (then.last(), otherwise.is_empty()) else { return None };
    none.is_empty().then_some(())?;
    let mut inner = then.clone();
    let Some(Statement::If(mut condition, body, _)) = inner.pop() else { return None };
    for earlier in inner.into_iter().rev() {
        let Statement::Do(assignment) = earlier else { return None };
        *first_read(&mut condition, assignment.assignment()?.0)? = assignment.clone();
    }
    (*outer, *then) = (join(true, outer.take(), condition), body);
    Some(())
}

/// The read of a variable, if nothing but constants and `this` is evaluated before it.
fn first_read(value: &mut Expr, local: crate::source::LocalId) -> Option<&mut Expr> {
    if value.local() == Some(local) {
        return Some(value);
    }
    let is_inert = |arg: &Expr| {
        arg.args.is_empty()
            && matches!(arg.kind, Kind::Op(op) if op.is_constant() || op == crate::ir::Op::This)
    };
    let position = value
        .args
        .iter()
        .position(|arg| !is_inert(arg))
        .filter(|&position| !value.is_conditional(position))?;
    first_read(&mut value.args[position], local)
}

/// Has no empty first side, and no `else` after a side that leaves.
fn tidy_ifs(list: &mut Vec<Statement>) {
    let mut index = 0;
    while index < list.len() {
        if let Statement::If(condition, then, otherwise) = &mut list[index] {
            if then.is_empty() || !leaves(then) && leaves(otherwise) && otherwise.len() <= 2 {
                *condition = not(condition.take());
                core::mem::swap(then, otherwise);
            }
            if let ([Statement::If(inner, body, none)], true) = (&mut then[..], otherwise.is_empty())
                && none.is_empty()
            {
                *condition = join(true, condition.take(), inner.take());
                *then = core::mem::take(body);
            }
            if leaves(then) {
                let rest = core::mem::take(otherwise);
                list.splice(index + 1..index + 1, rest);
            }
        }
        index += 1;
    }
}

#[derive(Default)]
pub struct NeededLabels {
    /// How many jumps need a label.
    pub jumps: usize,
    /// The blocks that remain.
    pub blocks: Vec<Label>,
}

pub fn needed_labels(list: &mut [Statement]) -> NeededLabels {
    fn walk(
        list: &mut [Statement],
        breakable: Option<Label>,
        repeatable: Option<Label>,
        found: &mut NeededLabels,
    ) {
        for statement in list {
            let (breakable, repeatable) = match *statement {
                Statement::Loop(label, ..) => (Some(label), Some(label)),
                Statement::Switch(label, ..) => (Some(label), repeatable),
                _ => (breakable, repeatable),
            };
            if let Statement::Block(label, _) = *statement {
                found.blocks.push(label);
            }
            match *statement {
                Statement::Break(label) if Some(label) != breakable => found.jumps += 1,
                Statement::Continue(label) if Some(label) != repeatable => found.jumps += 1,
                _ => statement.for_each_list(&mut |inner| walk(inner, breakable, repeatable, found)),
            }
        }
    }
    let mut found = NeededLabels { jumps: 0, blocks: vec![] };
    walk(list, None, None, &mut found);
    found
}
