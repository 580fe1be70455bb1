//! A search through all of an app's code, in parts that are each quick.

use alloc::vec::Vec;

use super::hits::Hit;
use super::matching::Pattern;
use crate::collections::Order;
use crate::{App, Origin, RowKind, View};

/// The order in which code is searched: the app's own first.
pub struct CodeSearch {
    functions: Vec<u64>,
}

impl CodeSearch {
    /// Searches nothing yet.
    pub fn new(app: &App) -> CodeSearch {
        let mut functions: Vec<_> =
            app.functions().map(|function| (function.origin, function.address)).collect();
        functions.retain(|&(origin, _)| origin != Origin::Vm);
        functions.order();
        CodeSearch { functions: functions.into_iter().map(|(_, address)| address).collect() }
    }

    /// How many parts it has.
    pub fn parts(&self) -> usize {
        self.functions.len()
    }

    /// The lines that match in one part.
    pub fn hits(&self, app: &App, part: usize, pattern: &Pattern) -> Vec<Hit> {
        let Some(function) = self.functions.get(part).and_then(|&address| app.function_at(address)) else {
            return Vec::new();
        };
        let listing = app.listing_in(function.address, View::Statements);
        let rows = listing.iter().flat_map(|listing| listing.all_rows());
        let matching = rows.filter(|row| row.kind == RowKind::Statement && pattern.matches(row.spans.text()));
        matching.map(|row| Hit::in_code(&function, row.address, row.spans.text(), pattern)).collect()
    }
}
