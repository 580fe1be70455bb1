//! The Dart that samples were built from, and the parser that tools read it with.

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

use libtest_mimic::Trial;

use crate::{needing, needing_python_tool, python_tool, skip_unless};

const PARSER: [&str; 2] = ["tree-sitter", "tree-sitter-dart"];

/// `$DARTSCOPE_SOURCES`: a folder of clones, as `./build.sh samples --git DIR` takes.
pub fn clones() -> PathBuf {
    env::var_os("DARTSCOPE_SOURCES").unwrap_or_default().into()
}

/// Reports `trial` as ignored unless there is a clone of each `OWNER+NAME`.
pub fn needing_clones(repositories: &[&str], trial: Trial) -> Trial {
    let has_all = repositories.iter().all(|name| clones().join(name).is_dir());
    skip_unless(has_all, "$DARTSCOPE_SOURCES has no clone of the sample's source", needing(&["git"], trial))
}

/// Reports `trial` as ignored unless tree-sitter and its Dart grammar are installed.
pub fn needing_parser(trial: Trial) -> Trial {
    PARSER.iter().fold(trial, |trial, name| needing_python_tool(name, trial))
}

/// The `PYTHONPATH` that has them.
pub fn parser_path() -> OsString {
    env::join_paths(PARSER.map(python_tool)).unwrap()
}
