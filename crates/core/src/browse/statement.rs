//! The line of code that a reference is in.

use crate::{Link, Listing, Row, RowKind, Spans};

/// The statement that the instruction at `address` works for, where that instruction uses `target`.
pub fn statement_at(listing: &Listing, address: u64, target: Link) -> Option<Spans<'_>> {
    let is_statement = |row: &Row| row.kind == RowKind::Statement;
    let is_site = |(_, row): &(usize, Row)| row.kind == RowKind::Instruction && row.address == address;
    let (place, site) = listing.all_rows().enumerate().find(is_site)?;
    // A statement stands over its instructions.
    let over = listing.all_rows().take(place).filter(is_statement).last();
    if let Some(own) = over.filter(|row| row.address == address) {
        return Some(own.spans);
    }
    // But a constant can be loaded long before the statement that uses it.
    let loaded =
        site.comment.iter().find_map(|span| span.link.filter(|link| matches!(link, Link::Object(_))));
    let names_it = |row: &Row| {
        row.spans.iter().filter_map(|span| span.link).any(|link| link == target || Some(link) == loaded)
    };
    let later = listing.all_rows().skip(place).filter(is_statement);
    over.into_iter().chain(later).find(names_it).or(over).map(|row| row.spans)
}
