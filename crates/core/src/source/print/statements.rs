//! Dart's statements.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::{Binding, Mark, Printer};
use crate::ir::Op;
use crate::listing::SpanKind;
use crate::source::{Catch, Expr, Kind, Label, LocalId, Repeat, Statement};

const COUNTERS: [&str; 4] = ["i", "j", "k", "n"];
/// The statement of an `if` stays on its line if the two are no larger than this together.
const SHORT_IF: usize = 12;

/// Calls `visit` for a list and each one inside it.
pub fn walk<'s>(list: &'s [Statement], visit: &mut dyn FnMut(&'s Statement)) {
    for statement in list {
        visit(statement);
        match statement {
            Statement::If(_, then, otherwise) => {
                [then, otherwise].into_iter().for_each(|side| walk(side, visit))
            }
            Statement::Block(_, body) | Statement::Loop(_, _, body) => walk(body, visit),
            Statement::Switch(_, _, cases) => cases.iter().for_each(|case| walk(&case.body, visit)),
            Statement::Try { body, catches, finally } => [body]
                .into_iter()
                .chain(catches.iter().map(|catch| &catch.body))
                .chain([finally])
                .for_each(|list| walk(list, visit)),
            _ => {}
        }
    }
}

/// Whether a jump to a loop or a switch from inside another needs its label.
fn needs_label(list: &[Statement], label: Label) -> bool {
    let mut found = false;
    walk(list, &mut |inner| {
        let is_loop = matches!(inner, Statement::Loop(..));
        if is_loop || matches!(inner, Statement::Switch(..)) {
            walk(core::slice::from_ref(inner), &mut |jump| match *jump {
                Statement::Break(to) => found |= to == label,
                Statement::Continue(to) => found |= to == label && is_loop,
                _ => {}
            });
        }
    });
    found
}

impl Printer<'_> {
    /// Describes each variable by the first of its values that says anything.
    pub(super) fn collect_hints(&mut self, list: &[Statement]) {
        let mut assignments: Vec<(LocalId, &Expr)> = Vec::new();
        walk(list, &mut |statement| {
            if let Statement::Do(value) = statement {
                assignments.extend(value.assignment());
            }
        });
        // A number that a variable starts at says the least.
        for is_number in [false, true] {
            for &(local, value) in assignments
                .iter()
                .filter(|(_, value)| matches!(value.op(), Op::Int(_) | Op::Binary(_)) == is_number)
            {
                if !self.names.hints.contains_key(&local) {
                    self.describe(value)
                        .into_iter()
                        .for_each(|hint| _ = self.names.hints.insert(local, hint));
                }
            }
        }
    }

    /// `{ … }`.
    pub(super) fn block(&mut self, list: &[Statement]) -> &mut Self {
        self.plain("{").mark(Mark::Indent).statements(list);
        self.mark(Mark::Outdent);
        if list.is_empty() { self.plain("}") } else { self.new_line().plain("}") }
    }

    /// Each on a line of its own. A variable hides other names in all of its block, so all are named first.
    fn statements(&mut self, list: &[Statement]) {
        self.scoped(|printer| {
            for statement in list {
                if let Statement::Declare(local) | Statement::Do(Expr { kind: Kind::Declare(local), .. }) =
                    *statement
                {
                    printer.declare(local, &[]);
                }
            }
            // A call that never returns needs no word after it, and has none in the source.
            let shown = match list {
                [.., Statement::Do(call), Statement::Unreachable] if matches!(call.op(), Op::Call(_)) => {
                    &list[..list.len() - 1]
                }
                _ => list,
            };
            shown.iter().for_each(|statement| printer.new_line().statement(statement));
        });
    }

    fn label_name(&mut self, label: Label) -> &mut Self {
        let number = self.labels.iter().position(|&known| known == label).unwrap_or_else(|| {
            self.labels.push(label);
            self.labels.len() - 1
        });
        self.name(SpanKind::Label, &format!("label{}", number + 1), None, false)
    }

    fn jump(&mut self, word: &str, label: Label) {
        let innermost = self.breakable.iter().rev().find(|(_, is_loop)| *is_loop || word == "break");
        let is_implied = innermost.is_some_and(|&(own, _)| own == label);
        self.keyword(word);
        if !is_implied {
            self.plain(" ").label_name(label);
        }
        self.plain(";");
    }

    /// An expression whose value is not used, or a declaration.
    fn effect(&mut self, value: &Expr) -> &mut Self {
        self.comes_from(value.at);
        match (&value.kind, &value.args[..]) {
            (&Kind::Declare(local), [first]) => {
                self.keyword(self.declaring_word(self.locals[local.index()].assignments == 1)).plain(" ");
                self.local(local).plain(" = ").expression(first, Binding::Any)
            }
            // These would start a block, or the declaration of a function.
            (Kind::Op(Op::Map { .. } | Op::Set { .. } | Op::Object(_)) | Kind::Closure(_), _) => {
                self.plain("(").expression(value, Binding::Any).plain(")")
            }
            _ => self.expression(value, Binding::Statement),
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Do(value) => _ = self.effect(value).plain(";"),
            Statement::Declare(local) => {
                _ = self.keyword(self.declaring_word(false)).plain(" ").local(*local).plain(";")
            }
            Statement::Return(value)
                if self.is_void && value.effect(self.locals) < crate::ir::Effect::Throws =>
            {
                _ = self.comes_from(value.at).keyword("return").plain(";")
            }
            Statement::Return(value) if self.is_void => {
                _ = self.effect(value).plain(";").new_line().keyword("return").plain(";")
            }
            Statement::Return(value) => {
                _ = self
                    .comes_from(value.at)
                    .keyword("return")
                    .plain(" ")
                    .expression(value, Binding::Any)
                    .plain(";")
            }
            Statement::Throw(value) => {
                _ = self
                    .comes_from(value.at)
                    .keyword("throw")
                    .plain(" ")
                    .expression(value, Binding::Any)
                    .plain(";")
            }
            Statement::Rethrow(value) if value.local() == self.caught && self.caught.is_some() => {
                _ = self.comes_from(value.at).keyword("rethrow").plain(";")
            }
            Statement::Rethrow(value) => {
                _ = self.comes_from(value.at).helper("rethrow").arguments([value]).plain(";")
            }
            Statement::Unreachable => _ = self.helper("unreachable").plain("();"),
            Statement::Break(label) => self.jump("break", *label),
            Statement::Continue(label) => self.jump("continue", *label),
            Statement::If(condition, then, otherwise) => self.conditional(condition, then, otherwise, true),
            Statement::Block(label, body) => _ = self.label_name(*label).plain(": ").block(body),
            Statement::Loop(label, repeat, body) => {
                if needs_label(body, *label) {
                    self.label_name(*label).plain(":").new_line();
                }
                self.breakable.push((*label, true));
                self.scoped(|printer| printer.repeat(repeat, body));
                self.breakable.pop();
            }
            Statement::Switch(label, value, cases) => {
                if cases.iter().any(|case| needs_label(&case.body, *label)) {
                    self.label_name(*label).plain(":").new_line();
                }
                self.breakable.push((*label, false));
                self.comes_from(value.at)
                    .keyword("switch")
                    .plain(" (")
                    .expression(value, Binding::Any)
                    .plain(") {")
                    .mark(Mark::Indent);
                cases.iter().for_each(|case| self.case(case));
                self.mark(Mark::Outdent).new_line().plain("}");
                self.breakable.pop();
            }
            Statement::Try { body, catches, finally } => {
                self.keyword("try").plain(" ").block(body);
                catches.iter().for_each(|catch| self.scoped(|printer| printer.catch(catch)));
                if !finally.is_empty() || catches.is_empty() {
                    self.infix_keyword("finally").block(finally);
                }
            }
        }
    }

    fn conditional(&mut self, condition: &Expr, then: &[Statement], otherwise: &[Statement], is_first: bool) {
        self.comes_from(condition.at)
            .keyword("if")
            .plain(" (")
            .expression(condition, Binding::Any)
            .plain(") ");
        let size = match then {
            [Statement::Break(_) | Statement::Continue(_)] => Some(1),
            [Statement::Return(value)] if !self.is_void || value.args.is_empty() => Some(value.size()),
            _ => None,
        };
        if is_first && otherwise.is_empty() && size.is_some_and(|size| size + condition.size() <= SHORT_IF) {
            return self.statement(&then[0]);
        }
        self.block(then);
        match otherwise {
            [] => {}
            [Statement::If(condition, then, otherwise)] => {
                self.infix_keyword("else").conditional(condition, then, otherwise, false)
            }
            _ => _ = self.infix_keyword("else").block(otherwise),
        }
    }

    fn repeat(&mut self, repeat: &Repeat, body: &[Statement]) {
        match repeat {
            Repeat::Forever => self.keyword("while").plain(" (").keyword("true"),
            Repeat::While(condition) => {
                self.comes_from(condition.at).keyword("while").plain(" (").expression(condition, Binding::Any)
            }
            Repeat::DoWhile(condition) => {
                self.keyword("do").plain(" ").block(body).infix_keyword("while").comes_from(condition.at);
                self.plain("(").expression(condition, Binding::Any).plain(");");
                return;
            }
            Repeat::For { start, condition, step } => {
                if let Some(&Kind::Declare(counter)) = start.as_ref().map(|start| &start.kind) {
                    self.declare(
                        counter,
                        if matches!(step.args[0].op(), Op::Binary(_)) { &COUNTERS } else { &[] },
                    );
                }
                self.keyword("for").plain(" (");
                start.iter().for_each(|start| _ = self.effect(start));
                self.plain("; ")
                    .comes_from(condition.at)
                    .expression(condition, Binding::Any)
                    .plain("; ")
                    .effect(step)
            }
            Repeat::ForIn { item, items, awaits } => {
                let plural = self.describe(items).or_else(|| self.names.hints.get(&items.local()?).cloned());
                let singular = plural.as_deref().and_then(singular);
                self.declare(*item, &[singular.as_deref().unwrap_or("item")]);
                if *awaits {
                    self.keyword("await").plain(" ");
                }
                let word = self.declaring_word(self.locals[item.index()].assignments == 0);
                self.comes_from(items.at).keyword("for").plain(" (").keyword(word);
                self.plain(" ").local(*item).infix_keyword("in").expression(items, Binding::Any)
            }
        };
        self.plain(") ").block(body);
    }

    fn case(&mut self, case: &crate::source::Case) {
        for value in &case.values {
            self.new_line().keyword("case").plain(" ").expression(value, Binding::Any).plain(":");
        }
        if case.values.is_empty() {
            self.new_line().keyword("default").plain(":");
        }
        self.mark(Mark::Indent).statements(&case.body);
        if case.body.is_empty() {
            self.new_line().keyword("break").plain(";");
        }
        self.mark(Mark::Outdent);
    }

    fn catch(&mut self, catch: &Catch) {
        match catch.test.as_ref().map(|test| (test.op(), test)).zip(self.function()) {
            Some(((Op::IsClass(set), _), f)) => {
                let class = self
                    .analyzer
                    .classes_for(&f.class_sets[set as usize])
                    .and_then(|terms| terms.first().copied());
                class.into_iter().for_each(|(class, _)| _ = self.infix_keyword("on").class_name(class));
            }
            Some(((_, test), _)) => self.infix_keyword("on").type_operand(&test.args[1]),
            None => {}
        }
        self.declare(catch.exception, &["error"]);
        self.infix_keyword("catch").plain("(").local(catch.exception);
        if self.locals[catch.stack_trace.index()].reads > 0 {
            self.declare(catch.stack_trace, &["stackTrace"]);
            self.plain(", ").local(catch.stack_trace);
        }
        let outer = self.caught.replace(catch.exception);
        self.plain(") ").block(&catch.body);
        self.caught = outer;
    }
}

fn singular(plural: &str) -> Option<String> {
    match plural {
        "children" => Some("child".into()),
        _ if plural.ends_with("ss") || plural.len() < 4 => None,
        _ => plural
            .strip_suffix("ies")
            .map(|stem| format!("{stem}y"))
            .or(plural.strip_suffix('s').map(String::from)),
    }
}
