//! Listing strings and the object pool.

use alloc::borrow::Cow;
use alloc::string::String;

use serde::Serialize;

use super::App;
use crate::listing::constants::Detail;
use crate::listing::{Link, Markup};
use crate::program;
use crate::snapshot::slots::Kind;
use crate::snapshot::{ObjectId, Text};

/// A string in the snapshot: a literal, or a name.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StringConstant<'a> {
    /// Its exact text, which is not safe to print. A surrogate without its partner is U+FFFD.
    pub string: Cow<'a, str>,
    /// For describing it and finding its uses.
    pub link: Link,
}

/// An entry of the object pool.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PoolEntry {
    /// Untagged, as in `pp+0x68`.
    pub offset: u32,
    /// What it holds, in a word, such as `string`, `instance` or `immediate`.
    pub kind: &'static str,
    /// Its value as Dart would write it. A very large one is cut short.
    pub value: Markup,
    /// Whether it is cut short.
    #[serde(skip_serializing_if = "core::ops::Not::not")]
    pub cut: bool,
    /// The exact text, if it is a string.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub string: Option<String>,
}

fn lossy(text: Text<'_>) -> Cow<'_, str> {
    text.as_ascii().map_or_else(|| text.to_string_lossy().into(), Cow::from)
}

impl App {
    /// Every string, in the snapshot's order.
    pub fn strings(&self) -> impl Iterator<Item = StringConstant<'_>> {
        let program = self.program();
        program.heap().all(Kind::String).filter_map(|id| {
            Some(StringConstant { string: lossy(program.text(id)?), link: Link::Object(id.0) })
        })
    }

    /// The entries of the object pool, in order. Each is written when it is reached, so skipping is cheap.
    pub fn pool(&self) -> impl ExactSizeIterator<Item = PoolEntry> + '_ {
        PoolEntries { app: self, indices: 0..self.program().pool_length() }
    }

    pub(super) fn pool_entry(&self, index: usize, detail: Detail) -> PoolEntry {
        let (program, offset) = (self.program(), self.program().pool_offset(index));
        let value = Markup::written(|out| self.analyzer.write_pool_entry(out, offset, false, detail));
        PoolEntry {
            offset,
            kind: match program.pool_entry(offset) {
                Some(program::PoolEntry::Object(id)) => self.kind_in_a_word(id),
                Some(program::PoolEntry::Immediate(_)) => "immediate",
                _ => "runtime",
            },
            cut: super::constants::is_cut(&value),
            value,
            string: program.pool_object(offset).and_then(|id| program.text(id)).map(Text::to_string_lossy),
        }
    }

    fn kind_in_a_word(&self, id: ObjectId) -> &'static str {
        match self.program().heap().kind(id) {
            Kind::Null => "null",
            Kind::True | Kind::False => "bool",
            Kind::Integer => "int",
            Kind::Double => "double",
            Kind::String => "string",
            Kind::Array | Kind::GrowableArray | Kind::TypedData | Kind::CachedDescriptor => "list",
            Kind::Map => "map",
            Kind::Set => "set",
            Kind::Record => "record",
            Kind::Instance => "instance",
            Kind::Closure => "closure",
            Kind::Function | Kind::Code => "function",
            Kind::Field => "field",
            Kind::Class => "class",
            Kind::CallSite => "call-site",
            Kind::TypeArguments => "type-arguments",
            _ if self.program().is_type(id) => "type",
            _ => "internal",
        }
    }
}

struct PoolEntries<'a> {
    app: &'a App,
    indices: core::ops::Range<usize>,
}

impl Iterator for PoolEntries<'_> {
    type Item = PoolEntry;

    fn next(&mut self) -> Option<PoolEntry> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<PoolEntry> {
        Some(self.app.pool_entry(self.indices.nth(skipped)?, Detail::LONG))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices.size_hint()
    }
}

impl ExactSizeIterator for PoolEntries<'_> {}
