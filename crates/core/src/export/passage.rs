//! A function, or a run of its rows, chosen for sharing.

use core::ops::RangeInclusive;

use super::ExportError;
use crate::{App, Function, Listing, Row, RowKind};

/// A function, or a run of its rows.
pub struct Passage<'a> {
    pub(super) function: Function<'a>,
    pub(super) listing: Listing,
    pub(super) addresses: RangeInclusive<u64>,
}

impl<'a> Passage<'a> {
    /// The whole function that `address` is in.
    pub fn function(app: &'a App, address: u64) -> Result<Self, ExportError> {
        let (function, listing) =
            app.function_at(address).zip(app.listing(address)).ok_or(ExportError::NoFunction(address))?;
        Ok(Passage { function, listing, addresses: 0..=u64::MAX })
    }

    /// The instructions from `first` to `last`, widened so that no statement or fold is cut.
    pub fn range(app: &'a App, first: u64, last: u64) -> Result<Self, ExportError> {
        let whole = Passage::function(app, first)?;
        let rows: alloc::vec::Vec<_> = whole.listing.all_rows().collect();
        let inside =
            last.checked_sub(whole.function.address).is_some_and(|at| at < whole.function.size.into());
        let addresses =
            widened(&rows, first..=last).filter(|_| inside).ok_or(ExportError::Range(first, last))?;
        Ok(Passage { addresses, ..whole })
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.listing.all_rows().filter(|row| self.addresses.contains(&row.address))
    }

    pub(super) fn is_partial(&self) -> bool {
        self.rows().count() < self.listing.all_rows().len()
    }
}

fn widened(rows: &[Row], asked: RangeInclusive<u64>) -> Option<RangeInclusive<u64>> {
    let is_asked = |row: &Row| asked.contains(&row.address);
    let (mut start, last) = (rows.iter().position(is_asked)?, rows.iter().rposition(is_asked)?);
    if rows[start].folded && rows[start].kind == RowKind::Instruction {
        start = rows[..start].iter().rposition(|row| !row.folded).unwrap_or(start);
    }
    let in_fold = rows[last].folded || rows[last].kind == RowKind::Fold;
    let end = last + rows[last + 1..].iter().take_while(|row| in_fold && row.folded).count();
    let addresses = || rows[start..=end].iter().map(|row| row.address);
    Some(addresses().min()?..=addresses().max()?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Markup;

    #[test]
    fn takes_in_whole_statements_and_folds() {
        let empty = Markup::default();
        let row = |(kind, address, folded)| {
            let spans = empty.spans();
            Row { kind, address, folded, spans, comment: spans, line: None, target: None, branched_to: None }
        };
        use RowKind::{Fold, Instruction, Statement};
        let rows = [
            (Fold, 0, false),
            (Instruction, 0, true),
            (Instruction, 4, true),
            (Statement, 12, false),
            (Instruction, 8, false),
            (Instruction, 12, false),
            (Instruction, 16, false),
        ]
        .map(row);
        assert_eq!(widened(&rows, 12..=12), Some(8..=12));
        assert_eq!(widened(&rows, 0..=0), Some(0..=4));
        assert_eq!(widened(&rows, 4..=8), Some(0..=12));
        assert_eq!(widened(&rows, 16..=16), Some(16..=16));
        assert_eq!(widened(&rows, 13..=15), None);
    }
}
