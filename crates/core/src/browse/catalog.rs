//! The text of everything that can be searched, laid out for scanning.

use alloc::string::String;
use alloc::vec::Vec;

use super::matching::{Closeness, Pattern, folded, letters};

/// Texts of one sort, each with the id of what it belongs to.
#[derive(Default)]
pub(super) struct Catalog {
    text: String,
    lower: String,
    entries: Vec<Entry>,
}

struct Entry {
    id: u32,
    end: u32,
    letters: u64,
}

/// Texts can overlap in a hostile file, so that together they are far larger than it.
const MOST_TEXT: usize = 128 << 20;

pub(super) struct Match<'a> {
    pub id: u32,
    pub closeness: Closeness,
    pub text: &'a str,
}

impl Catalog {
    pub fn new<T: AsRef<str>>(texts: impl Iterator<Item = (u32, T)>) -> Catalog {
        let mut catalog = Catalog::default();
        for (id, text) in texts {
            if catalog.text.len() > MOST_TEXT {
                break;
            }
            let lower = folded(text.as_ref());
            catalog.text.push_str(text.as_ref());
            catalog.lower.push_str(&lower);
            let end = catalog.text.len() as u32;
            catalog.entries.push(Entry { id, end, letters: letters(lower.as_bytes()) });
        }
        catalog.text.shrink_to_fit();
        catalog.lower.shrink_to_fit();
        catalog
    }

    /// The matches, in the catalog's order.
    pub fn find<'a>(&'a self, pattern: &'a Pattern, fuzzy: bool) -> impl Iterator<Item = Match<'a>> + 'a {
        let (needed, mut start) = (pattern.letters(), 0);
        self.entries.iter().filter_map(move |entry| {
            let range = core::mem::replace(&mut start, entry.end as usize)..entry.end as usize;
            if entry.letters & needed != needed {
                return None;
            }
            let closeness =
                pattern.closeness(&self.text[range.clone()], &self.lower[range.clone()], fuzzy)?;
            Some(Match { id: entry.id, closeness, text: &self.text[range] })
        })
    }
}
