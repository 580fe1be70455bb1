//! Dart's shorter forms, one to a file. Each keeps what the statements do.

mod assignments;
mod catches;
mod for_in;
mod jumps;
mod loops;

use alloc::vec::Vec;

pub use jumps::{needed_labels, remove_jumps};

use super::{Body, Compiled, Kind, Local, Part, Statement, Unit};
use crate::analysis::Analyzer;

/// What a piece of sugar can know about the function that it is in.
pub struct Scene<'s, 'a> {
    pub analyzer: &'a Analyzer,
    pub compiled: &'s Compiled<'a>,
    pub locals: &'s mut Vec<Local>,
}

/// In the order that they are applied to each list of statements, after those inside it.
const SUGAR: &[fn(&mut Vec<Statement>, &mut Scene)] =
    &[catches::apply, for_in::apply, loops::apply, assignments::apply];

pub fn apply(unit: &mut Unit, body: &mut Body) {
    super::for_each_expression(&mut body.statements, &mut |value| {
        if let Kind::Closure(inner) = &mut value.kind {
            apply_to_own(unit, inner);
        }
    });
    apply_to_own(unit, body);
}

fn apply_to_own(unit: &mut Unit, body: &mut Body) {
    let mut scene = Scene {
        analyzer: unit.analyzer,
        compiled: &unit.functions[body.function as usize],
        locals: &mut unit.locals,
    };
    for sugar in SUGAR {
        for_each_own_list(&mut body.statements, &mut |list| sugar(list, &mut scene));
    }
}

/// Visits a list after those inside it, apart from those of closures.
fn for_each_own_list(list: &mut Vec<Statement>, visit: &mut dyn FnMut(&mut Vec<Statement>)) {
    list.iter_mut()
        .for_each(|statement| statement.for_each_list(&mut |inner| for_each_own_list(inner, visit)));
    visit(list);
}

/// The same, with those of closures.
pub fn for_each_list(list: &mut Vec<Statement>, visit: &mut dyn FnMut(&mut Vec<Statement>)) {
    for statement in list.iter_mut() {
        statement.for_each_part(&mut |part| match part {
            Part::List(inner) => for_each_list(inner, visit),
            Part::Expr(whole) => whole.for_each_mut(&mut |value| {
                if let Kind::Closure(body) = &mut value.kind {
                    for_each_list(&mut body.statements, visit);
                }
            }),
        });
    }
    visit(list);
}
