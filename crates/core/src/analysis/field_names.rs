//! Names for instance fields.

use alloc::borrow::Cow;
use alloc::format;

use super::Analyzer;
use crate::program::{ClassId, NameSource};
use crate::snapshot::slots::field;

pub struct FieldName<'a> {
    pub name: Cow<'a, str>,
    /// The class that declares it, where that is known.
    pub class: Option<ClassId>,
    pub named: bool,
    pub inferred: bool,
}

impl Analyzer {
    /// The field at an untagged offset in an instance of `class`.
    pub fn field_name(&self, class: Option<ClassId>, offset: i32) -> FieldName<'_> {
        let program = &self.program;
        let class = class.and_then(|class| program.declaring_class(class, offset));
        let found = class.and_then(|class| {
            if let Some(rename) = program.renames().fields.get(&(class, offset)) {
                return Some((rename.name.as_str().into(), rename.source == NameSource::Reference));
            }
            if program.type_arguments_offset(class) == Some(offset) {
                return Some(("typeArguments".into(), false));
            }
            Some((
                program.identifier(program.heap().get(program.instance_field(class, offset)?, field::NAME)),
                false,
            ))
        });
        let named = found.is_some();
        let (name, inferred) = found.unwrap_or_else(|| (format!("field_{offset:#x}").into(), false));
        FieldName { name, class, named, inferred }
    }
}
