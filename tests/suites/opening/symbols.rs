//! Symbols as Apple's tools and early releases leave them.

use std::fs;

use dartscope_core::{App, FunctionKind, NameSource, Origin};
use dartscope_tests::{Sample, Zip, trial};
use libtest_mimic::Trial;

use super::*;
use crate::obfuscation::open;

const MODULE: [&str; 2] = ["module-3.9-ios-arm64", "module-3.9-ios-arm64.symbols"];
const DWARF: &str = "App.framework.dSYM/Contents/Resources/DWARF/App";

pub fn trials() -> Vec<Trial> {
    let mut trials = vec![
        trial("opening::symbols::keep_names::ios", MODULE, |[app, symbols]| keep_names(app, symbols)),
        trial("opening::symbols::dsym_as_folder_or_zip", MODULE, dsym_as_folder_or_zip),
        trial("opening::symbols::inside_the_package", ["real-xcframework.zip"], |[zip]| {
            let app = open(zip);
            assert_eq!(app.info().symbols, Some(format!("ios-arm64/dSYMs/{DWARF}")));
            assert_eq!(app.functions_named("Locale.toString")[0].name_source, NameSource::Symbols);
        }),
        trial("opening::symbols::of_another_build_in_the_package", [IOS, MODULE[1]], |[code, symbols]| {
            let zip =
                Zip::default().stored("App.framework/App", &code.bytes()).stored(DWARF, &symbols.bytes());
            let info = App::from_bytes(&zip.bytes()).unwrap().info();
            assert!(info.symbols.is_none() && info.warnings[0].contains("of another build"), "{info:?}");
        }),
    ];
    for id in ["tool-2.15-x64", "vmservice-arm64"] {
        trials.push(trial(format!("opening::symbols::keep_names::{id}"), [id], |[app]| keep_names(app, app)));
    }
    trials
}

/// These builds have their names, so their symbols have nothing to change.
fn keep_names(sample: Sample, symbols: Sample) {
    let (plain, mut app) = (open(sample), open(sample));
    app.add_symbols(&symbols.bytes()).unwrap();
    let mut from_symbols = 0;
    for (before, after) in plain.functions().zip(app.functions()) {
        assert!(!after.name.contains(" (#") && !after.name.starts_with("Precompiled_"), "{}", after.name);
        if matches!(before.kind, FunctionKind::Method | FunctionKind::Function | FunctionKind::Allocation) {
            // Early compilers are not consistent about the names of the SDK's classes, such as `int`.
            let is_early = sample.id != MODULE[0] && before.origin == Origin::Sdk;
            let essence = |name: &str| {
                name.rsplit(|c| is_early && matches!(c, '.' | '_' | ' ')).next().map(String::from)
            };
            let mut names = before.aliases.iter().map(String::as_str).chain([before.name]);
            let is_kept = names.any(|name| essence(name) == essence(after.name));
            assert!(is_kept, "{} became {}", before.name, after.name);
        }
        from_symbols += usize::from(after.name_source == NameSource::Symbols);
    }
    assert!(2 * from_symbols > app.functions().len(), "{from_symbols}");
}

fn dsym_as_folder_or_zip([app, symbols]: [Sample; 2]) {
    let folder = tempfile::tempdir().unwrap();
    let (file, zip) = (folder.path().join(DWARF), folder.path().join("dSYMs.zip"));
    fs::create_dir_all(file.parent().unwrap()).unwrap();
    fs::write(&file, symbols.bytes()).unwrap();
    fs::write(&zip, Zip::default().deflated(DWARF, &symbols.bytes()).bytes()).unwrap();
    for given in [folder.path().join("App.framework.dSYM"), zip.clone()] {
        let found = run([&"functions", &app.path(), &"Locale.toString", &"--json", &"--symbols", &given]);
        let named = r#""name":"Locale.toString""#;
        let line = found.out.lines().find(|line| line.contains(named)).expect(&found.told);
        assert!(line.contains(r#""name_source":"symbols""#), "{line}");
    }
    assert!(run([&"info", &zip]).told.contains("add this file as its symbols"));
}
