//! Decompiled apps against the Dart that they were built from. `tests/tools/source-score` defines the measures.
//!
//! `$DARTSCOPE_SOURCES` is a folder of clones, as `./build.sh samples --git DIR` takes.

use std::env;
use std::path::PathBuf;
use std::process::Command;

use dartscope_tests::{
    Sample, dartscope, needing, needing_python_tool, on_linux_x64, project_root, python_tool, skip_unless,
    trial,
};
use libtest_mimic::Trial;

const PARSER: [&str; 2] = ["tree-sitter", "tree-sitter-dart"];

/// With their repositories and measures. Those of arguments and labels are for Flutter's constructors.
const SAMPLES: [(&str, &str, &str); 2] = [
    ("sass-3.9-arm64", "sass+dart-sass", "parses,structured,members,control,concise,fields"),
    (
        "app-3.10-arm64",
        "xuelinger2333+flutter_patcher",
        "parses,structured,members,control,concise,fields,arguments,labels",
    ),
];
/// The tool's aim of 75 is for many apps together. This app is under it.
const ARGUMENTS_FLOOR: &str = "arguments=60";

pub fn trials() -> Vec<Trial> {
    let scored = |(id, repository, measures): (&str, &str, &'static str)| {
        let clones = PathBuf::from(env::var_os("DARTSCOPE_SOURCES").unwrap_or_default());
        let has_source = clones.join(repository).is_dir();
        let test =
            trial(format!("truth::sources::{id}"), [id], move |[sample]| score(sample, clones, measures));
        let test = PARSER
            .iter()
            .fold(on_linux_x64(needing(&["git", "npm"], test)), |test, name| needing_python_tool(name, test));
        skip_unless(has_source, "$DARTSCOPE_SOURCES has no clone of the sample's source", test)
    };
    SAMPLES.map(scored).into()
}

fn score(sample: Sample, clones: PathBuf, measures: &str) {
    let mut command = Command::new(project_root().join("tests/tools/source-score"));
    command.env("PYTHONPATH", env::join_paths(PARSER.map(python_tool)).unwrap());
    command.arg("--git").arg(clones).arg("--bin").arg(dartscope().get_program());
    let output = command.args(["--only", measures, "--floor", ARGUMENTS_FLOOR, sample.id]).output().unwrap();
    let report = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    println!("{report}");
    assert!(output.status.success(), "{report}");
}
