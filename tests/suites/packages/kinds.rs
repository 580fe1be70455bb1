//! Each kind of package.

use std::fs;

use dartscope_core::Arch;
use dartscope_core::internals::image::Image;
use dartscope_core::internals::package::{Input, PackageKind};
use dartscope_tests::{TEXT_MANIFEST, Zip, apk_around, base_apk, can_sign_apk, samples, signed_apk, trial};
use libtest_mimic::Trial;

use super::*;

/// A test that what `pack` makes of a snapshot opens as `kind`, with the binary at `path`.
fn kind(kind: PackageKind, path: &'static str, pack: fn(&[u8]) -> Zip) -> Trial {
    with_snapshot(&format!("kind::{kind:?}"), move |snapshot| {
        let package = opens_as(&pack(snapshot).bytes(), snapshot);
        assert_eq!((package.kind, &*package.binaries[0].path), (kind, path));
        assert_eq!((package.app, package.warnings), (shop(), vec![]));
    })
}

/// The APKs of one app, deflated in an archive that has `description` too.
fn bundle(snapshot: &[u8], description: &str, content: &[u8]) -> Zip {
    Zip::default()
        .deflated("config.en.apk", &split_apk().bytes())
        .deflated("config.arm64_v8a.apk", &split_apk().stored(LIBAPP, snapshot).bytes())
        .deflated("base.apk", &base_apk().bytes())
        .deflated(description, content)
}

pub fn trials() -> Vec<Trial> {
    const IN_SPLIT: &str = "config.arm64_v8a.apk!/lib/arm64-v8a/libapp.so";
    let signed = with_snapshot("kind::signed_apk", |snapshot| {
        let folder = tempfile::tempdir().unwrap();
        let apk = fs::read(signed_apk(folder.path(), snapshot)).unwrap();
        assert!(memchr::memmem::find(&apk, b"APK Sig Block 42").is_some());
        let package = opens_as(&apk, snapshot);
        assert_eq!((package.kind, package.app, package.warnings), (PackageKind::Apk, shop(), vec![]));
    });
    let mut trials = vec![
        dartscope_tests::skip_unless(can_sign_apk(), "Android's tools for signing are not installed", signed),
        kind(PackageKind::Apk, LIBAPP, |snapshot| apk_around(&[("arm64-v8a", snapshot)])),
        kind(PackageKind::Xapk, IN_SPLIT, |snapshot| {
            bundle(snapshot, "manifest.json", br#"{"package_name":"edited"}"#)
        }),
        kind(PackageKind::Apkm, IN_SPLIT, |snapshot| bundle(snapshot, "info.json", b"{}")),
        kind(PackageKind::Apks, IN_SPLIT, |snapshot| bundle(snapshot, "toc.pb", b"")),
        kind(PackageKind::Aab, "base/lib/arm64-v8a/libapp.so", |snapshot| {
            let bundle = Zip::default().deflated("base/manifest/AndroidManifest.xml", PROTOBUF_MANIFEST);
            bundle.deflated("base/lib/arm64-v8a/libapp.so", snapshot)
        }),
        kind(PackageKind::Aar, "jni/arm64-v8a/libapp.so", |snapshot| {
            let library =
                Zip::default().deflated("AndroidManifest.xml", TEXT_MANIFEST).stored("classes.jar", b"");
            library.deflated("jni/arm64-v8a/libapp.so", snapshot)
        }),
        kind(PackageKind::Zip, "bundle/lib/libapp.so", |snapshot| {
            let version = r#"{"app_name":"shop","version":"1.2.3-é","build_number":"42","package_name":"com.example.shop"}"#;
            let zip = Zip::default().deflated("bundle/data/flutter_assets/version.json", version.as_bytes());
            zip.deflated("bundle/lib/libapp.so", snapshot)
        }),
        trial("packages::kind::Ipa", [IOS], |[app]| {
            let ipa = Zip::default().deflated("Payload/Runner.app/Info.plist", BINARY_PLIST);
            let ipa = ipa.deflated("Payload/Runner.app/Frameworks/App.framework/App", &app.bytes());
            // A universal binary with one slice, at the offset that llvm-objdump gives.
            let package = opens_as(&ipa.bytes(), &app.bytes()[0x4000..]);
            assert_eq!((package.kind, package.app), (PackageKind::Ipa, shop()));
        }),
        with_snapshot("kind::SplitApks", |snapshot| {
            let split = split_apk().stored(LIBAPP, snapshot).bytes();
            let (package, bytes) =
                open(&[("base.apk", &base_apk().bytes()), ("config.arm64_v8a.apk", &split)]).unwrap();
            let (input, range) = package.binaries[0].stored_at().unwrap();
            assert!(
                bytes == snapshot && input == 1 && split[range.start as usize..range.end as usize] == bytes
            );
            assert_eq!(
                (package.kind, &*package.binaries[0].path, package.app),
                (PackageKind::SplitApks, IN_SPLIT, shop())
            );
        }),
        trial("packages::kind::Folder", ["flet-3.7-macos"], |[flet]| {
            let inputs = [
                Input { name: "Shop.app/Contents/Info.plist", source: &XML_PLIST },
                Input {
                    name: "Shop.app/Contents/Frameworks/App.framework/Versions/A/App",
                    source: &flet.bytes(),
                },
            ];
            let package = Package::survey(&inputs).unwrap();
            assert_eq!((package.kind, &package.app), (PackageKind::Folder, &shop()));
            assert_eq!(package.architectures(&package.binaries[0]), [Arch::Arm64, Arch::X64]);
            for binary in &package.binaries {
                let slice = package.read(&inputs, binary, &mut |_, _| {}).unwrap();
                assert_eq!(Image::parse(&slice, None).unwrap().arch, binary.arch);
            }
        }),
        trial("packages::kind::exe", ["exe-2.18-x64", "sass-3.9-x64.runtime"], |[exe, runtime]| {
            assert_eq!(opens_as(&exe.bytes(), &exe.bytes()).kind, PackageKind::Binary);
            let zip =
                Zip::default().stored("bin/runtime", &runtime.bytes()).deflated("bin/tool", &exe.bytes());
            assert_eq!(opens_as(&zip.bytes(), &exe.bytes()).binaries.len(), 1);
        }),
        trial(
            "packages::symbols_beside_the_app",
            ["obfuscated-3.1-arm64.symbols", ARM64],
            |[symbols, app]| {
                let apk = apk_around(&[("arm64-v8a", &app.bytes())]).bytes();
                let (package, _) = open(&[("app.symbols", &symbols.bytes()), ("app.apk", &apk)]).unwrap();
                assert_eq!((package.kind, package.binaries.len()), (PackageKind::Apk, 1));
            },
        ),
        trial(
            "packages::best_first",
            ["sass-3.0-arm", "sass-3.0-x64", "sass-3.0-arm64", ARM64],
            |[arm, x64, service, app]| {
                let apk = apk_around(&[("armeabi-v7a", &arm.bytes()), ("x86_64", &x64.bytes())])
                    .stored("lib/arm64-v8a/libvmservice_snapshot.so", &service.bytes())
                    .stored("lib/arm64-v8a/libapp.so-2.part.so", &service.bytes())
                    .stored(LIBAPP, &app.bytes());
                let package = opens_as(&apk.bytes(), &app.bytes());
                let order: Vec<_> =
                    package.binaries.iter().map(|binary| (binary.arch, binary.size as usize)).collect();
                let expected =
                    [(Arch::Arm64, app), (Arch::X64, x64), (Arch::Arm, arm), (Arch::Arm64, service)];
                assert_eq!(order, expected.map(|(arch, sample)| (arch, sample.bytes().len())));
                assert_eq!(package.deferred_units, ["lib/arm64-v8a/libapp.so-2.part.so"]);
                assert_eq!(package.choose(Some(Arch::Arm), None).unwrap().path, "lib/armeabi-v7a/libapp.so");
                assert!(
                    package
                        .choose(Some(Arch::Riscv64), None)
                        .unwrap_err()
                        .to_string()
                        .ends_with("It has: arm64, x64, arm.")
                );
            },
        ),
    ];
    for sample in samples().filter(|sample| sample.is_snapshot()) {
        trials.push(trial(format!("packages::by_content::{}", sample.id), [sample.id], |[sample]| {
            let snapshot = sample.bytes();
            let (package, _) = open(&[("app/readme", &&b"text"[..]), ("app/data", &snapshot)]).unwrap();
            assert_eq!(package.binaries[0].arch, Image::parse(&snapshot, None).unwrap().arch);
        }));
    }
    trials
}
