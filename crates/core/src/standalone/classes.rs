//! The classes that have instances.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::calls::Arguments;
use super::dispatch::{Form, form_of, plain_form};
use super::fields::field_name;
use super::hosts::{declared_fields, is_sdk};
use super::syntax::{call, list, name, null, quoted, spelt};
use super::{Takeout, names};
use crate::ir::TYPED_LISTS;
use crate::program::{ClassId, CodeId, operator_arity};
use crate::snapshot::ObjectId;
use crate::snapshot::format::FunctionKind;
use crate::snapshot::slots::field;
use crate::source::print::identifier;
use crate::source::{Expr, Spelling};

/// A method that is a target is a member of this many of the classes that inherit it.
const MOST_HEIRS: usize = 16;

/// The SDK's types that a class can have in the file too, so that the host's code takes its instances. Each has
/// the clause that says so, and the members that the host calls. Of those with `with`, the first one counts.
const INTERFACES: [(&str, &str, &str); 22] = [
    ("List", "with $collection.ListMixin", "length length= [] []= add"),
    ("Set", "with $collection.SetMixin", "length iterator contains add remove"),
    ("Map", "with $collection.MapMixin", "length keys [] []= containsKey remove clear"),
    ("Iterable", "with Iterable", "iterator length"),
    ("Iterator", "implements Iterator", "moveNext current"),
    ("Comparable", "implements Comparable", "compareTo"),
    ("Exception", "implements Exception", ""),
    ("FormatException", "implements FormatException", ""),
    ("Error", "implements Error", ""),
    ("ArgumentError", "implements ArgumentError", ""),
    ("RangeError", "implements RangeError", ""),
    ("IndexError", "implements IndexError", ""),
    ("StateError", "implements StateError", ""),
    ("TypeError", "implements TypeError", ""),
    ("UnsupportedError", "implements UnsupportedError", ""),
    ("UnimplementedError", "implements UnimplementedError", ""),
    ("ConcurrentModificationError", "implements ConcurrentModificationError", ""),
    ("NoSuchMethodError", "implements NoSuchMethodError", ""),
    ("StackTrace", "implements StackTrace", ""),
    ("Uri", "implements Uri", ""),
    ("DateTime", "implements DateTime", "compareTo"),
    ("Duration", "implements Duration", "compareTo"),
];

pub struct Class {
    name: String,
    interfaces: Vec<(&'static str, &'static str, &'static str)>,
    /// The members that were looked for, by their bare names, each with its declaration if the class has it.
    members: BTreeMap<String, Option<String>>,
    /// The initialisers of its late fields, by offset.
    late: BTreeMap<i32, String>,
}

pub fn host_interfaces() -> impl Iterator<Item = &'static str> {
    INTERFACES.iter().map(|row| row.0)
}

impl Takeout<'_> {
    /// The name of a class, which the file then declares.
    fn class(&mut self, id: ClassId) -> String {
        if let Some(class) = self.classes.get(&id) {
            return class.name.clone();
        }
        let program = self.program;
        let above = program.supertypes(id).into_iter().filter(|&above| is_sdk(program, above));
        let above: Vec<_> = above.map(|above| program.class_name(above)).collect();
        let mut interfaces: Vec<_> =
            INTERFACES.into_iter().filter(|row| above.iter().any(|name| name == row.0)).collect();
        let mut mixins = 0;
        interfaces.retain(|row| !row.1.starts_with("with") || core::mem::replace(&mut mixins, 1) == 0);
        // These are comparable already, with a type argument of their own.
        if interfaces.iter().any(|row| ["DateTime", "Duration"].contains(&row.0)) {
            interfaces.retain(|row| row.0 != "Comparable");
        }
        let name = self.names.fresh(&program.class_name(id));
        self.classes.insert(
            id,
            Class { name: name.clone(), interfaces, members: BTreeMap::new(), late: BTreeMap::new() },
        );
        for offset in declared_fields(program, id) {
            let object =
                program.declaring_class(id, offset).and_then(|owner| program.instance_field(owner, offset));
            if let Some(code) =
                object.and_then(|object| program.code_of(program.heap().get(object, field::INITIALIZER)))
            {
                let value = self.call_of(code, Arguments::of(vec![super::syntax::name("this")]), None);
                let text = self.spell(&value);
                self.classes.entry(id).and_modify(|class| _ = class.late.insert(offset, text));
            }
        }
        name
    }

    /// A new object with these fields.
    pub(super) fn instance(&mut self, id: ClassId, mut fields: Vec<(i32, Expr)>) -> Expr {
        let (program, vm) = (self.program, self.analyzer.vm);
        let (class_name, offsets) = (program.class_name(id), declared_fields(program, id));
        let mut take = |offset: i32| {
            fields.iter_mut().rfind(|field| field.0 == offset).map_or_else(null, |field| field.1.take())
        };
        if id == vm.growable_array {
            return call("$growable", vec![take(vm.layout.list_data()), take(vm.layout.list_length())]);
        }
        if program.predefined_name(id) == Some("ByteBuffer") {
            return call("$bufferOf", vec![take(vm.layout.field(0))]);
        }
        if let Some(kind) = program.predefined_name(id).and_then(|name| name.strip_suffix("View")) {
            let (layout, element) =
                (vm.layout, kind.trim_start_matches("TypedData").trim_end_matches("Array"));
            let parts =
                [layout.typed_data(), layout.typed_data() + layout.reference, layout.typed_data_length()]
                    .map(take);
            return match TYPED_LISTS.contains(&element) || element == "ByteData" {
                true => call("$viewOf", [name(quoted(element))].into_iter().chain(parts).collect()),
                false => self.gap(&format!("an instance of {class_name}")),
            };
        }
        let host = self.hosts.iter().find(|host| host.class == id).map(|host| host.family);
        let entries = if is_sdk(program, id) {
            self.sdk.entries(host.unwrap_or(&class_name), "allocate")
        } else {
            Vec::new()
        };
        match entries
            .iter()
            .find(|entry| entry.parameters.is_empty() || entry.parameters.len() == offsets.len())
        {
            Some(entry) => {
                let values = offsets.into_iter().take(entry.parameters.len()).map(take).collect();
                call(self.stand_in(entry, entry.parameters.join(", "), None), values)
            }
            None if host.is_some() => self.gap(&format!("an instance of {class_name}")),
            None => {
                let own: BTreeSet<_> = self.parts_of(id).map(|(offset, _)| offset).collect();
                let mut seen = BTreeSet::new();
                fields.retain(|(offset, value)| {
                    value.op() != crate::ir::Op::Null && own.contains(offset) && seen.insert(*offset)
                });
                let labels = fields.iter().map(|field| field_name(field.0)).collect();
                spelt(
                    Spelling::New(self.class(id), labels),
                    fields.into_iter().map(|field| field.1).collect(),
                )
            }
        }
    }

    /// The offsets that code can use in an instance, each with whether it is the upper half of a number.
    fn parts_of(&self, id: ClassId) -> impl Iterator<Item = (i32, bool)> {
        let program = self.program;
        let offsets: BTreeSet<_> =
            program.field_offsets(id).chain(program.type_arguments_offset(id)).collect();
        let is_wide = |offset: i32| {
            program.layout.word == 4 && program.is_unboxed(id, offset) && !offsets.contains(&(offset + 4))
        };
        let parts = offsets
            .iter()
            .flat_map(|&offset| [Some((offset, false)), is_wide(offset).then_some((offset + 4, true))]);
        parts.flatten().collect::<Vec<_>>().into_iter()
    }

    /// Declares a class that is a target, with the methods that it inherits from outside the SDK.
    pub(super) fn expose_class(&mut self, id: ClassId) {
        let program = self.program;
        if !program.is_concrete(id) || self.hosts.iter().any(|host| host.class == id) {
            return;
        }
        self.class(id);
        for above in program.ancestry(id).skip(1).filter(|&above| !is_sdk(program, above)) {
            for &code in program.members_of(above) {
                let own = program
                    .functions_of(code)
                    .iter()
                    .filter(|&&it| program.class_of_function(it) == Some(above));
                own.for_each(|&function| self.expose_method(id, function));
            }
        }
    }

    /// Makes a target that is a method, a static member or a constructor a member of its classes too.
    pub(super) fn expose_member(&mut self, code: CodeId) {
        let program = self.program;
        let Some(&function) = program.functions_of(code).first().filter(|&&it| !program.is_closure(it))
        else {
            return;
        };
        let Some(owner) = program.class_of_function(function).filter(|&class| !program.is_top_level(class))
        else {
            return;
        };
        if program.function_kind(function) != FunctionKind::Constructor && program.has_receiver(function) {
            let heirs =
                program.heirs([owner].into_iter()).into_iter().filter(|&heir| program.is_concrete(heir));
            let heirs: Vec<_> = heirs
                .filter(|&heir| self.hosts.iter().all(|host| host.class != heir))
                .take(MOST_HEIRS)
                .collect();
            return heirs.into_iter().for_each(|heir| self.expose_method(heir, function));
        }
        if self.hosts.iter().any(|host| host.class == owner) {
            return;
        }
        let member = names::public(
            &names::split(&program.function_name(function)).1.replace("new.", "").replace("new", "create"),
        );
        let first = match (program.has_receiver(function), program.constructs_with_hidden_argument(function))
        {
            (true, _) => Some(self.instance(owner, Vec::new())),
            (_, hidden) => hidden.then(null),
        };
        let signature = self.signature(code, first.iter().count());
        let call = self.call_of(code, first.into_iter().fold(signature.passed, Arguments::after), None);
        let text = format!("static dynamic {member}({}) => {};", signature.declaration, self.spell(&call));
        // An instance member of the host or of another target could have the name.
        if self.class(owner) != member
            && plain_form(&member).is_none()
            && self.classes[&owner].interfaces.is_empty()
        {
            self.classes
                .entry(owner)
                .and_modify(|class| _ = class.members.entry(member).or_insert(Some(text)));
        }
    }

    fn expose_method(&mut self, class: ClassId, function: ObjectId) {
        let program = self.program;
        if program.has_receiver(function)
            && matches!(
                program.function_kind(function),
                FunctionKind::Regular | FunctionKind::Getter | FunctionKind::Setter
            )
        {
            self.class(class);
            self.add_member(class, &program.member_name(function), true);
        }
    }

    /// Gives each class the members that are called by name. True if any is new.
    pub(super) fn extend_classes(&mut self) -> bool {
        let (called, mut grew) = (self.dispatch.called.clone(), false);
        for id in self.classes.keys().copied().collect::<Vec<_>>() {
            let for_host = self.classes[&id].interfaces.iter().flat_map(|row| row.2.split_whitespace());
            let for_host: Vec<_> = for_host.chain(["toString", "==", "hashCode"]).collect();
            for member in for_host.into_iter().chain(called.iter().map(String::as_str)) {
                grew |= self.add_member(id, member, false);
            }
        }
        grew
    }

    /// `member` has the VM's prefix, unless it has a plain form. A target loses its underscore.
    fn add_member(&mut self, id: ClassId, member: &str, is_target: bool) -> bool {
        let bare = names::bare(member);
        let shown = if is_target { bare.trim_start_matches('_') } else { &bare };
        if self.classes[&id].members.contains_key(shown) || shown != bare && plain_form(shown).is_some() {
            return false;
        }
        self.place = self.classes[&id].name.clone();
        let is_objects = |&code: &CodeId| names::original(self.program, code).starts_with("Object.");
        let code = self.implementation(id, &bare).filter(|code| !is_objects(code));
        let text = code.and_then(|code| self.forwarder(id, code, shown, form_of(member)));
        self.classes.entry(id).and_modify(|class| _ = class.members.insert(shown.into(), text));
        code.is_some()
    }

    /// A member that only calls the function for its code.
    fn forwarder(&mut self, id: ClassId, code: CodeId, member: &str, form: Form) -> Option<String> {
        let class = &self.classes[&id];
        let is_for_host = class.interfaces.iter().any(|row| row.2.split(' ').any(|listed| listed == member));
        let plain = plain_form(member).or(is_for_host.then_some((Form::Getter, 1)));
        let word = identifier(member.trim_end_matches('='));
        // Any other could clash with a member that the host's type has, with other parameters.
        let is_inherited = ["noSuchMethod", "runtimeType"].contains(&member) || word.starts_with("field_0x");
        let has_members = class.interfaces.iter().any(|row| !["Exception", "Comparable"].contains(&row.0));
        if is_inherited || word == class.name || plain.is_none() && has_members {
            return None;
        }
        let count = match plain.map_or(form, |plain| plain.0) {
            Form::Getter => Some(1),
            Form::Setter => Some(2),
            Form::Operator => operator_arity(member),
            Form::Method => plain.map(|plain| plain.1),
        };
        let (declaration, passed) = match count {
            Some(count) => {
                let names: Vec<_> = (1..count).map(|at| format!("arg{}", at - 1)).collect();
                (names.join(", "), Arguments::of(names.into_iter().map(name).collect()))
            }
            None => {
                let signature = self.signature(code, 1);
                (signature.declaration, signature.passed)
            }
        };
        let call = self.call_of(code, passed.after(name("this")), None);
        let head = match plain.map_or(form, |plain| plain.0) {
            Form::Getter => format!("get {word}"),
            Form::Setter => format!("set {word}({declaration})"),
            Form::Operator => format!("operator {}({declaration})", member.trim_start_matches("unary")),
            Form::Method => format!("{word}({declaration})"),
        };
        Some(format!("{head} => {};", self.spell(&call)))
    }

    pub(super) fn declare_classes(&mut self) {
        let all = self.classes.iter().map(|(&id, class)| self.class_text(id, class)).collect();
        self.text.classes = all;
    }

    fn class_text(&self, id: ClassId, class: &Class) -> String {
        let clause = |word: &str| {
            let types: Vec<_> = class.interfaces.iter().filter_map(|row| row.1.strip_prefix(word)).collect();
            if types.is_empty() { String::new() } else { format!(" {word}{}", types.join(",")) }
        };
        let (mut lines, mut parameters, mut stores) = (Vec::new(), Vec::new(), String::new());
        for (offset, is_upper_half) in self.parts_of(id) {
            let (own, whole) = (field_name(offset), field_name(offset - 4));
            let known = self.analyzer.field_name(Some(id), offset);
            let remark = if known.named { format!(" // {}", known.name) } else { String::new() };
            if is_upper_half {
                lines.push(format!("get {own} => $high({whole});"));
                lines.push(format!("set {own}(v) => {whole} = $pair({whole}, v);"));
                stores += &format!(" if ({own} != null) this.{own} = {own};");
                parameters.push(own);
            } else if let Some(first) = class.late.get(&offset) {
                lines.push(format!("late dynamic {own} = {first};{remark}"));
                stores += &format!(" if (!identical({own}, $uninitialized)) this.{own} = {own};");
                parameters.push(own);
            } else {
                lines.push(format!("dynamic {own};{remark}"));
                parameters.push(format!("this.{own}"));
            }
        }
        if !parameters.is_empty() {
            let body = if stores.is_empty() { ";".into() } else { format!(" {{{stores} }}") };
            lines.push(format!("{}({{{}}}){body}", class.name, parameters.join(", ")));
        }
        let original = self.program.class_name(id);
        lines.push(format!("get $class => const ({}, {});", id.0, quoted(&original)));
        let raw: Vec<_> =
            self.program.field_offsets(id).filter(|&at| self.program.is_unboxed(id, at)).collect();
        lines.extend((!raw.is_empty()).then(|| format!("get $raw => const {raw:?};")));
        lines.extend(class.members.values().flatten().cloned());
        let body: String = lines.iter().flat_map(|line| ["  ", line, "\n"]).collect();
        format!(
            "class {} extends $Object{}{} {{\n{body}}}\n",
            class.name,
            clause("with"),
            clause("implements")
        )
    }
}

/// A map or a set of these parts.
pub fn collection(function: &str, parts: Vec<Expr>) -> Expr {
    call(function, vec![list(parts)])
}
