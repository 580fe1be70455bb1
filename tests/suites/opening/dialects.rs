//! Snapshots in no release's format: Shorebird's, and those of pre-releases.

use dartscope_core::internals::image::Image;
use dartscope_core::internals::snapshot::{self, Departure};
use dartscope_core::{App, Link, Origin};
use dartscope_tests::{Sample, trial};
use libtest_mimic::Trial;

use crate::obfuscation::open;
use crate::releases::has_the_core_hierarchy;

pub fn trials() -> Vec<Trial> {
    let mut trials = vec![
        trial("opening::dialects::shorebird", ["shorebird-windows.zip"], shorebird),
        trial(
            "opening::dialects::shorebird_by_assets",
            ["real-xcframework.zip", "real-libs.jar"],
            |samples| {
                assert_eq!(samples.map(|sample| open(sample).info().shorebird), [true, false]);
            },
        ),
        trial("opening::dialects::prerelease_2020", ["prerelease-2020-windows-x64"], |[sample]| {
            prerelease(sample, "a pre-release between 2.10 and 2.12", "MyApp.build");
        }),
        trial("opening::dialects::prerelease_2021", ["prerelease-2021-windows-x64"], |[sample]| {
            prerelease(sample, "a pre-release between 2.12 and 2.13", "_ResultsState.build");
        }),
    ];
    // The second of each pair is the only release that the search may start from.
    let mut pairs = vec![
        ("sass-3.1-arm64".into(), "3.0"),
        ("sass-3.4-arm64".into(), "3.5"),
        ("sass-3.9-arm64".into(), "3.8"),
    ];
    // Up to 3.6 nearly every release has a format of its own. Between 2.16 and 2.17 lies a pre-release's.
    for run in ["2.10 2.12 2.13 2.14 2.15 2.16", "2.17 2.18 2.19 3.0 3.1 3.2 3.3 3.4 3.5 3.6"] {
        for (older, newer) in run.split(' ').zip(run.split(' ').skip(1)) {
            pairs.extend([(format!("app-{older}-arm64"), newer), (format!("app-{newer}-arm64"), older)]);
        }
    }
    for (id, start) in pairs {
        let name = format!("opening::dialects::from_a_neighbour::{id}_from_{start}");
        trials.push(trial(name, [&*id], move |[sample]| from_a_neighbour(sample, start)));
    }
    trials
}

/// Whether the function `name` is the app's own, and loads `text`.
fn shows(app: &App, name: &str, text: &str) -> bool {
    let strings: Vec<Link> = app.strings().filter(|one| one.string == text).map(|one| one.link).collect();
    let users = app.references(&strings);
    users
        .iter()
        .any(|user| user.name == name && app.function_at(user.function).unwrap().origin == Origin::App)
}

/// The app is the counter of `flutter create`.
fn shorebird([sample]: [Sample; 1]) {
    let app = open(sample);
    let info = app.info();
    assert_eq!((info.dart_version.as_deref(), info.shorebird, info.warnings), (Some("3.6"), true, vec![]));
    has_the_core_hierarchy(&app);
    assert!(shows(&app, "_MyHomePageState.build", "Increment"));
    // Without the assets beside it, the format alone tells.
    assert!(App::from_bytes(&app.internals().program.file).unwrap().info().shorebird);
}

fn prerelease(sample: Sample, versions: &str, own_function: &str) {
    let app = open(sample);
    let info = app.info();
    assert_eq!((info.dart_versions.as_deref(), info.flutter_versions), (Some(versions), None));
    assert!(info.warnings[0].contains("with some changes"), "{:?}", info.warnings);
    has_the_core_hierarchy(&app);
    assert_eq!(app.functions_named(own_function)[0].origin, Origin::App);
    let uses = app.strings().filter(|one| one.string.starts_with("Concurrent modification during iteration"));
    let users = app.references(&uses.map(|one| one.link).collect::<Vec<_>>());
    assert!(users.iter().any(|user| user.name == "ConcurrentModificationError.toString"));
}

/// A release stands in for a pre-release that has every one of its changes. What the search finds has to give
/// the objects and the code that the release's own format does.
fn from_a_neighbour(sample: Sample, start: &str) {
    let file = sample.bytes();
    let image = Image::parse(&file, None).unwrap();
    let (headers, target) = snapshot::headers(&file, &image).unwrap();
    let own = snapshot::detect(&file, &image, &headers, target).unwrap().snapshot;
    let found = snapshot::detect_among(&file, &image, &headers, target, &|release| release == start).unwrap();
    assert!(matches!(found.departure, Some(Departure::Between(..))), "{:?}", found.departure);
    let found = found.snapshot;
    assert!(found.code == own.code && found.roots.dispatch_table == own.roots.dispatch_table);
    assert!(found.heap == own.heap);
}
