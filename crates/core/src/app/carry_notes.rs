//! Moves notes from one build to the next.

use alloc::collections::BTreeMap;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use crate::Notes;
use crate::text::escape::escaped;
use crate::{App, Diff};

impl Diff {
    /// The older build's notes as notes on the newer build, and the keys, safe to print, of those that have no
    /// place there: their function is gone, their instruction changed, or their class has other fields.
    pub fn carry_notes(&self, old: &App, new: &App, notes: &Notes) -> (Notes, Vec<String>) {
        let (mut follow, mut left) = (self.follower(old, new), Vec::new());
        let mut carry = |entries: &BTreeMap<String, String>| {
            let mut carried = BTreeMap::new();
            for (key, text) in entries {
                let moved = key.trim().parse().ok().and_then(&mut follow).map(|link| link.to_string());
                // Two functions can share their code in the newer build.
                match moved.filter(|moved| !carried.contains_key(moved)) {
                    Some(moved) => _ = carried.insert(moved, text.clone()),
                    None => left.push(escaped(key).into()),
                }
            }
            carried
        };
        let [names, comments, bookmarks] = [&notes.names, &notes.comments, &notes.bookmarks].map(&mut carry);
        (Notes { snapshot: new.snapshot_id(), names, comments, bookmarks, ..notes.clone() }, left)
    }
}
