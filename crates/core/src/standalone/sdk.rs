//! The table of the SDK's members that the host stands in for. `sdk.txt` describes its lines.

use alloc::vec::Vec;

use hashbrown::HashMap;

use super::dispatch::{BINARY, Form};

pub const TABLE: &str = include_str!("sdk.txt");

/// The libraries that reach outside the program. Of these, only what the table has is in a file.
const OUTSIDE: [&str; 12] = [
    "dart:async",
    "dart:cli",
    "dart:concurrent",
    "dart:developer",
    "dart:ffi",
    "dart:io",
    "dart:_http",
    "dart:isolate",
    "dart:mirrors",
    "dart:nativewrappers",
    "dart:ui",
    "package:flutter/",
];

#[derive(Clone, Debug)]
pub struct Entry {
    pub family: &'static str,
    pub member: &'static str,
    pub parameters: Vec<&'static str>,
    pub body: &'static str,
}

impl Entry {
    /// The member of the first parameter that the body uses, if it only passes the others on in order.
    pub fn as_member(&self) -> Option<(&'static str, Form)> {
        let (receiver, others) = self.parameters.split_first()?;
        let rest = self.body.strip_prefix(receiver)?;
        let is_word = |text: &str| text.chars().all(|c| c.is_ascii_alphanumeric());
        if let (Some((operator, operand)), [other]) = (rest.trim_start().split_once(' '), others) {
            return (operand == *other && BINARY.contains(&operator)).then_some((operator, Form::Operator));
        }
        match rest.strip_prefix('.')?.split_once('(') {
            Some((name, passed)) => (is_word(name) && passed.strip_suffix(')')? == others.join(", "))
                .then_some((name, Form::Method)),
            None => (is_word(&rest[1..]) && others.is_empty()).then_some((&rest[1..], Form::Getter)),
        }
    }
}

pub struct Sdk {
    families: HashMap<&'static str, &'static str>,
    entries: HashMap<&'static str, Vec<Entry>>,
}

pub fn is_outside(url: &str) -> bool {
    OUTSIDE.iter().any(|start| url.starts_with(start))
}

impl Sdk {
    pub fn new() -> Sdk {
        let mut sdk = Sdk { families: HashMap::new(), entries: HashMap::new() };
        let mut family = "";
        for line in TABLE.lines().filter(|line| !line.starts_with('#')) {
            if let Some(classes) = line.strip_prefix("class") {
                family = classes.split_whitespace().next().unwrap_or_default();
                sdk.families.extend(classes.split_whitespace().map(|class| (class, family)));
            } else if let Some((head, body)) = line.split_once(") => ")
                && let Some((members, parameters)) = head.trim_start().split_once('(')
            {
                let parameters: Vec<_> = parameters.split(", ").filter(|name| !name.is_empty()).collect();
                for member in members.split(' ') {
                    let entry = Entry { family, member, parameters: parameters.clone(), body };
                    sdk.entries.entry(member).or_default().push(entry);
                }
            }
        }
        sdk
    }

    /// The versions of a member, each for another number of parameters. The top level is the class without a name.
    pub fn entries(&self, class: &str, member: &str) -> Vec<Entry> {
        let family = if class.is_empty() { Some("") } else { self.families.get(class).copied() };
        let all = self.entries.get(member).into_iter().flatten();
        all.filter(|entry| Some(entry.family) == family).cloned().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_line() {
        let is_read = |line: &&str| line.is_empty() || line.starts_with(['#', 'c']) || line.contains(") => ");
        assert_eq!(TABLE.lines().find(|line| !is_read(line)), None);
        let found = Sdk::new().entries("_StringBase", "_substringUnchecked");
        assert_eq!((found[0].family, found[0].parameters.len()), ("String", 3));
        assert!(found[0].as_member() == Some(("substring", Form::Method)));
        assert!(Sdk::new().entries("int", "_subFromInteger")[0].as_member().is_none());
    }
}
