//! How well a name or a string matches what the user typed.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

use memchr::memmem::Finder;

/// Says whether a regular expression matches. The caller brings the engine.
pub type Expression = Box<dyn Fn(&str) -> bool + Send + Sync>;

/// How close a match is, the closest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Closeness {
    /// The whole text, or all of it after the last dot.
    Whole,
    /// Somewhere in the text.
    Part,
    /// The letters in order, with this many breaks between them.
    Scattered(u8),
}

/// What to look for.
pub enum Pattern {
    /// Every one of these words, in lower case, in any order.
    Words(Vec<Finder<'static>>),
    /// A regular expression.
    Expression(Expression),
}

impl Pattern {
    /// Words in either case.
    pub fn words(text: &str) -> Pattern {
        Pattern::Words(folded(text).split_whitespace().map(|word| Finder::new(word).into_owned()).collect())
    }

    /// One piece of text, spaces and all, in either case.
    pub fn text(text: &str) -> Pattern {
        Pattern::Words(alloc::vec![Finder::new(&folded(text)).into_owned()])
    }

    /// What was typed on the page: a regular expression if it is between slashes, and else what `plain` makes of it.
    pub fn typed(
        text: &str,
        plain: fn(&str) -> Pattern,
        compile: super::Compiler,
    ) -> Result<Pattern, String> {
        match text.trim().strip_prefix('/').and_then(|rest| rest.strip_suffix('/')) {
            Some(source) => compile(source).map(Pattern::Expression),
            None => Ok(plain(text)),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        matches!(self, Pattern::Words(words) if words.is_empty())
    }

    /// `lower` is `text`, folded. Only a fuzzy match can be scattered.
    pub(super) fn closeness(&self, text: &str, lower: &str, fuzzy: bool) -> Option<Closeness> {
        let words = match self {
            Pattern::Expression(matches) => return matches(text).then_some(Closeness::Part),
            Pattern::Words(words) => words,
        };
        let (text, lower) = (text.as_bytes(), lower.as_bytes());
        words.iter().try_fold(Closeness::Whole, |worst, word| {
            let found = match lower.strip_suffix(word.needle()) {
                Some([] | [.., b'.']) => Closeness::Whole,
                _ if word.find(lower).is_some() => Closeness::Part,
                _ if fuzzy => Closeness::Scattered(breaks(word.needle(), text, lower)?),
                _ => return None,
            };
            Some(worst.max(found))
        })
    }

    pub(super) fn matches(&self, text: &str) -> bool {
        self.closeness(text, &folded(text), false).is_some()
    }

    /// Where to start showing a text so that its match is in sight.
    pub(super) fn context(&self, text: &str) -> Option<usize> {
        const IN_SIGHT: usize = 28;
        const BEFORE: usize = 10;
        let Pattern::Words(words) = self else { return None };
        let found = words.first()?.find(folded(text).as_bytes()).filter(|&at| at > IN_SIGHT)?;
        (found - BEFORE..=found).find(|&at| text.is_char_boundary(at))
    }

    /// The letters that a match has to have, as [`letters`] gives them.
    pub(super) fn letters(&self) -> u64 {
        match self {
            Pattern::Words(words) => words.iter().fold(0, |all, word| all | letters(word.needle())),
            Pattern::Expression(_) => 0,
        }
    }
}

/// In lower case, with every character where it was.
pub(super) fn folded(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let lower = |c: char| c.to_lowercase().next().filter(|low| low.len_utf8() == c.len_utf8()).unwrap_or(c);
    text.chars().map(lower).collect()
}

/// A bit for each byte that occurs, so that most texts are ruled out without being read.
pub(super) fn letters(lower: &[u8]) -> u64 {
    lower.iter().fold(0, |all, &byte| all | 1 << (byte % 61))
}

/// Finds the letters in order, and counts the jumps. One into the middle of a word counts for more.
fn breaks(word: &[u8], text: &[u8], lower: &[u8]) -> Option<u8> {
    let starts_word = |at: usize| {
        at == 0
            || !text[at - 1].is_ascii_alphanumeric()
            || text[at].is_ascii_uppercase() && !text[at - 1].is_ascii_uppercase()
    };
    let attempt = |prefer_words: bool| {
        let (mut next, mut cost) = (0, 0usize);
        for &letter in word {
            let mut places = (next..lower.len()).filter(|&at| lower[at] == letter);
            let mut at = places.next()?;
            if at != next || next == 0 {
                if prefer_words && !starts_word(at) {
                    at = places.find(|&at| starts_word(at)).unwrap_or(at);
                }
                cost += if starts_word(at) { 1 } else { 3 };
            }
            next = at + 1;
        }
        Some(cost)
    };
    let greedy = attempt(false)?;
    let cost = attempt(true).map_or(greedy, |cost| cost.min(greedy));
    u8::try_from(cost).ok().filter(|_| cost <= word.len() + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn closeness(typed: &str, text: &str) -> Option<Closeness> {
        Pattern::words(typed).closeness(text, &folded(text), true)
    }

    #[test]
    fn ranks_whole_names_over_parts_over_scattered_letters() {
        assert_eq!(closeness("PARSE", "Uri.parse"), Some(Closeness::Whole));
        assert_eq!(closeness("parse uri", "Uri.parseIPv6"), Some(Closeness::Part));
        assert_eq!(closeness("mhpsbuild", "_MyHomePageState.build"), Some(Closeness::Scattered(5)));
        assert_eq!(closeness("ПАРОЛЬ", "Введите пароль"), Some(Closeness::Part));
    }

    #[test]
    fn shows_a_late_match_with_a_little_before_it() {
        let text = "é".repeat(30) + "xToken";
        assert_eq!(Pattern::words("token").context(&text).map(|at| &text[at..]), Some("ééééxToken"));
        assert_eq!(Pattern::words("token").context("a token"), None);
    }

    #[test]
    fn rejects_letters_out_of_order_or_strewn_about() {
        assert_eq!(closeness("esrap", "Uri.parse"), None);
        assert_eq!(closeness("aes", "RenderParagraph.describe"), None);
        assert!(!Pattern::words("mhps").matches("_MyHomePageState"));
    }
}
