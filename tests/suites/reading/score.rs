//! The command line against llvm-objdump, symbol tables, DWARF and a real run. The floors are in `tests/tools/score`.

use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

use dartscope_tests::{Sample, dartscope, needing, on_linux_x64, output_of, project_root, run_check, trial};
use libtest_mimic::Trial;

/// Each architecture, with and without register arguments, and the newest format. Only the last has compressed
/// pointers, as no sample from a registry does.
const SAMPLES: [&str; 7] = [
    "sass-3.0-arm",
    "sass-3.2-arm64",
    "sass-3.4-arm64",
    "sass-3.13-android-arm64",
    "app-2.12-x64",
    "app-3.7-arm",
    "app-3.7-arm64",
];

/// A measure that is asked for by name fails if it has no cases.
const EVERY_MEASURE: &str = "functions,names,decoded,calls,pool,thread,dispatch,dispatch-one,arguments,lines,\
    run-strings,run-arguments,run-dispatch";

pub fn trials() -> Vec<Trial> {
    let scored =
        SAMPLES.map(|id| trial(format!("reading::score::{id}"), [id], |[sample]| score(&sample.path(), &[])));
    let run = trial("reading::score::sass-3.9-x64", ["sass-3.9-x64", "sass-3.9-x64.runtime"], with_a_run);
    let all = scored.into_iter().chain([on_linux_x64(needing(&["gdb"], run))]);
    all.map(|test| needing(&["python3", "llvm-objdump"], test)).collect()
}

fn score(sample: &Path, options: &[&str]) {
    let mut command = Command::new(project_root().join("tests/tools/score"));
    run_check(command.arg("--bin").arg(dartscope().get_program()).args(options).arg(sample));
}

/// `score` looks for the record beside the sample, so both are put in a folder of the test's own.
fn with_a_run([sample, _]: [Sample; 2]) {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("sample");
    symlink(sample.path(), &link).unwrap();
    let mut record = Command::new(project_root().join("tests/tools/record-run"));
    output_of(record.arg(sample.path()).arg(folder.path().join("sample.run.json")));
    score(&link, &["--only", EVERY_MEASURE]);
}
