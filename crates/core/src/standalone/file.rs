//! Puts the declarations together, with the head of the file and the parts of `runtime.dart` that they use.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::names::words;
use super::{Standalone, Takeout};

/// Declarations with empty lines between them. Each is known by the first name with a `$` outside its comment.
pub const RUNTIME: &str = include_str!("runtime.dart");

const HEAD: &str = "\
// Taken out of a compiled app by dartscope.
// This is the app's code, and it may be hostile. Read it before you run it.
";
pub const PREFIXES: [&str; 5] = ["$async", "$collection", "$convert", "$io", "$math"];

#[derive(Default)]
pub struct Sections {
    pub functions: Vec<String>,
    pub classes: Vec<String>,
    pub variables: Vec<String>,
    pub helpers: Vec<String>,
}

fn own_names(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.starts_with("//")).flat_map(words).filter(|word| word.starts_with('$'))
}

impl Takeout<'_> {
    pub(super) fn finish(mut self) -> Standalone {
        self.declare_classes();
        self.declare_dispatchers();
        self.declare_accessors();
        let mut optional: Vec<String> =
            RUNTIME.split("\n\n").skip(1).map(|part| format!("{}\n", part.trim_end())).collect();
        optional.push(self.class_ids());
        optional.extend(self.layout());
        let Sections { functions, classes, variables, helpers } = &self.text;
        let mut used: BTreeSet<_> = [functions, classes, variables, helpers]
            .into_iter()
            .flatten()
            .flat_map(|text| own_names(text))
            .collect();
        let is_used = |part: &str, used: &BTreeSet<&str>| {
            own_names(part).next().is_some_and(|name| used.contains(name))
        };
        let mut count = 0;
        while core::mem::replace(&mut count, used.len()) != used.len() {
            let more: Vec<_> = optional
                .iter()
                .filter(|part| is_used(part, &used))
                .flat_map(|part| own_names(part))
                .collect();
            used.extend(more);
        }

        let mut text = String::from(HEAD);
        if !self.gaps.is_empty() {
            text += "//\n// These throw where they need something that could not be taken along:\n";
            text.extend(self.gaps.iter().map(|gap| format!("//   {}: {}\n", gap.place, gap.what)));
        }
        text += "\n";
        let prefixes = PREFIXES.iter().filter(|prefix| used.contains(*prefix));
        text.extend(prefixes.map(|prefix| format!("import 'dart:{}' as {prefix};\n", &prefix[1..])));
        text += "import 'dart:typed_data';\n";
        let own = helpers.iter().chain(optional.iter().filter(|part| is_used(part, &used)));
        let mut own = own.peekable();
        text.extend([functions, classes, variables].into_iter().flatten().flat_map(|part| ["\n", part]));
        if own.peek().is_some() {
            text += "\n// From here on, the code is dartscope's. It stands in for the Dart VM.\n";
        }
        text.extend(own.flat_map(|part| ["\n", part]));
        Standalone { text, gaps: self.gaps.iter().cloned().collect() }
    }

    /// What the runtime has to know of the VM that the app was compiled for.
    fn layout(&self) -> impl Iterator<Item = String> {
        let layout = self.program.layout;
        let numbers = [
            ("smiBits", 8 * layout.reference - 1),
            ("wordSize", layout.word),
            ("referenceSize", layout.reference),
            ("arrayStart", layout.list_data()),
            ("stringStart", layout.string_data()),
            ("typedStart", layout.typed_data()),
            ("foreignClass", self.program.class_count() as i32),
        ];
        numbers.into_iter().map(|(name, number)| format!("const ${name} = {number};\n"))
    }
}
