//! The names of classes, types, fields and functions. In Dart each is made a valid identifier.

use alloc::borrow::Cow;
use alloc::format;
use alloc::string::String;

use super::Printer;
use crate::listing::{Link, Markup, SpanKind};
use crate::program::{ClassId, StaticId};
use crate::snapshot::ObjectId;
use crate::snapshot::slots::Kind;

/// The words that no name can be, and those that some cannot.
const RESERVED: &[&str] = &[
    "abstract",
    "as",
    "assert",
    "async",
    "await",
    "break",
    "case",
    "catch",
    "class",
    "const",
    "continue",
    "covariant",
    "default",
    "deferred",
    "do",
    "else",
    "enum",
    "export",
    "extends",
    "extension",
    "external",
    "factory",
    "false",
    "final",
    "finally",
    "for",
    "if",
    "implements",
    "import",
    "in",
    "interface",
    "is",
    "late",
    "library",
    "mixin",
    "new",
    "null",
    "operator",
    "part",
    "required",
    "rethrow",
    "return",
    "static",
    "super",
    "switch",
    "this",
    "throw",
    "true",
    "try",
    "typedef",
    "var",
    "void",
    "while",
    "with",
    "yield",
];

/// A name that Dart's parser takes, whatever text it is made from.
pub fn identifier(name: &str) -> Cow<'_, str> {
    let is_letter = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '$';
    if name.starts_with(|c: char| !c.is_ascii_digit()) && name.bytes().all(|byte| is_letter(byte.into())) {
        let is_reserved = name.bytes().all(|byte| byte.is_ascii_lowercase()) && RESERVED.contains(&name);
        return if is_reserved { format!("{name}$").into() } else { name.into() };
    }
    let start = if name.starts_with(|c: char| !c.is_ascii_digit()) { "" } else { "$" };
    start.chars().chain(name.chars().map(|c| if is_letter(c) { c } else { '$' })).collect::<String>().into()
}

/// `get` and `set` can name a method, but not a type or a variable that starts a statement.
fn type_identifier(name: &str) -> Cow<'_, str> {
    match name {
        "void" => name.into(),
        "get" | "set" | "on" | "of" | "when" | "show" | "hide" | "sync" | "base" | "sealed" | "type" => {
            format!("{name}$").into()
        }
        _ => identifier(name),
    }
}

impl Printer<'_> {
    /// Writes a name as it is in a listing, and as an identifier in Dart.
    pub fn name(&mut self, kind: SpanKind, name: &str, link: Option<Link>, inferred: bool) -> &mut Self {
        let name = match kind {
            _ if !self.is_dart() => name.into(),
            SpanKind::Type => type_identifier(name),
            _ => identifier(name),
        };
        self.page.text.span(kind, link, |text| text.push_str(&name)).inferred_if(inferred);
        self
    }

    /// Writes the names that a writer of listings gives.
    fn borrowed(&mut self, write: impl FnOnce(&mut Markup)) -> &mut Self {
        if !self.is_dart() {
            write(&mut self.page.text);
            return self;
        }
        for span in Markup::written(write).spans().iter() {
            match span.kind {
                SpanKind::Plain => self.plain(span.text),
                kind => self.name(kind, span.text, span.link, span.inferred),
            };
        }
        self
    }

    pub fn import(&mut self, class: Option<ClassId>) {
        self.page
            .imports
            .extend(class.and_then(|class| self.program.library_of(class)).map(|library| library.0));
    }

    pub fn class_name(&mut self, class: ClassId) -> &mut Self {
        let analyzer = self.analyzer;
        self.import(Some(class));
        self.borrowed(|out| analyzer.write_class(out, class))
    }

    /// A string of the snapshot that is a name.
    pub fn string_name(&mut self, kind: SpanKind, id: ObjectId) -> &mut Self {
        self.name(kind, &self.program.identifier(id), None, self.program.is_inferred_name(id))
    }

    /// A type, or type arguments in their brackets.
    pub fn type_name(&mut self, id: ObjectId) -> &mut Self {
        let program = self.program;
        if !self.is_dart() {
            self.analyzer.write_type(&mut self.page.text, id);
            return self;
        }
        let class = program.class_of_type(id).filter(|&class| !program.class_object(class).is_null());
        self.import(class);
        let text = program.type_name_in(id, type_identifier, "dynamic");
        self.page.text.linked(
            SpanKind::Type,
            &text,
            class.map_or(Link::Object(id.0), |class| Link::Class(class.0)),
        );
        self
    }

    /// Nothing for null, which stands for all `dynamic`. With a class, only its own, which come last.
    pub fn type_arguments(&mut self, vector: ObjectId, class: Option<ClassId>) -> &mut Self {
        let (program, heap) = (self.program, self.program.heap());
        let types = heap.elements(vector, Kind::TypeArguments);
        let declared = class.map(|class| {
            heap.get(program.class_object(class), crate::snapshot::slots::class::TYPE_PARAMETERS)
        });
        let own = declared
            .map_or(types.len(), |declared| program.type_parameter_names(declared).len())
            .min(crate::snapshot::limits::PARAMETERS);
        match types.len().checked_sub(own).filter(|_| own > 0) {
            Some(inherited) => self
                .plain("<")
                .separated(types.skip(inherited), |printer, id| _ = printer.type_name(id))
                .plain(">"),
            None => self,
        }
    }

    pub fn static_name(&mut self, id: StaticId) -> &mut Self {
        let (analyzer, program) = (self.analyzer, self.program);
        let class = program.static_field(id).and_then(|field| program.class_of_field(field));
        self.import(class);
        let is_bare = self.is_dart() && class.is_some() && class == self.class;
        self.borrowed(|out| {
            if is_bare { analyzer.write_static_name(out, id) } else { analyzer.write_static(out, id) }
        })
    }

    /// The name of a field, also of one of the VM's own classes.
    pub fn field_label(
        &self,
        class: Option<ClassId>,
        offset: i32,
    ) -> (Cow<'static, str>, Option<Link>, bool) {
        let (program, layout) = (self.program, self.program.layout);
        let position = |first: i32| (offset >= first).then(|| (offset - first) / layout.reference);
        let builtin: &[&str] = match class.and_then(|class| program.predefined_name(class)) {
            Some("Record") if offset >= layout.record_fields() => {
                return (
                    format!("${}", position(layout.record_fields()).unwrap_or(0) + 1).into(),
                    None,
                    false,
                );
            }
            Some("Closure") => {
                return (
                    program
                        .closure_field(offset)
                        .map_or_else(|| format!("field_{offset:#x}").into(), Cow::from),
                    None,
                    false,
                );
            }
            Some("Array" | "ImmutableArray") => &["typeArguments", "length"],
            Some("GrowableObjectArray") => &["typeArguments", "length", "data"],
            // The index moved to the end when constant maps got a class.
            Some("Map" | "Set" | "ConstMap" | "ConstSet")
                if program.predefined_class("ConstMap").is_some() =>
            {
                &["typeArguments", "_hashMask", "_data", "_usedData", "_deletedKeys", "_index"]
            }
            _ => &[],
        };
        if let Some(&name) = position(layout.word).and_then(|index| builtin.get(index as usize)) {
            return (name.into(), None, false);
        }
        let field = self.analyzer.field_name(class, offset);
        (
            field.name.into_owned().into(),
            field.class.map(|class| Link::Field(class.0, offset as u32)),
            field.inferred,
        )
    }

    pub fn field_name(&mut self, class: Option<ClassId>, offset: i32) -> &mut Self {
        let (name, link, inferred) = self.field_label(class, offset);
        self.name(SpanKind::Field, &name, link, inferred)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn makes_an_identifier_of_any_text() {
        assert!(RESERVED.is_sorted());
        let made = ["_a$1", "", "do", "9 lives", "a*/b'", "é"].map(|name| identifier(name).into_owned());
        assert_eq!(made, ["_a$1", "$", "do$", "$9$lives", "a$$b$", "$"]);
    }
}
