//! The results of a search in code.

use alloc::string::String;

use serde::Serialize;

use super::debug_build::DebugFile;
use super::matching::Pattern;
use crate::{Link, Origin, escaped};

/// In characters. A longer line is shown from near its match.
const LONGEST_LINE: usize = 240;

/// A line of code that matches.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Hit {
    /// The instruction that the line stands for. None outside a function, and in a debug build's source.
    pub address: Option<u64>,
    /// The function that it is in, likewise.
    pub name: Option<String>,
    /// The URL of its library.
    pub library: Option<String>,
    /// Its number in a debug build's source file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// Whose code it is.
    pub origin: Origin,
    /// The line without its indentation, safe to print. A very long one is cut around the match.
    pub text: String,
    /// Where it leads: its instruction, or what it declares.
    #[serde(skip)]
    pub link: Option<Link>,
}

pub(super) fn shown(line: &str, pattern: &Pattern) -> String {
    let line = line.trim();
    if line.chars().count() <= LONGEST_LINE {
        return escaped(line).into();
    }
    let rest = &line[pattern.context(line).unwrap_or(0)..];
    let part: String = rest.chars().take(LONGEST_LINE).collect();
    let cut = |is_cut| if is_cut { "…" } else { "" };
    [cut(rest.len() < line.len()), &escaped(&part), cut(part.len() < rest.len())].concat()
}

impl Hit {
    pub(super) fn in_source(file: &DebugFile, number: u32, line: &str, pattern: &Pattern) -> Hit {
        let (library, text) = (Some(file.url.clone()), shown(line, pattern));
        Hit { address: None, name: None, library, line: Some(number), origin: file.origin, text, link: None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_keeps_its_match_in_sight() {
        let line = ["é".repeat(500), "Needle".into(), "x".repeat(500)].concat();
        let text = shown(&line, &Pattern::text("needle"));
        assert!(text.starts_with("…éééééNeedle") && text.ends_with("x…"), "{text}");
        assert_eq!(shown("  a\u{202e} ", &Pattern::text("a")), "a\\u{202e}");
    }
}
