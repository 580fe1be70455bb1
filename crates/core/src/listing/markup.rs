//! Text made of typed spans. Every face of a listing paints these; none parses text.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Write};
use core::ops::Range;

use serde::{Serialize, Serializer};

use super::Link;

/// What a piece of text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SpanKind {
    /// Punctuation, spaces and prose.
    Plain,
    /// An instruction's name.
    Mnemonic,
    /// A register.
    Register,
    /// A number.
    Number,
    /// A string, with its quotes.
    String,
    /// One of Dart's words, such as `return`, `null` or `const`.
    Keyword,
    /// The name of a function or a stub.
    Function,
    /// A class or a type.
    Type,
    /// The name of a field, or of an enum's value.
    Field,
    /// A value or a parameter.
    Variable,
    /// The name of a named argument.
    Argument,
    /// The target of a branch.
    Label,
    /// Something of the VM's that the source does not mention.
    Internal,
    /// What the user wrote in their notes.
    Comment,
}

/// A piece of text. It never holds a control character or one that changes the direction of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Span<'a> {
    /// What it is.
    pub kind: SpanKind,
    /// The text.
    pub text: &'a str,
    /// What it stands for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub link: Option<Link>,
    /// Whether it is a conclusion that could be wrong, rather than something read from the snapshot.
    #[serde(skip_serializing_if = "core::ops::Not::not")]
    pub inferred: bool,
}

#[derive(Clone, Copy, Debug)]
struct Piece {
    end: u32,
    kind: SpanKind,
    inferred: bool,
    link: Option<Link>,
}

/// A line of spans. It displays as its text, and serialises as a list of spans.
#[derive(Clone, Debug, Default)]
pub struct Markup {
    text: String,
    pieces: Vec<Piece>,
    /// Pieces before this one belong to earlier lines, and are not extended.
    line_start: usize,
}

/// A borrowed line of spans.
#[derive(Clone, Copy, Debug)]
pub struct Spans<'a> {
    text: &'a str,
    start: u32,
    pieces: &'a [Piece],
}

impl<'a> Spans<'a> {
    /// All its text.
    pub fn text(&self) -> &'a str {
        &self.text[self.start as usize..self.pieces.last().map_or(self.start, |piece| piece.end) as usize]
    }

    /// Whether it has no spans.
    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    pub(crate) fn inferred_count(&self) -> usize {
        self.pieces.iter().filter(|piece| piece.inferred).count()
    }

    /// Its spans, in order.
    pub fn iter(&self) -> impl Iterator<Item = Span<'a>> + use<'a> {
        let (text, mut start) = (self.text, self.start as usize);
        self.pieces.iter().map(move |piece| {
            let text = &text[core::mem::replace(&mut start, piece.end as usize)..piece.end as usize];
            Span { kind: piece.kind, text, link: piece.link, inferred: piece.inferred }
        })
    }
}

impl Markup {
    /// Its spans.
    pub fn spans(&self) -> Spans<'_> {
        self.slice(&(0..self.pieces.len() as u32))
    }

    pub(crate) fn written(write: impl FnOnce(&mut Markup)) -> Markup {
        let mut markup = Markup::default();
        write(&mut markup);
        markup
    }

    pub(crate) fn with_capacity(bytes: usize, spans: usize) -> Markup {
        Markup { text: String::with_capacity(bytes), pieces: Vec::with_capacity(spans), line_start: 0 }
    }

    /// Writes one of the many lines that a listing keeps in one buffer, and gives its place.
    #[inline]
    pub(crate) fn line(&mut self, write: impl FnOnce(&mut Markup)) -> Range<u32> {
        self.line_start = self.pieces.len();
        let start = self.line_start as u32;
        write(self);
        start..self.pieces.len() as u32
    }

    /// Ends the line that is being written, and gives the place where the next begins.
    pub(crate) fn cut(&mut self) -> u32 {
        self.line_start = self.pieces.len();
        self.line_start as u32
    }

    pub(crate) fn copy(&mut self, span: Span) -> &mut Self {
        match span {
            Span { kind: SpanKind::Plain, link: None, inferred: false, text } => self.plain(text),
            _ => self.span(span.kind, span.link, |text| text.push_str(span.text)).inferred_if(span.inferred),
        }
    }

    /// Writes a separator, unless the line is still empty.
    pub(crate) fn separate(&mut self, separator: &str) -> &mut Self {
        self.plain(if self.pieces.len() > self.line_start { separator } else { "" })
    }

    pub(crate) fn into_text(self) -> String {
        self.text
    }

    pub(crate) fn slice(&self, line: &Range<u32>) -> Spans<'_> {
        let start = line.start.checked_sub(1).map_or(0, |before| self.pieces[before as usize].end);
        Spans { text: &self.text, start, pieces: &self.pieces[line.start as usize..line.end as usize] }
    }

    /// The bytes written so far, for keeping to a budget.
    pub(crate) fn size(&self) -> usize {
        self.text.len()
    }

    pub(crate) fn span_count(&self) -> usize {
        self.pieces.len()
    }

    /// Appends a span whose text `write` adds. That text has to be safe to show.
    #[inline]
    pub(crate) fn span(
        &mut self,
        kind: SpanKind,
        link: Option<Link>,
        write: impl FnOnce(&mut String),
    ) -> &mut Self {
        write(&mut self.text);
        self.pieces.push(Piece { end: self.text.len() as u32, kind, inferred: false, link });
        self
    }

    #[inline]
    pub(crate) fn push(&mut self, kind: SpanKind, text: &str) -> &mut Self {
        self.span(kind, None, |out| out.push_str(text))
    }

    #[inline]
    pub(crate) fn linked(&mut self, kind: SpanKind, text: &str, link: Link) -> &mut Self {
        self.span(kind, Some(link), |out| out.push_str(text))
    }

    pub(crate) fn format(&mut self, kind: SpanKind, link: Option<Link>, text: fmt::Arguments) -> &mut Self {
        // Writing to a string cannot fail.
        self.span(kind, link, |out| _ = out.write_fmt(text))
    }

    #[inline]
    pub(crate) fn plain(&mut self, text: &str) -> &mut Self {
        match self.pieces[self.line_start..].last_mut() {
            Some(last) if last.kind == SpanKind::Plain && last.link.is_none() && !last.inferred => {
                self.text.push_str(text);
                last.end = self.text.len() as u32;
                self
            }
            _ if text.is_empty() => self,
            _ => self.push(SpanKind::Plain, text),
        }
    }

    pub(crate) fn keyword(&mut self, text: &str) -> &mut Self {
        self.push(SpanKind::Keyword, text)
    }

    /// Marks the last span as inferred, if `inferred` is true.
    pub(crate) fn inferred_if(&mut self, inferred: bool) -> &mut Self {
        if let Some(last) = self.pieces.last_mut() {
            last.inferred |= inferred;
        }
        self
    }

    /// Writes each item, with commas between them.
    pub(crate) fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) -> &mut Self {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.plain(", ");
            }
            write(self, item);
        }
        self
    }
}

impl From<Spans<'_>> for Markup {
    fn from(spans: Spans) -> Markup {
        let moved = |piece: &Piece| Piece { end: piece.end - spans.start, ..*piece };
        Markup { text: spans.text().into(), pieces: spans.pieces.iter().map(moved).collect(), line_start: 0 }
    }
}

impl fmt::Display for Spans<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.text())
    }
}

impl fmt::Display for Markup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.spans().fmt(f)
    }
}

impl Serialize for Spans<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl Serialize for Markup {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.spans().serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joins_plain_text_within_a_line_only() {
        let mut markup = Markup::default();
        let first = markup.line(|out| _ = out.keyword("return").plain(" ").plain("("));
        let second = markup.line(|out| _ = out.plain(")"));
        assert_eq!(markup.slice(&first).iter().map(|span| span.text).collect::<Vec<_>>(), ["return", " ("]);
        assert_eq!(markup.slice(&second).text(), ")");
    }
}
