//! What is said about real files that cannot be read, or not wholly.

use dartscope_core::App;
use dartscope_tests::{Sample, Zip, trial};
use libtest_mimic::Trial;

use super::*;

const OLD: &str = "old-2.8-x64";

pub fn trials() -> Vec<Trial> {
    let mut trials = vec![
        trial("opening::advice::xcframework", ["real-xcframework.zip"], |[zip]| {
            assert_eq!(App::from_bytes(&zip.bytes()).unwrap().warnings(), [""; 0]);
        }),
        trial("opening::advice::debug_stub_in_a_package", ["debug-stub-ios"], |[stub]| {
            let ipa = Zip::default().stored("Payload/Runner.app/Frameworks/App.framework/App", &stub.bytes());
            assert!(App::from_bytes(&ipa.bytes()).err().unwrap().to_string().contains("debug build"));
        }),
        trial("opening::advice::too_old", [OLD], |[old]| {
            let info = App::from_bytes(&old.bytes()).unwrap().info();
            assert_eq!((info.dart_version, info.dart_versions.as_deref()), (None, Some("older than 2.10")));
            assert!(info.warnings[0].contains("older than 2.10") && !info.warnings[0].contains("At best"));
        }),
        trial("opening::advice::no_format_no_claims", [OLD], no_format_no_claims),
    ];
    for (id, advice) in [
        ("debug-stub-ios", "empty App binary of an iOS or macOS debug build"),
        ("shorebird-patch.vmcode", "This is a Shorebird patch"),
        ("real-without-code.aab", "This AAB has a Flutter app's assets, but no native libraries"),
    ] {
        trials.push(trial(format!("opening::advice::{id}"), [id], move |[sample]| {
            let refused = run([&"info", &sample.path()]);
            assert!(refused.status == 1 && refused.told.contains(advice), "{}", refused.told);
        }));
    }
    trials
}

fn no_format_no_claims([old]: [Sample; 1]) {
    let uses = run([&"xrefs", &old.path(), &"--string", &"Concurrent modification"]);
    assert!(uses.told.contains("which code uses it cannot be known"), "{}", uses.told);
    assert!(!uses.told.contains("No code uses it"));

    let app = App::from_bytes(&old.bytes()).unwrap();
    for function in app.functions().step_by(20) {
        let listing = app.listing(function.address).unwrap();
        assert!(listing.all_rows().all(|row| row.kind != dartscope_core::RowKind::Statement));
        assert_eq!(listing.signature().to_string(), function.name);
        assert!(listing.limitation().unwrap().contains("format is unknown"));
    }
}
