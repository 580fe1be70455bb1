//! The first line of a function or a class.

use super::{Markup, SpanKind};
use crate::analysis::Analyzer;
use crate::program::{ClassId, CodeId};
use crate::snapshot::slots::class;

impl Analyzer {
    pub(crate) fn write_signature(&self, out: &mut Markup, id: CodeId) {
        self.write_code(out, id);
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
            let interfaces = program.interfaces(id).take(crate::limits::PARAMETERS);
            out.plain(" ")
                .keyword("implements")
                .plain(" ")
                .list(interfaces, |out, interface| self.write_type(out, interface));
        }
    }
}
