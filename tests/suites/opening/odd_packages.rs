//! Packages that Android's or Apple's tools accept and that are easy to misread. Each is `com.real.app`.

use dartscope_core::App;
use dartscope_tests::{Zip, trial};
use libtest_mimic::Trial;

use super::*;

const REAL: &str = "com.real.app";
const NONE: u32 = u32::MAX;

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// A chunk of Android's binary XML. `header` is what follows its type and sizes.
fn chunk(kind: u32, header: &[u32], body: &[u8]) -> Vec<u8> {
    let header_size = 8 + 4 * header.len() as u32;
    [words(&[kind | header_size << 16, header_size + body.len() as u32]), words(header), body.into()].concat()
}

fn string_pool(id: &str) -> Vec<u8> {
    let android = "http://schemas.android.com/apk/res/android";
    let strings = ["versionCode", "versionName", "android", android, "package", "manifest", id, "1.0"];
    let (mut offsets, mut text) = (Vec::new(), Vec::new());
    for string in strings {
        offsets.push(text.len() as u32);
        let units = [string.len() as u16].into_iter().chain(string.encode_utf16()).chain([0]);
        text.extend(units.flat_map(u16::to_le_bytes));
    }
    text.resize(text.len().next_multiple_of(4), 0);
    let count = strings.len() as u32;
    chunk(1, &[count, 0, 0, 28 + 4 * count, 0], &[words(&offsets), text].concat())
}

/// `late` goes between the first two nodes of the tree, and `namespace` is that of the `package` attribute.
fn odd_manifest(id: &str, late: &[u8], namespace: u32) -> Vec<u8> {
    let (decimal, string) = (0x1000_0008, 0x0300_0008);
    let attributes = [[3, 0, NONE, decimal, 7], [3, 1, 7, string, 7], [namespace, 4, 6, string, 6]];
    let element = [&[NONE, 5, 20 | 20 << 16, 3, 0], attributes.as_flattened()].concat();
    let node = |kind, body: &[u32]| chunk(kind, &[1, NONE], &words(body));
    let chunks = [
        string_pool(id),
        chunk(0x180, &[], &words(&[0x0101_021b, 0x0101_021c])),
        node(0x100, &[2, 3]),
        late.into(),
        node(0x102, &element),
        node(0x103, &[NONE, 5]),
        node(0x101, &[2, 3]),
    ];
    chunk(3, &[], &chunks.concat())
}

/// An APK of version 1.0 of the app `id`, with nothing else in it.
pub fn apk_named(id: &str) -> Zip {
    Zip::default().stored(MANIFEST, &odd_manifest(id, &[], NONE))
}

fn bundle_manifest() -> Vec<u8> {
    let field = |number: u8, content: &[u8]| [&[number << 3 | 2, content.len() as u8], content].concat();
    let package = [field(2, b"package"), field(3, REAL.as_bytes())].concat();
    field(1, &[field(3, b"manifest"), field(4, &package)].concat())
}

fn plist(id: &str) -> Vec<u8> {
    format!("<plist><dict><key>CFBundleIdentifier</key><string>{id}</string></dict></plist>").into()
}

/// Makes the comment of the last entry look like the zip64 records of another directory.
fn with_false_zip64(zip: Zip) -> Vec<u8> {
    let end = words(&[0x0606_4b50, 44, 0, 45 | 45 << 16, 0, 0, 1, 0, 1, 0, 46, 0, 5, 0]);
    let comment = [end, words(&[0x0706_4b50, 0, 5, 0, 1])].concat();
    let mut file = zip.bytes();
    let mut real_end = file.split_off(file.len() - 22);
    let last_entry = memchr::memmem::rfind(&file, b"PK\x01\x02").unwrap();
    file[last_entry + 32] = comment.len() as u8;
    let size = u32::from_le_bytes(real_end[12..16].try_into().unwrap()) + comment.len() as u32;
    real_end[12..16].copy_from_slice(&size.to_le_bytes());
    [file, comment, real_end].concat()
}

/// A test that what `pack` makes of a sample opens as that sample, under the real name and without a warning.
fn odd(name: &str, sample: &str, pack: fn(&[u8]) -> Vec<u8>) -> Trial {
    trial(format!("opening::odd_packages::{name}"), [sample], move |[sample]| {
        let code = sample.bytes();
        let app = App::from_bytes(&pack(&code)).unwrap();
        assert_eq!((app.info().app_id.as_deref(), app.snapshot_id()), (Some(REAL), id_of(&code)));
        assert_eq!(app.warnings(), [""; 0]);
    })
}

fn with_code(code: &[u8]) -> Zip {
    Zip::default().stored(LIBAPP, code)
}

pub fn trials() -> Vec<Trial> {
    vec![
        odd("nested_manifest", APP, |code| {
            with_code(code)
                .stored("assets/sdk/AndroidManifest.xml", &odd_manifest("com.other.sdk", &[], NONE))
                .stored(MANIFEST, &odd_manifest(REAL, &[], NONE))
                .bytes()
        }),
        odd("late_string_pool", APP, |code| {
            with_code(code).stored(MANIFEST, &odd_manifest(REAL, &string_pool("com.fake.app"), NONE)).bytes()
        }),
        odd("bad_namespace", APP, |code| {
            with_code(code).stored(MANIFEST, &odd_manifest(REAL, &[], 0x7fff_ffff)).bytes()
        }),
        odd("false_zip64", APP, |code| with_false_zip64(apk_named(REAL).stored(LIBAPP, code))),
        odd("debug_symbols_in_a_bundle", APP, |code| {
            Zip::default()
                .stored("BUNDLE-METADATA/com.android.tools.build.debugsymbols/arm64-v8a/libapp.so.sym", code)
                .stored("base/lib/arm64-v8a/libapp.so", code)
                .stored("base/manifest/AndroidManifest.xml", &bundle_manifest())
                .bytes()
        }),
        odd("app_clip", IOS, |code| {
            Zip::default()
                .stored("Payload/Runner.app/AppClips/Clip.app/Info.plist", &plist("com.real.app.Clip"))
                .stored("Payload/Runner.app/Frameworks/App.framework/App", code)
                .stored("Payload/Runner.app/Info.plist", &plist(REAL))
                .bytes()
        }),
        odd("updater", IOS, |code| {
            let updater = "Shop.app/Contents/Frameworks/Update.framework/Updater.app/Contents/Info.plist";
            Zip::default()
                .stored(updater, &plist("org.other.updater"))
                .stored("Shop.app/Contents/Frameworks/App.framework/Versions/A/App", code)
                .stored("Shop.app/Contents/Info.plist", &plist(REAL))
                .bytes()
        }),
        trial("opening::odd_packages::no_name_from_a_nested_manifest", [APP], |[app]| {
            let nested = odd_manifest("com.other.sdk", &[], NONE);
            let apk =
                with_code(&app.bytes()).stored(MANIFEST, b"?").stored("res/AndroidManifest.xml", &nested);
            assert_eq!(App::from_bytes(&apk.bytes()).unwrap().info().app_id, None);
        }),
    ]
}
