//! A second snapshot never passes for the app, and is never passed over in silence.

use dartscope_core::{App, Arch, Input, OpenOptions};
use dartscope_tests::{Sample, Zip, trial};
use libtest_mimic::Trial;

use super::odd_packages::apk_named;
use super::*;

fn open_at(file: &[u8], path: &str) -> Result<App, dartscope_core::Error> {
    let mut options = OpenOptions::default();
    options.binary = Some(path);
    App::open(&[Input { name: "input", source: &file }], options)
}

/// Checks that `package` opens as `real`, and that `decoy` is named as being at `path` and can be chosen.
fn sees_through(package: &Zip, real: Sample, decoy: Sample, path: &str) -> App {
    let file = package.bytes();
    let app = App::from_bytes(&file).unwrap();
    assert_eq!(app.snapshot_id(), id_of(&real.bytes()));
    let info = app.info();
    let others: Vec<_> = info.other_snapshots.iter().map(|other| (&*other.path, other.separate)).collect();
    assert_eq!(others, [(path, false)]);
    assert!(info.warnings.iter().any(|warning| warning.contains(path)), "{:?}", info.warnings);

    let chosen = open_at(&file, path).unwrap();
    assert_eq!(chosen.snapshot_id(), id_of(&decoy.bytes()));
    assert_eq!(chosen.info().other_snapshots[0].path, info.binary);
    chosen
}

pub fn trials() -> Vec<Trial> {
    let mut trials = vec![
        trial("opening::decoys::better_architecture", ["app-3.7-arm", OTHER], |[real, decoy]| {
            let path = "assets/lib/arm64-v8a/libapp.so";
            let apk = apk_named("a")
                .stored(path, &decoy.bytes())
                .stored("lib/armeabi-v7a/libapp.so", &real.bytes());
            let chosen = sees_through(&apk, real, decoy, path);
            assert!(chosen.warnings().iter().any(|warning| warning.contains("not where Flutter loads")));
            assert_eq!(App::from_bytes(&apk.bytes()).unwrap().info().architectures, [Arch::Arm]);
        }),
        trial("opening::decoys::app_inside_the_app", [APP, OTHER], |[real, decoy]| {
            let inner = apk_named("inner").stored(LIBAPP, &decoy.bytes());
            let apk =
                apk_named("outer").stored("assets/update.apk", &inner.bytes()).stored(LIBAPP, &real.bytes());
            let chosen = sees_through(&apk, real, decoy, "assets/update.apk!/lib/arm64-v8a/libapp.so");
            assert_eq!(chosen.info().app_id.as_deref(), Some("inner"));
        }),
        trial("opening::decoys::app_clip", [IOS, "module-3.9-ios-arm64"], |samples| {
            let path = "Payload/Runner.app/AppClips/Clip.app/Frameworks/App.framework/App";
            // In both orders, so that size cannot be what decides.
            for [real, decoy] in [samples, [samples[1], samples[0]]] {
                let ipa = Zip::default().stored(path, &decoy.bytes());
                let ipa = ipa.stored("Payload/Runner.app/Frameworks/App.framework/App", &real.bytes());
                sees_through(&ipa, real, decoy, path);
            }
        }),
        trial("opening::decoys::more_than_are_listed", [APP, OTHER], |[real, decoy]| {
            let head = &decoy.bytes()[..40_000];
            let apk =
                (0..300).fold(apk_named("a"), |apk, n| apk.stored(&format!("assets/{n}/libapp.so"), head));
            let app = App::from_bytes(&apk.stored(LIBAPP, &real.bytes()).bytes()).unwrap();
            assert_eq!(app.info().binary, LIBAPP);
        }),
        trial("opening::decoys::no_such_path", [APP], |[app]| {
            let refusal = open_at(&apk_named("a").stored(LIBAPP, &app.bytes()).bytes(), "libapp.so").err();
            assert!(refusal.unwrap().to_string().ends_with("There are: lib/arm64-v8a/libapp.so."));
        }),
    ];
    for (name, path) in [
        ("among_the_assets", "assets/flutter_assets/assets/libapp.so"),
        ("for_another_processor", "lib/x86/libapp.so"),
        ("name_like_a_nested_path", "a.apk!/lib/arm64-v8a/libapp.so"),
    ] {
        trials.push(trial(format!("opening::decoys::{name}"), [APP, OTHER], move |[real, decoy]| {
            assert!(decoy.bytes().len() > real.bytes().len());
            let apk = apk_named("a").stored(path, &decoy.bytes()).stored(LIBAPP, &real.bytes());
            sees_through(&apk, real, decoy, path);
        }));
    }
    trials
}
