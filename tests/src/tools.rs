//! Outside programs that tests take their expected values from.

use std::env;
use std::process::Command;

use libtest_mimic::Trial;

/// Whether the program `name` is installed.
pub fn has_tool(name: &str) -> bool {
    env::var_os("PATH").is_some_and(|path| env::split_paths(&path).any(|folder| folder.join(name).is_file()))
}

/// Runs `command`, which must succeed, and gives what it prints.
pub fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// Reports `trial` as ignored unless all of `tools` are installed.
pub fn needing(tools: &[&str], trial: Trial) -> Trial {
    if tools.iter().all(|tool| has_tool(tool)) { trial } else { trial.with_ignored_flag(true) }
}
