//! Breaks text into lines, by marks that the printer leaves in it.
//!
//! A group stays on one line if it fits. Otherwise each of its own breaks starts a new line.

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::Page;
use crate::listing::{Markup, Span, SpanKind};
use crate::source::library::{Dart, StoredLine};

const WIDTH: usize = 100;
/// Deeper lines are not indented further, so that hostile nesting costs no more than its text.
const DEEPEST_INDENT: usize = 240;

#[derive(Clone, Debug)]
pub enum Mark {
    /// Starts a group whose broken lines are indented by this much more.
    Open(u8),
    Close,
    /// A break, in place of a space if one follows.
    Break,
    /// The break before a closing bracket, after a comma.
    LastBreak,
    NewLine,
    Indent,
    Outdent,
    /// What follows comes from the instruction at this address, and perhaps this line of the source.
    At(u64, Option<u32>),
    /// A remark for the end of the line.
    Remark(SpanKind, String),
    /// The function at this address starts, or the last one to start ends.
    Start(u64),
    End,
}

/// For each mark that opens a group, its width if it has no line of its own inside.
fn flat_widths(marks: &[(usize, Mark)]) -> Vec<Option<usize>> {
    let (mut widths, mut open, mut last_line) = (vec![None; marks.len()], Vec::new(), 0);
    for (index, (offset, mark)) in marks.iter().enumerate() {
        match mark {
            Mark::Open(_) => open.push(index),
            Mark::NewLine => last_line = index,
            Mark::Close => open
                .pop()
                .filter(|&start| start >= last_line)
                .into_iter()
                .for_each(|start| widths[start] = Some(offset - marks[start].0)),
            _ => {}
        }
    }
    widths
}

#[derive(Default)]
struct Lines {
    source: Dart,
    line: StoredLine,
    column: usize,
    /// For each open group or block, the indentation of its lines and whether it is broken.
    levels: Vec<(usize, bool)>,
    remarks: Vec<(SpanKind, String)>,
    open_members: Vec<usize>,
    skips_space: bool,
}

/// Lays the pages out one after the other.
pub fn lay_out(pages: &[&Page]) -> Dart {
    let mut lines = Lines::default();
    // Breaks split some spans, and remarks add some.
    let room =
        |count: fn(&Markup) -> usize| pages.iter().map(|page| count(&page.text)).sum::<usize>() * 5 / 4;
    lines.source.markup = Markup::with_capacity(room(Markup::size), room(Markup::span_count));
    pages.iter().for_each(|page| add_page(&mut lines, page));
    lines.source
}

fn add_page(lines: &mut Lines, Page { text, marks, .. }: &Page) {
    let (mut marks, mut offset) = (marks.iter().zip(flat_widths(marks)).peekable(), 0);
    for span in text.spans().iter() {
        let (mut rest, end) = (span.text, offset + span.text.len());
        while let Some(((at, mark), width)) = marks.next_if(|((at, _), _)| *at < end) {
            let (before, after) = rest.split_at(at - offset);
            lines.write(Span { text: before, ..span });
            lines.follow(mark, width);
            (rest, offset) = (after, *at);
        }
        lines.write(Span { text: rest, ..span });
        offset = end;
    }
    marks.for_each(|((_, mark), width)| lines.follow(mark, width));
}

impl Lines {
    fn level(&self) -> (usize, bool) {
        self.levels.last().copied().unwrap_or((0, false))
    }

    fn write(&mut self, span: Span) {
        let text =
            if self.skips_space { span.text.strip_prefix(' ').unwrap_or(span.text) } else { span.text };
        self.skips_space &= span.text.is_empty();
        if text.is_empty() {
            return;
        }
        if self.column == 0 {
            self.line.indent = self.line.indent.min(DEEPEST_INDENT);
            self.column = self.line.indent;
        }
        self.column += text.len();
        self.source.markup.copy(Span { text, ..span });
    }

    fn end_line(&mut self, next_indent: usize) {
        for (position, (kind, remark)) in core::mem::take(&mut self.remarks).into_iter().enumerate() {
            let start = if position > 0 {
                "; "
            } else if self.column > 0 {
                " // "
            } else {
                "// "
            };
            self.source.markup.push(SpanKind::Internal, start).push(kind, &remark);
        }
        let end = self.source.markup.cut();
        self.line.spans.end = end;
        let next = StoredLine { indent: next_indent, spans: end..end, ..StoredLine::default() };
        self.source.lines.push(core::mem::replace(&mut self.line, next));
        (self.column, self.skips_space) = (0, true);
    }

    fn follow(&mut self, mark: &Mark, width: Option<usize>) {
        let (indent, is_broken) = self.level();
        match mark {
            Mark::Open(more) => {
                // The brackets and the comma or semicolon after a group take room too.
                let fits = width.is_some_and(|width| self.column.max(self.line.indent) + width + 3 <= WIDTH);
                self.levels.push(if fits { (indent, false) } else { (indent + usize::from(*more), true) });
            }
            Mark::Indent => self.levels.push((indent + 2, false)),
            Mark::Close | Mark::Outdent => _ = self.levels.pop(),
            Mark::Break if is_broken => self.end_line(indent),
            Mark::LastBreak if is_broken => {
                self.source.markup.plain(",");
                self.end_line(indent.saturating_sub(2));
            }
            Mark::Break | Mark::LastBreak => {}
            Mark::NewLine => self.end_line(indent),
            Mark::At(address, line) => {
                self.line.addresses.extend((!self.line.addresses.contains(address)).then_some(*address));
                self.line.line = self.line.line.or(*line);
            }
            Mark::Remark(kind, remark) => {
                let remark = (*kind, remark.clone());
                self.remarks.extend((!self.remarks.contains(&remark)).then_some(remark));
            }
            Mark::Start(address) => {
                self.open_members.push(self.source.members.len());
                let first = self.source.lines.len();
                self.source.members.push(crate::source::Member { address: *address, lines: first..first });
            }
            Mark::End => {
                let end = self.source.lines.len() + 1;
                self.open_members
                    .pop()
                    .into_iter()
                    .for_each(|member| self.source.members[member].lines.end = end);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::string::ToString;

    use super::*;

    fn call_of(argument: &str) -> String {
        let (mut text, mut marks) = (Markup::default(), Vec::new());
        for (piece, after) in [
            ("f(", vec![Mark::Open(2), Mark::Break]),
            ("a,", vec![Mark::Break]),
            (argument, vec![Mark::LastBreak, Mark::Close]),
            (");", vec![Mark::NewLine]),
        ] {
            text.plain(piece);
            marks.extend(after.into_iter().map(|mark| (text.size(), mark)));
        }
        lay_out(&[&Page { text, marks, ..Page::default() }]).to_string()
    }

    #[test]
    fn breaks_a_group_only_if_it_does_not_fit() {
        assert_eq!(call_of(" b"), "f(a, b);\n");
        let long = "b".repeat(95);
        assert_eq!(call_of(&alloc::format!(" {long}")), alloc::format!("f(\n  a,\n  {long},\n);\n"));
    }
}
