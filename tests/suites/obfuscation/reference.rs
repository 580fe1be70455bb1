//! Names inferred from another app. `--nocapture` prints the figures of docs/obfuscation.md.

use std::collections::HashSet;

use dartscope_core::internals::matching::Matching;
use dartscope_core::{App, Function, FunctionKind, NameSource, Notes, Origin};
use dartscope_tests::{Sample, dartscope, needing, output_of, trial};
use libtest_mimic::Trial;
use serde_json::Value;

use super::{ARCHITECTURES, open, percent, true_names};

const OBFUSCATED: &str = "obfuscated-3.1-arm64";
/// Unrelated apps and the least precision. A function that was renamed between the releases counts as wrong, as
/// every enum's `toString` is in 2.19. Arguments moved to registers in 3.4.
const BLIND_PAIRS: [(&str, &str, f64); 4] = [
    ("app-2.18-arm64", "app-2.19-arm64", 96.0),
    ("app-3.4-arm", "app-3.3-arm", 98.0),
    ("app-3.9-x64", "app-3.7-x64", 98.0),
    ("app-3.10-arm64", "app-3.0-arm64", 96.0),
];

pub fn trials() -> Vec<Trial> {
    let mut trials = Vec::new();
    for (arch, release) in ARCHITECTURES.iter().flat_map(|arch| [(arch, "3.1"), (arch, "3.3")]) {
        let ids = [
            format!("obfuscated-3.1-{arch}"),
            format!("obfuscated-3.1-{arch}.symbols"),
            format!("app-{release}-{arch}"),
        ];
        let name = format!("obfuscation::reference::{arch}_from_{release}");
        trials.push(needing(&["llvm-nm"], trial(name, ids.each_ref().map(String::as_str), names_are_right)));
    }
    trials.extend(BLIND_PAIRS.map(|(subject, reference, floor)| {
        trial(format!("obfuscation::reference::blind::{subject}"), [subject, reference], move |pair| {
            matches_blind(pair, floor)
        })
    }));
    trials.push(trial("obfuscation::reference::refusals", [OBFUSCATED, "app-3.1-x64"], |[app, x64]| {
        let refusal = |reference| open(app).add_reference(&open(reference)).unwrap_err().to_string();
        assert!(refusal(x64).contains("Give a build for arm64"));
        assert!(refusal(app).contains("obfuscated too"));
    }));
    let ids = [OBFUSCATED, "obfuscated-3.1-arm64.symbols", "app-3.1-arm64"];
    trials.push(trial("obfuscation::reference::yields_to_better_names", ids, yields_to_better_names));
    let ids = [OBFUSCATED, "obfuscated-3.1-arm64.symbols", "app-3.1-arm64", "app-3.3-arm64", "app-3.2-arm64"];
    trials.push(needing(&["llvm-nm"], trial("obfuscation::reference::several", ids, several_name_more)));
    trials.push(trial("obfuscation::reference::own_code", [OBFUSCATED, "app-3.1-arm64"], says_what_is_own));
    trials
}

fn several_name_more([app, symbols, first, second, third]: [Sample; 5]) {
    let truth = true_names(symbols);
    let names_from = |references: &[Sample]| {
        let mut command = dartscope();
        command.args(["functions", "--json"]).arg(app.path());
        references.iter().for_each(|reference| _ = command.arg("--reference").arg(reference.path()));
        let (mut given, mut right) = (0, 0);
        for line in
            output_of(&mut command).lines().filter(|line| line.contains(r#""name_source":"reference""#))
        {
            let function: Value = serde_json::from_str(line).unwrap();
            let real = Value::from(truth[&function["address"].as_u64().unwrap()].as_str());
            given += 1;
            right += usize::from(
                function["name"] == real || function["aliases"].as_array().unwrap().contains(&real),
            );
        }
        println!("{} references: {given} names, {:.1}% right", references.len(), percent(right, given));
        (given, right)
    };
    let ((_, right_with_one), (given, right)) = (names_from(&[first]), names_from(&[first, second, third]));
    assert!(right > right_with_one + 50 && percent(right, given) >= 98.0);
}

/// By its symbols, `main` is in `package:app/main.dart`, and 52 of the functions are the app's own.
fn says_what_is_own([app, reference]: [Sample; 2]) {
    let mut app = open(app);
    assert_eq!(app.functions_named("main")[0].origin, Origin::App);
    app.add_reference(&open(reference)).unwrap();
    assert!((1..=52).contains(&app.functions().filter(|function| function.origin == Origin::App).count()));
    assert!(app.info().naming_advice.unwrap().contains("that the reference lacks"));
}

fn names_of(function: &Function) -> Vec<String> {
    function.aliases.iter().cloned().chain([function.name.to_owned()]).collect()
}

fn all_names(app: &App) -> HashSet<String> {
    app.functions().flat_map(|function| names_of(&function)).collect()
}

fn names_are_right([app, symbols, reference]: [Sample; 3]) {
    let (truth, label) = (true_names(symbols), format!("{} from {}", app.id, reference.id));
    let (mut app, reference) = (open(app), open(reference));
    app.add_reference(&reference).unwrap();
    let is_given = |function: &Function| function.name_source == NameSource::Reference;
    let given: Vec<_> = app.functions().filter(is_given).collect();
    let right =
        given.iter().filter(|function| names_of(function).contains(&truth[&function.address])).count();

    // What obfuscation leaves its name needs none.
    let known = all_names(&reference);
    let mut shared: Vec<_> =
        app.functions().filter(|function| known.contains(&truth[&function.address])).collect();
    shared.retain(|function| {
        function.kind != FunctionKind::Stub
            && (is_given(function) || function.name != truth[&function.address])
    });
    let (precision, recall) = (
        percent(right, given.len()),
        percent(shared.iter().filter(|one| is_given(one)).count(), shared.len()),
    );
    println!("{label}: {} names, {precision:.1}% right, {recall:.1}% of the shared functions", given.len());
    assert!(precision >= 98.0 && recall >= 90.0, "{precision} {recall}");

    let own = format!("package:{}/", reference.info().dart_package.unwrap());
    assert!(given.iter().all(|function| function.name_reason.is_some()));
    assert!(app.functions().all(|function| function.library.is_none_or(|url| !url.starts_with(&own))));
    // By the symbols, this is in the library of `main`.
    let (&address, _) = truth.iter().find(|(_, name)| *name == "AppState.build").unwrap();
    assert_eq!(app.function_at(address).unwrap().origin, Origin::App);

    let renames = app.internals().program.renames();
    assert!(renames.selectors.values().flatten().any(|row| row.name == "get:hashCode"));
    for name in ["ThemeData", "radix", "package:flutter/src/widgets/framework.dart"] {
        assert!(renames.identifiers.values().any(|rename| rename.name == name), "{name}");
    }
}

/// Both apps have their names, which the matcher is not shown.
fn matches_blind([subject, reference]: [Sample; 2], floor: f64) {
    let (label, subject, reference) =
        (format!("{} from {}", subject.id, reference.id), open(subject), open(reference));
    let given = Matching::blind(subject.internals(), reference.internals()).infer_names().code;
    let truth = |id| names_of(&subject.function_at(subject.internals().program.range(id).address).unwrap());
    let right = given
        .iter()
        .filter(|code| truth(code.id).iter().any(|name| *name == code.name || code.aliases.contains(name)));
    let known = all_names(&reference);
    let is_stub =
        |kind| matches!(kind, FunctionKind::Stub | FunctionKind::Allocation | FunctionKind::TypeTest);
    let shared = subject
        .functions()
        .filter(|function| !is_stub(function.kind) && known.contains(function.name))
        .count();
    let named =
        given.iter().filter(|code| truth(code.id).last().is_some_and(|name| known.contains(name))).count();
    let (precision, recall) = (percent(right.count(), given.len()), percent(named, shared));
    println!("{label}: {} names, {precision:.1}% right, {recall:.1}% of the shared functions", given.len());
    assert!(precision >= floor && recall >= 70.0, "{precision} {recall}");
}

fn yields_to_better_names([app, symbols, reference]: [Sample; 3]) {
    let mut app = open(app);
    let notes = serde_json::json!({
        "format": "dartscope-notes", "version": 1, "snapshot": app.snapshot_id(), "names": {"fn:0x13934c": "mine"},
    });
    let name = |app: &App| {
        app.function_at(0x13934c).map(|function| (function.name.to_owned(), function.name_source)).unwrap()
    };
    app.set_notes(Notes::parse(notes.to_string().as_bytes()).unwrap()).unwrap();
    app.add_reference(&open(reference)).unwrap();
    assert_eq!(name(&app), ("mine".into(), NameSource::User));
    app.take_notes();
    assert_eq!(name(&app), ("PaintingContext.paintChild".into(), NameSource::Reference));
    app.add_symbols(&symbols.bytes()).unwrap();
    assert_eq!(name(&app), ("PaintingContext.paintChild".into(), NameSource::Symbols));
    assert!(app.functions().all(|function| function.name_reason.is_none()));
}
