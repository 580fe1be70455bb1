//! Lays a listing out as lines of text, for a terminal or a file.

use alloc::string::String;
use core::fmt::Write;
use core::ops::RangeInclusive;

use crate::{Function, Listing, Row, RowKind, SpanKind, Spans, View};

/// Comes before inferred text where there is no other way to mark it.
pub const INFERRED_MARK: &str = "≈";

const COMMENT_COLUMN: usize = 40;
const SPACES: &str = "                                                ";

/// A run of text in one style.
#[derive(Clone, Copy, Debug)]
pub struct TextPiece<'a> {
    /// The text.
    pub text: &'a str,
    /// What it is.
    pub kind: SpanKind,
    /// Whether it should recede, as the margin and the instructions under a statement do.
    pub dim: bool,
}

struct Lines<'a, F> {
    emit: &'a mut F,
    scratch: String,
    view: View,
}

impl<F: FnMut(TextPiece)> Lines<'_, F> {
    fn plain(&mut self, text: &str, dim: bool) {
        (self.emit)(TextPiece { text, kind: SpanKind::Plain, dim });
    }

    fn margin(&mut self, text: core::fmt::Arguments) {
        self.scratch.clear();
        // Writing to a string cannot fail.
        let _ = self.scratch.write_fmt(text);
        (self.emit)(TextPiece { text: &self.scratch, kind: SpanKind::Plain, dim: true });
    }

    /// Gives about how many columns were written.
    fn spans(&mut self, spans: Spans, dim: bool) -> usize {
        for span in spans.iter() {
            if span.inferred {
                (self.emit)(TextPiece { text: INFERRED_MARK, kind: span.kind, dim });
            }
            (self.emit)(TextPiece { text: span.text, kind: span.kind, dim });
        }
        spans.text().chars().count() + spans.iter().filter(|span| span.inferred).count()
    }

    fn row(&mut self, row: Row) {
        let beneath = self.view == View::Both && row.kind != RowKind::Statement;
        match (row.kind, row.line.filter(|_| !beneath)) {
            (RowKind::Instruction, Some(line)) => self.margin(format_args!("{:8x} {line:5} │ ", row.address)),
            (RowKind::Instruction, None) => self.margin(format_args!("{:8x}       │ ", row.address)),
            (_, Some(line)) => self.margin(format_args!("{line:14} │ ")),
            (_, None) => self.plain("               │ ", true),
        }
        let indent = match row.kind {
            RowKind::Label => "",
            RowKind::Fold => "  ▸ ",
            _ if beneath => "    ",
            _ => "  ",
        };
        self.plain(indent, true);
        let width = indent.chars().count() + self.spans(row.spans, beneath && row.kind != RowKind::Label);
        if !row.comment.is_empty() {
            self.plain(&SPACES[..COMMENT_COLUMN.saturating_sub(width).max(2)], false);
            self.plain("; ", true);
            self.spans(row.comment, row.kind != RowKind::Instruction);
        }
        self.plain("\n", false);
    }
}

/// A function's other names, with the inferred ones marked.
#[doc(hidden)]
pub fn marked_aliases(function: &Function, separator: &str) -> String {
    let mark = |alias| if function.inferred_aliases.contains(alias) { INFERRED_MARK } else { "" };
    let marked: alloc::vec::Vec<_> =
        function.aliases.iter().map(|alias| [mark(alias), alias].concat()).collect();
    marked.join(separator)
}

/// Gives `emit` the heading and the rows of one view, with a newline after each.
pub fn write_text(function: &Function, listing: &Listing, view: View, emit: &mut impl FnMut(TextPiece)) {
    write_rows(function, listing, view, &(0..=u64::MAX), emit);
}

/// The same, with only the rows at `addresses`.
pub(super) fn write_rows(
    function: &Function,
    listing: &Listing,
    view: View,
    addresses: &RangeInclusive<u64>,
    emit: &mut impl FnMut(TextPiece),
) {
    let has_statements = listing.all_rows().any(|row| row.kind == RowKind::Statement);
    let mut lines =
        Lines { emit, scratch: String::new(), view: if has_statements { view } else { View::Instructions } };
    lines.spans(listing.signature(), false);
    let library = function.library.as_deref().map_or(("", ""), |url| (url, ", "));
    lines.margin(format_args!(
        "\n  ; {}{}{} bytes at {:#x}\n",
        library.0, library.1, function.size, function.address
    ));
    if !function.aliases.is_empty() {
        lines.margin(format_args!("  ; also the code of {}\n", marked_aliases(function, ", ")));
    }
    for remark in function.name_reason.into_iter().chain(listing.limitation()) {
        lines.margin(format_args!("  ; {remark}\n"));
    }
    listing.rows(view).filter(|row| addresses.contains(&row.address)).for_each(|row| lines.row(row));
}
