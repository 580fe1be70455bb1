//! Values as Dart expressions.

use super::annotate::Annotated;
use super::constants::{Detail, write_double, write_integer, write_unboxed};
use super::{Link, Markup, SpanKind};
use crate::analysis::Analyzer;
use crate::analysis::flow::{Body, Compound, Flow, Known, Node, Representation, Statements, TAG, Value};
use crate::isa::{BinaryOp, Token, UnaryOp};
use crate::program::Program;
use crate::snapshot::slots::Kind;

/// A statement has no more nodes than this. Shared and cyclic values in hostile code end here too.
const MOST_NODES: u32 = 2000;
const DEEPEST: u32 = 48;

/// How tightly an expression binds, the loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    Any,
    Comparison,
    Bitwise,
    Sum,
    Product,
    Prefix,
    Postfix,
}

/// Writes one statement.
pub struct Writer<'a> {
    pub code: &'a Annotated<'a>,
    pub analyzer: &'a Analyzer,
    pub program: &'a Program,
    pub flow: &'a Flow<'a>,
    pub body: &'a Body,
    pub statements: &'a Statements,
    pub out: &'a mut Markup,
    nodes: u32,
    depth: u32,
}

impl<'a> Writer<'a> {
    pub fn new(
        code: &'a Annotated<'a>,
        flow: &'a Flow<'a>,
        statements: &'a Statements,
        out: &'a mut Markup,
    ) -> Writer<'a> {
        Writer {
            code,
            analyzer: code.analyzer,
            program: code.program,
            flow,
            body: &flow.body,
            statements,
            out,
            nodes: 0,
            depth: 0,
        }
    }

    pub fn plain(&mut self, text: &str) -> &mut Self {
        self.out.plain(text);
        self
    }

    pub fn keyword(&mut self, text: &str) -> &mut Self {
        self.out.keyword(text);
        self
    }

    pub fn internal(&mut self, text: &str) -> &mut Self {
        self.out.push(SpanKind::Internal, text);
        self
    }

    pub fn held(&self, value: Value) -> Representation {
        self.flow.representations.of(value)
    }

    /// The node of a value that is written out where it is used; none for one that has a variable.
    pub fn inlined(&self, value: Value) -> Option<Node> {
        self.statements.variable(value).is_none().then(|| self.body.node(value))
    }

    pub fn variable(&mut self, value: Value) -> &mut Self {
        let number = self.statements.variable(value).unwrap_or(0);
        self.out.span(SpanKind::Variable, Some(Link::Variable(value.0)), |text| {
            text.push('v');
            crate::text::digits::push_decimal(text, number, 1);
        });
        self
    }

    /// A reference to an object.
    pub fn object(&mut self, value: Value, binding: Binding) -> &mut Self {
        self.value(value, Representation::Tagged, binding)
    }

    /// `wanted` is how the use holds the value, which decides what a constant in it means.
    pub fn value(&mut self, value: Value, wanted: Representation, binding: Binding) -> &mut Self {
        if self.statements.variable(value).is_some() {
            self.variable(value)
        } else {
            self.expression(value, wanted, binding)
        }
    }

    /// What a value is computed from, whether or not it has a variable.
    pub fn expression(&mut self, value: Value, wanted: Representation, binding: Binding) -> &mut Self {
        self.guarded(|writer| writer.node(value, wanted, binding))
    }

    pub fn guarded(&mut self, write: impl FnOnce(&mut Self)) -> &mut Self {
        (self.nodes, self.depth) = (self.nodes + 1, self.depth + 1);
        if self.nodes > MOST_NODES || self.depth > DEEPEST {
            _ = self.plain("…")
        } else {
            write(self)
        }
        self.depth -= 1;
        self
    }

    /// Puts what `write` writes in parentheses, if it binds more loosely than its place needs.
    pub fn bound(&mut self, own: Binding, needed: Binding, write: impl FnOnce(&mut Self)) {
        self.plain(if own < needed { "(" } else { "" });
        write(self);
        self.plain(if own < needed { ")" } else { "" });
    }

    pub fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) -> &mut Self {
        for (index, item) in items.into_iter().enumerate() {
            if self.nodes > MOST_NODES {
                return self.plain(", …");
            }
            write(self.plain(if index > 0 { ", " } else { "" }), item);
        }
        self
    }

    fn node(&mut self, value: Value, wanted: Representation, binding: Binding) {
        use Representation::{Raw, Tagged};
        let link = Some(Link::Variable(value.0));
        match self.body.node(value) {
            Node::Int(bits) => self.bits(bits, wanted),
            Node::Double(bits) => write_double(self.out, f64::from_bits(bits)),
            Node::Object(id) => self.analyzer.write_constant(self.out, id, Detail::BRIEF),
            Node::Incoming(_) | Node::Unpacked(_) => match self.flow.parameters.of(value) {
                Some(parameter) => self.analyzer.write_parameter_name(self.out, parameter),
                None => {
                    _ = self
                        .out
                        .span(SpanKind::Variable, link, |text| text.push_str("argument"))
                        .inferred_if(true)
                }
            },
            Node::TypeArguments => _ = self.internal("typeArguments"),
            Node::Descriptor | Node::DescriptorField(_) => _ = self.internal("descriptor"),
            Node::Saved(offset) => {
                _ = self.out.format(
                    SpanKind::Variable,
                    link,
                    format_args!("saved_{:#x}", offset.unsigned_abs()),
                )
            }
            Node::Exception => _ = self.out.span(SpanKind::Variable, link, |text| text.push_str("exception")),
            Node::StackTrace => {
                _ = self.out.span(SpanKind::Variable, link, |text| text.push_str("stackTrace"))
            }
            Node::ThreadField(offset) => {
                _ = self.internal(self.program.thread.field_at(offset).map_or("thread", |field| &field.name))
            }
            Node::Static(id) => self.analyzer.write_static(self.out, id),
            Node::PoolSlot(offset) => {
                _ = self.out.format(
                    SpanKind::Internal,
                    Some(Link::Pool(offset)),
                    format_args!("pp_{offset:#x}"),
                )
            }
            Node::Load { .. } if self.flow.knowledge().is_captured_this(value) => _ = self.keyword("this"),
            // Fields are aligned, so this is a byte of some data, or the base is a raw pointer with no tag.
            Node::Load { base, offset, width } if offset < 0 || offset % 4 != 0 || width < 4 => {
                self.object(base, Binding::Postfix).memory(None, offset, width)
            }
            Node::Load { base, offset, .. } => self.field(base, offset, self.body.definition(value).block),
            Node::Element { base, index, shift, offset, width } => {
                self.element(base, index, shift, offset, width)
            }
            Node::ClassId { of, .. } => _ = self.object(of, Binding::Postfix).plain(".").internal("classId"),
            Node::Header(of) => _ = self.object(of, Binding::Postfix).plain(".").internal("header"),
            Node::Tag(of) if wanted != Tagged && self.held(value) == Raw => {
                self.infix(of, " * ", Binding::Product, binding, "2")
            }
            Node::Untag(of) if self.held(of) == Raw => self.infix(of, " >> ", Binding::Bitwise, binding, "1"),
            Node::Tag(of) => _ = self.value(of, Raw, binding),
            Node::Untag(of) => _ = self.object(of, binding),
            Node::High(of) => _ = self.internal("high").plain("(").value(of, Raw, Binding::Any).plain(")"),
            Node::Boxed(of) | Node::FloatResult(of) => _ = self.value(of, Raw, binding),
            Node::Binary { op, lhs, rhs } => self.binary(value, op, [lhs, rhs], wanted, binding),
            Node::Unary { op, of } => self.unary(op, of, binding),
            Node::Test { .. } => self.test(value, false, binding),
            Node::Select { test, then, otherwise } => {
                self.select(test, [then, otherwise], self.or_held(wanted, value), binding)
            }
            Node::Compound(kind, operands) => self.compound(kind, self.body.list(operands), binding),
            Node::Opaque => self.opaque(self.body.definition(value).at as usize),
            _ => _ = self.internal("?"),
        }
    }

    fn or_held(&self, wanted: Representation, value: Value) -> Representation {
        Some(self.held(value)).filter(|&held| held != Representation::Unknown).unwrap_or(wanted)
    }

    /// An even number whose use does not say whether it is tagged is left as the word that it is.
    pub fn bits(&mut self, bits: i64, wanted: Representation) {
        match wanted {
            Representation::Double if self.program.layout.word == 8 => {
                write_double(self.out, f64::from_bits(bits as u64))
            }
            Representation::Tagged if bits & 1 == 0 => {
                let is_narrow = self.program.layout.reference == 4;
                write_integer(self.out, if is_narrow { (bits as i32 >> 1).into() } else { bits >> 1 });
            }
            Representation::Unknown if bits & 1 == 0 && bits != 0 && bits.unsigned_abs() < 1 << 52 => {
                write_integer(self.internal("word").plain("(").out, bits);
                self.plain(")");
            }
            _ => write_unboxed(self.out, bits as u64),
        }
    }

    fn infix(&mut self, lhs: Value, operator: &str, own: Binding, needed: Binding, rhs: &str) {
        self.bound(own, needed, |writer| {
            _ = writer
                .value(lhs, Representation::Raw, Binding::Product)
                .plain(operator)
                .out
                .push(SpanKind::Number, rhs)
        });
    }

    /// An instruction that is not modelled stands for itself.
    fn opaque(&mut self, index: usize) {
        let (code, mut mnemonic) = (&self.code.code, alloc::string::String::new());
        let bytes = &self.program.instructions(code.id)[code.lifted.instructions[index].offset as usize..];
        let mut keep = |token: Token| {
            if let Token::Mnemonic(text) = token {
                mnemonic.push_str(text)
            }
        };
        self.analyzer
            .isa
            .into_iter()
            .for_each(|isa| _ = isa.write(bytes, 0, crate::isa::RegisterNames::Dart, &mut keep));
        self.out.format(
            SpanKind::Internal,
            Some(Link::Instruction(code.address_of(index))),
            format_args!("⟨{mnemonic}⟩"),
        );
    }

    fn binary(
        &mut self,
        value: Value,
        op: BinaryOp,
        [lhs, rhs]: [Value; 2],
        wanted: Representation,
        needed: Binding,
    ) {
        use BinaryOp::*;
        let (held, constant) = (self.or_held(wanted, value), self.body.int(rhs));
        if op == Xor && constant == Some(self.program.layout.bool_bit()) && held != Representation::Raw {
            return self.truth(lhs, true, needed);
        }
        let negated = constant.filter(|&number| op == Add && number < 0).and_then(i64::checked_neg);
        let (operator, own) = match op {
            Add if negated.is_some() => (" - ", Binding::Sum),
            Add | Carry | FloatAdd => (" + ", Binding::Sum),
            Sub | FloatSub => (" - ", Binding::Sum),
            Mul | FloatMul => (" * ", Binding::Product),
            FloatDiv => (" / ", Binding::Product),
            FloatMin | FloatMax => {
                self.out.push(SpanKind::Function, if op == FloatMin { "min" } else { "max" });
                self.plain("(").list([lhs, rhs], |writer, part| {
                    _ = writer.value(part, Representation::Double, Binding::Any)
                });
                self.plain(")");
                return;
            }
            Div => (" ~/ ", Binding::Product),
            Rem => (" % ", Binding::Product),
            And => (" & ", Binding::Bitwise),
            Or => (" | ", Binding::Bitwise),
            Xor => (" ^ ", Binding::Bitwise),
            Shl => (" << ", Binding::Bitwise),
            Sar => (" >> ", Binding::Bitwise),
            Shr => (" >>> ", Binding::Bitwise),
        };
        let operands = if matches!(op, Add | Sub | And | Or | Xor) && held != Representation::Unknown {
            held
        } else {
            Representation::Raw
        };
        // Shifting a tagged integer right untags it on the way.
        let untags = op == Sar && self.held(lhs) == Representation::Tagged;
        let (left, right) = match own {
            Binding::Sum => (Binding::Sum, Binding::Product),
            Binding::Product => (Binding::Product, Binding::Prefix),
            _ => (Binding::Prefix, Binding::Prefix),
        };
        self.bound(own, needed, |writer| {
            writer.value(lhs, operands, left).plain(operator);
            match negated.or(constant.filter(|_| untags).map(|shift| shift.wrapping_sub(1))) {
                Some(number) => writer.bits(number, operands),
                None => _ = writer.value(rhs, operands, right),
            }
        });
    }

    fn unary(&mut self, op: UnaryOp, of: Value, needed: Binding) {
        let method = match op {
            UnaryOp::Neg | UnaryOp::FloatNeg | UnaryOp::Not => {
                let sign = if op == UnaryOp::Not { "~" } else { "-" };
                return self.bound(Binding::Prefix, needed, |writer| {
                    _ = writer.plain(sign).value(of, Representation::Raw, Binding::Postfix)
                });
            }
            UnaryOp::FloatSqrt => {
                self.plain("sqrt(").value(of, Representation::Raw, Binding::Any).plain(")");
                return;
            }
            UnaryOp::SignExtend(bits) => alloc::format!(".toSigned({bits})"),
            UnaryOp::ZeroExtend(bits) => alloc::format!(".toUnsigned({bits})"),
            UnaryOp::FloatAbs => ".abs()".into(),
            UnaryOp::IntToFloat | UnaryOp::FloatResize => ".toDouble()".into(),
            UnaryOp::FloatToInt => ".toInt()".into(),
        };
        self.value(of, Representation::Raw, Binding::Postfix).plain(&method);
    }

    fn compound(&mut self, kind: Compound, parts: &[Value], needed: Binding) {
        let (program, heap) = (self.program, self.program.heap());
        match (kind, parts) {
            (Compound::List, _) => {
                _ = self
                    .plain("[")
                    .list(parts, |writer, &part| _ = writer.object(part, Binding::Any))
                    .plain("]")
            }
            (Compound::Record, [shape, fields @ ..]) => {
                let names = self
                    .body
                    .int(*shape)
                    .map(|tagged| program.record_shape(tagged >> 1).1)
                    .unwrap_or_default();
                let positional = fields.len().saturating_sub(heap.tail(names, Kind::Array).len());
                self.plain("(").list(fields.iter().enumerate(), |writer, (index, &field)| {
                    if let Some(named) = index.checked_sub(positional) {
                        writer.analyzer.write_identifier(
                            writer.out,
                            SpanKind::Argument,
                            heap.element(names, Kind::Array, named),
                            None,
                        );
                        writer.plain(": ");
                    }
                    writer.object(field, Binding::Any);
                });
                self.plain(")");
            }
            (Compound::CodeUnit, &[string, index]) => {
                self.object(string, Binding::Postfix).plain(".codeUnitAt(");
                self.value(index, Representation::Raw, Binding::Any).plain(")");
            }
            (Compound::Closure, &[function, context]) => {
                self.internal("closure").plain("(").object(function, Binding::Any);
                if context != Value::UNKNOWN && self.body.object(context).is_none_or(|id| !id.is_null()) {
                    self.plain(", ").object(context, Binding::Any);
                }
                self.plain(")");
            }
            (Compound::Is, &[value, r#type]) => self.bound(Binding::Comparison, needed, |writer| {
                writer
                    .object(value, Binding::Sum)
                    .plain(" ")
                    .keyword("is")
                    .plain(" ")
                    .object(r#type, Binding::Postfix);
            }),
            (_, parts) => _ = self.list(parts, |writer, &part| _ = writer.object(part, needed)),
        }
    }

    /// Whether a value is a growable list, whose elements are in an array behind it.
    fn is_growable(&self, list: Value, block: u32) -> bool {
        self.body.lengths.binary_search(&(list, self.program.layout.list_length())).is_ok()
            || self.flow.knowledge().builtin(list, block) == Some("GrowableObjectArray")
    }

    /// The list that the source indexes, for the array that the code does.
    fn list_behind(&self, array: Value) -> Option<Value> {
        match self.inlined(array)? {
            Node::Load { base, offset, .. }
                if offset == self.program.layout.list_data()
                    && self.is_growable(base, self.body.definition(array).block) =>
            {
                Some(base)
            }
            _ => None,
        }
    }

    fn field(&mut self, base: Value, offset: i32, block: u32) {
        let (layout, knowledge) = (self.program.layout, self.flow.knowledge());
        let class = knowledge.class_of(base, block).map(Known::class);
        let builtin = class.and_then(|class| self.program.predefined_name(class));
        let position = |first: i32| (offset >= first).then(|| (offset - first) / layout.reference);
        let list =
            self.list_behind(base).or(matches!(builtin, Some("Array" | "ImmutableArray")).then_some(base));
        if let Some((list, index)) = list.zip(position(layout.list_data())) {
            write_integer(self.object(list, Binding::Postfix).plain("[").out, index.into());
            self.plain("]");
            return;
        }
        let name = class.and_then(|class| knowledge.builtin_field(base, class, offset));
        let is_own_closure = self
            .flow
            .parameters
            .of(base)
            .is_some_and(|parameter| parameter.role == crate::analysis::flow::Role::Closure);
        match (name, builtin) {
            (Some("value"), _) => {
                self.object(base, Binding::Postfix);
                return;
            }
            (Some(name @ ("context" | "receiver")), _) if is_own_closure => {
                self.out.linked(SpanKind::Variable, name, Link::Variable(base.0));
                return;
            }
            _ => self.object(base, Binding::Postfix).plain("."),
        };
        match (name, builtin, position(layout.context_variables()), position(layout.record_fields())) {
            (Some(name), ..) => _ = self.out.push(SpanKind::Field, name),
            (_, Some("Context"), Some(index), _) => {
                _ = self.out.format(SpanKind::Field, None, format_args!("var{index}"))
            }
            (_, Some("Record"), _, Some(index)) => {
                _ = self.out.format(SpanKind::Field, None, format_args!("${}", index + 1))
            }
            _ if class.is_none_or(|class| offset >= self.program.fields_end(class))
                && self.body.lengths.binary_search(&(base, offset)).is_ok() =>
            {
                self.out.push(SpanKind::Field, "length");
            }
            _ => self.analyzer.write_field(self.out, class, offset),
        }
    }

    fn element(&mut self, base: Value, index: Value, shift: u8, offset: i32, width: u8) {
        let layout = self.program.layout;
        // Typed data outside the heap is reached through a raw pointer, which has no tag to take off.
        let starts_at_first =
            [layout.list_data(), layout.typed_data(), layout.string_data(), TAG].contains(&offset);
        let held = match (1u32 << shift.min(8), u32::from(width)) {
            (scale, width) if scale == width => Some(Representation::Raw),
            (scale, width) if 2 * scale == width => Some(Representation::Tagged),
            _ => None,
        };
        self.object(self.list_behind(base).unwrap_or(base), Binding::Postfix);
        if let Some(held) = held.filter(|_| starts_at_first) {
            self.plain("[").value(index, held, Binding::Any).plain("]");
        } else {
            self.memory(Some((index, shift)), offset, width);
        }
    }

    /// `.at32(i * 4 + 0x1c)`. The offset is the instruction's own, which is right whether or not the base is tagged.
    fn memory(&mut self, index: Option<(Value, u8)>, untagged_offset: i32, width: u8) {
        let offset = untagged_offset.wrapping_sub(TAG);
        self.plain(".").out.format(SpanKind::Internal, None, format_args!("at{}", 8 * u32::from(width)));
        self.plain("(");
        if let Some((index, shift)) = index {
            self.value(index, Representation::Raw, Binding::Product);
            self.out.plain(" * ").format(SpanKind::Number, None, format_args!("{}", 1u32 << shift.min(8)));
            self.plain(if offset < 0 { " - " } else { " + " });
        } else if offset < 0 {
            self.plain("-");
        }
        self.out.format(SpanKind::Number, None, format_args!("{:#x}", offset.unsigned_abs())).plain(")");
    }
}
