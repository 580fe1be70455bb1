//! A function's declaration: its name, its parameters and its body.

use alloc::format;
use alloc::string::String;

use super::statements::walk;
use super::{Binding, Mark, Page, Printer, Within};
use crate::analysis::Analyzer;
use crate::infer::{Parameter, Role};
use crate::ir::{Op, Representation};
use crate::listing::{Link, SpanKind};
use crate::program::{ClassId, Program, operator_arity};
use crate::snapshot::ObjectId;
use crate::snapshot::format::FunctionKind;
use crate::source::outline::Entry;
use crate::source::{Body, Expr, Statement, Style, Unit};

/// The extension that a name is in, if any, and the name without it and without the VM's prefixes.
pub fn split_name(name: &str) -> (Option<&str>, &str) {
    let bare = name.rsplit(':').next().unwrap_or(name);
    match bare.split_once('|').filter(|(extension, _)| !extension.is_empty()) {
        Some((extension, member)) => (Some(extension), member.trim_start_matches("get#")),
        None => (None, bare),
    }
}

/// The class in the name of code whose function the compiler dropped. Symbols can name a class that is not known otherwise.
pub fn class_in_name(program: &Program, entry: Entry) -> Option<&str> {
    let name = &program.code_name(entry.code).name;
    let class = name
        .strip_prefix("new ")
        .map_or(name.split_once('.').map(|parts| parts.0), |rest| rest.split('.').next())?;
    (entry.function.is_null() && class.trim_start_matches('_').starts_with(char::is_uppercase))
        .then_some(class)
}

/// Whether a body has nothing for its returns to give.
fn returns_nothing(list: &[Statement]) -> bool {
    let mut only_null = true;
    walk(list, &mut |statement| {
        only_null &=
            !matches!(statement, Statement::Return(value) if !matches!(value.op(), Op::Null | Op::Unknown))
    });
    only_null
}

impl Analyzer {
    /// Writes one member of a class or a library, without a line's end after it.
    pub(in crate::source) fn write_member(&self, page: &mut Page, entry: Entry, class: Option<ClassId>) {
        let decompiled = Unit::decompile(self, entry.code);
        let mut printer = Printer::new(self, Style::Dart, page);
        (printer.member, printer.class) = (entry.function, class);
        printer.mark(Mark::Start(self.program.range(entry.code).address));
        match &decompiled {
            Some((unit, body)) => printer.begin(unit).member(entry, body),
            None => {
                printer.keyword("external").plain(" ").head(entry, None);
                printer.plain("();").remark(match self.isa {
                    Some(_) => "too large or too irregular to decompile: see its instructions",
                    None => "code for this architecture is not decoded",
                });
            }
        }
        printer.mark(Mark::End);
    }

    /// Writes ` = value` for the code that computes a field's first value.
    pub(in crate::source) fn write_initializer(
        &self,
        page: &mut Page,
        code: crate::program::CodeId,
        class: Option<ClassId>,
    ) {
        let Some((unit, body)) = Unit::decompile(self, code) else { return };
        let mut printer = Printer::new(self, Style::Dart, page);
        printer.class = class;
        printer.begin(&unit).plain(" = ").mark(Mark::Start(self.program.range(code).address));
        match &body.statements[..] {
            [Statement::Return(value)] => _ = printer.expression(value, Binding::Any),
            statements => {
                printer.plain("()").function_body(&body, statements, false, "");
                printer.plain("()");
            }
        }
        printer.mark(Mark::End);
    }
}

impl<'p> Printer<'p> {
    pub(super) fn begin(&mut self, unit: &'p Unit<'p>) -> &mut Self {
        let compiled = &unit.functions[0];
        (self.unit, self.locals) = (Some(unit), &unit.locals);
        self.within =
            Some(Within { analysis: &compiled.analysis, code: &compiled.code, source: &compiled.source });
        self.begin_names();
        self
    }

    fn member(&mut self, entry: Entry, body: &Body) {
        let (program, function) = (self.program, entry.function);
        let is_constructor = self.is_own_constructor(function);
        let has_implicit = match function.is_null() {
            true => !entry.name.is_null(),
            false => {
                !program.is_static(function)
                    || program.is_closure(function)
                    || program.constructs_with_hidden_argument(function)
            }
        };
        let count = body.parameters.len().saturating_sub(has_implicit.into());
        let form = self.head(entry, Some(count));
        if form != Form::Getter {
            self.parameters(body, function, has_implicit);
        } else {
            body.parameters.iter().take(1).for_each(|&receiver| self.give(receiver, "this".into()));
        }
        let is_generative = is_constructor && program.has_receiver(function);
        let rest = if is_generative { self.initializers(&body.statements) } else { &body.statements };
        if is_generative
            && matches!(rest, [] | [Statement::Return(Expr { kind: crate::source::Kind::Op(Op::Null), .. })])
        {
            self.plain(";");
        } else {
            self.function_body(body, rest, is_generative || form == Form::Setter, ";");
        }
    }

    /// A mixin also has the constructors of the classes that apply it, which it can only declare as methods.
    fn is_own_constructor(&self, function: ObjectId) -> bool {
        let program = self.program;
        !function.is_null()
            && program.function_kind(function) == FunctionKind::Constructor
            && self.class.is_some_and(|class| program.class_of_function(function) == Some(class))
    }

    /// Writes everything before the parameters, given their number if it is known.
    fn head(&mut self, entry: Entry, count: Option<usize>) -> Form {
        let (program, function) = (self.program, entry.function);
        let (code, link) =
            (program.code_name(entry.code), Some(Link::Function(program.range(entry.code).address)));
        let inferred = code.inferred || function.is_null() && !entry.name.is_null();
        if inferred {
            self.remark("inferred name");
        }
        if self.is_own_constructor(function) && count.is_some() {
            if program.is_static(function) {
                self.keyword("factory").plain(" ");
            }
            self.constructor_name(entry.code, function, ObjectId::NULL);
            return Form::Method;
        }
        let name = match (function.is_null(), entry.name.is_null()) {
            (false, _) => self.own_name(function),
            (_, false) => program.identifier(entry.name).into_owned().into(),
            _ => String::from(
                code.name
                    .trim_start_matches("new ")
                    .split_once('.')
                    .map_or(&*code.name, |(_, member)| member),
            )
            .into(),
        };
        let (extension, bare) = split_name(&name);
        let is_instance =
            if function.is_null() { !entry.name.is_null() } else { !program.is_static(function) };
        if (self.class.is_some() || extension.is_some() || class_in_name(program, entry).is_some())
            && !is_instance
        {
            self.keyword("static").plain(" ");
        }
        let result = program
            .signature(function)
            .map(|signature| signature.result)
            .filter(|_| !name.starts_with("set:"));
        result.into_iter().for_each(|result| _ = self.type_name(result).plain(" "));
        let suffix = if entry.copy > 0 { format!("${}", entry.copy + 1) } else { String::new() };
        let form =
            match (name.split_once(':'), count) {
                (Some(("get", _)), Some(0)) => Form::Getter,
                (Some(("set", _)), Some(1)) => Form::Setter,
                _ if is_instance
                    && self.class.is_some()
                    && entry.copy == 0
                    && count.is_some_and(|count| operator_arity(&name) == Some(count + 1)) =>
                {
                    self.keyword("operator").plain(" ").page.text.span(SpanKind::Function, link, |text| {
                        text.push_str(name.trim_start_matches("unary"))
                    });
                    return Form::Method;
                }
                _ => Form::Method,
            };
        if form != Form::Method {
            self.keyword(if form == Form::Getter { "get" } else { "set" }).plain(" ");
        }
        let clashes = self.class.is_some_and(|class| program.class_name(class) == bare);
        self.name(
            SpanKind::Function,
            &format!("{bare}{suffix}{}", if clashes { "$" } else { "" }),
            link,
            inferred,
        );
        form
    }

    /// Merged code has the parameters of its first function, so `has_implicit` says whether this one has a
    /// receiver or a closure before those that it declares.
    pub(super) fn parameters(&mut self, body: &Body, function: ObjectId, has_implicit: bool) {
        let Some(within) = self.within else { return };
        let (program, list) = (self.program, &within.analysis.parameters.list);
        let has_receiver =
            has_implicit && body.function == 0 && (function.is_null() || program.has_receiver(function));
        match (list.first().map(|first| first.role), has_implicit) {
            _ if self.is_untyped => {}
            (Some(Role::This), false) => self.names.receiver = Some("self"),
            (Some(role), true) if role != Role::This && has_receiver => {
                self.give(body.parameters[0], "this".into())
            }
            _ => {}
        }
        // Merged code has the types of its first function, which say nothing of the others.
        let is_first =
            program.functions_of(within.analysis.id).first().is_none_or(|&first| first == function);
        let has_types = is_first || body.function != 0;
        let declared = || list.iter().zip(&body.parameters).skip(has_implicit.into());
        for (position, (parameter, &local)) in declared().enumerate() {
            let own = program
                .text(parameter.name)
                .filter(|name| *name != *"<optimized out>")
                .map(|_| program.identifier(parameter.name));
            match own {
                _ if self.keep_name(parameter, local) => {}
                _ if parameter.role == Role::This => self.declare(local, &["self"]),
                Some(name) => self.declare(local, &[name.trim_start_matches('_')]),
                None => self.declare(local, &[&format!("arg{position}")]),
            }
        }
        let optional = declared()
            .map(|(parameter, _)| parameter.role)
            .find(|role| matches!(role, Role::OptionalPositional | Role::Named));
        let brackets = match optional {
            Some(Role::Named) => ["{", "})"],
            Some(_) => ["[", "])"],
            None => ["", ")"],
        };
        let mut is_open = false;
        self.bracketed(["(", brackets[1]], declared(), |printer, (parameter, &local)| {
            if !is_open && Some(parameter.role) == optional {
                is_open = true;
                printer.plain(brackets[0]);
            }
            let r#type = if has_types { parameter.r#type } else { ObjectId::ABSENT };
            printer.parameter(&Parameter { r#type, ..*parameter }, local, is_open);
        });
    }

    fn parameter(&mut self, parameter: &Parameter, local: crate::source::LocalId, is_optional: bool) {
        match parameter.representation {
            _ if self.is_untyped => {}
            _ if self.program.is_type(parameter.r#type) => _ = self.type_name(parameter.r#type).plain(" "),
            Representation::Raw => _ = self.name(SpanKind::Type, "int", None, false).plain(" "),
            Representation::Double => _ = self.name(SpanKind::Type, "double", None, false).plain(" "),
            _ => {}
        }
        self.local(local);
        if let Some(default) = parameter.default.filter(|&default| default != Op::Null && is_optional) {
            match self.is_untyped && !self.analyzer.is_literal(default) {
                true => self.plain(" = ").helper("absent"),
                false => self.plain(" = ").expression(&Expr::leaf(default, 0), Binding::Any),
            };
        }
    }

    /// Writes a constructor's first statements as its list of initialisers, if they end with the call of the
    /// superclass's constructor. Gives the others.
    fn initializers<'s>(&mut self, list: &'s [Statement]) -> &'s [Statement] {
        let (program, Some(f)) = (self.program, self.function()) else { return list };
        let uses_this = |args: &[Expr]| {
            args.iter().any(|arg| {
                arg.any(&mut |part| {
                    part.op() == Op::This
                        || matches!(
                            part.kind,
                            crate::source::Kind::Closure(_) | crate::source::Kind::Assign(_)
                        )
                })
            })
        };
        let on_this = |statement: &'s Statement| match statement {
            Statement::Do(value) if value.args.first()?.op() == Op::This && !uses_this(&value.args[1..]) => {
                Some(value)
            }
            _ => None,
        };
        let fields = list
            .iter()
            .map_while(on_this)
            .take_while(|value| matches!(value.op(), Op::SetField { .. }))
            .count();
        let call = |value: &'s Expr| {
            if let Op::Call(index) = value.op() { Some((&f.calls[index as usize], value)) } else { None }
        };
        let Some((call, value)) = list
            .get(fields)
            .and_then(on_this)
            .and_then(call)
            .filter(|(call, _)| call.initializes.is_some() && !call.constructs)
        else {
            return list;
        };
        let (crate::ir::Callee::Dart(id), true) =
            (call.callee, fields == 0 || call.initializes != self.class)
        else {
            return list;
        };
        self.mark(Mark::Open(4)).mark(Mark::Break).plain(" : ");
        for set in list[..fields].iter().filter_map(on_this) {
            if let Op::SetField { class, offset } = set.op() {
                self.comes_from(set.at)
                    .field_name(class, offset)
                    .plain(" = ")
                    .expression(&set.args[1], Binding::Conditional)
                    .plain(",")
                    .mark(Mark::Break)
                    .plain(" ");
            }
        }
        let name = program
            .functions_of(id)
            .first()
            .map(|&function| program.member_name(function))
            .unwrap_or_default();
        let link = Some(Link::Function(program.range(id).address));
        let word = if call.initializes == self.class { "this" } else { "super" };
        self.comes_from(value.at).page.text.span(SpanKind::Keyword, link, |text| text.push_str(word));
        if let Some((_, named)) = name.split_once('.').filter(|(_, named)| !named.is_empty()) {
            self.plain(".").name(SpanKind::Function, named, link, false);
        }
        self.named_arguments(call, &value.args[1..]);
        self.mark(Mark::Close);
        &list[fields + 1..]
    }

    /// `after_arrow` ends a body of one expression.
    pub(super) fn function_body(
        &mut self,
        body: &Body,
        statements: &[Statement],
        is_void: bool,
        after_arrow: &str,
    ) {
        let modifier = self.function().and_then(|f| f.modifier).filter(|_| !is_void);
        modifier.into_iter().for_each(|modifier| _ = self.plain(" ").keyword(modifier));
        self.collect_hints(&body.statements);
        self.is_void = is_void
            || modifier.is_some_and(|modifier| modifier.ends_with('*'))
            || statements.len() > 1 && returns_nothing(statements);
        match statements {
            [Statement::Return(value)] if !self.is_void => {
                self.plain(" =>")
                    .comes_from(value.at)
                    .plain(" ")
                    .expression(value, Binding::Any)
                    .plain(after_arrow);
            }
            [rest @ .., Statement::Return(last)]
                if self.is_void
                    && last.args.is_empty()
                    && matches!(last.kind, crate::source::Kind::Op(op) if !op.can_throw()) =>
            {
                _ = self.plain(" ").block(rest)
            }
            _ => _ = self.plain(" ").block(statements),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Method,
    Getter,
    Setter,
}
