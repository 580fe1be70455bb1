//! Each function's structured statements against its IR.

use dartscope_core::internals::source::{Statement, Unit, for_each_statement};
use dartscope_tests::paths::first_difference;
use dartscope_tests::{Sample, trial};
use libtest_mimic::Trial;

use super::{at_least, dart_code, open};

const SAMPLES: [&str; 4] = ["sass-3.9-arm64", "sass-3.0-arm", "app-2.14-x64", "app-3.10-arm64"];

/// Changes a statement, and says whether it did.
type Fault = fn(&mut Statement) -> bool;

pub fn trials() -> Vec<Trial> {
    let whole = SAMPLES.map(|id| trial(format!("truth::paths::{id}"), [id], |[sample]| same_effects(sample)));
    let planted = trial("truth::paths::planted", ["sass-3.9-arm64"], |[sample]| catches_faults(sample));
    whole.into_iter().chain([planted]).collect()
}

fn same_effects(sample: Sample) {
    let (app, mut right, mut all) = (open(sample), 0, 0);
    for (unit, body) in dart_code(&app).filter_map(|id| Unit::without_sugar(app.internals(), id)) {
        let analysis = &unit.functions[0].analysis;
        match first_difference(&analysis.function, &body, &unit.locals) {
            Some(difference) => {
                println!("{:#x}: {difference}", app.internals().program.range(analysis.id).address)
            }
            None => right += 1,
        }
        all += 1;
    }
    at_least(99.9, "functions with the same effects", right, all);
}

fn catches_faults(sample: Sample) {
    let exchange_sides: Fault = |statement| {
        let Statement::If(_, then, otherwise) = statement else { return false };
        std::mem::swap(then, otherwise);
        true
    };
    let leave_loop: Fault = |statement| {
        let Statement::Loop(label, _, body) = statement else { return false };
        body.push(Statement::Break(*label));
        !dartscope_core::internals::source::leaves(&body[..body.len() - 1])
    };
    let drop_catch: Fault = |statement| {
        let Statement::Try { catches, .. } = statement else { return false };
        !std::mem::take(&mut catches[0].body).is_empty()
    };
    let app = open(sample);
    for (name, plant) in
        [("exchanged sides", exchange_sides), ("a loop run once", leave_loop), ("an empty catch", drop_catch)]
    {
        let is_caught = |id| {
            let ((unit, mut body), mut is_planted) = (Unit::without_sugar(app.internals(), id)?, false);
            for_each_statement(&mut body.statements, &mut |statement| is_planted |= plant(statement));
            is_planted.then(|| {
                first_difference(&unit.functions[0].analysis.function, &body, &unit.locals).is_some()
            })
        };
        let caught: Vec<_> = dart_code(&app).filter_map(is_caught).take(60).collect();
        at_least(60.0, name, caught.iter().filter(|&&caught| caught).count(), caught.len());
    }
}
