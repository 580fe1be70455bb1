//! The framework's objects, as the calls of constructors that made them.
//!
//! ```text
//! Padding(field_0xc: child, field_0x10: const EdgeInsets(8.0, 8.0, 8.0, 8.0))
//!     →      Padding(padding: const EdgeInsets.all(8.0), child: child)
//! ```

use alloc::vec::Vec;

use super::print::{Binding, Printer};
use super::{Expr, Kind};
use crate::collections::Order;
use crate::infer::framework::{Argument, Construction, Held, NamedConstant};
use crate::ir::{Call, Callee, Effect, Function, Op, Shape};
use crate::listing::constants::{write_double, write_integer, write_unboxed};
use crate::listing::{Link, SpanKind};
use crate::program::ClassId;
use crate::snapshot::ObjectId;

/// The expressions that a [`Held`] stands for by its index.
struct Operands<'e> {
    locals: &'e [super::Local],
    f: &'e Function,
    all: Vec<&'e Expr>,
    /// For each object that may be made by the outer constructor: its index, and the end of those of its parts.
    inner: Vec<(usize, usize)>,
}

impl<'e> Operands<'e> {
    fn effect(&self, index: usize) -> Effect {
        self.all[index].effect(self.locals)
    }

    /// A variable that is read twice is one value.
    fn index_of(&mut self, value: &'e Expr) -> usize {
        let known = self.all.iter().position(|other| {
            core::ptr::eq(*other, value)
                || value.args.is_empty() && value.local().is_some() && other.same(value)
        });
        known.unwrap_or_else(|| {
            self.all.push(value);
            self.all.len() - 1
        })
    }

    fn class_of(&self, value: &Expr) -> Option<ClassId> {
        let vm = &self.f.vm;
        match value.kind {
            Kind::Closure(_) | Kind::TearOff(_) | Kind::Op(Op::Closure(_)) => Some(vm.closure),
            Kind::Op(Op::New(shape)) => Some(self.f.shapes[shape as usize].class),
            Kind::Op(Op::Call(index)) => {
                Some(&self.f.calls[index as usize]).filter(|call| call.constructs)?.initializes
            }
            Kind::Op(Op::List { .. }) => Some(vm.growable_array),
            Kind::Op(Op::Interpolate) => Some(vm.one_byte_string),
            _ => None,
        }
    }
}

/// The index of the expression that a value is or is a part of.
fn index_in(held: &Held) -> Option<usize> {
    if let Held::Opaque { index, .. } | Held::Allocated { index, .. } = *held { Some(index) } else { None }
}

impl Printer<'_> {
    fn slots<'e>(
        &self,
        operands: &mut Operands<'e>,
        shape: &Shape,
        values: &'e [Expr],
        is_outer: bool,
    ) -> Vec<(i32, Held)> {
        let mut held = |offset, value: &'e Expr| match (value.op(), self.analyzer.held_for(value.op())) {
            (Op::Int(bits) | Op::Word(bits), _) if self.program.is_unboxed(shape.class, offset) => {
                Held::Bits(bits as u64)
            }
            (_, Some(constant)) => constant,
            (Op::New(inner), _)
                if is_outer && self.may_be_inner(operands.f.shapes[inner as usize].class, value) =>
            {
                let known = operands.all.len();
                let (index, inner) = (operands.index_of(value), &operands.f.shapes[inner as usize]);
                let slots = self.slots(operands, inner, &value.args, false);
                operands.inner.extend((index == known).then_some((index, operands.all.len())));
                Held::Allocated { index, class: inner.class, slots }
            }
            _ => Held::Opaque { index: operands.index_of(value), class: operands.class_of(value) },
        };
        shape.stores(values).map(|(offset, value)| (offset, held(offset, value))).collect()
    }

    /// Whether an object is of the kind that a constructor makes of its own arguments, as `BorderRadius.circular`
    /// makes a `Radius`, and `ListView.builder` a delegate.
    fn may_be_inner(&self, class: ClassId, object: &Expr) -> bool {
        let is_small = object.args.iter().all(|arg| arg.args.is_empty());
        self.program.counterpart(class).is_some_and(|class| is_small || class.name.ends_with("Delegate"))
    }

    /// False if the table has no call for it, or none that keeps the effects of its values.
    pub(super) fn constructed(&mut self, shape: &Shape, values: &[Expr], needed: Binding) -> bool {
        let Some(within) = self.within.filter(|_| self.program.counterpart(shape.class).is_some()) else {
            return false;
        };
        let mut operands = Operands {
            locals: self.locals,
            f: &within.analysis.function,
            all: Vec::new(),
            inner: Vec::new(),
        };
        let slots = self.slots(&mut operands, shape, values, true);
        let Some(mut call) = self.analyzer.construction(shape.class, &slots, false) else { return false };
        if !keeps_effects(&call, &operands) {
            // A named argument can stand anywhere, so the order of the stores may do.
            let is_positional = |argument: &Argument| argument.label.is_none();
            let positional: Vec<_> =
                call.arguments.iter().filter(|it| is_positional(it)).map(|it| it.value.clone()).collect();
            call.arguments.order_by_key(|argument| argument.value.as_ref().and_then(index_in));
            let is_in_order =
                call.arguments.iter().filter(|it| is_positional(it)).map(|it| &it.value).eq(&positional);
            if !is_in_order || !keeps_effects(&call, &operands) {
                return false;
            }
        }
        let leftovers = core::mem::take(&mut call.leftovers);
        let own = if leftovers.is_empty() { Binding::Postfix } else { Binding::Any };
        self.bound(own, needed, |printer| {
            if !printer.is_dart() {
                printer.keyword("new").plain(" ");
            }
            printer.class_name(shape.class).type_arguments(shape.types, Some(shape.class));
            printer.constructor_call(call, &operands.all, false);
            for (offset, name, value) in leftovers {
                let link = printer.field_label(Some(shape.class), offset).1;
                match name.filter(|_| !printer.analyzer.field_name(Some(shape.class), offset).named) {
                    Some(name) => printer.plain("..").name(SpanKind::Field, name, link, true),
                    None => printer.plain("..").field_name(Some(shape.class), offset),
                };
                printer.plain(" = ").held(&value, &operands.all, false, Binding::Conditional);
            }
        });
        true
    }

    /// What follows the class's name.
    pub(super) fn constructor_call(&mut self, call: Construction, operands: &[&Expr], is_const: bool) {
        if !call.constructor.is_empty() {
            self.plain(".").name(SpanKind::Function, call.constructor, None, true);
        }
        self.bracketed(["(", ")"], call.arguments, |printer, argument| {
            printer.label(argument.label);
            match argument.value {
                Some(Held::Integer(color)) if argument.is_color => {
                    _ = printer.page.text.format(SpanKind::Number, None, format_args!("{color:#010x}"))
                }
                Some(value) => printer.held(&value, operands, is_const, Binding::Any),
                None => _ = printer.helper("unknown"),
            }
        });
    }

    fn label(&mut self, label: Option<&str>) -> &mut Self {
        match label {
            Some(label) => self.name(SpanKind::Argument, label, None, true).plain(": "),
            None => self,
        }
    }

    fn held(&mut self, value: &Held, operands: &[&Expr], is_const: bool, needed: Binding) {
        match *value {
            Held::Constant(id) if is_const => self.constant_part(id, true, needed),
            Held::Constant(id) => self.constant(id, needed),
            Held::Integer(value) => write_integer(&mut self.page.text, value),
            Held::Double(value) => write_double(&mut self.page.text, value),
            Held::Bits(bits) => write_unboxed(&mut self.page.text, bits),
            Held::Opaque { index, .. } | Held::Allocated { index, .. } => {
                _ = self.expression(operands[index], needed)
            }
        }
    }

    pub(super) fn named_constant(&mut self, named: NamedConstant, id: ObjectId) {
        let link = Some(Link::Object(id.0));
        self.import(self.program.class_for(named.holder));
        self.name(SpanKind::Type, named.holder.name, link, false).plain(".").name(
            SpanKind::Field,
            &named.name,
            link,
            false,
        );
    }

    /// The arguments of a direct call of the framework. False if the table adds nothing to them.
    pub(super) fn labelled_arguments(&mut self, call: &Call, args: &[Expr]) -> bool {
        let Callee::Dart(callee) = call.callee else { return false };
        let positional = args.len().saturating_sub(call.names.len());
        let Some(known) = self.analyzer.call_labels(callee).filter(|known| known.labels.len() == positional)
        else {
            return false;
        };
        if known.moved.is_empty() && known.labels.iter().all(Option::is_none) {
            return false;
        }
        // Each is an argument by its index, or else a constant that was moved into the callee.
        let mut parts: Vec<_> = (0..args.len()).map(Ok).collect();
        for moved @ (label, position, _) in &known.moved {
            parts.insert(if label.is_some() { parts.len() } else { parts.len().min(*position) }, Err(moved));
        }
        self.bracketed(["(", ")"], parts, |printer, part| match part {
            Ok(index) if index < positional => {
                _ = printer.label(known.labels[index]).expression(&args[index], Binding::Any)
            }
            Ok(index) => {
                let name = call.names[index + call.names.len() - args.len()];
                printer
                    .string_name(SpanKind::Argument, name)
                    .plain(": ")
                    .expression(&args[index], Binding::Any);
            }
            Err((label, _, value)) => printer.label(*label).held(value, &[], false, Binding::Any),
        });
        true
    }
}

/// Whether the call evaluates once, and in their order, all the values for which that matters.
fn keeps_effects(call: &Construction, operands: &Operands) -> bool {
    let values =
        call.arguments.iter().filter_map(|it| it.value.as_ref()).chain(call.leftovers.iter().map(|it| &it.2));
    let written: Vec<_> = values.filter_map(index_in).collect();
    let mut effects: Vec<_> = (0..operands.all.len()).map(|index| operands.effect(index)).collect();
    // An inner object's effects are counted once: with it where it is written, and else with its parts.
    for &(object, end) in &operands.inner {
        match written.contains(&object) {
            true if !written.iter().any(|part| (object + 1..end).contains(part)) => {
                effects[object + 1..end].fill(Effect::None)
            }
            true => {}
            false => effects[object] = Effect::Allocates,
        }
    }
    let is_split = |&(object, end): &(usize, usize)| {
        written.contains(&object) && (object + 1..end).any(|part| effects[part] > Effect::None)
    };
    if operands.inner.iter().any(is_split) {
        return false;
    }
    let is_once = |index: usize| match written.iter().filter(|&&other| other == index).count() {
        // An empty collection that a constructor makes for itself.
        0 => {
            effects[index] <= Effect::Reads
                || matches!(operands.all[index].op(), Op::Map { .. } | Op::Set { .. })
                    && operands.all[index].args.is_empty()
        }
        1 => true,
        _ => effects[index] == Effect::None,
    };
    let conflict =
        |one: Effect, other: Effect| one.min(other) >= Effect::Reads && one.max(other) >= Effect::Throws;
    let is_in_order = |at: usize| {
        written[at + 1..]
            .iter()
            .all(|&later| later >= written[at] || !conflict(effects[later], effects[written[at]]))
    };
    (0..effects.len()).all(is_once) && (0..written.len()).all(is_in_order)
}
