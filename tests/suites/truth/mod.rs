//! Checks over whole samples that what is shown is true. `docs/accuracy.md` has their methods and figures.

mod arity;
mod listings;
mod meaning;
mod paths;
mod sources;

use dartscope_core::App;
use dartscope_core::internals::program::{CodeId, CodeRole};
use dartscope_tests::Sample;
use libtest_mimic::Trial;

pub fn trials() -> Vec<Trial> {
    [meaning::trials(), arity::trials(), listings::trials(), paths::trials(), sources::trials()]
        .into_iter()
        .flatten()
        .collect()
}

fn open(sample: Sample) -> App {
    App::from_bytes(&sample.bytes()).expect("the sample opens")
}

fn dart_code(app: &App) -> impl Iterator<Item = CodeId> {
    let program = &app.internals().program;
    program.all_code().filter(|&id| program.role(id) == CodeRole::Dart)
}

/// Prints a share, and fails if it is under its floor.
#[track_caller]
fn at_least(floor: f64, what: &str, right: usize, all: usize) {
    let share = 100.0 * right as f64 / all as f64;
    println!("{what}: {right} of {all}, {share:.2}%");
    assert!(share >= floor, "{what}: {share:.2}% is under the floor of {floor}%");
}
