//! Whole apps' listings: how many show something that was not understood, and whether their labels are there.

use dartscope_core::{Listing, RowKind, Span, SpanKind, View};
use dartscope_tests::{Sample, trial};
use libtest_mimic::Trial;

use super::{at_least, dart_code, open};

/// With the least share of functions whose statements have no mark of something unknown.
const SAMPLES: [(&str, f64); 5] = [
    ("app-3.7-arm64", 98.5),
    ("app-3.6-arm", 98.5),
    ("app-3.6-x64", 98.5),
    ("app-2.14-x64", 98.5),
    ("sass-3.9-arm64", 98.5),
];
const MARKS: [&str; 9] =
    ["?", "word", "unsigned", "ordered", "lessOrGreater", "stack", "at8", "at16", "at32"];

pub fn trials() -> Vec<Trial> {
    SAMPLES
        .map(|(id, floor)| trial(format!("truth::listings::{id}"), [id], move |[sample]| read(sample, floor)))
        .into()
}

fn is_mark(span: &Span) -> bool {
    let is_wide_access = ["at64", "at128"].contains(&span.text);
    match span.kind {
        SpanKind::Internal => MARKS.contains(&span.text) || is_wide_access || span.text.starts_with('⟨'),
        SpanKind::Function => span.text.contains("stub"),
        _ => false,
    }
}

fn read(sample: Sample, floor: f64) {
    let (app, mut clear, mut all) = (open(sample), 0, 0);
    for id in dart_code(&app) {
        let listing = app.listing(app.internals().program.range(id).address).unwrap();
        [View::Statements, View::Both, View::Instructions]
            .into_iter()
            .for_each(|view| has_labels(&listing, view));
        let mut statements = listing.rows(View::Statements).filter(|row| row.kind == RowKind::Statement);
        match statements.find_map(|row| Some((row.spans.iter().find(is_mark)?.text, row))) {
            Some((mark, row)) => println!("{:#x} {mark} {}", listing.address(), row.spans.text()),
            None => clear += usize::from(listing.limitation().is_none()),
        }
        all += 1;
    }
    at_least(floor, "functions without a mark", clear, all);
}

fn has_labels(listing: &Listing, view: View) {
    let labels = |are_printed: bool| {
        let rows = listing.rows(view).filter(move |row| (row.kind == RowKind::Label) == are_printed);
        rows.flat_map(|row| row.spans.iter())
            .filter(|span| span.kind == SpanKind::Label)
            .map(|span| span.text)
    };
    let printed: std::collections::HashSet<_> = labels(true).collect();
    let missing = labels(false).find(|label| !printed.contains(label));
    assert_eq!(missing, None, "{:#x} in {view:?}", listing.address());
}
