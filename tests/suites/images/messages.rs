//! What is said about files that give no snapshot.

use dartscope_core::internals::image::{Image, ImageError};
use dartscope_tests::trial;
use libtest_mimic::Trial;

use super::replace_all;

/// A test that `sample` gives `expected` after `change`.
fn case(name: &str, sample: &str, expected: ImageError, change: fn(&mut Vec<u8>)) -> Trial {
    trial(format!("images::says::{name}"), [sample], move |[sample]| {
        let mut file = sample.bytes();
        change(&mut file);
        assert_eq!(Image::parse(&file, None), Err(expected));
    })
}

fn literal(name: &str, bytes: &'static [u8], expected: ImageError) -> Trial {
    trial(format!("images::says::{name}"), [], move |[]| assert_eq!(Image::parse(bytes, None), Err(expected)))
}

pub fn trials() -> Vec<Trial> {
    vec![
        literal("empty", b"", ImageError::Empty),
        literal("unknown", b"%PDF-1.7\n", ImageError::UnknownFormat),
        literal("java_class", b"\xca\xfe\xba\xbe\0\0\0\x34", ImageError::UnknownFormat),
        literal("other_archive", b"\x1f\x8b\x08\0", ImageError::OtherArchive("gzip")),
        literal("kernel", b"\x90\xab\xcd\xef\0\0\0\x7a", ImageError::Kernel),
        literal("app_jit", b"\xdc\xdc\xf6\xf6\0\0\0\0", ImageError::JitSnapshot),
        case("data_alone", "sass-2.19-arm64", ImageError::JitSnapshot, |file| {
            *file = file[Image::parse(file, None).unwrap().snapshots[1].data.clone()].to_vec();
        }),
        case("symbols_file", "obfuscated-3.1-arm.symbols", ImageError::SymbolsFile, |_| {}),
        case("runtime", "sass-3.9-x64.runtime", ImageError::DartRuntime, |_| {}),
        // An engine is a Dart runtime with Flutter's source paths in its log messages.
        case("engine", "sass-3.9-x64.runtime", ImageError::FlutterEngine, |file| {
            replace_all(file, b"../../runtime/vm/isolate.cc", b"../../flutter/shell/common/");
        }),
        case("native_binary", "sass-3.9-x64.runtime", ImageError::NativeBinary("ELF"), |file| {
            replace_all(file, b"Dart_", b"Else_")
        }),
        case("deferred_unit", "sass-2.19-arm64", ImageError::DeferredUnit, |file| {
            let vm = Image::parse(file, None).unwrap().snapshots.remove(0);
            file[vm.data].fill(0);
            file[vm.text].fill(0);
            replace_all(file, b"kDartVm", b"nothing");
        }),
        case("fairplay", "app-3.6-ios-arm64", ImageError::FairPlay, |file| {
            crate::packages::encrypt_for_app_store(file)
        }),
        case("ia32", "sass-3.0-arm", ImageError::UnsupportedArch("ia32"), |file| file[18] = 3),
        case("damaged", "sass-2.19-arm64", ImageError::Damaged, |file| {
            replace_all(file, b"\xf5\xf5\xdc\xdc", b"????")
        }),
        case("cut_in_header", "sass-2.19-arm64", ImageError::CutOff, |file| file.truncate(40)),
        case("cut_in_code", "sass-2.19-arm64", ImageError::CutOff, |file| file.truncate(2_000_000)),
        // What is left is one whole snapshot, the VM's.
        case("cut_after_vm", "app-2.10-arm64", ImageError::CutOff, |file| file.truncate(0xf000)),
        case("cut_exe", "exe-2.18-x64", ImageError::CutOff, |file| file.truncate(7_000_000)),
        case("cut_universal", "app-3.6-ios-arm64", ImageError::CutOff, |file| file.truncate(2_000_000)),
        trial(
            "images::runtime_with_own_snapshot_is_no_app",
            ["sass-3.9-x64.runtime", "sass-3.9-x64"],
            |[runtime, sass]| {
                let (mut file, snapshot) = (runtime.bytes(), sass.bytes());
                let data = &snapshot[Image::parse(&snapshot, None).unwrap().snapshots[0].data.clone()];
                file[0x20_0000..][..data.len()].copy_from_slice(data);
                assert_eq!(Image::parse(&file, None), Err(ImageError::DartRuntime));
            },
        ),
    ]
}
