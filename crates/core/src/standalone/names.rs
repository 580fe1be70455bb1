//! The names at the top level of the file, and those that the app has for its code.

use alloc::borrow::Cow;
use alloc::format;
use alloc::string::String;

use hashbrown::{HashMap, HashSet};

use crate::program::{CodeId, NameSource, Program};
use crate::source::print::identifier;

const LONGEST_NAME: usize = 80;
/// What the file needs of `dart:core`, beside the types in its own Dart.
const RESERVED: &str =
    "bool double dynamic identical identityHashCode int num print get set on of when Function";

const OPERATORS: [(&str, &str); 20] = [
    ("==", "equals"),
    ("[]", "index"),
    ("[]=", "setIndex"),
    ("+", "plus"),
    ("-", "minus"),
    ("unary-", "negate"),
    ("*", "times"),
    ("/", "divide"),
    ("~/", "quotient"),
    ("%", "modulo"),
    ("<", "less"),
    ("<=", "lessOrEqual"),
    (">", "greater"),
    (">=", "greaterOrEqual"),
    ("&", "and"),
    ("|", "or"),
    ("^", "xor"),
    ("<<", "shiftLeft"),
    (">>", "shiftRight"),
    ("~", "complement"),
];

pub struct Names {
    taken: HashSet<String>,
    /// For a name that was wished for more than once, the last number that it got.
    numbers: HashMap<String, u32>,
}

/// The identifiers in some Dart, and the words in its strings and comments.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '$').filter(|word| !word.is_empty())
}

impl Names {
    pub fn new() -> Names {
        let own = [super::file::RUNTIME, super::sdk::TABLE].into_iter().flat_map(str::lines);
        let code = own.filter(|line| !line.trim_start().starts_with(['/', '#']));
        let used = code
            .flat_map(words)
            .filter(|word| word.starts_with(|c: char| c.is_ascii_uppercase() || c == '$'));
        let types = super::classes::host_interfaces().chain(super::hosts::tests()).flat_map(words);
        Names {
            taken: used
                .chain(types)
                .chain(words(RESERVED))
                .chain(super::file::PREFIXES)
                .map(String::from)
                .collect(),
            numbers: HashMap::new(),
        }
    }

    /// A public name that nothing else has.
    pub fn fresh(&mut self, wish: &str) -> String {
        let mut stem = public(wish);
        stem.truncate(LONGEST_NAME);
        let mut name = stem.clone();
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(stem.clone()).or_insert(1);
            *number += 1;
            name = format!("{stem}${number}");
        }
        name
    }
}

/// A member's name as an identifier that another file can use.
pub fn public(name: &str) -> String {
    let word = match (OPERATORS.iter().find(|(operator, _)| *operator == name), name.strip_suffix('=')) {
        (Some((_, word)), _) => Cow::from(*word),
        (_, Some(field)) => format!("set_{field}").into(),
        _ => name.trim_start_matches('_').into(),
    };
    identifier(&word).into_owned()
}

/// A member's name as symbols have it: `length` for the getter and `length=` for the setter.
pub fn bare(member: &str) -> Cow<'_, str> {
    let member = member.strip_prefix("dyn:").unwrap_or(member);
    match member.strip_prefix("set:") {
        Some(field) => format!("{field}=").into(),
        None => member.strip_prefix("get:").unwrap_or(member).into(),
    }
}

/// The class and the member in a function's name. A constructor is `new`, or `new.name`.
pub fn split(name: &str) -> (&str, Cow<'_, str>) {
    match (name.strip_prefix("new "), name.split_once('.')) {
        (Some(class), None) => (class, "new".into()),
        (Some(_), Some((class, member))) => (&class["new ".len()..], format!("new.{member}").into()),
        (None, Some((class, member))) => (class, bare(member)),
        (None, None) => ("", bare(name)),
    }
}

/// The name of some code, whatever the user has called it.
pub fn original(program: &Program, id: CodeId) -> Cow<'_, str> {
    let name = program.code_name(id);
    match name.source {
        NameSource::User => program.snapshot_name(id).unwrap_or_default().into(),
        _ => name.name.as_str().into(),
    }
}

/// `utils` for `package:sass/src/utils.dart`.
pub fn library_word(url: &str) -> &str {
    url.trim_end_matches(".dart").rsplit(['/', ':']).next().unwrap_or(url)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_each_name_once_and_none_that_the_file_needs() {
        let mut names = Names::new();
        let given = ["_hash", "hash", "List", "print", "[]=", "x=", "$missing"].map(|wish| names.fresh(wish));
        assert_eq!(given, ["hash", "hash$2", "List$2", "print$2", "setIndex", "set_x", "$missing$2"]);
    }
}
