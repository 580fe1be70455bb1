//! The app's id and version, from good manifests and spoilt ones.

use dartscope_tests::{BINARY_MANIFEST, TEXT_MANIFEST, Zip, with_damaged_copies};
use libtest_mimic::Trial;
use memchr::memmem;

use super::*;

const ANDROID: &str = "AndroidManifest.xml";
const PLIST: &str = "Shop.app/Info.plist";

/// Surveys a folder of a snapshot and a manifest.
fn survey(snapshot: &[u8], name: &str, manifest: &[u8]) -> Package {
    Package::survey(&[Input { name, source: &manifest }, Input { name: LIBAPP, source: &&snapshot[..4096] }])
        .unwrap()
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// [`BINARY_MANIFEST`] with its strings in UTF-8, each where it was.
fn with_utf8_strings() -> Vec<u8> {
    let mut manifest = BINARY_MANIFEST.to_vec();
    manifest[25] = 1;
    for text in ["package", "com.example.shop", "1.2.3-é"] {
        let encoded = [&[text.chars().count() as u8, text.len() as u8], text.as_bytes(), &[0]].concat();
        let start = memmem::find(&manifest, &utf16(text)).unwrap() - 2;
        manifest[start..][..encoded.len()].copy_from_slice(&encoded);
    }
    manifest
}

pub fn trials() -> Vec<Trial> {
    const XAPK: &str = r#"{"package_name":"com.example.shop","version_name":"1.2.3-é","version_code":42}"#;
    const APKM: &str = r#"{"pname":"com.example.shop","release_version":"1.2.3-é","versioncode":"42"}"#;
    let formats = [
        ("binary_xml", ANDROID, BINARY_MANIFEST.to_vec()),
        ("binary_xml_utf8", ANDROID, with_utf8_strings()),
        ("protobuf", ANDROID, PROTOBUF_MANIFEST.to_vec()),
        ("text_xml", ANDROID, TEXT_MANIFEST.to_vec()),
        ("binary_plist", PLIST, BINARY_PLIST.to_vec()),
        ("xml_plist", PLIST, XML_PLIST.to_vec()),
        ("xapk", "manifest.json", XAPK.into()),
        ("apkm", "info.json", APKM.into()),
    ];
    let mut trials = Vec::from(formats.map(|(format, name, manifest)| {
        with_snapshot(&format!("manifest::{format}"), move |snapshot| {
            assert_eq!(survey(snapshot, name, &manifest).app, shop());
            with_damaged_copies(&manifest, std::slice::from_ref(&(0..manifest.len())), 500, |copy| {
                assert_eq!(survey(snapshot, name, copy).binaries.len(), 1);
            });
        })
    }));
    trials.push(with_snapshot("manifest::spoilt_where_android_does_not_look", |snapshot| {
        let mut manifest = BINARY_MANIFEST.to_vec();
        // The file's type, the number of strings, and the names of Android's own attributes.
        manifest[0] = 0;
        manifest[16..20].fill(0x7f);
        for name in ["versionCode", "versionName"] {
            let start = memmem::find(&manifest, &utf16(name)).unwrap();
            manifest[start] = b'?';
        }
        // A chunk of an unknown type.
        manifest.splice(8..8, *b"\x77\x77\x08\0\x0c\0\0\0junk");
        assert_eq!(survey(snapshot, ANDROID, &manifest).app, shop());
    }));
    trials.push(with_snapshot("manifest::bad_is_a_warning", |snapshot| {
        let mut apk = Zip::default().deflated(ANDROID, BINARY_MANIFEST).stored(LIBAPP, snapshot);
        apk.entries[0].body.fill(0xff);
        let package = opens_as(&apk.bytes(), snapshot);
        assert_eq!(package.app, AppInfo::default());
        assert!(package.warnings[0].starts_with("AndroidManifest.xml could not be read"));
    }));
    trials
}
