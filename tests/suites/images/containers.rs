//! The ways in which a snapshot comes wrapped.

use std::fs;
use std::process::Command;

use dartscope_core::Arch;
use dartscope_core::internals::image::{Container, Image, ImageError};
use dartscope_tests::{needing, output_of, trial};
use libtest_mimic::Trial;

pub fn trials() -> Vec<Trial> {
    vec![
        trial("images::appended_to_runtime", ["exe-2.18-x64"], |[exe]| {
            let file = exe.bytes();
            let image = Image::parse(&file, None).unwrap();
            // The trailer is the snapshot's offset and a magic number.
            let (rest, trailer) = file.split_last_chunk::<16>().unwrap();
            let start = u64::from_le_bytes(*trailer.first_chunk().unwrap()) as usize;
            assert_eq!((image.embedded, image.range), (true, start..rest.len()));
        }),
        needing(
            &["llvm-objcopy"],
            trial("images::in_elf_section", ["sass-3.9-x64.runtime", "sass-3.9-x64"], |[runtime, sass]| {
                let folder = tempfile::tempdir().unwrap();
                let (section, exe) =
                    (format!("--add-section=.snapshot={}", sass.path().display()), folder.path().join("exe"));
                output_of(Command::new("llvm-objcopy").arg(section).arg(runtime.path()).arg(&exe));
                assert_embeds(&fs::read(exe).unwrap(), &sass.bytes());
            }),
        ),
        trial("images::in_macho_segment_or_note", ["sass-3.9-arm64", "sass-3.13-darwin-arm64"], |samples| {
            for snapshot in samples.map(|sample| sample.bytes()) {
                let size = snapshot.len() as u32;
                let segment = [
                    &[0x19, 72][..],
                    &name("__CUSTOM"),
                    &[0x4000, 1, size, 0, 0x4000, 0, size, 0, 5, 5, 0, 0],
                ]
                .concat();
                let note = [&[0x31, 40][..], &name("__dart_app_snap"), &[0x4000, 0, size, 0]].concat();
                for command in [segment, note] {
                    let header = [0xfeed_facf, 0x0100_000c, 0, 2, 1, command[1], 0, 0];
                    assert_embeds(&wrap(&[&header[..], &command].concat(), &snapshot), &snapshot);
                }
            }
        }),
        trial("images::in_pe_section", ["sass-3.9-x64"], |[sass]| {
            let snapshot = sass.bytes();
            assert_embeds(&wrap(&pe_headers(snapshot.len()), &snapshot), &snapshot);
        }),
        trial("images::linked_into_pe", ["sass-3.9-x64"], |[sass]| {
            let mut sections = sass.bytes();
            let plain = Image::parse(&sections, None).unwrap();
            sections[..64].fill(0);
            let image = Image::parse(&wrap(&pe_headers(sections.len()), &sections), None).unwrap();
            assert_eq!((image.container, image.embedded), (Container::Pe, false));
            assert_eq!(image.snapshots[1].text_address, 0x1_4000_1000 + plain.snapshots[1].text_address);
        }),
        trial("images::symbols_vouch_for_odd_instructions", ["sass-2.19-arm64"], |[app]| {
            let mut file = app.bytes();
            let expected = Image::parse(&file, None).unwrap();
            // The header of the object that holds the instructions.
            file[expected.snapshots[1].text.start..][64..80].fill(0);
            assert_eq!(Image::parse(&file, None), Ok(expected));
        }),
        trial("images::universal", ["flet-3.7-macos"], |[flet]| {
            let file = flet.bytes();
            let best = Image::parse(&file, None).unwrap();
            assert_eq!((best.arch, &best.slices[..]), (Arch::Arm64, &[Arch::Arm64, Arch::X64][..]));
            assert_eq!(Image::parse(&file, Some(Arch::X64)).unwrap().arch, Arch::X64);
            assert_eq!(
                Image::parse(&file, Some(Arch::Arm)),
                Err(ImageError::NoSuchSlice { present: best.slices })
            );
        }),
        // As llvm-readelf -n and llvm-dwarfdump -u print them.
        trial("images::build_id", ["sass-3.13-arm64", "sass-3.13-darwin-arm64"], |samples| {
            let ids = samples.map(|sample| Image::parse(&sample.bytes(), None).unwrap().build_id.unwrap());
            let ids = ids.map(|id| u128::from_be_bytes(id.try_into().unwrap()));
            assert_eq!(ids, [0x10874b06631591bc24eb594421d18d00, 0xd92279e150d2dd4093581e62a276cf32]);
        }),
    ]
}

/// Checks that `file` opens as `snapshot` does on its own.
fn assert_embeds(file: &[u8], snapshot: &[u8]) {
    let (image, plain) = (Image::parse(file, None).unwrap(), Image::parse(snapshot, None).unwrap());
    assert!(image.embedded && file[image.range] == *snapshot);
    assert_eq!((image.arch, image.container, image.build_id), (plain.arch, plain.container, plain.build_id));
    assert_eq!(image.snapshots.len(), plain.snapshots.len());
    for (found, expected) in image.snapshots.into_iter().zip(plain.snapshots) {
        assert_eq!(found.text_address, expected.text_address);
        assert!(file[found.data] == snapshot[expected.data] && file[found.text] == snapshot[expected.text]);
    }
}

/// A file of `headers`, and `content` at 0x4000.
fn wrap(headers: &[u32], content: &[u8]) -> Vec<u8> {
    let mut file: Vec<_> = headers.iter().flat_map(|word| word.to_le_bytes()).collect();
    file.resize(0x4000, 0);
    [&file, content].concat()
}

fn name(text: &str) -> Vec<u32> {
    format!("{text:\0<16}").as_bytes().as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
}

/// An x64 executable based at 0x1_4000_0000, with one section at 0x1000.
fn pe_headers(size: usize) -> Vec<u32> {
    let (mut dos, mut optional) = ([0; 16], [0; 28]);
    (dos[0], dos[15]) = (0x5a4d, 64);
    (optional[0], optional[6], optional[7]) = (0x20b, 0x4000_0000, 1);
    let coff = [0x4550, 0x0001_8664, 0, 0, 0, 112];
    let section = [size as u32, 0x1000, size as u32, 0x4000, 0, 0, 0, 0x6000_0020];
    [&dos[..], &coff, &optional, &name("snapshot")[..2], &section].concat()
}
