//! Passages as text to paste into a write-up: plain, Markdown, or HTML that needs no style sheet or script.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::text::write_rows;
use super::{Passage, TextPiece};
use crate::{SpanKind, View};

/// For a light page and for a dark one.
type Colour = (&'static str, &'static str);

const TEXT: Colour = ("#1f2328", "#dfe3ea");
const MUTED: Colour = ("#626b76", "#939cab");
const PAPER: Colour = ("#f8f9fb", "#14171c");
const BORDER: Colour = ("#d8dce3", "#303641");

fn colour(piece: TextPiece) -> Colour {
    match piece.kind {
        SpanKind::String => ("#14702f", "#8fd694"),
        SpanKind::Number => ("#9a4d00", "#f0b072"),
        SpanKind::Keyword | SpanKind::Label => ("#9c2a8e", "#e59bdc"),
        SpanKind::Function => ("#0b57c2", "#85b7ff"),
        SpanKind::Type => ("#086a75", "#6fd3de"),
        SpanKind::Argument | SpanKind::Field => ("#6340c4", "#bfabff"),
        SpanKind::Comment => ("#b3261e", "#ff9d94"),
        SpanKind::Internal => MUTED,
        _ if piece.dim => MUTED,
        _ => TEXT,
    }
}

/// The colours of a snippet in HTML.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Theme {
    /// Light or dark, as the page's `color-scheme` is.
    #[default]
    Page,
    /// Light on any page.
    Light,
    /// Dark on any page.
    Dark,
}

impl Theme {
    fn declare(self, property: &str, (light, dark): Colour) -> String {
        match self {
            // The first declaration serves browsers and sanitisers that do not know the second.
            Theme::Page => format!("{property}:{light};{property}:light-dark({light},{dark})"),
            Theme::Light => format!("{property}:{light}"),
            Theme::Dark => format!("{property}:{dark}"),
        }
    }
}

/// A line that is too long for its column goes on this much further in.
const HANGING_INDENT: usize = 4;
/// In columns. It leaves room for text on a phone.
const DEEPEST_HANGING: usize = 24;

/// What a snippet is made of.
enum Part<'a> {
    Text(TextPiece<'a>),
    /// A line of Dart with this indentation starts. The text has its spaces and its end too.
    StartLine(usize),
    EndLine,
}

fn write_passages(passages: &[Passage], view: View, emit: &mut impl FnMut(Part)) {
    fn plain(text: &str) -> Part<'_> {
        Part::Text(TextPiece { text, kind: SpanKind::Plain, dim: false })
    }
    for (index, passage) in passages.iter().enumerate() {
        if index > 0 {
            emit(plain("\n"));
        }
        let lines = if view == View::Dart { passage.dart_lines() } else { Vec::new() };
        if lines.is_empty() {
            let Passage { function, listing, addresses, .. } = passage;
            write_rows(function, listing, view, addresses, &mut |piece| emit(Part::Text(piece)));
        }
        for line in lines {
            emit(Part::StartLine(line.indent));
            emit(plain(&" ".repeat(line.indent)));
            for span in line.spans.iter() {
                emit(Part::Text(TextPiece { text: span.text, kind: span.kind, dim: false }));
            }
            emit(plain("\n"));
            emit(Part::EndLine);
        }
    }
}

/// The passages as `dartscope disasm` prints them.
pub fn plain_text(passages: &[Passage], view: View) -> String {
    let mut text = String::new();
    write_passages(passages, view, &mut |part| {
        if let Part::Text(piece) = part {
            text.push_str(piece.text);
        }
    });
    text
}

/// The passages as a fenced block of code.
pub fn markdown(passages: &[Passage], view: View) -> String {
    fenced(&plain_text(passages, view), if view == View::Dart { "dart" } else { "text" })
}

fn fenced(text: &str, language: &str) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}{language}\n{text}{fence}\n")
}

/// The passages as one `<pre>` element with inline styles. It follows the page's `color-scheme`.
pub fn html(passages: &[Passage], view: View) -> String {
    html_in_theme(passages, view, Theme::Page)
}

/// The same in chosen colours. Lines of Dart wrap to fit their column, and listings scroll sideways.
pub fn html_in_theme(passages: &[Passage], view: View, theme: Theme) -> String {
    let scheme = match theme {
        Theme::Page => "inherit",
        Theme::Light => "light",
        Theme::Dark => "dark",
    };
    let mut out = format!(
        "<pre tabindex=\"0\" style=\"all:revert;color-scheme:{scheme};display:block;box-sizing:border-box;\
         margin:1em 0;padding:12px 16px;overflow-x:auto;direction:ltr;text-align:left;text-indent:0;\
         text-transform:none;text-shadow:none;letter-spacing:0;word-spacing:0;white-space:pre;\
         font:13px/1.5 ui-monospace,SFMono-Regular,Menlo,Consolas,monospace;border:1px solid;\
         border-radius:8px;{};{};{}\">",
        theme.declare("border-color", BORDER),
        theme.declare("background", PAPER),
        theme.declare("color", TEXT)
    );
    let mut current = TEXT;
    let mut change_to = |out: &mut String, next: Colour| {
        if next != current && current != TEXT {
            out.push_str("</span>");
        }
        if next != current && next != TEXT {
            out.push_str(&format!("<span style=\"all:unset;{}\">", theme.declare("color", next)));
        }
        current = next;
    };
    write_passages(passages, view, &mut |part| match part {
        Part::Text(piece) => {
            if !piece.text.trim_ascii().is_empty() {
                change_to(&mut out, colour(piece));
            }
            push_escaped(&mut out, piece.text);
        }
        Part::StartLine(indent) => {
            change_to(&mut out, TEXT);
            out.push_str(&format!(
                "<span style=\"all:unset;display:block;white-space:pre-wrap;overflow-wrap:anywhere;\
                 padding-left:{0}ch;text-indent:-{0}ch\">",
                (indent + HANGING_INDENT).min(DEEPEST_HANGING)
            ));
        }
        Part::EndLine => {
            change_to(&mut out, TEXT);
            out.push_str("</span>");
        }
    });
    out.truncate(out.trim_end().len());
    change_to(&mut out, TEXT);
    out + "</pre>\n"
}

/// A brace is escaped too, because blog engines run `{{ }}` and `{% %}` as templates.
fn push_escaped(out: &mut String, text: &str) {
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '{' => out.push_str("&#123;"),
            _ => out.push(c),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_end_its_block() {
        assert_eq!(fenced("a\n", "text"), "```text\na\n```\n");
        assert_eq!(fenced("````\n", "text"), "`````text\n````\n`````\n");
        let mut out = String::new();
        push_escaped(&mut out, "</pre>&\"{{x}}");
        assert_eq!(out, "&lt;/pre&gt;&amp;&quot;&#123;&#123;x}}");
    }
}
