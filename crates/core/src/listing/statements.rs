//! Statements, and what is said about them.

use super::expressions::{Binding, Writer};
use super::{Link, SpanKind};
use crate::analysis::flow::{
    Action, Callee, Jump, Known, Node, Representation, Statement, StatementKind, Value,
};

/// A switch lists this many of its cases.
const MOST_CASES: usize = 256;

impl Writer<'_> {
    pub fn statement(&mut self, statement: &Statement) {
        if statement.guard != Value::UNKNOWN {
            self.keyword("if").plain(" (").test(statement.guard, false, Binding::Any);
            self.plain(") ");
        }
        match &statement.kind {
            StatementKind::Let(value) => {
                _ = self.variable(*value).plain(" = ").expression(
                    *value,
                    Representation::Unknown,
                    Binding::Any,
                )
            }
            StatementKind::Effect(action) => self.action(*action),
            StatementKind::Construct(index) => {
                let object = self.flow.arguments[*index as usize].values[0].value;
                self.variable(object).plain(" = ").call(*index as usize, true);
            }
            StatementKind::Jump(jump) => self.jump(jump),
            StatementKind::If { test, negated, then } => {
                self.keyword("if").plain(" (").test(*test, *negated, Binding::Any);
                let is_block = !then.assignments.is_empty();
                self.plain(if is_block { ") { " } else { ") " }).jump(then);
                self.plain(if is_block { " }" } else { "" });
            }
            StatementKind::Switch { index, cases } => {
                self.keyword("switch")
                    .plain(" (")
                    .value(*index, Representation::Unknown, Binding::Any)
                    .plain(") { ");
                let mut first = 0;
                self.list(cases.chunk_by(|one, other| one == other).take(MOST_CASES), |writer, run| {
                    writer.out.format(SpanKind::Number, None, format_args!("{first}"));
                    first += run.len();
                    if run.len() > 1 {
                        writer.out.plain("…").format(SpanKind::Number, None, format_args!("{}", first - 1));
                    }
                    writer.plain(": ").label(run[0]);
                });
                self.plain(if first < cases.len() { ", … }" } else { " }" });
            }
        }
    }

    fn label(&mut self, block: u32) {
        let first = self.body.graph.block(block).instructions.start;
        self.code.write_label(self.out, self.code.code.lifted.instructions[first].offset);
    }

    fn jump(&mut self, jump: &Jump) {
        let value = |writer: &mut Self, &(phi, value): &(Value, Value)| {
            _ = writer.value(value, writer.held(phi), Binding::Any)
        };
        if jump.parallel {
            self.plain("(").list(&jump.assignments, |writer, &(phi, _)| _ = writer.variable(phi));
            self.plain(") = (").list(&jump.assignments, value).plain(")");
        } else {
            for (position, assignment) in jump.assignments.iter().enumerate() {
                value(
                    self.plain(if position > 0 { "; " } else { "" }).variable(assignment.0).plain(" = "),
                    assignment,
                );
            }
        }
        if let Some(block) = jump.to {
            self.plain(if jump.assignments.is_empty() { "" } else { "; " })
                .keyword("goto")
                .plain(" ")
                .label(block);
        }
    }

    fn action(&mut self, action: Action) {
        match action {
            Action::Call(index) => {
                let result = self.statements.holder_of(self.body.calls[index as usize].result);
                if self.statements.variable(result).is_some() {
                    self.variable(result).plain(" = ");
                }
                self.call(index as usize, false);
            }
            Action::Store { target, value } => {
                let held = self.held_in(target);
                self.expression(target, Representation::Unknown, Binding::Any).plain(" = ").value(
                    value,
                    held,
                    Binding::Any,
                );
            }
            Action::SetStatic { id, value } => {
                self.analyzer.write_static(self.out, id);
                self.plain(" = ").object(value, Binding::Any);
            }
            Action::Cast { value, r#type } => {
                _ = self
                    .object(value, Binding::Sum)
                    .plain(" ")
                    .keyword("as")
                    .plain(" ")
                    .object(r#type, Binding::Postfix)
            }
            Action::Return(value) => {
                self.keyword("return");
                if value != Value::UNKNOWN {
                    let held = self.analyzer.summary(self.body.code).result;
                    self.plain(" ").value(value, held, Binding::Any);
                }
            }
            Action::Nothing => {}
        }
    }

    /// How the place that a store writes holds its value.
    fn held_in(&self, target: Value) -> Representation {
        let Node::Element { base, width, .. } = self.body.node(target) else { return self.held(target) };
        let class =
            self.flow.knowledge().class_of(base, self.body.definition(target).block).map(Known::class);
        if class.is_some_and(|class| self.program.predefined_name(class) == Some("Array"))
            && i32::from(width) == self.program.layout.reference
        {
            Representation::Tagged
        } else {
            self.held(target)
        }
    }

    pub fn comment(&mut self, statement: &Statement) {
        let (code, program, at) = (self.code, self.program, statement.at as usize);
        let call = match statement.kind {
            StatementKind::Effect(Action::Call(index)) | StatementKind::Construct(index) => {
                self.body.calls.get(index as usize)
            }
            _ => None,
        };
        match call.map(|call| call.callee) {
            Some(Callee::Dart(id)) => {
                let functions = program.functions_of(id);
                let shows_only_member = |&function: &_| {
                    program.has_receiver(function)
                        && program.code_kind(id) != crate::FunctionKind::Constructor
                };
                if functions.first().is_some_and(shows_only_member) {
                    self.analyzer.write_code(self.out, id);
                }
                if functions.len() > 1 {
                    self.out
                        .separate(" ")
                        .plain(&alloc::format!("code shared with {} more", functions.len() - 1));
                }
            }
            Some(Callee::Virtual(offset)) => {
                code.write_implementation_count(self.out.plain("virtual"), at, offset)
            }
            Some(Callee::Dynamic(_)) => _ = self.plain("dynamic"),
            _ => {}
        }
        let mut frames = code.source.frames_ending_at(code.code.end_of(at)).filter(|_| {
            call.is_some_and(|call| !call.callee.allocates())
                || matches!(statement.kind, StatementKind::Effect(Action::Cast { .. }))
        });
        if let (Some(innermost), Some(_)) = (frames.next(), frames.next()) {
            let name = program.frame_name(innermost.function).unwrap_or("a dropped function".into());
            self.out.separate(", ").plain("inlined from ").linked(
                SpanKind::Function,
                &name,
                Link::Source(code.code.address_of(at)),
            );
        }
        code.write_user_comment(self.out, at);
    }
}
