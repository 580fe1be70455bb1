//! Comparing builds.

use dartscope_core::{App, Change, Diff, Link, Notes, Origin, RowKind, Target, View};
use dartscope_tests::{Sample, trial};
use libtest_mimic::Trial;
use serde_json::json;

use crate::obfuscation::open;

const REVISIONS: [&str; 2] = ["earlier-3.6-arm64", "app-3.6-arm64"];

pub fn trials() -> Vec<Trial> {
    let same = ["app-3.1-x64", "app-2.12-arm", "obfuscated-3.1-arm64", "sass-3.13-arm64"].map(|id| {
        trial(format!("diff::no_change_in_itself::{id}"), [id], |[sample]| {
            let app = open(sample);
            let diff = Diff::new(&app, &app).unwrap();
            assert_eq!((diff.functions(&app, &app).len(), diff.strings().len()), (0, 0));
            assert!(diff.unchanged() > app.info().functions / 2);
        })
    });
    let mut trials = Vec::from(same);
    trials.push(trial("diff::shows_the_changes_of_the_source", REVISIONS, shows_the_changes_of_the_source));
    trials.push(trial("diff::lines_up_code_that_only_moved", REVISIONS, lines_up_code_that_only_moved));
    trials.push(trial("diff::carries_notes", REVISIONS, carries_notes));
    trials.push(trial("diff::carries_the_names_of_variables", REVISIONS, carries_the_names_of_variables));
    trials.push(trial(
        "diff::finds_one_patched_instruction",
        ["obfuscated-3.1-arm64"],
        finds_one_patched_instruction,
    ));
    for arch in ["arm", "x64"] {
        let ids = ["arm64", arch].map(|arch| {
            [
                format!("app-3.1-{arch}"),
                format!("obfuscated-3.1-{arch}"),
                format!("obfuscated-3.1-{arch}.symbols"),
            ]
        });
        let ids: [&str; 6] = std::array::from_fn(|at| ids.as_flattened()[at].as_str());
        trials.push(trial(format!("diff::agrees_with_arm64::{arch}"), ids, agrees_with_arm64));
    }
    trials
}

/// What moves is written differently for each architecture, but the same sources have the same changes.
fn agrees_with_arm64(samples: [Sample; 6]) {
    let [arm64, other] = [&samples[..3], &samples[3..]].map(|samples| {
        let (old, mut new) = (open(samples[0]), open(samples[1]));
        new.add_symbols(&samples[2].bytes()).unwrap();
        let changes = Diff::new(&old, &new).unwrap().functions(&old, &new);
        changes.iter().filter(|change| change.change == Change::Changed).count()
    });
    println!("{other} changed, and {arm64} for arm64");
    assert!(other.abs_diff(arm64) < arm64 / 5, "{other} against {arm64}");
}

fn compare(samples: [Sample; 2]) -> (App, App, Diff) {
    let [old, new] = samples.map(open);
    let diff = Diff::new(&old, &new).unwrap();
    (old, new, diff)
}

/// The expected names and strings are from `git diff` between the two revisions of lib/main.dart.
fn shows_the_changes_of_the_source(samples: [Sample; 2]) {
    let (old, new, diff) = compare(samples);
    let changes = diff.functions(&old, &new);
    let (own, others): (Vec<_>, Vec<_>) =
        changes.iter().partition(|change| change.function().origin == Origin::App);
    let has = |name: &str| {
        own.iter().any(|change| change.change == Change::Changed && change.function().name.ends_with(name))
    };
    assert!(has(".build") && has("._minimax") && has("._findBestMove"));
    assert!(!has("._checkWinner") && !new.functions_named("_checkWinner").is_empty());
    // The compiler specialises the framework for each app, so a little of it does change.
    println!("{} of the app's own, {} others, {} the same", own.len(), others.len(), diff.unchanged());
    assert!(others.len() * 200 < diff.unchanged(), "{}", others.len());
    let strings =
        |kind| diff.strings().iter().filter(move |one| one.change == kind).map(|one| one.string.as_str());
    assert!(strings(Change::Added).eq(["CPU", "Player O", "Player X"]));
    assert!(strings(Change::Removed).any(|string| string == "Select Difficulty"));
}

fn lines_up_code_that_only_moved(samples: [Sample; 2]) {
    let (old, new, diff) = compare(samples);
    let changed_rows = |name: &str, view| {
        let address = new.functions_named(name)[0].address;
        assert_ne!(diff.older(address), Some(address));
        let both = diff.side_by_side(&old, &new, (diff.older(address), Some(address)));
        let rows = both.rows(view);
        assert_eq!(
            rows.iter().filter(|row| row.new.is_some()).count(),
            new.listing(address).unwrap().rows(view).count()
        );
        rows.iter().filter(|row| row.changed).count()
    };
    for view in [View::Instructions, View::Statements] {
        assert_eq!((changed_rows("ScaffoldState.build", view), changed_rows("Uri.parse", view)), (0, 0));
        assert!(changed_rows("_minimax", view) > 0);
    }
    let changed_lines = |name: &str| {
        let address = new.functions_named(name)[0].address;
        let both = diff.side_by_side(&old, &new, (diff.older(address), Some(address)));
        let rows = both.rows(View::Dart);
        let text: String =
            rows.iter().filter_map(|row| row.new).map(|row| format!("{}\n", row.spans)).collect();
        assert_eq!(text, new.decompile(Target::Function(address)).unwrap().to_string());
        rows.iter().filter(|row| row.changed).count()
    };
    assert_eq!(changed_lines("Uri.parse"), 0);
    assert!(changed_lines("_minimax") > 0);
}

fn carries_notes(samples: [Sample; 2]) {
    let (old, new, diff) = compare(samples);
    let keys = |app: &App| {
        let function = app.functions_named("_checkWinner").remove(0);
        let listing = app.listing(function.address).unwrap();
        let instruction =
            listing.all_rows().filter(|row| row.kind == RowKind::Instruction).nth(5).unwrap().address;
        let class = app.classes().find(|class| class.name == "ScaffoldState").unwrap().id;
        [
            format!("fn:{:#x}", function.address),
            format!("at:{instruction:#x}"),
            format!("class:{class}"),
            format!("field:{class}:0x40"),
            app.static_fields_named("debugPrint")[0].to_string(),
        ]
    };
    let notes = |app: &App, gone: Option<&str>| {
        let [function, instruction, class, field, variable] = keys(app);
        let mut notes = json!({
            "format": "dartscope-notes", "version": 1, "snapshot": app.snapshot_id(),
            "names": {&function: "judge", class: "Frame", field: "part", variable: "log"}, "comments": {instruction: "here"}, "bookmarks": {function: ""},
        });
        gone.into_iter().for_each(|key| notes["names"][key] = "gone".into());
        Notes::parse(notes.to_string().as_bytes()).unwrap()
    };
    let gone = format!("fn:{:#x}", old.functions_named("Spacer.build")[0].address);
    assert_ne!(keys(&old), keys(&new));
    assert_eq!(diff.carry_notes(&old, &new, &notes(&old, Some(&gone))), (notes(&new, None), vec![gone]));
}

fn carries_the_names_of_variables(samples: [Sample; 2]) {
    let (mut old, mut new, diff) = compare(samples);
    let source =
        |app: &App| app.decompile(Target::Function(app.functions_named("Uri.parse")[0].address)).unwrap();
    let variables = |app: &App| -> Vec<_> {
        let dart = source(app);
        let spans = dart.lines().flat_map(|line| line.spans.iter());
        spans
            .filter(|span| matches!(span.link, Some(Link::Local(..))))
            .map(|span| (span.link.unwrap(), span.text.to_owned()))
            .collect()
    };
    let before = variables(&old);
    let mut notes =
        json!({"format": "dartscope-notes", "version": 1, "snapshot": old.snapshot_id(), "names": {}});
    for (index, (link, _)) in before.iter().enumerate() {
        notes["names"][link.to_string()] = format!("mine{index}").into();
    }
    let notes = Notes::parse(notes.to_string().as_bytes()).unwrap();
    let (carried, left) = diff.carry_notes(&old, &new, &notes);
    assert_eq!(left, [""; 0]);
    assert_eq!([old.set_notes(notes).unwrap(), new.set_notes(carried).unwrap()], [[""; 0]; 2]);
    let names = |app: &App| -> Vec<_> { variables(app).into_iter().map(|(_, name)| name).collect() };
    assert!(before.len() > 20 && names(&old).iter().all(|name| name.starts_with("mine")), "{}", source(&old));
    assert_eq!(names(&new), names(&old));
    old.take_notes();
    assert_eq!(variables(&old), before);
}

fn finds_one_patched_instruction([sample]: [Sample; 1]) {
    /// Of `mov x7, #0`. The file maps its code at its own offsets.
    const PLACE: usize = 0x236e9c;
    let mut bytes = sample.bytes();
    assert_eq!(bytes[PLACE..][..4], 0xd280_0007_u32.to_le_bytes());
    bytes[PLACE] |= 1 << 5;
    let (old, new) = (open(sample), App::from_bytes(&bytes).unwrap());
    let diff = Diff::new(&old, &new).unwrap();
    let [change] = &diff.functions(&old, &new)[..] else { panic!("exactly one function differs") };
    let address = Some(change.function().address);
    assert_eq!((change.change, address), (Change::Changed, Some(0x236e2c)));
    let both = diff.side_by_side(&old, &new, (address, address));
    let rows = both.rows(View::Instructions);
    assert!(rows.iter().filter(|row| row.changed).map(|row| row.new.unwrap().address).eq([PLACE as u64]));
}
