//! Archives that Android installs and ordinary zip readers refuse or misread.

use dartscope_tests::{Zip, apk_around, base_apk};
use libtest_mimic::Trial;

use super::*;

/// A test that what `spoil` makes of an APK still opens, with just the `warning` given.
fn trick(name: &str, warning: Option<&'static str>, spoil: fn(Zip, &[u8]) -> Vec<u8>) -> Trial {
    with_snapshot(&format!("trick::{name}"), move |snapshot| {
        let package = opens_as(&spoil(apk_around(&[("arm64-v8a", snapshot)]), snapshot), snapshot);
        assert_eq!(package.app, shop());
        assert_eq!(package.warnings.len(), warning.iter().len(), "{:?}", package.warnings);
        assert!(
            package.warnings.iter().zip(warning).all(|(found, part)| found.contains(part)),
            "{:?}",
            package.warnings
        );
    })
}

pub fn trials() -> Vec<Trial> {
    const PREPENDED: Option<&str> = Some("other data before");
    const FALSE_METHOD: Option<&str> = Some("false compression method");
    const HIDDEN: Option<&str> = Some("under an unusual name");
    vec![
        trick("zip64", None, |apk, _| Zip { zip64: true, ..apk }.bytes()),
        trick("data_descriptors", None, |apk, _| apk.edit_headers(|header| header.flags = 8).bytes()),
        trick("false_end_in_comment", None, |apk, _| Zip { comment: Zip::default().bytes(), ..apk }.bytes()),
        trick("trailing_data", None, |apk, _| [apk.bytes(), noise(1000)].concat()),
        trick("prepended", PREPENDED, |apk, _| [noise(5000), apk.bytes()].concat()),
        trick("prepended_to_zip64", PREPENDED, |apk, _| {
            [noise(5000), Zip { zip64: true, ..apk }.bytes()].concat()
        }),
        trick("prepended_and_adjusted", PREPENDED, |apk, _| {
            [noise(5000), Zip { base: 5000, ..apk }.bytes()].concat()
        }),
        trick("false_encryption", Some("marked as encrypted"), |apk, _| {
            apk.edit_headers(|header| header.flags = 1).bytes()
        }),
        trick("false_method_deflated", FALSE_METHOD, |apk, _| {
            apk.edit_headers(|header| header.method = 12).bytes()
        }),
        trick("false_method_stored", FALSE_METHOD, |_, snapshot| {
            let apk = Zip::default()
                .stored("AndroidManifest.xml", dartscope_tests::BINARY_MANIFEST)
                .stored(LIBAPP, snapshot);
            apk.edit_headers(|header| (header.method, header.stored_size) = (0x7a31, 100)).bytes()
        }),
        trick("local_headers_disagree", Some("two headers"), |mut apk, _| {
            for local in apk.entries.iter_mut().map(|entry| &mut entry.local) {
                (local.name, local.method, local.size, local.stored_size) = ("x".into(), 0, 7, 0);
            }
            apk.bytes()
        }),
        trick("overstated_size", None, |apk, _| apk.edit_headers(|header| header.size += 1000).bytes()),
        trick("duplicate_names", Some("more than one entry"), |_, snapshot| {
            base_apk().stored(LIBAPP, b"decoy").stored(LIBAPP, snapshot).stored(LIBAPP, b"decoy").bytes()
        }),
        trick("renamed", HIDDEN, |_, snapshot| {
            base_apk().deflated("lib/arm64-v8a/libcore.so", snapshot).bytes()
        }),
        trick("among_many_assets", HIDDEN, |_, snapshot| {
            let apk =
                base_apk().stored(LIBAPP, b"decoy").deflated("assets/flutter_assets/logo.png", snapshot);
            let mut larger = Zip::default().deflated("", &vec![0; snapshot.len() + 1]);
            (0..40)
                .fold(apk, |mut apk, index| {
                    larger = larger.clone().edit_headers(|header| header.name = format!("assets/{index}"));
                    apk.entries.extend(larger.entries.clone());
                    apk
                })
                .bytes()
        }),
        trick("in_a_disguised_archive", None, |apk, _| {
            base_apk().deflated("assets/font.ttf", &apk.bytes()).bytes()
        }),
        trick("library_that_resembles_instructions", None, |apk, snapshot| {
            let mut library = snapshot.to_vec();
            let parts = Image::parse(snapshot, None).unwrap().snapshots;
            parts.iter().for_each(|part| library[part.data.clone()].fill(0));
            library.copy_within(parts[0].text.clone(), 0x1000);
            apk.stored("lib/arm64-v8a/libplugin.so", &library).bytes()
        }),
        trial("packages::trick::second_snapshot", ["sass-3.0-arm64", ARM64], |[app, hidden]| {
            let apk =
                apk_around(&[("arm64-v8a", &app.bytes())]).stored("assets/\x1b[2J.bin", &hidden.bytes());
            let package = opens_as(&apk.bytes(), &app.bytes());
            assert_eq!(package.binaries[1].path, "assets/\\u{1b}[2J.bin");
            assert_eq!(package.warnings, ["assets/\\u{1b}[2J.bin is a Dart snapshot under an unusual name."]);
        }),
    ]
}
