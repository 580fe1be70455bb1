//! Finding snapshots in executables, and reading symbols files.

mod containers;
mod debug_info;
mod messages;

use std::ops::Range;
use std::process::Command;

use dartscope_core::internals::image::{Container, Image};
use dartscope_tests::{Sample, needing, output_of, samples, trial, with_damaged_copies};
use libtest_mimic::Trial;
use memchr::memmem;

pub fn trials() -> Vec<Trial> {
    let mut trials = [containers::trials(), debug_info::trials(), messages::trials()]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>();
    for Sample { id, .. } in samples().filter(Sample::is_snapshot) {
        trials
            .push(needing(&["llvm-nm"], trial(format!("images::match_symbols::{id}"), [id], match_symbols)));
        trials.push(trial(format!("images::need_no_symbols::{id}"), [id], need_no_symbols));
    }
    for id in ["app-2.10-arm", "app-3.10-arm64", "app-3.6-ios-arm64", "exe-2.18-x64"] {
        trials.push(trial(format!("images::survive_damage::{id}"), [id], survive_damage));
    }
    trials
}

/// The image of each slice of `file`.
fn images(file: &[u8]) -> Vec<Image> {
    let best = Image::parse(file, None).unwrap();
    let others = best.slices.iter().skip(1).map(|&arch| Image::parse(file, Some(arch)).unwrap()).collect();
    [vec![best], others].concat()
}

fn match_symbols([sample]: [Sample; 1]) {
    let file = sample.bytes();
    let images = images(&file);
    if images.len() == 1 {
        assert_eq!(images[0].arch.name(), sample.arch);
    }
    for image in images {
        let object = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&object, &file[image.range.clone()]).unwrap();
        let table = if image.container == Container::Elf { "--dynamic" } else { "--extern-only" };
        let listing = output_of(
            Command::new("llvm-nm").args([table, "--format=posix", "--radix=d"]).arg(object.path()),
        );
        let symbol = |name: &str| {
            let cells: Vec<_> =
                listing.lines().find(|line| line.starts_with(name)).expect(name).split(' ').collect();
            (cells[2].parse::<usize>().unwrap(), cells[3].parse::<usize>().unwrap())
        };
        let names: &[_] = match listing.contains("_kDartSnapshotText") {
            true => &[("_kDartSnapshotData", "_kDartSnapshotText")],
            false => &[
                ("_kDartVmSnapshotData", "_kDartVmSnapshotInstructions"),
                ("_kDartIsolateSnapshotData", "_kDartIsolateSnapshotInstructions"),
            ],
        };
        assert_eq!(image.snapshots.len(), names.len());
        for (snapshot, (data, text)) in image.snapshots.iter().zip(names) {
            assert_eq!(snapshot.text_address, symbol(text).0 as u64);
            // In all of these files an address is also an offset.
            for (range, (address, size)) in [(&snapshot.data, symbol(data)), (&snapshot.text, symbol(text))] {
                assert_eq!(range.start - image.range.start, address);
                if image.container == Container::Elf {
                    assert_eq!(range.len().next_multiple_of(16), size.next_multiple_of(16));
                }
            }
        }
    }
}

/// Overwrites each `old` in `file` with `new`.
fn replace_all(file: &mut [u8], old: &[u8], new: &[u8]) {
    let starts: Vec<_> = memmem::find_iter(file, old).collect();
    assert!(!starts.is_empty(), "there is no {}", old.escape_ascii());
    for start in starts {
        file[start..][..new.len()].copy_from_slice(new);
    }
}

fn need_no_symbols([sample]: [Sample; 1]) {
    let mut file = sample.bytes();
    let expected = images(&file);
    replace_all(&mut file, b"kDart", b"other");
    for image in &expected {
        if image.container == Container::Elf {
            let object = &mut file[image.range.clone()];
            let (offset, count) =
                if object[4] == 1 { (0x20..0x24, 0x2e..0x34) } else { (0x28..0x30, 0x3a..0x40) };
            object[offset].fill(0xff);
            object[count].fill(0xff);
        }
        for snapshot in &image.snapshots {
            // The kind and the version hash.
            file[snapshot.data.start..][12..52].fill(0xee);
        }
    }
    // Only the end of an embedded object is taken from its section headers.
    let essence = |image: Image| Image { range: image.range.start..usize::MAX, ..image };
    assert_eq!(
        Vec::from_iter(images(&file).into_iter().map(essence)),
        Vec::from_iter(expected.into_iter().map(essence))
    );
}

fn survive_damage([sample]: [Sample; 1]) {
    let file = sample.bytes();
    let image = Image::parse(&file, None).unwrap();
    let header = |range: &Range<usize>| range.start..range.start + 128;
    let mut targets = vec![0..64, image.range.start..image.range.start + 1500, file.len() - 1024..file.len()];
    targets
        .extend(image.snapshots.iter().flat_map(|snapshot| [header(&snapshot.data), header(&snapshot.text)]));
    with_damaged_copies(&file, &targets, 300, |copy| {
        for snapshot in Image::parse(copy, None).iter().flat_map(|image| &image.snapshots) {
            assert!(copy[snapshot.data.clone()].starts_with(b"\xf5\xf5\xdc\xdc"));
            assert!(snapshot.text.end <= copy.len());
        }
    });
}
