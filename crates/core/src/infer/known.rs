//! The functions of the SDK that passes give a meaning to. A name that the user gave changes none of this.

use alloc::borrow::Cow;
use alloc::boxed::Box;

use crate::analysis::Analyzer;
use crate::ir::Known;
use crate::program::{ClassId, CodeId, NameSource};
use crate::snapshot::format::FunctionKind;
use crate::snapshot::slots::{Kind, field};

impl Analyzer {
    pub(crate) fn known_function(&self, id: CodeId) -> Option<Known> {
        let program = &self.program;
        let name: Cow<str> = match program.functions_of(id).first() {
            Some(&function) => {
                let library = program.library_of(program.class_of_function(function)?)?;
                // An obfuscated URL has no scheme.
                let url = program.library_url(library);
                (url.starts_with("dart:") || !url.contains(':')).then(|| program.member_name(function))?
            }
            None => {
                let symbol = program
                    .renames()
                    .symbols
                    .as_ref()
                    .and_then(|symbols| symbols.function_at(program.range(id).address));
                let matched =
                    program.renames().code.get(&id).filter(|rename| rename.source != NameSource::User);
                let whole = symbol.map(|symbol| symbol.name).or(matched.map(|rename| rename.name.as_str()))?;
                whole.strip_prefix("new ").or(whole.rsplit('.').next())?.into()
            }
        };
        if let Some(count) = name.strip_prefix("_GrowableList._literal") {
            return count.parse().ok().map(Known::ListLiteral);
        }
        Some(match &*name {
            "_interpolate" => Known::Interpolate,
            "_interpolateSingle" => Known::InterpolateSingle,
            "Map._fromLiteral" => Known::MapFromLiteral,
            "_GrowableList." | "_GrowableList" => Known::GrowableList,
            "_GrowableList._withData" => Known::ListWithData,
            "_prependTypeArguments" => Known::TypeArguments,
            "printToConsole" => Known::PrintToConsole,
            "_substringMatches" => Known::SubstringMatches,
            "_getValueOrData" => Known::ValueOrData,
            "_getKeyOrData" => Known::KeyOrData,
            "_set" => Known::HashedStore,
            "_add" => Known::HashedAdd,
            "List.from" => Known::ListFrom,
            "makeFixedListUnmodifiable" => Known::MakeUnmodifiable,
            "_Double.fromInteger" => Known::DoubleFromInteger,
            // Only the pass `suspension` asks, and only about the controller of an `async*` function.
            "add" => Known::AsyncStarAdd,
            "addStream" => Known::AsyncStarAddStream,
            _ => return None,
        })
    }

    /// The class of a generative constructor.
    pub(crate) fn initialized_class(&self, id: CodeId) -> Option<ClassId> {
        let (program, &function) = (&self.program, self.program.functions_of(id).first()?);
        (program.function_kind(function) == FunctionKind::Constructor && program.has_receiver(function))
            .then(|| program.class_of_function(function))?
    }

    /// Where the iterator of a `sync*` function takes the operand of `yield*`.
    pub(crate) fn yield_all_offset(&self) -> Option<i32> {
        let (program, heap) = (&self.program, self.program.heap());
        let is_wanted =
            |&id: &_| program.snapshot_identifier(heap.get(id, field::NAME)) == "_yieldStarIterable";
        let find = || program.field_offset(heap.all(Kind::Field).find(is_wanted)?);
        *self.yield_all_offset.get_or_init(|| Box::new(find()))
    }
}
