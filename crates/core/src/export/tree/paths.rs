//! File names for libraries. A URL is hostile input, and the names have to work on every file system.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use hashbrown::HashMap;

const LONGEST_PART: usize = 80;
/// Leaves room for the user's own folder within the 260 characters that Windows allows.
const LONGEST_PATH: usize = 170;

/// Gives each URL its own path, relative and with `/` between its parts.
#[derive(Default)]
pub(crate) struct Paths {
    /// By the path in lower case, since many file systems ignore case.
    uses: HashMap<String, u32>,
}

fn is_device_on_windows(part: &str) -> bool {
    let stem = part.split('.').next().unwrap_or(part).to_ascii_lowercase();
    matches!(
        stem.as_bytes(),
        b"con" | b"prn" | b"aux" | b"nul" | [b'c', b'o', b'm', b'0'..=b'9'] | [b'l', b'p', b't', b'0'..=b'9']
    )
}

/// Only a file's name keeps its dots, so no folder can be named like a file, or `..`.
fn safe_part(part: &str, is_file: bool) -> String {
    let keeps = |at: usize, c: char| c.is_ascii_alphanumeric() || at > 0 && (c == '-' || c == '.' && is_file);
    let characters = part.chars().take(LONGEST_PART).enumerate();
    let safe: String = characters.map(|(at, c)| if keeps(at, c) { c } else { '_' }).collect();
    if safe.is_empty() || is_device_on_windows(&safe) { format!("_{safe}") } else { safe }
}

impl Paths {
    /// `package:http/src/client.dart` is `http/src/client.dart`, and `dart:core` is `dart/core.dart`.
    pub fn assign(&mut self, url: &str) -> String {
        let url = url.strip_prefix("package:").unwrap_or(url);
        let url = url.strip_suffix(".dart").unwrap_or(url);
        let mut parts: Vec<_> = url.split(['/', ':']).filter(|part| !part.is_empty()).collect();
        let name = safe_part(parts.pop().unwrap_or(""), true);
        let mut path = String::new();
        for folder in parts.into_iter().map(|part| safe_part(part, false)) {
            if path.len() + folder.len() + name.len() >= LONGEST_PATH {
                break;
            }
            path += &(folder + "/");
        }
        path += &name;
        let uses = self.uses.entry(path.to_ascii_lowercase()).or_default();
        *uses += 1;
        // No URL gives a tilde, so a numbered name is free.
        if *uses == 1 { format!("{path}.dart") } else { format!("{path}~{uses}.dart") }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn lays_libraries_out_by_package() {
        let mut paths = Paths::default();
        for (url, path) in [
            ("package:http/src/client.g.dart", "http/src/client.g.dart"),
            ("dart:_internal", "dart/_internal.dart"),
            ("file:///C:/app/.dart_tool/main.dart", "file/C/app/_dart_tool/main.dart"),
            ("aB", "aB.dart"),
            ("Ab", "Ab~2.dart"),
            ("package:../../etc/passwd", "__/__/etc/passwd.dart"),
            ("package:aux/..\\x/NUL.txt", "_aux/___x/_NUL.txt.dart"),
            ("package:aB.dart/x.dart", "aB_dart/x.dart"),
            ("", "_.dart"),
        ] {
            assert_eq!(paths.assign(url), path);
        }
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(200))]
        #[test]
        fn any_urls_get_distinct_paths_inside_the_folder(
            urls in prop::collection::vec(r"(\.\.|[/\\:.~aA2 \x00é]|con|\.dart|x{90}){0,9}", 1..40)
        ) {
            let (mut paths, mut seen) = (Paths::default(), hashbrown::HashSet::new());
            for path in urls.iter().map(|url| paths.assign(url)) {
                prop_assert!(path.len() < 200 && seen.insert(path.to_lowercase()), "{path}");
                for part in path.split('/') {
                    prop_assert!(!part.is_empty() && !part.starts_with('.') && !part.ends_with('.'), "{path}");
                    prop_assert!(!part.contains(['\\', ':', ' ', '\0']) && !is_device_on_windows(part), "{path}");
                }
            }
        }
    }
}
