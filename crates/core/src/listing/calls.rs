//! Calls as the source would have them.

use super::constants::push_string_content;
use super::expressions::{Binding, Writer};
use super::{Link, SpanKind};
use crate::analysis::flow::{Argument, Arguments, Callee, Compound, Node, Value};
use crate::program::{ClassId, CodeId, NameSource, operator_arity};
use crate::scan::Stub;
use crate::snapshot::format::FunctionKind;
use crate::snapshot::slots::{Kind, class};

/// Of each literal part of a template.
const LONGEST_TEXT: usize = 400;

/// A member's name, and how to paint it.
struct MemberName<'a> {
    /// With the VM's prefix.
    name: &'a str,
    link: Link,
    inferred: bool,
}

impl Writer<'_> {
    /// With `constructs`, the call also stands for the allocation of its first argument.
    pub fn call(&mut self, index: usize, constructs: bool) {
        let (call, arguments, program) = (&self.body.calls[index], &self.flow.arguments[index], self.program);
        let at = call.at as usize;
        match (call.callee, &arguments.values[..]) {
            (Callee::Dart(id), _) => self.direct_call(id, arguments, constructs),
            (Callee::Virtual(offset), values) => match (&self.flow.members[index][..], values) {
                (&[member], [_, ..]) => {
                    let (link, inferred) = (
                        Link::VirtualCall(self.code.code.address_of(at)),
                        self.code.is_inferred(member, 1, offset),
                    );
                    self.member_call(MemberName { name: &member.name(program), link, inferred }, arguments);
                }
                _ => {
                    self.object(
                        values
                            .first()
                            .map(|first| first.value)
                            .or(self.body.receiver(call))
                            .unwrap_or_default(),
                        Binding::Postfix,
                    )
                    .plain(".");
                    self.code.write_members(self.out, at, offset, true);
                    self.arguments(arguments.type_arguments, values.get(1..).unwrap_or(&[]));
                }
            },
            (Callee::Dynamic(site), [_, ..]) => {
                self.member_call(
                    MemberName {
                        name: &self.code.dynamic_name(site),
                        link: Link::Object(site.0),
                        inferred: false,
                    },
                    arguments,
                );
            }
            (Callee::Closure, [closure, rest @ ..]) => {
                self.object(closure.value, Binding::Postfix).arguments(arguments.type_arguments, rest)
            }
            (Callee::Allocation(class), values) => {
                self.analyzer.write_class(self.out.keyword("new").plain(" "), class);
                self.class_type_arguments(Some(class), values.first().map(|first| first.value));
            }
            (Callee::Stub(stub, code), values) => self.stub_call(stub, code, values),
            (Callee::Runtime(offset), values) => {
                let name = program
                    .thread
                    .field_at(offset)
                    .map_or("", |field| field.name.trim_end_matches("_entry_point"));
                self.internal("runtime").plain(".").out.linked(
                    SpanKind::Function,
                    name,
                    Link::Thread(offset as u32),
                );
                self.arguments(None, values);
            }
            (Callee::Native, values) => self.internal("native").arguments(None, values),
            (_, values) => {
                let leaves_dart = self.body.noise.contains(&Some(crate::scan::Noise::ThreadState));
                self.internal(if leaves_dart { "ffi" } else { "call" })
                    .plain("(")
                    .object(call.target, Binding::Any)
                    .plain(")(…");
                // Only those on the stack and in floating-point registers are followed.
                values.iter().for_each(|known| {
                    _ = self.plain(", ").value(known.value, known.representation, Binding::Any)
                });
                self.plain(")");
            }
        }
    }

    fn stub_call(&mut self, stub: Stub, code: Option<CodeId>, values: &[Argument]) {
        let first = values.first().map(|first| first.value).unwrap_or_default();
        let new = |writer: &mut Self, class: &str| {
            _ = writer.keyword("new").plain(" ").out.push(SpanKind::Type, class)
        };
        match stub {
            Stub::Throw | Stub::Await => {
                _ = self
                    .keyword(if stub == Stub::Throw { "throw" } else { "await" })
                    .plain(" ")
                    .object(first, Binding::Prefix)
            }
            Stub::Rethrow => _ = self.keyword("rethrow"),
            Stub::Yield => _ = self.keyword("yield"),
            Stub::AllocateArray => {
                new(self, "_List");
                self.arguments(values.get(1).map(|second| second.value), &values[..values.len().min(1)]);
            }
            Stub::AllocateGrowableArray => {
                new(self, "_GrowableList");
                self.type_arguments(Some(first));
            }
            Stub::AllocateTypedData(element) => {
                new(self, &alloc::format!("{element}List"));
                self.arguments(None, values);
            }
            Stub::AllocateContext => {
                new(self, "Context");
                self.arguments(None, values);
            }
            Stub::AllocateRecord(_) => new(self, "_Record"),
            Stub::Ffi => _ = self.internal("ffi").plain("(…)"),
            _ => {
                code.into_iter().for_each(|id| self.analyzer.write_code(self.out, id));
                self.plain("(…)");
            }
        }
    }

    fn direct_call(&mut self, id: CodeId, arguments: &Arguments, constructs: bool) {
        let (program, name, values) = (self.program, self.program.code_name(id), &arguments.values[..]);
        let (link, inferred) = (Link::Function(program.range(id).address), name.inferred);
        let function = program.functions_of(id).first().copied().unwrap_or_default();
        if let (Some(parts), [only]) = (self.template_parts(&name.name, values), values) {
            return self.template(parts.unwrap_or(&[only.value]));
        }
        // A name that was given to the code itself is shown whole.
        let is_own_name = !function.is_null()
            && !program.renames().code.contains_key(&id)
            && name.source != NameSource::Symbols;
        match (program.function_kind(function), values) {
            (FunctionKind::Constructor, _) if !program.constructs_with_hidden_argument(function) => {
                self.analyzer.write_code(self.out, id);
                self.class_type_arguments(program.class_of_function(function), arguments.type_arguments);
                self.arguments(None, values);
            }
            (FunctionKind::Constructor, [first, rest @ ..]) if constructs || program.is_static(function) => {
                let generic = if constructs {
                    self.body
                        .call_of(first.value)
                        .and_then(|call| self.body.list(call.registers).first().copied())
                } else {
                    Some(first.value)
                };
                self.analyzer.write_code(self.out, id);
                self.class_type_arguments(program.class_of_function(function), generic);
                self.arguments(None, rest);
            }
            (FunctionKind::Constructor, [first, rest @ ..]) if is_own_name => {
                self.object(first.value, Binding::Postfix).plain(".");
                self.out
                    .linked(SpanKind::Function, name.name.trim_start_matches("new "), link)
                    .inferred_if(inferred);
                self.arguments(None, rest);
            }
            (_, [_, ..]) if is_own_name && program.has_receiver(function) => {
                let member = program.member_name(function);
                self.member_call(
                    MemberName { name: member.strip_prefix("dyn:").unwrap_or(&member), link, inferred },
                    arguments,
                );
            }
            (FunctionKind::Getter | FunctionKind::ImplicitStaticGetter, []) if is_own_name => {
                self.analyzer.write_code(self.out, id)
            }
            _ => {
                self.analyzer.write_code(self.out, id);
                self.arguments(arguments.type_arguments, values);
            }
        }
    }

    fn member_call(&mut self, member: MemberName, arguments: &Arguments) {
        let (values, name) = (&arguments.values[..], member.name);
        let paint = |writer: &mut Self, text: &str| {
            _ = writer.out.linked(SpanKind::Function, text, member.link).inferred_if(member.inferred)
        };
        let operand = |writer: &mut Self, at: usize, binding| {
            _ = writer.value(values[at].value, values[at].representation, binding)
        };
        match (name.split_once(':'), operator_arity(name).filter(|&arity| arity == values.len())) {
            (_, Some(1)) => {
                paint(self, name.trim_start_matches("unary"));
                operand(self, 0, Binding::Postfix);
            }
            (_, Some(arity)) if name.starts_with('[') => {
                operand(self, 0, Binding::Postfix);
                paint(self, "[");
                operand(self, 1, Binding::Any);
                self.plain("]");
                if arity == 3 {
                    operand(self.plain(" = "), 2, Binding::Any);
                }
            }
            (_, Some(_)) => {
                operand(self, 0, Binding::Prefix);
                paint(self.plain(" "), name);
                operand(self.plain(" "), 1, Binding::Prefix);
            }
            (prefixed, None) => {
                operand(self, 0, Binding::Postfix);
                paint(self.plain("."), prefixed.map_or(name, |(_, bare)| bare));
                match (prefixed, values.len()) {
                    (Some(("get", _)), _) => {}
                    (Some(("set", _)), 2) => operand(self.plain(" = "), 1, Binding::Any),
                    _ => self.arguments(arguments.type_arguments, &values[1..]),
                }
            }
        }
    }

    /// An instance's vector has those of its superclasses before the class's own.
    fn class_type_arguments(&mut self, class: Option<ClassId>, vector: Option<Value>) {
        let (program, heap) = (self.program, self.program.heap());
        let declared = class.map(|class| heap.get(program.class_object(class), class::TYPE_PARAMETERS));
        let own = program.type_parameter_names(declared.unwrap_or_default()).len();
        let constant = vector.and_then(|vector| match self.inlined(vector)? {
            Node::Compound(Compound::Instantiated, parts) => self.body.object(self.body.list(parts)[0]),
            _ => self.body.object(vector),
        });
        match constant.map(|id| heap.elements(id, Kind::TypeArguments)) {
            _ if own == 0 => {}
            Some(types) if types.len() > own => {
                let inherited = types.len() - own;
                self.plain("<")
                    .list(types.skip(inherited), |writer, id| writer.analyzer.write_type(writer.out, id))
                    .plain(">");
            }
            _ => self.type_arguments(vector),
        }
    }

    /// Nothing for null, which stands for all `dynamic`.
    fn type_arguments(&mut self, vector: Option<Value>) {
        let Some(vector) = vector.filter(|&vector| {
            vector != Value::UNKNOWN && self.body.object(vector).is_none_or(|id| !id.is_null())
        }) else {
            return;
        };
        let has_brackets =
            matches!(self.inlined(vector), Some(Node::Object(_) | Node::Compound(Compound::Instantiated, _)));
        self.plain(if has_brackets { "" } else { "<" })
            .object(vector, Binding::Postfix)
            .plain(if has_brackets { "" } else { ">" });
    }

    fn arguments(&mut self, type_arguments: Option<Value>, values: &[Argument]) {
        self.type_arguments(type_arguments);
        self.plain("(").list(values, |writer, argument| {
            if !argument.name.is_null() {
                writer.analyzer.write_identifier(writer.out, SpanKind::Argument, argument.name, None);
                writer.plain(": ");
            }
            writer.value(argument.value, argument.representation, Binding::Any);
        });
        self.plain(")");
    }

    /// For a call that interpolates a string, the parts of its list; none inside if it has just one.
    fn template_parts<'b>(&self, callee: &str, values: &[Argument]) -> Option<Option<&'b [Value]>>
    where
        Self: 'b,
    {
        match (callee.strip_prefix("_StringBase.")?, self.inlined(values.first()?.value)) {
            ("_interpolate", Some(Node::Compound(Compound::List, parts))) => {
                Some(Some(self.body.list(parts)))
            }
            ("_interpolateSingle", _) => Some(None),
            _ => None,
        }
    }

    fn template(&mut self, parts: &[Value]) {
        self.out.push(SpanKind::String, "\"");
        for &part in parts {
            match self
                .body
                .object(part)
                .filter(|&id| self.program.heap().kind(id) == Kind::String)
                .and_then(|id| Some((id, self.program.text(id)?)))
            {
                Some((id, text)) => {
                    _ = self.out.span(SpanKind::String, Some(Link::Object(id.0)), |out| {
                        push_string_content(out, text, LONGEST_TEXT);
                        out.push_str(if text.length() > LONGEST_TEXT { "…" } else { "" });
                    })
                }
                None => _ = self.plain("${").object(part, Binding::Any).plain("}"),
            }
        }
        self.out.push(SpanKind::String, "\"");
    }
}
