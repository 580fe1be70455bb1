//! Dart in which every variable is `dynamic` and every name is chosen already, as a standalone file has it.

use alloc::string::String;

use super::layout::lay_out;
use super::{Binding, Page, Printer};
use crate::analysis::Analyzer;
use crate::infer::{Parameter, Role};
use crate::ir::Op;
use crate::listing::SpanKind;
use crate::source::{Body, Dart, Expr, LocalId, Spelling, Statement, Style, Unit};

const NUMBERS_IN_A_ROW: usize = 8;

impl Analyzer {
    /// Whether a constant is written the same in a standalone file. Any other default value is `$absent` there.
    pub(crate) fn is_literal(&self, constant: Op) -> bool {
        use crate::snapshot::slots::Kind::{Double, False, Integer, String, True};
        match constant {
            Op::Object(id) => {
                id.is_null()
                    || matches!(self.program.heap().kind(id), String | Integer | Double | True | False)
            }
            _ => matches!(constant, Op::Int(_) | Op::Double(_) | Op::Null | Op::Bool(_)),
        }
    }

    fn untyped<'p>(&'p self, write: impl FnOnce(&mut Printer<'_>), unit: Option<&'p Unit<'p>>) -> Dart {
        let mut page = Page::default();
        let mut printer = Printer::new(self, Style::Dart, &mut page);
        printer.is_untyped = true;
        if let Some(unit) = unit {
            printer.begin(unit);
        }
        write(&mut printer);
        printer.new_line();
        lay_out(&[&page])
    }

    /// An expression without variables, after `head` and before a semicolon.
    pub(crate) fn untyped_declaration(&self, head: &str, value: &Expr) -> Dart {
        self.untyped(|printer| _ = printer.plain(head).expression(value, Binding::Any).plain(";"), None)
    }

    /// The same without either.
    pub(crate) fn untyped_expression(&self, value: &Expr) -> Dart {
        self.untyped(|printer| _ = printer.expression(value, Binding::Any), None)
    }

    /// A top-level function that takes its receiver as a parameter. A closure's code becomes a function from the
    /// receiver to the closure. No variable gets one of the names in `mentioned`.
    pub(crate) fn untyped_function(
        &self,
        name: &str,
        unit: &Unit,
        body: &Body,
        mentioned: &[String],
    ) -> Dart {
        let write = |printer: &mut Printer| {
            printer.names.taken.extend(mentioned.iter().cloned());
            printer.keyword("dynamic").plain(" ").name(SpanKind::Function, name, None, false);
            let first = unit.functions[0].analysis.parameters.list.first();
            let is_closure = first.is_some_and(|first| first.role == Role::Closure);
            if is_closure {
                printer.declare(body.parameters[0], &["self"]);
                printer.plain("(").local(body.parameters[0]).plain(") => ");
            }
            printer.parameters(body, Default::default(), is_closure);
            printer.function_body(body, &body.statements, false, "");
            let has_arrow = !printer.is_void && matches!(body.statements[..], [Statement::Return(_)]);
            if is_closure || has_arrow {
                printer.plain(";");
            }
        };
        self.untyped(write, Some(unit))
    }
}

impl Printer<'_> {
    /// `final` or `var`, unless the variable must not take the type of its first value.
    pub(super) fn declaring_word(&self, is_final: bool) -> &'static str {
        match (self.is_untyped, is_final) {
            (true, _) => "dynamic",
            (_, true) => "final",
            _ => "var",
        }
    }

    /// Callers say the names of named parameters, so those cannot give way to another.
    pub(super) fn keep_name(&mut self, parameter: &Parameter, local: LocalId) -> bool {
        let is_named = self.is_untyped && parameter.role == Role::Named && !parameter.name.is_null();
        if is_named {
            self.give(local, label(&self.program.identifier(parameter.name)));
        }
        is_named
    }

    pub(super) fn spelt(&mut self, spelling: &Spelling, args: &[Expr], needed: Binding) {
        let labelled = |printer: &mut Self, labels: &[String], args: &[Expr]| {
            let positional = args.len().saturating_sub(labels.len());
            printer.bracketed(["(", ")"], args.iter().enumerate(), |printer, (position, value)| {
                if let Some(named) = position.checked_sub(positional) {
                    printer.plain(&labels[named]).plain(": ");
                }
                printer.expression(value, Binding::Any);
            });
        };
        match (spelling, args) {
            (Spelling::Name(name), _) => _ = self.plain(name),
            (Spelling::Call(name, labels) | Spelling::New(name, labels), _) => {
                labelled(self.plain(name), labels, args)
            }
            (Spelling::Get(selector), [receiver]) => {
                _ = self.expression(receiver, Binding::Postfix).plain(selector)
            }
            (Spelling::Invoke(selector, labels), [receiver, rest @ ..]) => {
                labelled(self.expression(receiver, Binding::Postfix).plain(selector), labels, rest)
            }
            (Spelling::Infix(operator), [lhs, rhs]) => self.bound(Binding::Any, needed, |printer| {
                let right = if *operator == "=" { Binding::Any } else { Binding::Prefix };
                printer
                    .expression(lhs, Binding::Prefix)
                    .plain(" ")
                    .plain(operator)
                    .plain(" ")
                    .expression(rhs, right);
            }),
            (Spelling::List, _) => {
                let is_number = |item: &Expr| matches!(item.op(), Op::Int(_));
                let row = if args.iter().all(is_number) { NUMBERS_IN_A_ROW } else { 1 };
                self.plain("<dynamic>").bracketed(["[", "]"], args.chunks(row), |printer, row| {
                    printer.separated(row, |printer, item| _ = printer.expression(item, Binding::Any));
                });
            }
            (Spelling::Dynamic, [value]) => {
                _ = self.plain("(").expression(value, Binding::Sum).plain(" as dynamic)")
            }
            _ => {}
        }
    }
}

/// What a named parameter or a record's field can be called, which is nothing private.
pub fn label(name: &str) -> String {
    let name = super::identifier(name);
    if name.starts_with('_') { ["$", &name].concat() } else { name.into_owned() }
}
