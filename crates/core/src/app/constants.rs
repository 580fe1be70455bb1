//! Constants in full, and finding one by anything that is in it.

use alloc::string::String;
use alloc::vec::Vec;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::Serialize;

use super::{App, PoolEntry};
use crate::listing::constants::Detail;
use crate::listing::{Link, Markup, SpanKind};
use crate::snapshot::ObjectId;
use crate::text::digits::hex_bytes;
use crate::text::number::Number;

/// Constants share their parts, so the text of a small file's pool can be of any size. After this much, the
/// remaining entries are cut short.
const MOST_POOL_TEXT: usize = 32 << 20;

/// All of one constant.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Constant {
    /// As Dart would write it.
    pub text: String,
    /// Whether even this text leaves something out, because the constant is huge or holds itself.
    pub cut: bool,
    /// For a list of bytes, those in hexadecimal.
    pub hex: Option<String>,
    /// For a list of bytes, those in base64.
    pub base64: Option<String>,
}

impl App {
    /// The whole of the constant that a link to an object or a pool entry stands for.
    pub fn constant(&self, link: Link) -> Option<Constant> {
        let (analyzer, program) = (&self.analyzer, self.program());
        let mut value = Markup::default();
        let object = match link {
            Link::Object(id) if id < program.heap().end() => {
                analyzer.write_constant(&mut value, ObjectId(id), Detail::ALL);
                Some(ObjectId(id))
            }
            Link::Pool(offset) if program.pool_entry(offset).is_some() => {
                analyzer.write_pool_entry(&mut value, offset, false, Detail::ALL);
                program.pool_object(offset)
            }
            _ => return None,
        };
        let bytes = object.and_then(|id| program.byte_list(id));
        Some(Constant {
            cut: is_cut(&value),
            text: value.spans().iter().flat_map(|span| [mark(span.inferred), span.text]).collect(),
            hex: bytes.as_deref().map(hex_bytes),
            base64: bytes.map(|bytes| BASE64_STANDARD.encode(bytes)),
        })
    }

    /// The entries of the pool that contain `pattern` anywhere, in either case, with their whole values. A
    /// number also matches in its other base, and `pp+0x68` is that one entry.
    pub fn find_in_pool(&self, pattern: &str) -> impl Iterator<Item = PoolEntry> + '_ {
        let (program, pattern) = (self.program(), pattern.to_lowercase());
        let offset = pattern.strip_prefix("pp+0x").and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let number = Number::parse(&pattern);
        let matches = move |text: &str| {
            offset.is_some()
                || pattern.is_empty()
                || text.to_lowercase().contains(&pattern)
                || number.as_ref().is_some_and(|number| number.is_in(text))
        };
        let indices: Vec<_> = (0..program.pool_length())
            .filter(|&index| offset.is_none_or(|offset| offset == program.pool_offset(index)))
            .collect();
        let mut written = 0;
        let whole = move |index| {
            let entry =
                self.pool_entry(index, if written < MOST_POOL_TEXT { Detail::ALL } else { Detail::LONG });
            written += entry.value.size();
            entry
        };
        indices.into_iter().map(whole).filter(move |entry| {
            matches(entry.value.spans().text()) || entry.string.as_deref().is_some_and(&matches)
        })
    }
}

fn mark(inferred: bool) -> &'static str {
    if inferred { crate::export::INFERRED_MARK } else { "" }
}

/// Whether the writer of constants left anything out. A whole string ends in its quote.
pub(super) fn is_cut(value: &Markup) -> bool {
    let spans = value.spans();
    spans
        .iter()
        .any(|span| matches!(span.kind, SpanKind::Plain | SpanKind::String) && span.text.ends_with('…'))
}
