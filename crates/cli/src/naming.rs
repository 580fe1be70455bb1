//! The `--symbols`, `--obfuscation-map` and `--reference` options.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use dartscope_core::App;
use walkdir::{DirEntry, WalkDir};

use crate::args::Options;
use crate::failure::Failure;
use crate::files::{open_plain, unreadable};

/// The symbols of a 19 MB app take about 10 MB.
const LARGEST_FILE: u64 = 1 << 30;

fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
        .map_err(|error| unreadable(path, error))?;
    match bytes.len() as u64 > LARGEST_FILE {
        true => Err(Failure::Input(format!("{} is larger than {} GiB.", path.display(), LARGEST_FILE >> 30))),
        false => Ok(bytes),
    }
}

/// Says which of the files a message is about.
pub fn about(path: &Path, failure: impl Into<Failure>) -> Failure {
    match failure.into() {
        Failure::Input(message) if !message.starts_with(&*path.to_string_lossy()) => {
            Failure::Input(format!("{}: {message}", path.display()))
        }
        other => other,
    }
}

/// Adds the files that were written with the app's build.
pub fn add_own_files(app: &mut App, symbols: Option<&Path>, map: Option<&Path>) -> Result<(), Failure> {
    if let Some(path) = map {
        app.add_obfuscation_map(&read(path)?).map_err(|error| about(path, error))?;
    }
    if let Some(path) = symbols {
        add_symbols(app, path)?;
    }
    Ok(())
}

/// A folder is a dSYM, or has one or a file for each architecture. One that fits is enough.
fn add_symbols(app: &mut App, path: &Path) -> Result<(), Failure> {
    if !path.is_dir() {
        return app.add_symbols(&read(path)?).map_err(|error| about(path, error));
    }
    let is_symbols = |file: &PathBuf| {
        file.ends_with("DWARF/App") || file.extension().is_some_and(|last| last == "symbols")
    };
    let entries = WalkDir::new(path).sort_by_file_name().into_iter().flatten();
    let files = entries.filter(|entry| entry.file_type().is_file()).map(DirEntry::into_path);
    let mut refusals = Vec::new();
    for file in files.filter(is_symbols) {
        match app.add_symbols(&read(&file)?) {
            Ok(()) => return Ok(()),
            Err(error) => refusals.push(format!("{}: {error}", file.display())),
        }
    }
    if refusals.is_empty() {
        refusals.push(format!("{} holds neither App.framework.dSYM nor a .symbols file.", path.display()));
    }
    Err(Failure::Input(refusals.join(" ")))
}

/// Opens a build to compare with `app`: of a package, the binary for the same architecture.
pub fn open_beside(path: &Path, app: &App) -> Result<App, Failure> {
    // Where there is none, comparing says so more clearly than opening does.
    open_plain(&[path], Some(app.info().arch), None)
        .or_else(|_| open_plain(&[path], None, None))
        .map_err(|error| about(path, error))
}

pub fn add_reference(apps: &mut [&mut App], options: &Options) -> Result<(), Failure> {
    for path in &options.reference {
        let Some(first) = apps.first() else { break };
        let reference = open_beside(path, first)?;
        for app in apps.iter_mut() {
            app.add_reference(&reference).map_err(|error| about(path, error))?;
        }
    }
    Ok(())
}
