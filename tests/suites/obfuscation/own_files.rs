//! The symbols file and the obfuscation map.

use std::collections::{BTreeMap, BTreeSet};

use dartscope_core::{App, FunctionKind, NameSource, Origin};
use dartscope_tests::{Sample, trial};
use libtest_mimic::Trial;

use super::{ARCHITECTURES, open, percent, true_names, with_symbols};

pub fn trials() -> Vec<Trial> {
    let mut trials = Vec::from(
        ARCHITECTURES.map(|arch| with_symbols("symbols_name_everything", arch, symbols_name_everything)),
    );
    trials.push(with_symbols("symbols_name_virtual_calls", "arm64", symbols_name_virtual_calls));
    trials.push(with_symbols("a_map_restores_names", "arm64", a_map_restores_names));
    trials.push(trial(
        "obfuscation::refuses_the_files_of_other_builds",
        ["obfuscated-3.1-arm64", "obfuscated-3.1-arm64.symbols", "app-3.1-arm64"],
        |[obfuscated, symbols, plain]| {
            let (mut obfuscated, mut plain) = (open(obfuscated), open(plain));
            assert!(plain.add_symbols(&symbols.bytes()).unwrap_err().to_string().contains("another build"));
            assert!(plain.add_obfuscation_map(b"[]").unwrap_err().to_string().contains("not obfuscated"));
            // Another build has given its members the names that this one gives its libraries.
            let libraries: BTreeSet<_> =
                obfuscated.functions().filter_map(|function| Some(function.library?.into_owned())).collect();
            let other: Vec<_> = libraries.iter().flat_map(|scrambled| ["member", scrambled]).collect();
            let refusal = obfuscated.add_obfuscation_map(&serde_json::to_vec(&other).unwrap()).unwrap_err();
            assert!(refusal.to_string().contains("another build"));
            assert!(obfuscated.info().naming_advice.is_some() && plain.info().naming_advice.is_none());
        },
    ));
    trials
}

fn with_own_symbols(app: Sample, symbols: Sample) -> App {
    let mut app = open(app);
    app.add_symbols(&symbols.bytes()).unwrap();
    app
}

fn symbols_name_everything(app: Sample, symbols: Sample) {
    let (app, truth) = (with_own_symbols(app, symbols), true_names(symbols));
    for function in app.functions().filter(|function| function.kind != FunctionKind::Stub) {
        assert_eq!(
            (function.name, function.name_source),
            (truth[&function.address].as_str(), NameSource::Symbols)
        );
    }
    let [function] = &app.functions_named("ImageCache.containsKey")[..] else {
        panic!("one function has this name")
    };
    assert_eq!(function.library.as_deref(), Some("package:flutter/src/painting/image_cache.dart"));
    assert_eq!(function.origin, Origin::Flutter);
    assert_eq!(app.classes().find(|class| Some(class.id) == function.class_id).unwrap().name, "ImageCache");
    assert!(app.instructions(function.address).unwrap().iter().any(|instruction| instruction.line.is_some()));
    let unplaced = app.functions().filter(|function| function.origin == Origin::Unknown).count();
    assert!(percent(unplaced, truth.len()) < 1.0, "{unplaced} functions have no library");
}

/// The code that a member's row leads to has the member's name, unless it is shared with another function.
fn symbols_name_virtual_calls(app: Sample, symbols: Sample) {
    let (app, truth) = (with_own_symbols(app, symbols), true_names(symbols));
    let (program, offsets) = (&app.internals().program, app.internals().dispatch_offsets());
    let rows = &program.renames().selectors;
    assert!(
        percent(offsets.iter().filter(|offset| rows.contains_key(*offset)).count(), offsets.len()) > 80.0
    );
    let paint =
        rows.values().flatten().filter(|row| row.name == "paint").max_by_key(|row| row.code.len()).unwrap();
    let named =
        paint.code.iter().filter(|&&code| truth[&program.range(code).address].ends_with(".paint")).count();
    assert!(named > 20 && percent(named, paint.code.len()) > 90.0, "{named} of {}", paint.code.len());
}

/// No sample has its map, so this one is made from the two names of each class's allocation stub.
fn a_map_restores_names(sample: Sample, symbols: Sample) {
    let (app, truth) = (open(sample), true_names(symbols));
    let stubs = app.functions().filter(|function| function.kind == FunctionKind::Allocation);
    let scrambled: BTreeMap<_, _> = stubs
        .filter(|stub| stub.name != truth[&stub.address])
        .map(|stub| (stub.address, &stub.name[4..]))
        .collect();
    assert!(scrambled.len() > 900);
    let map: Vec<_> = scrambled.iter().flat_map(|(address, name)| [&truth[address][4..], name]).collect();
    let text = serde_json::to_string_pretty(&map).unwrap().replace('\n', "\r\n");
    let utf16: Vec<_> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in [text.as_bytes(), &utf16] {
        let mut app = open(sample);
        app.add_obfuscation_map(file).unwrap();
        for address in scrambled.keys() {
            let stub = app.function_at(*address).unwrap();
            assert_eq!((stub.name, stub.name_source), (truth[address].as_str(), NameSource::Map));
        }
    }
}
