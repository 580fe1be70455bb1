//! Why tests are skipped. The harness itself only knows that they are.

use std::collections::BTreeMap;
use std::env;
use std::fs::OpenOptions;
use std::io::Write;
use std::sync::Mutex;

use libtest_mimic::{Arguments, Trial};

/// By the name of the test.
static REASONS: Mutex<BTreeMap<String, String>> = Mutex::new(BTreeMap::new());

/// Reports `trial` as ignored unless it `can_run`. Of several reasons, the last one given is told.
pub fn skip_unless(can_run: bool, reason: &str, trial: Trial) -> Trial {
    if can_run {
        return trial;
    }
    REASONS.lock().unwrap().insert(trial.name().into(), reason.into());
    trial.with_ignored_flag(true)
}

/// The reason of each test that a run with these arguments skips.
fn reasons(arguments: &Arguments, trials: &[Trial]) -> Vec<String> {
    let known = REASONS.lock().unwrap();
    let reason = |trial: &Trial| known.get(trial.name()).cloned().unwrap_or("no reason is given".into());
    let chosen = trials.iter().filter(|trial| !arguments.list && !arguments.is_filtered_out(trial));
    chosen.filter(|trial| arguments.is_ignored(trial)).map(reason).collect()
}

/// Runs the tests that the command line chooses, says how many were skipped and why, and exits.
///
/// The reasons are also added to the file `$DARTSCOPE_SKIPPED`, one a test, for `./build.sh test` to count.
pub fn run_and_exit(trials: Vec<Trial>) -> ! {
    let arguments = Arguments::from_args();
    let mut reasons = reasons(&arguments, &trials);
    let conclusion = libtest_mimic::run(&arguments, trials);
    reasons.sort();
    for same in reasons.chunk_by(|one, other| one == other) {
        eprintln!("{:>5} skipped: {}", same.len(), same[0]);
    }
    if let Some(path) = env::var_os("DARTSCOPE_SKIPPED") {
        let mut file = OpenOptions::new().create(true).append(true).open(path).unwrap();
        reasons.iter().for_each(|reason| writeln!(file, "{reason}").unwrap());
    }
    conclusion.exit()
}
