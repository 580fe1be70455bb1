//! What is said about packages that give no snapshot.

use std::fs;
use std::process::Command;

use dartscope_core::internals::image::ImageError;
use dartscope_tests::{BINARY_MANIFEST, Zip, apk_around, base_apk, needing, output_of};
use libtest_mimic::Trial;

use super::*;

const ENGINE: &str = "lib/arm64-v8a/libflutter.so";

fn says(name: &str, file: Vec<u8>, expected: impl Into<PackageError>) -> Trial {
    let expected = expected.into();
    trial(format!("packages::says::{name}"), [], move |[]| assert_eq!(error_of(&file), expected))
}

/// What Info-ZIP makes of `content` as the file `name`.
fn zipped(options: &[&str], name: &str, content: &[u8]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), content).unwrap();
    output_of(Command::new("zip").args(options).args(["out.zip", name]).current_dir(&folder));
    fs::read(folder.path().join("out.zip")).unwrap()
}

struct Unplugged;

impl Source for Unplugged {
    fn size(&self) -> u64 {
        1000
    }

    fn read_at(&self, _: u64, _: &mut [u8]) -> Result<(), String> {
        Err("the drive is gone".into())
    }
}

pub fn trials() -> Vec<Trial> {
    const KERNEL: &str = "assets/flutter_assets/kernel_blob.bin";
    let cut_off = || PackageError::CutOff { path: "download".into() };
    vec![
        says(
            "debug_build",
            base_apk().stored(KERNEL, b"").stored(ENGINE, b"").bytes(),
            PackageError::DebugBuild { path: KERNEL.into() },
        ),
        says("missing_split", base_apk().bytes(), PackageError::MissingSplit { app: shop().id }),
        says("lone_split", split_apk().bytes(), PackageError::LoneSplit { name: "config.en".into() }),
        says("code_missing", base_apk().stored(ENGINE, b"").bytes(), PackageError::CodeMissing),
        says(
            "packed",
            base_apk().stored(LIBAPP, &noise(9000)).bytes(),
            PackageError::Packed { path: LIBAPP.into() },
        ),
        says(
            "deferred_unit",
            split_apk().stored("lib/arm64-v8a/libapp.so-2.part.so", b"").bytes(),
            ImageError::DeferredUnit,
        ),
        says(
            "web_build",
            Zip::default().stored("main.dart.js", b"").bytes(),
            PackageError::WebBuild { path: "main.dart.js".into() },
        ),
        says(
            "not_flutter",
            Zip::default()
                .stored("AndroidManifest.xml", BINARY_MANIFEST)
                .edit_headers(|header| header.flags = 1)
                .bytes(),
            PackageError::NotFlutter,
        ),
        says("empty_zip", Zip::default().bytes(), PackageError::NotFlutter),
        says("empty", Vec::new(), ImageError::Empty),
        says("unknown", noise(9000), ImageError::UnknownFormat),
        says("kernel", b"\x90\xab\xcd\xef".to_vec(), ImageError::Kernel),
        says("cut_off", base_apk().bytes()[..700].to_vec(), cut_off()),
        with_snapshot("says::cut_off_after_a_whole_split", move |snapshot| {
            let bundle = Zip::default().stored("base.apk", &base_apk().bytes()).stored("split.apk", snapshot);
            assert_eq!(error_of(&bundle.bytes()[..20_000].to_vec()), cut_off());
        }),
        with_snapshot("says::damaged", |snapshot| {
            let mut apk = apk_around(&[("arm64-v8a", snapshot)]);
            apk.entries.last_mut().unwrap().central.stored_size /= 2;
            assert_eq!(error_of(&apk.bytes()), PackageError::Damaged { path: LIBAPP.into() });
        }),
        needing(
            &["zip"],
            with_snapshot("says::encrypted", |snapshot| {
                let apk = apk_around(&[("arm64-v8a", snapshot)]).bytes();
                for level in ["-0", "-1"] {
                    assert_eq!(
                        error_of(&zipped(&[level, "-P", "infected"], "sample.apk", &apk)),
                        PackageError::Encrypted
                    );
                }
                opens_as(&zipped(&["-1", "-fz"], "sample.apk", &apk), snapshot);
            }),
        ),
        with_snapshot("says::unsupported_compression", |snapshot| {
            let zip = Zip::default().deflated("app.so", snapshot).edit_headers(|header| header.method = 14);
            assert_eq!(
                error_of(&zip.bytes()),
                PackageError::UnsupportedCompression { path: "app.so".into(), method: "LZMA" }
            );
        }),
        trial("packages::says::fairplay", [IOS], |[app]| {
            let mut app = app.bytes();
            encrypt_for_app_store(&mut app);
            let ipa = Zip::default().stored("Payload/Runner.app/Frameworks/App.framework/App", &app);
            assert_eq!(error_of(&ipa.bytes()), ImageError::FairPlay.into());
        }),
        trial("packages::says::ia32", ["sass-3.0-arm"], |[app]| {
            let mut app = app.bytes();
            app[18] = 3;
            assert_eq!(
                error_of(&base_apk().stored("lib/x86/libapp.so", &app).bytes()),
                ImageError::UnsupportedArch("ia32").into()
            );
        }),
        with_snapshot("says::one_file_of_a_folder_unreadable", |snapshot| {
            let (package, _) = open(&[("app/link.aot", &Unplugged), ("app/app.so", &snapshot)]).unwrap();
            assert!(package.warnings[0].contains("app/link.aot could not be read"));
        }),
        trial("packages::says::unreadable", [], |[]| {
            assert_eq!(error_of(&Unplugged).to_string(), "download could not be read: the drive is gone.");
            assert_eq!(open(&[]).unwrap_err(), PackageError::NoInput);
        }),
    ]
}
