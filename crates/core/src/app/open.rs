//! From the user's files to an app.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::App;
use super::info::Provenance;
use crate::analysis::Analyzer;
use crate::detect;
use crate::image::Image;
use crate::package::{Input, Package};
use crate::program::Program;
use crate::snapshot::vm::{self, ThreadLayout};
use crate::snapshot::{self, Detected, Snapshot, SnapshotError};
use crate::{Arch, Error};

/// How far opening has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// Looking through the package.
    Searching,
    /// Reading the binary out of it: this many bytes of this many.
    Unpacking(u64, u64),
    /// Reading the snapshot.
    Parsing,
}

/// Choices for [`App::open`].
#[derive(Default)]
#[non_exhaustive]
pub struct OpenOptions<'a> {
    /// Which of a package's architectures to read. By default the best, which is arm64.
    pub arch: Option<Arch>,
    /// Hears how far opening has got.
    pub progress: Option<&'a mut dyn FnMut(Progress)>,
}

impl App {
    /// Opens a package, several parts of one, the files of a folder, or a bare binary. Only what is needed
    /// is read.
    pub fn open(inputs: &[Input], mut options: OpenOptions) -> Result<App, Error> {
        let mut report = |progress| options.progress.iter_mut().for_each(|report| report(progress));
        report(Progress::Searching);
        let package = Package::survey(inputs).map_err(Error::new)?;
        let binary = package.choose(options.arch).map_err(Error::new)?.clone();
        let file = package
            .read(inputs, &binary, &mut |done, total| report(Progress::Unpacking(done, total)))
            .map_err(Error::new)?;
        report(Progress::Parsing);
        let image = Image::parse(&file, Some(binary.arch)).map_err(Error::new)?;
        let (mut headers, target) = snapshot::headers(&file, &image).map_err(Error::new)?;

        let mut warnings = Vec::new();
        let (program, releases) = match snapshot::detect(&file, &image, &headers, target) {
            Ok(detected) => formatted(file, image, &headers, detected, &mut warnings),
            Err(error @ SnapshotError::NoFormat { .. }) => {
                warnings.push(format!(
                    "{error} Only text and plain disassembly are offered: no names, classes or constants, and the bounds of functions are guesses."
                ));
                let snapshot =
                    Snapshot::unformatted(&file, &image, target, detect::code_by_calls(&file, &image));
                (Program::new(file, image, snapshot, ThreadLayout::default(), None, &[]), Vec::new())
            }
            Err(error) => return Err(Error::new(error)),
        };
        let header = headers.pop().ok_or(Error::new(SnapshotError::Header))?;
        let mut app = App {
            analyzer: Analyzer::new(program),
            provenance: Provenance { package, binary, header, releases, warnings },
            notes: Default::default(),
        };
        app.recover_owners();
        Ok(app)
    }

    /// Opens a package or a binary that is in memory.
    pub fn from_bytes(bytes: &[u8]) -> Result<App, Error> {
        App::open(&[Input { name: "input", source: &bytes }], OpenOptions::default())
    }
}

/// The program of a snapshot that was read whole, and the releases that it can be from.
fn formatted(
    file: Vec<u8>,
    image: Image,
    headers: &[snapshot::Header],
    Detected { mut snapshot, known, alternatives }: Detected,
    warnings: &mut Vec<String>,
) -> (Program, Vec<&'static str>) {
    let (formats, thread) = match known {
        Some(_) => {
            (alloc::vec![snapshot.format], vm::thread_layout(snapshot.format.release, snapshot.target))
        }
        None => detect::choose_release(&file, &snapshot, &alternatives),
    };
    if let Some(&format) = formats.first().filter(|format| format.release != snapshot.format.release) {
        snapshot = Snapshot::read(&file, &image, headers, snapshot.target, format).unwrap_or(snapshot);
    }
    let mut stubs = snapshot.stubs(snapshot.format);
    for other in formats.iter().skip(1).map(|format| snapshot.stubs(format)) {
        stubs.retain(|stub| other.contains(stub));
    }
    stubs.extend(detect::stub_copies(&file, &snapshot, &stubs));
    if snapshot.closeness() < Snapshot::EXACT {
        warnings.push(format!(
            "The VM that this was built for is near Dart {} but differs from it, as a fork or a pre-release does. Stubs that cannot be told apart are unnamed.",
            snapshot.format.release
        ));
    }
    if thread == ThreadLayout::default() {
        warnings.push(
            "The fields of the VM's thread are not named, because no known layout agrees with the code."
                .into(),
        );
    }
    (
        Program::new(file, image, snapshot, thread, known, &stubs),
        formats.iter().map(|format| format.release).collect(),
    )
}
