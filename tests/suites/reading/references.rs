//! Cross-references, against the source of toetictu (MIT), and between the ABIs of one build.

use std::collections::{BTreeMap, BTreeSet};

use dartscope_core::{App, Link, Note, Origin};
use dartscope_tests::{Sample, trial};
use libtest_mimic::Trial;

use crate::obfuscation::open;

pub fn trials() -> Vec<Trial> {
    let ids = ["app-3.1-arm64", "app-3.1-arm", "app-3.1-x64"];
    let mut trials = Vec::from(ids.map(|id| trial(format!("reading::references::{id}"), [id], finds_uses)));
    for release in ["2.18", "3.1", "3.7"] {
        let ids = ["arm64", "arm", "x64"].map(|arch| format!("app-{release}-{arch}"));
        trials.push(trial(
            format!("reading::abis_agree::{release}"),
            ids.each_ref().map(String::as_str),
            abis_agree,
        ));
    }
    trials
}

fn finds_uses([sample]: [Sample; 1]) {
    let app = open(sample);
    let users =
        |link| app.references(&[link]).iter().map(|found| found.name.to_owned()).collect::<BTreeSet<_>>();
    let string = app.strings().find(|constant| constant.string == "Player 1 Won!").unwrap();
    assert_eq!(Vec::from_iter(users(string.link)), ["_HomePageState.checkWinner"]);
    let function = Link::Function(app.functions_named("_HomePageState.checkWinner")[0].address);
    assert_eq!(Vec::from_iter(users(function)), ["_HomePageState.playGame.<anonymous closure>"]);
}

/// By name of the app's own function: the strings that it loads, and the app's own functions that it calls.
fn strings_and_calls(app: &App) -> BTreeMap<String, BTreeSet<String>> {
    let is_own = |address| app.function_at(address).is_some_and(|function| function.origin == Origin::App);
    let mut found: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for function in app.functions().filter(|function| function.origin == Origin::App) {
        for note in app.instructions(function.address).unwrap().into_iter().flat_map(|one| one.notes) {
            let fact = match note {
                // The empty string also names the value in a cast's error.
                Note::Pool { string: Some(string), .. } if !string.is_empty() => format!("{string:?}"),
                Note::Call { target, name: Some(name), .. } if is_own(target) => name,
                _ => continue,
            };
            found.entry(function.name.to_string()).or_default().insert(fact);
        }
    }
    found
}

fn abis_agree(samples: [Sample; 3]) {
    let [arm64, arm, x64] = samples.map(|sample| strings_and_calls(&open(sample)));
    assert!(arm64.len() > 3);
    assert_eq!(arm64, arm);
    assert_eq!(arm64, x64);
}
