//! The first line of a function or a class.

use super::constants::{Detail, write_double, write_integer};
use super::{Link, Markup, SpanKind};
use crate::analysis::Analyzer;
use crate::infer::{Parameter, Parameters, Role};
use crate::ir::{Op, Representation};
use crate::program::{ClassId, CodeId, CodeRole, FunctionKind};
use crate::snapshot::slots::class;

impl Analyzer {
    /// `parameters` are given if they have been worked out already.
    pub(crate) fn write_signature(&self, out: &mut Markup, id: CodeId, parameters: Option<&Parameters>) {
        let program = &self.program;
        let function = program.functions_of(id).first().copied().unwrap_or_default();
        let kind = program.code_kind(id);
        if let Some(signature) = program.signature(function).filter(|_| kind != FunctionKind::Constructor) {
            self.write_type(out, signature.result);
            out.plain(" ");
        }
        self.write_code(out, id);
        if program.role(id) != CodeRole::Dart || self.isa.is_none() {
            return;
        }
        let worked_out = if parameters.is_none() { self.parameters(id) } else { Default::default() };
        let parameters = parameters.unwrap_or(&worked_out);
        let explicit =
            || parameters.list.iter().enumerate().filter(|(_, parameter)| parameter.role.is_written());
        if kind != FunctionKind::Getter || explicit().next().is_some() {
            let mut closing = "";
            out.plain("(").list(explicit(), |out, (index, parameter)| {
                if closing.is_empty() && parameter.role != Role::Required {
                    let brackets = if parameter.role == Role::Named { ["{", "}"] } else { ["[", "]"] };
                    closing = brackets[1];
                    out.plain(brackets[0]);
                }
                self.write_parameter(out, parameters, index);
            });
            out.plain(closing).plain(")");
        }
        if let Some(modifier) = program.modifier(function) {
            out.plain(" ").keyword(modifier);
        }
    }

    fn write_parameter(&self, out: &mut Markup, parameters: &Parameters, index: usize) {
        let parameter = &parameters.list[index];
        match parameter.representation {
            _ if self.program.is_type(parameter.r#type) => {
                self.write_type(out, parameter.r#type);
                out.plain(" ");
            }
            Representation::Raw => _ = out.push(SpanKind::Type, "int").plain(" "),
            Representation::Double => _ = out.push(SpanKind::Type, "double").plain(" "),
            _ => {}
        }
        self.write_parameter_name(out, &parameters.list, index);
        out.inferred_if(!parameters.exact);
        match parameter.default {
            Some(Op::Int(number)) => write_integer(out.plain(" = "), number),
            Some(Op::Double(bits)) => write_double(out.plain(" = "), f64::from_bits(bits)),
            Some(Op::Bool(holds)) => _ = out.plain(" = ").keyword(if holds { "true" } else { "false" }),
            Some(Op::Object(id)) => self.write_constant(out.plain(" = "), id, Detail::BRIEF),
            _ => {}
        }
    }

    pub(crate) fn write_parameter_name(&self, out: &mut Markup, list: &[Parameter], index: usize) {
        let (parameter, link) = (&list[index], Some(Link::Variable(index as u32)));
        match parameter.role {
            Role::This => _ = out.span(SpanKind::Keyword, link, |text| text.push_str("this")),
            Role::Closure => _ = out.span(SpanKind::Internal, link, |text| text.push_str("closure")),
            Role::TypeArguments => {
                _ = out.span(SpanKind::Internal, link, |text| text.push_str("typeArguments"))
            }
            // The compiler replaces the names that it need not keep with one placeholder.
            _ if self.program.text(parameter.name).is_some_and(|name| name != *"<optimized out>") => {
                self.write_identifier(out, SpanKind::Variable, parameter.name, link)
            }
            _ => _ = out.format(SpanKind::Variable, link, format_args!("arg{}", parameter.number)),
        }
    }

    /// `class A<T> extends B with C implements D`.
    pub(crate) fn write_class_declaration(&self, out: &mut Markup, id: ClassId) {
        let (program, heap) = (&self.program, self.program.heap());
        out.keyword(if program.is_concrete(id) { "class" } else { "abstract class" }).plain(" ");
        self.write_class(out, id);
        let parameters =
            program.type_parameter_names(heap.get(program.class_object(id), class::TYPE_PARAMETERS));
        if !parameters.is_empty() {
            out.plain("<")
                .list(parameters, |out, name| self.write_identifier(out, SpanKind::Type, name, None))
                .plain(">");
        }
        let (superclass, mixins) = program.declared_superclass(id);
        if let Some(superclass) = superclass.filter(|&above| program.superclass(above).is_some()) {
            self.write_class(out.plain(" ").keyword("extends").plain(" "), superclass);
        }
        if !mixins.is_empty() {
            out.plain(" ").keyword("with").plain(" ").list(mixins, |out, mixin| self.write_class(out, mixin));
        }
        if program.interfaces(id).next().is_some() {
            let interfaces = program.interfaces(id).take(crate::snapshot::limits::PARAMETERS);
            out.plain(" ")
                .keyword("implements")
                .plain(" ")
                .list(interfaces, |out, interface| self.write_type(out, interface));
        }
    }
}
