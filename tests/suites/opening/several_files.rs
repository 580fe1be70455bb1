//! One app in several files, and several apps given as one.

use std::fs;
use std::path::PathBuf;

use dartscope_tests::{Sample, Zip, trial};
use libtest_mimic::Trial;
use serde_json::Value;
use tempfile::TempDir;

use super::odd_packages::apk_named;
use super::*;

pub fn trials() -> Vec<Trial> {
    vec![
        trial("opening::several_files::split_apks", [APP, "app-3.7-arm"], split_apks),
        trial("opening::several_files::two_apps", [APP, OTHER], two_apps),
        trial("opening::several_files::two_builds", [APP, OTHER], two_builds),
        trial("opening::several_files::desktop_app_and_apk", [APP, OTHER], desktop_app_and_apk),
    ]
}

fn save(folder: &TempDir, name: &str, zip: &Zip) -> PathBuf {
    let path = folder.path().join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, zip.bytes()).unwrap();
    path
}

fn info_from(run: Run) -> Value {
    serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{}", run.told))
}

fn split_apks([arm64, arm]: [Sample; 2]) {
    let folder = tempfile::tempdir().unwrap();
    let base = save(&folder, "base.apk", &apk_named("shop").stored("assets/flutter_assets/a", b""));
    let wide = save(&folder, "arm64.apk", &apk_named("shop").stored(LIBAPP, &arm64.bytes()));
    let narrow =
        save(&folder, "arm.apk", &apk_named("shop").stored("lib/armeabi-v7a/libapp.so", &arm.bytes()));

    let info = info_from(run([&"info", &base, &"--arch", &"arm", &wide, &narrow, &"--json"]));
    assert_eq!([&info["container"], &info["app_id"], &info["arch"]], ["split APKs", "shop", "arm"]);
    assert_eq!((&info["architectures"][0], &info["warnings"][0]), (&"arm64".into(), &Value::Null));
    for [command, rest] in [["functions", "Uri.parse"], ["disasm", "Uri.parse"], ["strings", "absent.apk"]] {
        let (split, whole) = (run([&command, &base, &wide, &rest]), run([&command, &arm64.path(), &rest]));
        assert_eq!((split.status, split.out), (0, whole.out), "{command}: {}", split.told);
    }
    // An option's value is not one of the app's files.
    let referring = run([&"info", &"--reference", &wide, &base]);
    assert!(referring.told.contains("without its native libraries"), "{}", referring.told);
    // No part of the app can be written over.
    let before = fs::read(&wide).unwrap();
    assert_ne!(run([&"export", &base, &wide, &"-f", &"ida", &"--force", &"-o", &wide]).status, 0);
    assert!(fs::read(&wide).unwrap() == before);
}

fn two_apps([first, second]: [Sample; 2]) {
    let folder = tempfile::tempdir().unwrap();
    let one = save(&folder, "one.apk", &apk_named("com.one").stored(LIBAPP, &first.bytes()));
    let patchable = apk_named("com.two").stored("assets/flutter_assets/shorebird.yaml", b"");
    let two = save(&folder, "two.apk", &patchable.stored(LIBAPP, &second.bytes()));
    for refused in [run([&"info", &one, &two]), run([&"functions", &folder.path()])] {
        assert_eq!((refused.status, &*refused.out), (2, ""));
        for part in ["one.apk!/lib/arm64-v8a/libapp.so (com.one)", "(com.two)", "--binary", "dartscope diff"]
        {
            assert!(refused.told.contains(part), "{}", refused.told);
        }
    }
    for (name, sample) in [("one", first), ("two", second)] {
        let path = format!("{name}.apk!/{LIBAPP}");
        let info = info_from(run([&"info", &one, &two, &"--json", &"--binary", &path]));
        assert_eq!([&info["app_id"], &info["dart_version"]], [&format!("com.{name}"), sample.dart]);
        assert_eq!((&info["container"], &info["shorebird"]), (&"APK".into(), &(name == "two").into()));
    }
}

fn desktop_app_and_apk([first, second]: [Sample; 2]) {
    let folder = tempfile::tempdir().unwrap();
    let desktop = Zip::default().stored("data/flutter_assets/version.json", br#"{"package_name":"desk"}"#);
    let zip = save(&folder, "desk.zip", &desktop.stored("lib/libapp.so", &first.bytes()));
    let apk = save(&folder, "phone.apk", &apk_named("phone").stored(LIBAPP, &second.bytes()));
    let told = run([&"info", &zip, &apk]).told;
    assert!(told.contains("desk.zip!/lib/libapp.so (desk)") && told.contains("(phone)"), "{told}");
}

/// A build's output folder has the same app many times, so there it is enough to name the others.
fn two_builds([first, second]: [Sample; 2]) {
    let folder = tempfile::tempdir().unwrap();
    let old = save(&folder, "old/app.apk", &apk_named("shop").stored(LIBAPP, &first.bytes()));
    let new = save(&folder, "new/app.apk", &apk_named("shop").stored(LIBAPP, &second.bytes()));
    let opened = run([&"info", &folder.path()]);
    assert!(
        opened.status == 0 && ["old/app.apk", "new/app.apk"].iter().all(|name| opened.told.contains(name))
    );
    let refused = run([&"info", &old, &new]);
    assert!(refused.status == 2 && refused.told.contains("(2) app.apk!/"), "{}", refused.told);
}
