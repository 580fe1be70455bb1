//! Names for instance fields. The compiler drops most field objects, but other things still name them.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::format;
use alloc::vec::Vec;

use super::Returns;
use crate::analysis::Analyzer;
use crate::collections::Order;
use crate::program::{ClassId, NameSource};
use crate::snapshot::ObjectId;
use crate::snapshot::format::FunctionKind;
use crate::snapshot::slots::{field, function};

/// An accessor of one field is no longer than this, boxing and write barrier included.
const LARGEST_ACCESSOR: u32 = 192;

pub struct FieldName<'a> {
    pub name: Cow<'a, str>,
    /// The class that declares it, where that is known.
    pub class: Option<ClassId>,
    pub named: bool,
    pub inferred: bool,
}

/// What names a field, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// The getter or setter that the field itself implies.
    Accessor,
    /// A constructor stores its named parameter straight into it.
    Parameter,
    /// A getter only returns it.
    Getter,
    /// The same, for a getter that is itself only inferred from the dispatch table.
    MergedGetter,
}

/// The offsets that a class's own members name, in order, each with its string.
#[derive(Default)]
pub struct Found(Vec<(i32, Evidence, ObjectId)>);

impl Analyzer {
    /// The field at an untagged offset in an instance of `class`.
    pub fn field_name(&self, class: Option<ClassId>, offset: i32) -> FieldName<'_> {
        let class = class.and_then(|class| self.program.declaring_class(class, offset));
        let found = class.and_then(|class| self.declared_name(class, offset));
        let named = found.is_some();
        let (name, inferred) = found.unwrap_or_else(|| (format!("field_{offset:#x}").into(), false));
        FieldName { name, class, named, inferred }
    }

    fn declared_name(&self, class: ClassId, offset: i32) -> Option<(Cow<'_, str>, bool)> {
        let program = &self.program;
        if let Some(rename) = program.renames().fields.get(&(class, offset)) {
            return Some((rename.name.as_str().into(), rename.source == NameSource::Reference));
        }
        if program.type_arguments_offset(class) == Some(offset) {
            return Some(("typeArguments".into(), false));
        }
        let surviving = self.surviving_name(class, offset);
        let is_exact = surviving.is_some_and(|(name, is_own)| is_own && program.is_readable_name(name));
        if let Some(field) = (!is_exact).then(|| self.table_field(class, offset)).flatten() {
            return Some((field.name.into(), true));
        }
        if surviving.is_none_or(|(name, _)| !program.is_readable_name(name))
            && program.counterpart(class).is_none()
            && let Some(label) = self.field_label(class, offset)
        {
            return Some((label.name.as_str().into(), true));
        }
        let (name, is_own) = surviving?;
        let bare = match program.identifier(name) {
            Cow::Borrowed(name) => name.rsplit(':').next()?.into(),
            Cow::Owned(name) => Cow::Owned(name.rsplit(':').next()?.into()),
        };
        Some((bare, !is_own || program.is_inferred_name(name)))
    }

    /// The string that names a field which `class` declares, and whether it is the field's own name rather
    /// than that of a getter or a parameter.
    pub fn surviving_name(&self, class: ClassId, offset: i32) -> Option<(ObjectId, bool)> {
        if let Some(object) = self.program.instance_field(class, offset) {
            return Some((self.program.heap().get(object, field::NAME), true));
        }
        let found =
            &self.found_fields.get(class.0 as usize)?.get_or_init(|| Box::new(self.find_fields(class))).0;
        let &(at, evidence, name) = found.get(found.partition_point(|(at, ..)| *at < offset))?;
        (at == offset).then_some((name, evidence == Evidence::Accessor))
    }

    fn find_fields(&self, class: ClassId) -> Found {
        let (program, mut found) = (&self.program, Vec::new());
        for &code in program.members_of(class) {
            let is_small = program.range(code).size <= LARGEST_ACCESSOR;
            let own = program
                .functions_of(code)
                .iter()
                .filter(|&&id| program.has_receiver(id) && program.class_of_function(id) == Some(class));
            for &member in own {
                let name = program.heap().get(member, function::NAME);
                let read = || {
                    if let Returns::Field(offset) = self.summary(code).returns { Some(offset) } else { None }
                };
                match program.function_kind(member) {
                    FunctionKind::ImplicitGetter if is_small => {
                        found.extend(read().map(|offset| (offset, Evidence::Accessor, name)))
                    }
                    FunctionKind::Getter if is_small => {
                        found.extend(read().map(|offset| (offset, Evidence::Getter, name)))
                    }
                    FunctionKind::ImplicitSetter if is_small => {
                        found.extend(
                            self.summary(code)
                                .stores
                                .iter()
                                .map(|&(offset, _)| (offset, Evidence::Accessor, name)),
                        );
                    }
                    FunctionKind::Constructor => {
                        let named = self.summary(code).stores.iter().filter(|(_, name)| !name.is_null());
                        found.extend(named.map(|&(offset, name)| (offset, Evidence::Parameter, name)));
                    }
                    _ => {}
                }
            }
        }
        for member in program
            .selectors()
            .merged_of(class)
            .iter()
            .filter(|member| program.range(member.code).size <= LARGEST_ACCESSOR)
        {
            let is_getter = program
                .text(member.name)
                .and_then(|name| name.as_ascii())
                .is_some_and(|name| name.starts_with("get:"));
            if let (true, Returns::Field(offset)) = (is_getter, self.summary(member.code).returns) {
                found.push((offset, Evidence::MergedGetter, member.name));
            }
        }
        found.order();
        Found(found)
    }
}
