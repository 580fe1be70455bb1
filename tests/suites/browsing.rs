//! What the page lists, and the layer of notes, on real apps.

use dartscope_core::browse::{Browser, List, Query};
use dartscope_core::{App, Function, Notes, Origin};
use dartscope_tests::{Sample, trial};
use libtest_mimic::Trial;
use serde_json::{Value, json};

const SASS: &str = "sass-3.13-android-arm64";
const NOTES: &[u8] = include_bytes!("../fixtures/notes-version-1.json");

fn indexed(sample: Sample) -> Browser {
    let mut browser =
        Browser::new(App::from_bytes(&sample.bytes()).unwrap(), |_| Err("no expressions".into()));
    while browser.work() < 1.0 {}
    browser
}

fn texts(items: &Value) -> Vec<String> {
    let spans = |item: &Value| {
        item["spans"].as_array().unwrap().iter().map(|span| span["text"].as_str().unwrap()).collect()
    };
    items.as_array().unwrap().iter().map(spans).collect()
}

fn rows(browser: &mut Browser, list: List, text: &str) -> Vec<String> {
    let query = Query { list, text: text.into(), toggled: Vec::new(), address: None, package: None };
    texts(&json!(browser.page(&query, 0..1000).unwrap())["items"])
}

fn the_tree_holds_all_code([sass]: [Sample; 1]) {
    let mut browser = indexed(sass);
    let packages = json!(browser.packages(&[]));
    let sum = |field| {
        packages.as_array().unwrap().iter().map(|package| package[field].as_u64().unwrap()).sum::<u64>()
    };
    assert_eq!(sum("functions"), browser.app().functions().len() as u64);
    assert_eq!(sum("size"), browser.app().functions().map(|function| u64::from(function.size)).sum::<u64>());
    assert_eq!(rows(&mut browser, List::Tree, "")[0], "sass");
    assert_eq!(
        rows(&mut browser, List::Tree, "_ensuresources"),
        ["sass", "src/executable/options.dart", "ExecutableOptions", "_ensureSources"]
    );
}

fn search_ranks_the_app_first([sass]: [Sample; 1]) {
    let mut browser = indexed(sass);
    assert_eq!(rows(&mut browser, List::Search, "eoensuresou")[0], "ExecutableOptions._ensureSources");
    let found = rows(&mut browser, List::Search, "parse");
    let place = |name| found.iter().position(|other| other == name).expect(name);
    assert!(place("new ExecutableOptions.parse") < place("Uri.parse"));
}

/// The names are in Dart Sass's source, and it uses pi.
fn search_finds_more_than_functions([sass]: [Sample; 1]) {
    let mut browser = indexed(sass);
    let mut first = |text: &str| {
        let query = Query {
            list: List::Search,
            text: text.into(),
            toggled: Vec::new(),
            address: None,
            package: None,
        };
        json!(browser.page(&query, 0..1).unwrap())["items"][0].take()
    };
    assert!(first("_traces")["link"].as_str().unwrap().starts_with("static:"));
    assert_eq!(first("ExecutableOptions.interactive")["link"], "field:754:0x10");
    assert_eq!(first("sass/src/exception.dart")["kind"], "library");
    assert_eq!(first("pp+0x68")["link"], "pool:0x68");
    assert_eq!(texts(&json!([first("3.141592653589793")])), ["3.141592653589793"]);
    assert_eq!(first("fuzzyEquals")["remark"], Value::Null);
}

fn a_marked_package_counts_as_the_apps([sass]: [Sample; 1]) {
    let mut browser = indexed(sass);
    let notes = json!({
        "format": "dartscope-notes", "version": 1, "snapshot": browser.app().snapshot_id(), "packages": {"args": "own"},
    });
    assert_eq!(rows(&mut browser, List::Tree, "")[0], "sass");
    browser.set_notes(Notes::parse(notes.to_string().as_bytes()).unwrap()).unwrap();
    assert_eq!(rows(&mut browser, List::Tree, "")[..2], ["args", "sass"]);
    let in_args =
        |function: &Function| function.library.as_ref().is_some_and(|url| url.starts_with("package:args/"));
    assert_eq!(browser.app().functions().find(in_args).unwrap().origin, Origin::App);
}

fn notes_come_off_whole([sass]: [Sample; 1]) {
    let mut browser = indexed(sass);
    let state = |app: &App| json!((app.listing(0x343ee4), app.class(754)));
    let before = state(browser.app());
    assert_eq!(browser.set_notes(Notes::parse(NOTES).unwrap()).unwrap(), [""; 0]);
    assert_eq!(browser.change(|app| state(app)), before);
    assert_eq!(rows(&mut browser, List::Search, "failWithUsage"), ["failWithUsage"]);
}

fn renames_a_static_field([sass]: [Sample; 1]) {
    let mut app = App::from_bytes(&sass.bytes()).unwrap();
    let (field, user) = (app.static_fields_named("_traces")[0], app.functions_named("getTrace")[0].address);
    let shows = |app: &App, name: &str| {
        app.listing(user).unwrap().all_rows().any(|row| row.spans.text().contains(name))
    };
    let notes = json!({
        "format": "dartscope-notes", "version": 1, "snapshot": app.snapshot_id(), "names": {field.to_string(): "stacks"},
    });
    assert_eq!(app.set_notes(Notes::parse(notes.to_string().as_bytes()).unwrap()).unwrap(), [""; 0]);
    assert!(shows(&app, "stacks[") && !shows(&app, "_traces["));
    assert_eq!(app.static_fields_named("stacks"), [field]);
    app.take_notes();
    assert!(shows(&app, "_traces["));
}

fn identity_is_the_content([sass]: [Sample; 1]) {
    let bytes = sass.bytes();
    let app = App::from_bytes(&bytes).unwrap();
    let id_with = |change: &dyn Fn(&mut [u8])| {
        let mut copy = bytes.clone();
        change(&mut copy);
        App::from_bytes(&copy).unwrap().snapshot_id()
    };
    let find = |text: &str| memchr::memmem::find(&bytes, text.as_bytes()).unwrap();
    assert_eq!(id_with(&|file| file[find(&app.info().snapshot_hash)..][..32].fill(b'0')), app.snapshot_id());
    assert_ne!(id_with(&|file| file[find("--poll may not")] = b'+'), app.snapshot_id());
}

pub fn trials() -> Vec<Trial> {
    vec![
        trial("browsing::the_tree_holds_all_code", [SASS], the_tree_holds_all_code),
        trial("browsing::search_ranks_the_app_first", [SASS], search_ranks_the_app_first),
        trial("browsing::search_finds_more_than_functions", [SASS], search_finds_more_than_functions),
        trial("browsing::a_marked_package_counts_as_the_apps", [SASS], a_marked_package_counts_as_the_apps),
        trial("browsing::renames_a_static_field", [SASS], renames_a_static_field),
        trial("browsing::notes_come_off_whole", [SASS], notes_come_off_whole),
        trial("browsing::identity_is_the_content", [SASS], identity_is_the_content),
    ]
}
