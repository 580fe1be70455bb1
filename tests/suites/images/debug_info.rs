//! Symbols files, against LLVM's reading of them.

use std::fs::{self, File};
use std::process::Command;

use dartscope_core::Arch;
use dartscope_core::internals::image::{Container, DebugInfo, DebugInfoError, Image, ImageError};
use dartscope_tests::{Sample, needing, output_of, trial, with_damaged_copies};
use libtest_mimic::Trial;
use serde_json::Value;

const SYMBOLS: &str = "obfuscated-3.1-arm64.symbols";
const ELF_FILES: [&str; 7] = [
    SYMBOLS,
    "obfuscated-3.1-arm.symbols",
    "obfuscated-3.1-x64.symbols",
    "sass-2.19-arm64",
    "sass-3.9-x64",
    "sass-3.13-arm",
    "vmservice-arm64",
];
const MACHO_FILE: &str = "sass-3.13-darwin-arm64";

pub fn trials() -> Vec<Trial> {
    let mut trials = vec![
        trial("images::debug_info::fits_its_app", [SYMBOLS, "obfuscated-3.1-arm64"], |[symbols, app]| {
            assert!(
                DebugInfo::is_symbols_file(&symbols.bytes()[..4096])
                    && !DebugInfo::is_symbols_file(&app.bytes()[..4096])
            );
            let fitted = read(symbols).fit_to(&image(app)).unwrap();
            assert!(fitted.functions().eq(read(symbols).functions()));
            // The real name, though the build is obfuscated.
            assert_eq!(fitted.function_at(0x19ba10).unwrap().name, "ImageCache.containsKey");
        }),
        trial(
            "images::debug_info::follows_another_layout",
            [SYMBOLS, "obfuscated-3.1-arm64"],
            |[symbols, app]| {
                let mut linked =
                    Image { container: Container::MachO, build_id: Some(vec![1; 16]), ..image(app) };
                linked.snapshots[1].text_address += 0x1000;
                let (plain, fitted) = (read(symbols), read(symbols).fit_to(&linked).unwrap());
                assert_eq!(fitted.function_at(0x19ca10).unwrap().name, "ImageCache.containsKey");
                assert!(
                    fitted.frames(0xd44a8).eq(plain.frames(0xd34a8)) && plain.frames(0xd34a8).count() == 2
                );
                linked.snapshots[1].text.end += 0x100;
                assert_eq!(plain.fit_to(&linked).unwrap_err(), DebugInfoError::OtherSize);
            },
        ),
        trial(
            "images::debug_info::refuses_others",
            [SYMBOLS, "app-3.1-arm64", "obfuscated-3.1-x64", "sass-3.9-x64.runtime"],
            |[symbols, other, x64, runtime]| {
                let message = read(symbols).fit_to(&image(other)).unwrap_err().to_string();
                assert!(message.contains("their build id is 5640f66f40e7e9744067e263a7e5c355"), "{message}");
                let error = read(symbols).fit_to(&image(x64)).unwrap_err();
                assert_eq!(error, DebugInfoError::OtherArch { symbols: Arch::Arm64, app: Arch::X64 });
                let error = |bytes: &[u8]| DebugInfo::parse(bytes, None).unwrap_err();
                assert_eq!(error(&other.bytes()), DebugInfoError::Stripped);
                assert_eq!(error(&runtime.bytes()), DebugInfoError::NotSymbols);
                assert_eq!(error(b"[]"), DebugInfoError::NotSymbols);
                assert_eq!(error(&symbols.bytes()[..100_000]), DebugInfoError::Damaged);
            },
        ),
        trial("images::debug_info::survives_damage", [SYMBOLS], |[symbols]| {
            let file = symbols.bytes();
            // The headers, the abbreviations and the unit's start, the line table's start, and anywhere.
            let targets =
                [0..0x340, file.len() - 1024..file.len(), 0x40f0..0x4200, 0xb83f5..0xb8420, 0..file.len()];
            with_damaged_copies(&file, &targets, 150, |copy| {
                let Ok(info) = DebugInfo::parse(copy, None) else { return };
                assert!(info.functions().is_sorted_by_key(|function| function.address));
                assert!(
                    info.frames_in(0..u64::MAX).all(|(run, frames)| !run.is_empty() && frames.count() < 300)
                );
            });
        }),
        needing(
            &["llvm-nm"],
            trial("images::debug_info::macho_functions", [MACHO_FILE], |[sample]| {
                let listing = output_of(Command::new("llvm-nm").arg(sample.path()));
                let mut expected: Vec<_> =
                    listing.lines().filter(|line| line.get(16..19) == Some(" t ")).collect();
                let info = read(sample);
                let mut found: Vec<_> =
                    info.functions().map(|f| format!("{:016x} t {}", f.address, f.name)).collect();
                expected.sort_unstable();
                found.sort_unstable();
                assert!(found == expected, "{} functions for {}", found.len(), expected.len());
                assert_eq!(info.functions().filter(|function| function.size == 0).count(), 0);
            }),
        ),
    ];
    trials.push(needing(&["dsymutil"], trial("images::debug_info::dsym", [MACHO_FILE], dsym_matches)));
    for id in ELF_FILES {
        trials.push(needing(
            &["llvm-readelf"],
            trial(format!("images::debug_info::functions::{id}"), [id], functions_match),
        ));
    }
    for id in ELF_FILES.into_iter().chain([MACHO_FILE]) {
        trials.push(needing(
            &["llvm-addr2line"],
            trial(format!("images::debug_info::frames::{id}"), [id], frames_match),
        ));
    }
    trials
}

fn read(sample: Sample) -> DebugInfo {
    DebugInfo::parse(&sample.bytes(), None).unwrap()
}

fn image(sample: Sample) -> Image {
    Image::parse(&sample.bytes(), None).unwrap()
}

fn functions_match([sample]: [Sample; 1]) {
    let listing = output_of(Command::new("llvm-readelf").arg("-sW").arg(sample.path()));
    let row = |line: &str| {
        let cells: Vec<_> = line.split_whitespace().collect();
        let function = || {
            (
                u64::from_str_radix(cells[1], 16).unwrap(),
                cells[2].parse::<u32>().unwrap(),
                cells[7..].join(" "),
            )
        };
        (cells.get(3) == Some(&"FUNC") && !cells[7].starts_with("_kDart")).then(function)
    };
    let mut expected: Vec<_> = listing.lines().filter_map(row).collect();
    expected.sort_by_key(|&(address, ..)| address);
    let info = read(sample);
    assert_eq!(info.functions().len(), expected.len());
    for (function, (address, size, name)) in info.functions().zip(expected) {
        assert_eq!((function.address, function.size), (address, size));
        // Where the table is mangled, names come from the DWARF, which `frames_match` checks.
        assert!(function.name == name || name.starts_with("Precompiled_"), "{} is {name}", function.name);
    }
}

/// Compares the first and last address of every run of frames in a tenth of the functions.
fn frames_match([sample]: [Sample; 1]) {
    let info = read(sample);
    let functions = || info.functions().step_by(10);
    let runs = functions().flat_map(|f| info.frames_in(f.address..f.address + u64::from(f.size)));
    let probes: Vec<_> =
        runs.flat_map(|(run, frames)| [(run.start, frames.clone()), (run.end - 1, frames)]).collect();
    let list = tempfile::NamedTempFile::new().unwrap();
    fs::write(&list, probes.iter().map(|(address, _)| format!("{address:#x}\n")).collect::<String>())
        .unwrap();
    let mut command = Command::new("llvm-addr2line");
    command.args(["-i", "--functions=short", "--output-style=JSON", "-e"]).arg(sample.path());
    let answers = output_of(command.stdin(File::open(&list).unwrap()));
    assert_eq!(answers.lines().count(), probes.len());
    let mut inlined = 0;
    for ((address, frames), answer) in probes.into_iter().zip(answers.lines()) {
        let answer: Value = serde_json::from_str(answer).unwrap();
        let expected: Vec<_> =
            answer["Symbol"].as_array().unwrap().iter().filter(|frame| frame["FunctionName"] != "").collect();
        assert!(frames.clone().eq(info.frames(address)));
        assert_eq!(frames.clone().count(), expected.len(), "{answer}");
        for (frame, expected) in frames.zip(&expected) {
            assert_eq!(expected["FunctionName"], frame.function, "{answer}");
            assert_eq!(expected["FileName"], frame.file.unwrap_or_default(), "{answer}");
            assert_eq!(expected["Line"], frame.line.unwrap_or(0), "{answer}");
        }
        if let Some(outermost) = expected.last() {
            assert_eq!(
                outermost["StartFileName"],
                info.function_at(address).unwrap().file.unwrap_or_default(),
                "{answer}"
            );
        }
        inlined += usize::from(expected.len() > 1);
    }
    assert!(inlined > 100, "only {inlined} addresses are in inlined code");
}

/// A dSYM that dsymutil writes from the snapshot says what the snapshot itself says.
fn dsym_matches([sample]: [Sample; 1]) {
    let folder = tempfile::tempdir().unwrap();
    // Where the snapshot says that its DWARF is.
    let object = folder.path().join("Users/runner/work/dart-sass/dart-sass/build/sass.native");
    fs::create_dir_all(object.parent().unwrap()).unwrap();
    fs::copy(sample.path(), &object).unwrap();
    let options = ["--update", "--flat", "-o", "sass.dwarf", "--oso-prepend-path=."];
    output_of(Command::new("dsymutil").args(options).arg(object).current_dir(&folder));
    let file = fs::read(folder.path().join("sass.dwarf")).unwrap();
    assert_eq!(Image::parse(&file, None), Err(ImageError::SymbolsFile));
    let (dsym, own) = (DebugInfo::parse(&file, None).unwrap().fit_to(&image(sample)).unwrap(), read(sample));
    assert_eq!(dsym.functions().len(), own.functions().len());
    // Not the last, a stub whose size is the rest of a section that dsymutil 14 misstates.
    for (found, expected) in dsym.functions().zip(own.functions()).take(own.functions().len() - 1) {
        assert_eq!(found, expected);
        let middle = found.address + u64::from(found.size / 2);
        assert_eq!(Vec::from_iter(dsym.frames(middle)), Vec::from_iter(own.frames(middle)));
    }
}
