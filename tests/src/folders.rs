//! Reads back what a command has written.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// The text of each file under a folder, by its path there.
pub fn files_in(folder: &Path) -> BTreeMap<PathBuf, String> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        match entry.path().is_dir() {
            true => {
                files.extend(files_in(&entry.path()).into_iter().map(|(path, text)| (name.join(path), text)))
            }
            false => drop(files.insert(name, fs::read_to_string(entry.path()).unwrap())),
        }
    }
    files
}
