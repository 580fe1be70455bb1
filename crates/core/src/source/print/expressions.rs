//! Expressions other than calls and operators.

use alloc::format;
use alloc::string::String;

use super::operators::{binary_form, with_positive_constant};
use super::{Binding, Mark, Printer};
use crate::ir::{Allocation, Binary, Check, Op, TYPED_LISTS};
use crate::isa::{RegisterNames, Token};
use crate::listing::constants::{write_double, write_integer};
use crate::listing::{Link, SpanKind};
use crate::source::{Expr, Kind};

impl Printer<'_> {
    pub fn expression(&mut self, value: &Expr, needed: Binding) -> &mut Self {
        let args = &value.args[..];
        match (&value.kind, args) {
            (Kind::Op(_), _) if self.getter(value, needed) => {}
            (Kind::Op(op), _) => self.operation(*op, value, needed),
            (Kind::Local(local), _) => _ = self.local(*local),
            (Kind::Assign(local) | Kind::Declare(local), [new]) => {
                let is_old = |old: &Expr| old.local() == Some(*local);
                self.assignment(|printer| _ = printer.local(*local), &is_old, new, needed);
            }
            (Kind::And, _) => self.chain("&&", Binding::And, args, needed),
            (Kind::Or, _) => self.chain("||", Binding::Or, args, needed),
            (Kind::IfNull, _) => self.chain("??", Binding::IfNull, args, needed),
            (Kind::NullAware, [receiver, rest]) => {
                self.bound(if assigns(rest) { Binding::Any } else { Binding::Prefix }, needed, |printer| {
                    printer.expression(receiver, Binding::Postfix).expression(rest, Binding::Any);
                })
            }
            (Kind::Closure(body), _) => self.bound(Binding::Any, needed, |printer| printer.closure(body)),
            (Kind::TearOff(function), _) => self.tear_off(*function, args.first()),
            (Kind::Spelt(spelling), _) => self.spelt(spelling, args, needed),
            _ => {}
        }
        self
    }

    pub(super) fn arguments<'e>(&mut self, values: impl IntoIterator<Item = &'e Expr>) -> &mut Self {
        self.bracketed(["(", ")"], values, |printer, value| _ = printer.expression(value, Binding::Any))
    }

    /// Writes a receiver and the dot after it, or nothing for a `this` that Dart implies.
    pub fn select(&mut self, receiver: &Expr, name: &str) -> &mut Self {
        match receiver.kind {
            Kind::Hole => self.plain("?."),
            Kind::Op(Op::This)
                if self.is_dart() && self.names.receiver.is_none() && !self.is_hidden(name) =>
            {
                self
            }
            Kind::Op(Op::Int(_) | Op::Double(_)) => {
                self.plain("(").expression(receiver, Binding::Any).plain(").")
            }
            _ => self.expression(receiver, Binding::Postfix).plain("."),
        }
    }

    /// `receiver[index]`, with `bracket` to write the first one.
    pub(super) fn indexed(&mut self, receiver: &Expr, index: &Expr, bracket: impl FnOnce(&mut Self)) {
        match receiver.kind {
            Kind::Hole => self.plain("?"),
            _ if self.swatch(receiver) => self,
            _ => self.expression(receiver, Binding::Postfix),
        };
        bracket(self);
        self.expression(index, Binding::Any).plain("]");
    }

    fn chain(&mut self, operator: &str, own: Binding, parts: &[Expr], needed: Binding) {
        // `a || b && c` is easier to read with parentheses.
        let inner = if own == Binding::IfNull { Binding::Or } else { Binding::Equality };
        self.bound(own, needed, |printer| {
            printer.mark(Mark::Open(4));
            for (position, part) in parts.iter().enumerate() {
                if position > 0 {
                    printer.plain(" ").plain(operator).mark(Mark::Break).plain(" ");
                }
                let continues = own == Binding::IfNull && matches!(part.kind, Kind::IfNull);
                printer.expression(part, if continues { Binding::Conditional } else { inner });
            }
            printer.mark(Mark::Close);
        });
    }

    /// `place = new`, or its compound form if `is_old` finds the place's old value at the start of the new one.
    pub(super) fn assignment(
        &mut self,
        place: impl FnOnce(&mut Self),
        is_old: &dyn Fn(&Expr) -> bool,
        new: &Expr,
        needed: Binding,
    ) {
        let compound = match (&new.kind, &new.args[..]) {
            _ if !self.is_dart() => None,
            (Kind::IfNull, [old, rest]) if is_old(old) => Some(("??", rest, None)),
            (Kind::Op(Op::Binary(op)), [old, rest]) if is_old(old) => {
                let (op, constant) = with_positive_constant(*op, rest);
                binary_form(op).ok().map(|(operator, _)| {
                    (operator, rest, constant.filter(|_| matches!(op, Binary::Add | Binary::Sub)))
                })
            }
            _ => None,
        };
        self.bound(Binding::Any, needed, |printer| {
            place(printer);
            match compound {
                // As a value, `x++` would be the old one.
                Some((operator, _, Some(1))) if needed == Binding::Statement => {
                    _ = printer.plain(operator).plain(operator)
                }
                Some((operator, _, Some(number))) => {
                    write_integer(&mut printer.plain(" ").plain(operator).plain("= ").page.text, number)
                }
                Some((operator, rest, None)) => {
                    _ = printer.plain(" ").plain(operator).plain("= ").expression(rest, Binding::Any)
                }
                None => _ = printer.plain(" = ").expression(new, Binding::Any),
            }
        });
    }

    fn number(
        &mut self,
        is_negative: bool,
        needed: Binding,
        write: impl FnOnce(&mut crate::listing::Markup),
    ) {
        self.bound(if is_negative { Binding::Prefix } else { Binding::Postfix }, needed, |printer| {
            write(&mut printer.page.text)
        });
    }

    fn operation(&mut self, op: Op, value: &Expr, needed: Binding) {
        let (args, at) = (&value.args[..], value.at);
        if op.effect() >= crate::ir::Effect::Throws || matches!(op, Op::New(_)) {
            self.comes_from(at);
        }
        match (op, args) {
            (Op::Int(number), _) => self.number(number < 0, needed, |out| write_integer(out, number)),
            (Op::Double(bits), _) => {
                self.number((bits as i64) < 0, needed, |out| write_double(out, f64::from_bits(bits)))
            }
            (Op::Word(bits), _) => _ = self.helper("word").arguments([&Expr::leaf(Op::Int(bits), at)]),
            (Op::Null, _) => _ = self.keyword("null"),
            (Op::Bool(holds), _) => _ = self.keyword(if holds { "true" } else { "false" }),
            (Op::Object(id) | Op::Instantiated(id), _) => self.constant(id, needed),
            (Op::TypeParameter { .. }, _) => self.type_operand(value),
            (Op::This, _) => match self.names.receiver {
                Some(name) => _ = self.name(SpanKind::Variable, name, None, false),
                None => {
                    _ = self.page.text.span(
                        SpanKind::Keyword,
                        Some(Link::Variable(0)).filter(|_| self.style != crate::source::Style::Dart),
                        |text| text.push_str("this"),
                    )
                }
            },
            (Op::Binary(op), [lhs, rhs]) => self.binary(op, [lhs, rhs], needed),
            (Op::Unary(op), [of]) => self.unary(op, of, needed),
            (Op::Compare(comparison), [lhs, rhs]) => self.comparison(comparison, [lhs, rhs], needed),
            (Op::CompareDoubles(outcomes), [lhs, rhs]) => {
                self.double_comparison(outcomes, [lhs, rhs], needed)
            }
            (Op::Not, [of]) if matches!(of.op(), Op::IsClass(_) | Op::IsType) => self.test(of, true, needed),
            (Op::Not, [of]) if self.inequality(of, needed) => {}
            (Op::Not, [of]) => self.prefix("!", of, needed),
            (Op::IsClass(_) | Op::IsType, _) => self.test(value, false, needed),
            (Op::Select, [condition, then, otherwise]) => {
                self.bound(Binding::Conditional, needed, |printer| {
                    printer
                        .mark(Mark::Open(4))
                        .expression(condition, Binding::IfNull)
                        .mark(Mark::Break)
                        .plain(" ? ");
                    // A parser takes the `?` of `a?[i]` for the start of another choice.
                    match then.any(&mut |part| matches!(part.kind, Kind::NullAware) && has_index(part)) {
                        true => printer.plain("(").expression(then, Binding::Any).plain(")"),
                        false => printer.expression(then, Binding::IfNull),
                    };
                    printer.mark(Mark::Break).plain(" : ");
                    printer.expression(otherwise, Binding::Conditional).mark(Mark::Close);
                })
            }
            (Op::Check(Check::NotNull), [checked]) if checked.op() != Op::Null => {
                _ = self.expression(checked, Binding::Postfix).plain("!")
            }
            (Op::Check(check), _) => {
                _ = self
                    .helper("failed")
                    .plain("(")
                    .quoted(if let Check::Implied(noise) = check { noise.name() } else { "null check" })
                    .plain(")")
            }
            (Op::Cast, [cast, r#type]) if self.is_type(r#type) => {
                self.bound(Binding::Any, needed, |printer| {
                    printer.expression(cast, Binding::Sum).infix_keyword("as").type_operand(r#type)
                })
            }
            (Op::Await, [awaited]) => self.bound(Binding::Prefix, needed, |printer| {
                _ = printer.keyword("await").plain(" ").expression(awaited, Binding::Prefix)
            }),
            (Op::Yield | Op::YieldAll, [yielded]) => {
                _ = self
                    .keyword(if op == Op::Yield { "yield" } else { "yield*" })
                    .plain(" ")
                    .expression(yielded, Binding::Any)
            }
            (Op::Call(index), _) => self.call(index as usize, value, needed),
            (Op::Builtin(builtin), _) => self.builtin(builtin, args, needed),
            (
                Op::New(_)
                | Op::List { .. }
                | Op::Map { .. }
                | Op::Set { .. }
                | Op::Record(_)
                | Op::Interpolate,
                _,
            ) => self.literal(op, args, needed),
            (Op::Allocate(allocation), _) => self.allocation(allocation, args),
            (Op::Closure(function), _) => {
                self.helper("closure").plain("(").function_reference(function);
                args.iter()
                    .filter(|context| !matches!(context.op(), Op::Null | Op::Unknown))
                    .for_each(|context| _ = self.plain(", ").expression(context, Binding::Any));
                self.plain(")");
            }
            _ => self.access(op, value, needed),
        }
    }

    /// Reads and writes of memory.
    fn access(&mut self, op: Op, value: &Expr, needed: Binding) {
        let args = &value.args[..];
        match (op, args) {
            (Op::RecordField(index), [record]) => {
                _ = self.expression(record, Binding::Postfix).plain(if index == 0 { ".$1" } else { ".$2" })
            }
            (Op::Field { class, offset }, [object]) => {
                _ = self.select(object, &self.field_label(class, offset).0).field_name(class, offset)
            }
            (Op::Index(_), [list, index]) => self.indexed(list, index, |printer| _ = printer.plain("[")),
            (Op::Length | Op::StringLength, [of]) => {
                _ = self.select(of, "length").name(SpanKind::Field, "length", None, false)
            }
            (Op::CodeUnit, [string, index]) => {
                self.method(string, "codeUnitAt", core::slice::from_ref(index))
            }
            (Op::Character, _) => {
                _ = self
                    .name(SpanKind::Type, "String", None, false)
                    .plain(".")
                    .name(SpanKind::Function, "fromCharCode", None, false)
                    .arguments(args)
            }
            (Op::Static { id, .. }, _) => _ = self.static_name(id),
            (Op::PoolSlot(offset), _) => {
                _ = self.name(SpanKind::Internal, &format!("pp_{offset:#x}"), Some(Link::Pool(offset)), false)
            }
            (Op::Captured(slot), [context]) => {
                _ = self.select(context, "").name(SpanKind::Field, &format!("var{slot}"), None, false)
            }
            (Op::Load(access), _) => self.memory(access, args),
            (Op::Bytes { element, is_byte_data }, _) => self.bytes("get", element, is_byte_data, args),
            (Op::SetBytes { element, is_byte_data }, _) => self.bytes("set", element, is_byte_data, args),
            (Op::CopyBytes, _) => _ = self.helper("copyBytes").arguments(args),
            (
                Op::SetField { .. }
                | Op::SetIndex(_)
                | Op::SetStatic(_)
                | Op::SetPoolSlot(_)
                | Op::SetCaptured(_)
                | Op::Store(_),
                [parts @ .., new],
            ) => {
                let read = match op {
                    Op::SetField { class, offset } => Op::Field { class, offset },
                    Op::SetIndex(element) => Op::Index(element),
                    Op::SetStatic(id) => Op::Static { id, lazy: false },
                    Op::SetPoolSlot(offset) => Op::PoolSlot(offset),
                    Op::SetCaptured(slot) => Op::Captured(slot),
                    Op::Store(access) if !self.is_dart() => Op::Load(access),
                    _ => return self.store(op, parts, new),
                };
                let place = Expr::new(Kind::Op(read), parts.to_vec(), value.at);
                // A place can stand for its own old value only if finding it does nothing.
                let is_plain =
                    parts.iter().all(|part| part.args.is_empty() && !matches!(part.kind, Kind::Hole));
                self.assignment(
                    |printer| printer.access(read, &place, Binding::Postfix),
                    &|old| is_plain && old.same(&place),
                    new,
                    needed,
                );
            }
            _ => self.machine(op, value),
        }
    }

    /// What only the VM or the processor knows of.
    fn machine(&mut self, op: Op, value: &Expr) {
        let name = match op {
            Op::Incoming(_) | Op::Unpacked(_) => {
                self.helper("argument").page.text.inferred_if(true);
                return;
            }
            Op::Opaque => return self.opaque(value.at as usize),
            Op::ThreadField(offset) => {
                self.program.thread.field_at(offset).map_or("thread", |field| &field.name)
            }
            Op::Descriptor | Op::DescriptorField(_) => "descriptor",
            Op::TypeArguments => "typeArguments",
            Op::OwnContext => "context",
            Op::OuterContext => "outer",
            Op::SuspendState => "suspendState",
            Op::Header => "header",
            Op::ClassId { .. } => "classId",
            Op::Cast => "cast",
            Op::Yield => "suspend",
            Op::Frame { .. } => "stack",
            _ if self.is_dart() => "unknown",
            _ => "?",
        };
        self.helper(name);
        if !value.args.is_empty() {
            self.arguments(&value.args);
        }
    }

    /// An instruction that is not modelled stands for itself.
    fn opaque(&mut self, index: usize) {
        let (Some(within), Some(isa), mut mnemonic) = (self.within, self.analyzer.isa, String::new()) else {
            return;
        };
        let code = within.code;
        let bytes = &self.program.instructions(code.id)[code.lifted.instructions[index].offset as usize..];
        isa.write(bytes, 0, RegisterNames::Dart, &mut |token| {
            if let Token::Mnemonic(text) = token {
                mnemonic.push_str(text)
            }
        });
        match self.is_dart() {
            true => {
                _ = self
                    .comes_from(index as u32)
                    .helper("instruction")
                    .plain("(")
                    .quoted(&mnemonic)
                    .plain(")")
            }
            false => {
                _ = self.page.text.linked(
                    SpanKind::Internal,
                    &format!("⟨{mnemonic}⟩"),
                    Link::Instruction(code.address_of(index)),
                )
            }
        }
    }

    /// A string of the product's own, which needs no escapes.
    pub fn quoted(&mut self, text: &str) -> &mut Self {
        let quote = self.quote();
        self.page.text.span(SpanKind::String, None, |out| out.extend([quote, text, quote]));
        self
    }

    fn is_type(&self, value: &Expr) -> bool {
        match value.op() {
            Op::Object(id) | Op::Instantiated(id) => {
                self.program.is_type(id)
                    && self.program.heap().kind(id) != crate::snapshot::slots::Kind::VoidType
            }
            op => matches!(op, Op::TypeParameter { .. }),
        }
    }

    pub(super) fn type_operand(&mut self, r#type: &Expr) {
        match r#type.op() {
            Op::Object(id) | Op::Instantiated(id) => _ = self.type_name(id),
            Op::TypeParameter { of_function, index } => {
                _ = self.name(
                    SpanKind::Type,
                    &format!("{}{index}", if of_function { 'Y' } else { 'X' }),
                    None,
                    false,
                )
            }
            _ => {}
        }
    }

    fn test(&mut self, test: &Expr, negated: bool, needed: Binding) {
        match (test.op(), &test.args[..], self.function()) {
            (Op::IsClass(set), [value], Some(f)) => {
                self.class_test(&f.class_sets[set as usize], value, negated, needed)
            }
            (_, [value, r#type], _) if self.is_type(r#type) => {
                self.type_test(value, negated, needed, |printer| printer.type_operand(r#type))
            }
            (_, args, _) => self.bound(Binding::Prefix, needed, |printer| {
                _ = printer.plain(if negated { "!" } else { "" }).helper("isType").arguments(args)
            }),
        }
    }

    fn allocation(&mut self, allocation: Allocation, args: &[Expr]) {
        let new = |printer: &mut Self, class: &str| {
            if !printer.is_dart() {
                printer.keyword("new").plain(" ");
            }
            printer.name(SpanKind::Type, class, None, false);
        };
        let types = match args.last().map(Expr::op) {
            Some(Op::Instantiated(id)) => id,
            _ => Default::default(),
        };
        match allocation {
            Allocation::Array => {
                new(self, if self.is_dart() { "List" } else { "_List" });
                self.type_arguments(types, None);
                match self.is_dart() {
                    true => self
                        .plain(".")
                        .name(SpanKind::Function, "filled", None, false)
                        .arguments([&args[0], &Expr::leaf(Op::Null, 0)]),
                    false => self.arguments(&args[..1]),
                };
            }
            Allocation::TypedData(kind) => {
                new(self, &format!("{}List", TYPED_LISTS[usize::from(kind)]));
                self.arguments(args);
            }
            Allocation::Context(size) => {
                new(self, "Context");
                self.arguments(
                    [&Expr::leaf(Op::Int(size.into()), 0)]
                        .into_iter()
                        .chain(args.iter().filter(|outer| outer.op() != Op::Null)),
                );
            }
            Allocation::ContextCopy => _ = self.helper("copyVariables").arguments(args),
            Allocation::Instance(class) => {
                _ = self
                    .helper("allocate")
                    .plain("<")
                    .class_name(class)
                    .type_arguments(types, Some(class))
                    .plain(">()")
            }
            Allocation::Record(_) | Allocation::Fresh => _ = self.helper("allocate").plain("()"),
        }
    }
}

/// Whether a chain of selectors ends in an assignment.
fn assigns(value: &Expr) -> bool {
    matches!(value.op(), Op::SetField { .. } | Op::SetIndex(_))
}

/// Whether the selector right after the `?` of a null-aware expression can be an index.
fn has_index(value: &Expr) -> bool {
    value.any(&mut |part| part.args.len() > 1 && matches!(part.args[0].kind, Kind::Hole))
}
