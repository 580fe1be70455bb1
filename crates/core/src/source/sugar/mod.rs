//! Dart's shorter forms, one to a file. Each keeps what the statements do.

mod assignments;
mod catches;
mod finally;
mod for_in;
mod jumps;
mod literals;
mod loops;
mod null_tests;

use alloc::borrow::Cow;
use alloc::vec::Vec;

pub use jumps::{needed_labels, remove_jumps};

use super::{Body, Compiled, Expr, Kind, Local, Part, Statement, Unit};
use crate::analysis::Analyzer;
use crate::ir::{Callee, Op};

/// What a piece of sugar can know about the function that it is in.
pub struct Scene<'s, 'a> {
    pub analyzer: &'a Analyzer,
    pub compiled: &'s Compiled<'a>,
    /// The index of the function in its unit.
    pub function: u32,
    pub locals: &'s mut Vec<Local>,
}

impl Scene<'_, '_> {
    /// The names that the member which an expression calls can have, with the VM's prefix.
    fn callees(&self, value: &Expr) -> Vec<Cow<'_, str>> {
        let (analysis, program) = (&self.compiled.analysis, &self.analyzer.program);
        let Op::Call(index) = value.op() else { return Vec::new() };
        match analysis.function.calls.get(index as usize).map(|call| call.callee) {
            Some(Callee::Dart(id)) => program
                .functions_of(id)
                .iter()
                .take(1)
                .map(|&function| program.member_name(function))
                .collect(),
            Some(_) => analysis.members[index as usize].iter().map(|member| member.name(program)).collect(),
            None => Vec::new(),
        }
    }

    fn calls(&self, value: &Expr, name: &str) -> bool {
        matches!(&self.callees(value)[..], [only] if only == name)
    }

    fn may_call(&self, value: &Expr, name: &str) -> bool {
        self.callees(value).iter().any(|callee| callee == name)
    }

    /// Takes statements that are dropped off the counts of their variables.
    fn forget(&mut self, statements: &mut [Statement]) {
        super::for_each_expression(statements, &mut |value| super::count_own(self.locals, value, -1));
    }
}

/// In the order that they are applied to each list of statements, after those inside it.
const SUGAR: &[fn(&mut Vec<Statement>, &mut Scene)] = &[
    null_tests::apply,
    finally::apply,
    catches::apply,
    for_in::apply,
    loops::apply,
    literals::apply,
    assignments::apply,
];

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
        function: body.function,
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
