//! Finds the classes of one release. A class's lines are parsed when it is first asked for.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

use hashbrown::HashMap;
use lzma_rust2::{LzmaReader, Read};
use once_cell::race::OnceBox;

use super::Class;

/// Room for the releases of many years.
const MOST_RELEASES: usize = 64;
const ENGINE: &str = "dart:ui";

/// The classes of one release of Flutter, or those of the SDK.
pub struct Table {
    /// The Flutter version that it was derived from; empty for the SDK.
    pub version: &'static str,
    /// The Dart release of that version.
    pub dart: &'static str,
    release: usize,
    entries: HashMap<&'static str, Vec<Entry>>,
}

struct Entry {
    library: &'static str,
    /// The rest of the table, from the line after the class's name.
    text: &'static str,
    class: OnceBox<Class>,
}

fn flutter_text() -> &'static str {
    static TEXT: OnceBox<String> = OnceBox::new();
    TEXT.get_or_init(|| {
        let packed: &[u8] = include_bytes!("flutter.lzma");
        let (mut text, mut chunk) = (Vec::new(), alloc::vec![0; 1 << 16]);
        if let Ok(mut reader) = LzmaReader::new_mem_limit(packed, u32::MAX, None) {
            while let Ok(length @ 1..) = reader.read(&mut chunk) {
                text.extend_from_slice(&chunk[..length]);
            }
        }
        text.shrink_to_fit();
        Box::new(String::from_utf8(text).unwrap_or_default())
    })
}

/// The Dart and Flutter versions of each release, oldest first.
fn releases(text: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
    text.lines().skip(1).map_while(|line| line.strip_prefix("R ")?.split_once(' '))
}

fn version_number(release: &str) -> Option<(u32, u32)> {
    let (major, minor) = release.trim_end_matches("-dev").split_once('.')?;
    Some((major.parse().ok()?, minor.parse().ok()?))
}

/// Whether a line such as `@3 7`, without its `@`, includes the release.
fn includes(range: &str, release: usize) -> bool {
    let mut bounds = range.split(' ').filter_map(|bound| bound.parse::<usize>().ok());
    bounds.next().is_some_and(|first| first <= release) && bounds.next().is_none_or(|last| release <= last)
}

impl Table {
    /// Does ahead of need the slow part of `flutter`.
    pub fn unpack() {
        flutter_text();
    }

    /// The table for a Dart release such as `3.7`, or else for the nearest one before it.
    pub fn flutter(dart: &str) -> &'static Table {
        static TABLES: [OnceBox<Table>; MOST_RELEASES] = [const { OnceBox::new() }; MOST_RELEASES];
        let text = flutter_text();
        let wanted = version_number(dart).unwrap_or((u32::MAX, 0));
        let earlier = releases(text).filter(|(dart, _)| version_number(dart) <= Some(wanted)).count();
        let release = earlier.clamp(1, MOST_RELEASES) - 1;
        TABLES[release].get_or_init(|| Box::new(Table::new(text, release)))
    }

    /// The few classes of `dart:core`, `dart:async` and `dart:io` that apps make or look into.
    pub fn sdk() -> &'static Table {
        static TABLE: OnceBox<Table> = OnceBox::new();
        TABLE.get_or_init(|| Box::new(Table::new(include_str!("sdk.txt"), 0)))
    }

    fn new(text: &'static str, release: usize) -> Table {
        let mut entries: HashMap<_, Vec<_>> = HashMap::new();
        let (mut library, mut range, mut start) = ("", "0", 0);
        for end in memchr::memchr_iter(b'\n', text.as_bytes()) {
            let line = &text[start..end];
            start = end + 1;
            match line.as_bytes().first() {
                Some(b'@') => range = &line[1..],
                Some(b'L') => library = &line[2..],
                Some(b'C') if includes(range, release) => {
                    let entry = Entry { library, text: &text[start..], class: OnceBox::new() };
                    entries.entry(&line[2..]).or_default().push(entry);
                }
                _ => {}
            }
        }
        let (dart, version) = releases(text).nth(release).unwrap_or_default();
        Table { version, dart, release, entries }
    }

    /// Whether a type without `?` excludes null.
    pub fn is_null_safe(&self) -> bool {
        self.dart != "2.10"
    }

    fn find(&'static self, name: &str, is_wanted: impl Fn(&str) -> bool) -> Option<&'static Class> {
        let (&name, entries) = self.entries.get_key_value(name)?;
        let entry = entries.iter().rfind(|entry| is_wanted(entry.library))?;
        Some(entry.class.get_or_init(|| {
            let mut is_included = true;
            let lines = entry.text.lines().take_while(|line| !line.starts_with(['C', 'L'])).filter(|line| {
                let range = line.strip_prefix('@');
                is_included = range.map_or(is_included, |range| includes(range, self.release));
                is_included && range.is_none()
            });
            Box::new(Class::parse(self, entry.library, name, lines))
        }))
    }

    /// The class that a library declares. The library is `dart:ui`, or a path such as `widgets/text`.
    pub fn declared(&'static self, library: &str, name: &str) -> Option<&'static Class> {
        self.find(name, |other| other == library)
    }

    /// The class with this name, if only one library has one.
    pub fn only(&'static self, name: &str) -> Option<&'static Class> {
        self.find(name, |_| true).filter(|_| self.entries.get(name).is_some_and(|all| all.len() == 1))
    }

    /// The class that a name means in a library: its own, the framework's, the engine's or the SDK's.
    pub fn visible(&'static self, library: &str, name: &str) -> Option<&'static Class> {
        if let Some(name) = name.strip_prefix("ui.") {
            return self.declared(ENGINE, name);
        }
        let imported = || self.find(name, |_| true).or_else(|| Table::sdk().find(name, |_| true));
        self.declared(library, name).or_else(|| imported().filter(|_| !name.starts_with('_')))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fields(dart: &str, class: &str) -> Vec<&'static str> {
        Table::flutter(dart).visible("", class).unwrap().fields.iter().map(|field| field.name).collect()
    }

    #[test]
    fn each_release_has_its_own_fields() {
        // Wide-gamut colours came with Flutter 3.27, which has Dart 3.6.
        assert_eq!(fields("3.5", "Color"), ["value"]);
        assert_eq!(fields("3.6", "Color"), ["a", "r", "g", "b", "colorSpace"]);
        assert!(Table::flutter("2.10").visible("", "ScaffoldMessenger").is_none());
        assert!(Table::flutter("2.12").visible("", "ScaffoldMessenger").is_some());
    }

    #[test]
    fn an_unknown_release_gets_the_nearest_table() {
        assert_eq!(Table::flutter("2.11").dart, "2.10");
        assert_eq!(Table::flutter("2.8").dart, "2.10");
        assert_eq!(Table::flutter("9.0").dart, releases(flutter_text()).last().unwrap().0);
    }

    #[test]
    fn the_framework_hides_the_engine() {
        let library = |from, name| Table::flutter("3.7").visible(from, name).unwrap().library;
        assert_eq!(library("widgets/text", "TextStyle"), "painting/text_style");
        assert_eq!(library("widgets/text", "ui.TextStyle"), "dart:ui");
        assert_eq!(library("dart:ui", "TextStyle"), "dart:ui");
        assert_eq!(library("widgets/text", "Duration"), "dart:core");
    }
}
