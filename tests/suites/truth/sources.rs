//! Decompiled apps against the Dart that they were built from. `tests/tools/source-score` defines the measures.

use std::process::Command;

use dartscope_tests::{
    Sample, clones, dartscope, needing, needing_clones, needing_parser, on_linux_x64, parser_path,
    project_root, run_check, trial,
};
use libtest_mimic::Trial;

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
        let test = trial(format!("truth::sources::{id}"), [id], move |[sample]| score(sample, measures));
        needing_clones(&[repository], needing_parser(on_linux_x64(needing(&["npm"], test))))
    };
    SAMPLES.map(scored).into()
}

fn score(sample: Sample, measures: &str) {
    let mut command = Command::new(project_root().join("tests/tools/source-score"));
    command.env("PYTHONPATH", parser_path());
    command.arg("--git").arg(clones()).arg("--bin").arg(dartscope().get_program());
    run_check(command.args(["--only", measures, "--floor", ARGUMENTS_FLOOR, sample.id]));
}
