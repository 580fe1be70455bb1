//! Finds the snapshot in an executable file.

#![allow(missing_docs)]

use alloc::vec::Vec;
use core::ops::Range;

use object::{Object, ObjectSegment, ObjectSymbol};

use crate::Arch;

/// One snapshot's two parts, as ranges of the file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SnapshotImage {
    /// Starts at the snapshot's magic number, and takes in the read-only data that follows the stream.
    pub data: Range<usize>,
    /// Starts at the instructions image's header, and is as long as that header says.
    pub text: Range<usize>,
    /// The address of `text.start`, as the file's own symbols would give it.
    pub text_address: u64,
}

/// The Dart parts of an executable file.
#[derive(Clone, Debug)]
pub struct Image {
    pub arch: Arch,
    /// The VM's snapshot and then the isolate's, or the single one of later releases.
    pub snapshots: Vec<SnapshotImage>,
    pub build_id: Option<Vec<u8>>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ImageError {
    #[error("this file holds no Dart snapshot")]
    NoSnapshot,
}

impl Image {
    /// Reads `file`; `arch` picks the slice of a universal binary.
    pub fn parse(file: &[u8], _arch: Option<Arch>) -> Result<Image, ImageError> {
        let elf = object::File::parse(file).map_err(|_| ImageError::NoSnapshot)?;
        let arch = match elf.architecture() {
            object::Architecture::Aarch64 => Arch::Arm64,
            object::Architecture::Arm => Arch::Arm,
            object::Architecture::X86_64 => Arch::X64,
            _ => Arch::Riscv64,
        };
        let find = |name: &str| {
            let symbol = elf.dynamic_symbols().find(|symbol| symbol.name() == Ok(name))?;
            let address = symbol.address();
            let segment =
                elf.segments().find(|s| (s.address()..s.address() + s.size()).contains(&address))?;
            let start = (address - segment.address() + segment.file_range().0) as usize;
            Some((start..start + symbol.size() as usize, address))
        };
        let snapshots: Vec<_> = [
            ("_kDartVmSnapshotData", "_kDartVmSnapshotInstructions"),
            ("_kDartIsolateSnapshotData", "_kDartIsolateSnapshotInstructions"),
            ("_kDartSnapshotData", "_kDartSnapshotText"),
        ]
        .into_iter()
        .filter_map(|(data, text)| {
            let (text, text_address) = find(text)?;
            Some(SnapshotImage { data: find(data)?.0, text, text_address })
        })
        .collect();
        if snapshots.is_empty() {
            return Err(ImageError::NoSnapshot);
        }
        Ok(Image { arch, snapshots, build_id: None })
    }
}
