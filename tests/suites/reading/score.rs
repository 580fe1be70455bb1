//! The command line against llvm-objdump, symbol tables and DWARF.

use std::process::Command;

use dartscope_tests::{dartscope, needing, project_root, trial};
use libtest_mimic::Trial;

/// Each architecture, with and without register arguments and compressed pointers, and the newest format.
const SAMPLES: [&str; 7] = [
    "sass-3.0-arm",
    "sass-3.2-arm64",
    "sass-3.4-arm64",
    "sass-3.9-x64",
    "sass-3.13-android-arm64",
    "app-2.12-x64",
    "app-3.7-arm",
];

/// Some members keep no name in a snapshot, so virtual calls have a floor of their own: see docs/accuracy.md.
const LEAST_NAMED_VIRTUAL_CALLS: f64 = 95.0;

pub fn trials() -> Vec<Trial> {
    let score = |id| {
        let test = trial(format!("reading::score::{id}"), [id], |[sample]| {
            let mut command = Command::new(project_root().join("tests/tools/score"));
            let output =
                command.arg("--bin").arg(dartscope().get_program()).arg(sample.path()).output().unwrap();
            let report = String::from_utf8(output.stdout).unwrap();
            let named = report.split_once("| dispatch ").and_then(|(_, rest)| rest.split_once('%'));
            assert!(named.expect(&report).0.parse::<f64>().unwrap() >= LEAST_NAMED_VIRTUAL_CALLS, "{report}");
            let short = report.split_once("under the floor: ").map_or("", |(_, list)| list.trim());
            assert!(short.split_terminator("; ").all(|measure| measure.contains(" dispatch ")), "{report}");
        });
        needing(&["python3", "llvm-objdump"], test)
    };
    SAMPLES.map(score).into()
}
