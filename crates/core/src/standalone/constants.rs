//! Constants and static fields. Each that is no literal is a top-level variable, so it keeps its identity.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec;
use alloc::vec::Vec;

use super::calls::Arguments;
use super::classes::collection;
use super::hosts::{declared_fields, is_sdk};
use super::syntax::{NOWHERE, call, int, list, name, null, quoted};
use super::{Takeout, Wanted, names, sdk};
use crate::ir::Op;
use crate::program::{ClassId, FieldValue, StaticId};
use crate::snapshot::ObjectId;
use crate::snapshot::slots::{Kind, closure, field, instance, record};
use crate::source::{Expr, elements};

/// Hostile constants could be chained without end.
const MOST_CONSTANTS: usize = 200_000;

impl Takeout<'_> {
    pub(super) fn constant_operand(&mut self, constant: Op) -> Expr {
        match constant {
            Op::Object(id) | Op::Instantiated(id) => self.constant(id),
            _ if self.analyzer.is_literal(constant) => Expr::leaf(constant, NOWHERE),
            _ => self.gap("a number that may or may not be tagged"),
        }
    }

    pub(super) fn constant(&mut self, id: ObjectId) -> Expr {
        let (program, heap) = (self.program, self.program.heap());
        match heap.kind(id) {
            _ if id.is_null() => return null(),
            Kind::Integer => return int(heap.integer(id).unwrap_or_default()),
            _ if self.analyzer.is_literal(Op::Object(id)) => return Expr::leaf(Op::Object(id), NOWHERE),
            // Null stands for type arguments that are all `dynamic`.
            Kind::TypeArguments => return null(),
            Kind::Sentinel => return name("$uninitialized"),
            _ if program.is_type(id) => return call("$type", vec![name(quoted(&program.type_name(id)))]),
            _ if self.constants.len() >= MOST_CONSTANTS => {
                return self.gap("a constant past the limit of their number");
            }
            _ => {}
        }
        if !self.constants.contains_key(&id) {
            let value = program.class_of_object(id).zip(program.enum_name(id));
            let wish = value.map_or_else(
                || format!("const_{}", id.0),
                |(class, value)| format!("{}_{value}", program.class_name(class)),
            );
            let own = self.names.fresh(&wish);
            self.constants.insert(id, own.clone());
            self.wanted.push_back((Wanted::Constant(id), own));
        }
        name(&self.constants[&id])
    }

    pub(super) fn declare_constant(&mut self, id: ObjectId, own: &str) {
        let (program, heap) = (self.program, self.program.heap());
        let parts: Vec<_> = elements(program, id).iter().map(|&part| self.constant(ObjectId(part))).collect();
        let value = match heap.kind(id) {
            Kind::Array => collection("$constantList", parts),
            Kind::GrowableArray => list(parts),
            Kind::Set => collection("$constantSet", parts),
            Kind::Map => collection("$constantMap", parts),
            Kind::Record => {
                let by_shape = program.record_names(heap.number(id, record::NAMES_INDEX));
                self.record(heap.get(id, record::NAMES).non_null().unwrap_or(by_shape), parts)
            }
            Kind::Instance => self.constant_instance(id, ClassId(heap.number(id, instance::CLASS_ID))),
            Kind::TypedData => self.typed_list(id),
            Kind::Closure => self.closure_of(heap.get(id, closure::FUNCTION), null()),
            kind => self.gap(&format!("one of the VM's objects ({kind:?})")),
        };
        self.text
            .variables
            .push(self.analyzer.untyped_declaration(&format!("final dynamic {own} = "), &value).to_string());
    }

    /// A raw number stays as its bits. Code that reads it as a double says so, with `$double`.
    fn constant_instance(&mut self, id: ObjectId, class: ClassId) -> Expr {
        let mut fields = Vec::new();
        for offset in declared_fields(self.program, class) {
            fields.extend(self.program.field_value(id, offset).map(|value| match value {
                FieldValue::Object(object) => (offset, self.constant(object)),
                FieldValue::Unboxed(bits) => (offset, int(bits as i64)),
            }));
        }
        self.instance(class, fields)
    }

    fn typed_list(&mut self, id: ObjectId) -> Expr {
        let Some((element, bytes)) = self.program.typed_data(id) else {
            return self.gap("a damaged typed list");
        };
        let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        call("$typedList", vec![name(quoted(element.name)), name(quoted(&hex))])
    }

    pub(super) fn static_field(&mut self, id: StaticId) -> Expr {
        let (program, key) = (self.program, (id.index, id.shared));
        if !self.statics.contains_key(&key) {
            let (owner, field) = self.static_names(id);
            let class = program.static_field(id).and_then(|object| program.class_of_field(object));
            let library = class.and_then(|class| program.library_of(class)).map(|it| program.library_url(it));
            let owner = if owner.is_empty() {
                names::library_word(library.as_deref().unwrap_or("static"))
            } else {
                &owner
            };
            let own = self.names.fresh(&format!("{owner}_{}", names::public(&field)));
            self.statics.insert(key, own.clone());
            self.wanted.push_back((Wanted::Static(id), own));
        }
        name(&self.statics[&key])
    }

    /// The names of a static's class, which is empty at the top level, and of itself.
    fn static_names(&self, id: StaticId) -> (String, String) {
        let program = self.program;
        let Some(object) = program.static_field(id) else { return (String::new(), format!("{}", id.index)) };
        let class = program.class_of_field(object).filter(|&class| !program.is_top_level(class));
        let field = program.identifier(program.heap().get(object, field::NAME));
        (class.map(|class| program.class_name(class).into_owned()).unwrap_or_default(), field.into_owned())
    }

    /// Dart gives a top-level variable its first value when it is first read, as the app does.
    pub(super) fn declare_static(&mut self, id: StaticId, own: &str) {
        let (program, object) = (self.program, self.program.static_field(id));
        let (class, (owner, field)) =
            (object.and_then(|it| program.class_of_field(it)), self.static_names(id));
        let of_host = class
            .filter(|&class| is_sdk(program, class))
            .and_then(|_| self.sdk.entries(&owner, &field).pop());
        let library = class.and_then(|class| program.library_of(class)).map(|it| program.library_url(it));
        let initializer =
            object.and_then(|object| program.code_of(program.heap().get(object, field::INITIALIZER)));
        let value = match (
            of_host,
            library.filter(|url| sdk::is_outside(url)),
            initializer,
            program.initial_value(id),
        ) {
            (Some(entry), ..) => name(entry.body),
            (_, Some(url), ..) => self.gap(&format!("{field} of {url}")),
            (_, _, Some(code), _) => self.call_of(code, Arguments::default(), None),
            (.., Some(first)) => self.constant(first),
            _ => self.gap("its first value"),
        };
        self.text
            .variables
            .push(self.analyzer.untyped_declaration(&format!("dynamic {own} = "), &value).to_string());
    }
}
