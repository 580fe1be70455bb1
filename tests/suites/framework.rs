//! Names from the framework table, against the names that snapshots keep and against apps' source.

use dartscope_core::internals::infer::framework::Names;
use dartscope_core::{App, Link, SpanKind, View};
use dartscope_tests::{Sample, dartscope, output_of, samples, trial};
use libtest_mimic::Trial;

/// Of the slots that are named with the snapshot's own names hidden, in percent.
const LEAST_RIGHT: usize = 99;
/// Of the accesses to fields of Flutter's classes, in percent.
const LEAST_NAMED: usize = 85;
/// Listings are made for one function in this many.
const FUNCTION_STRIDE: usize = 16;

pub fn trials() -> Vec<Trial> {
    let is_flutter =
        |sample: &Sample| ["app-", "flet-3.11", "unlisted-"].iter().any(|it| sample.id.starts_with(it));
    let is_wanted = |sample: &Sample| {
        sample.id.ends_with("arm64") || ["app-3.8-x64", "app-2.12-arm", "app-3.4-arm"].contains(&sample.id)
    };
    let mut trials = Vec::new();
    for Sample { id, .. } in samples().filter(is_flutter).filter(is_wanted) {
        trials.push(trial(format!("framework::hidden_names::{id}"), [id], hidden_names));
        trials.push(trial(format!("framework::named_accesses::{id}"), [id], named_accesses));
    }
    for id in ["app-3.1-arm64", "app-3.1-arm", "app-3.3-x64"] {
        trials.push(trial(format!("framework::constants::{id}"), [id], constants));
        trials.push(trial(format!("framework::widget_trees::{id}"), [id], widget_trees));
    }
    trials.push(trial("framework::own_fields", ["app-3.10-arm64"], own_fields));
    let obfuscated = ["obfuscated-3.1-arm64", "obfuscated-3.1-arm64.symbols"];
    trials.push(trial("framework::obfuscated_tree", obfuscated, obfuscated_tree));
    trials
}

fn open(sample: Sample) -> App {
    App::from_bytes(&sample.bytes()).unwrap()
}

/// The snapshot keeps the names of some fields. Without them, the alignment must come to the same.
fn hidden_names([sample]: [Sample; 1]) {
    let app = open(sample);
    let (analyzer, program) = (app.internals(), &app.internals().program);
    let (mut kept, mut named, mut wrong) = (0, 0, Vec::new());
    for class in program.classes() {
        for slot in analyzer.align(class, Names::Hidden).slots {
            let Some((name, true)) = analyzer.surviving_name(class, slot.offset) else { continue };
            kept += 1;
            let (name, Some(field)) = (program.identifier(name), slot.field) else { continue };
            named += 1;
            if name.rsplit(':').next() != Some(field.name) {
                wrong.push(format!("{}.{name} as {}", program.class_name(class), field.name));
            }
        }
    }
    println!("{}: {kept} names hidden, {named} named, {} wrong", sample.id, wrong.len());
    assert!(named * 4 >= kept * 3 && kept > 50, "only {named} of {kept} are named");
    assert!((named - wrong.len()) * 100 >= named * LEAST_RIGHT, "of {named}: {wrong:?}");
}

fn named_accesses([sample]: [Sample; 1]) {
    let app = open(sample);
    let is_flutter = |library: &str| library.starts_with("package:flutter/") || library == "dart:ui";
    let classes = app.classes().filter(|class| class.library.as_deref().is_some_and(is_flutter));
    let classes: Vec<_> = classes.map(|class| class.id).collect();
    let (mut accesses, mut named) = (0, 0);
    for function in app.functions().step_by(FUNCTION_STRIDE) {
        let listing = app.listing(function.address).unwrap();
        for row in listing.rows(View::Statements) {
            for span in row.spans.iter().filter(|span| span.kind == SpanKind::Field) {
                if matches!(span.link, Some(Link::Field(class, _)) if classes.binary_search(&class).is_ok()) {
                    accesses += 1;
                    named += usize::from(!span.text.starts_with("field_0x"));
                }
            }
        }
    }
    println!("{}: {named} of {accesses} accesses named", sample.id);
    assert!(accesses > 300 && named * 100 >= accesses * LEAST_NAMED, "{named} of {accesses}");
}

/// Each is written so in the source of the app, or in Flutter's.
fn constants([sample]: [Sample; 1]) {
    let app = open(sample);
    let pool: Vec<_> = app.pool().map(|entry| entry.value.spans().text().to_owned()).collect();
    let ends_word =
        |text: &str, at: usize| !text[at..].starts_with(|c: char| c.is_alphanumeric() || c == '_');
    for wanted in [
        "Colors.white",
        "Colors.blue",
        "Icons.restart_alt",
        "FontWeight.bold",
        "Alignment.center",
        "Curves.linear",
        "Curves.fastOutSlowIn",
        "EdgeInsets.zero",
        "const EdgeInsets.all(8.0)",
        "const EdgeInsets.symmetric(horizontal: 16.0)",
        "const SizedBox.shrink()",
        "const Duration(milliseconds: 200)",
        "const Duration(seconds: 1)",
        "Color(0x66bcbcbc)",
    ] {
        assert!(
            pool.iter()
                .any(|value| value.match_indices(wanted).any(|(at, _)| ends_word(value, at + wanted.len()))),
            "the pool lacks {wanted}"
        );
    }
}

/// Without white space or trailing commas, which only say how it is laid out.
fn decompiled(sample: Sample, options: &[&str], target: &str) -> String {
    let text = output_of(dartscope().arg("decompile").arg(sample.path()).arg(target).args(options));
    text.split_whitespace().collect::<String>().replace(",)", ")").replace(",]", "]")
}

#[track_caller]
fn assert_has(text: &str, pieces: &[&str]) {
    for piece in pieces {
        assert!(text.contains(&piece.replace(' ', "")), "no {piece} in {text}");
    }
}

/// The pieces are as the app's source has them.
fn widget_trees([sample]: [Sample; 1]) {
    let text = decompiled(sample, &[], "package:pairgamebaby/home_page.dart");
    assert_has(
        &text,
        &[
            "Scaffold(appBar: AppBar(",
            "Colors.blue[900]",
            "centerTitle: true",
            "body: GridView.builder(",
            "EdgeInsets.all(10.0)",
            "SizedBox(width: 100.0, height: 100.0, child: ElevatedButton(onPressed:",
            "FloatingActionButton.extended(onPressed: resetGame, icon:",
            "Icon(Icons.restart_alt)",
            "itemBuilder: (",
        ],
    );
}

fn own_fields([sample]: [Sample; 1]) {
    let text = decompiled(sample, &[], "PatchInfo");
    assert_has(&text, &["patchUrl; // inferred name", "md5; // inferred name", "map['md5'] = md5"]);
}

fn obfuscated_tree([sample, symbols]: [Sample; 2]) {
    let text = decompiled(sample, &["--symbols", symbols.path().to_str().unwrap()], "package:app/main.dart");
    assert_has(&text, &["MaterialApp(initialRoute:", "debugShowCheckedModeBanner: false"]);
}
