//! The `--symbols`, `--obfuscation-map` and `--reference` options.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use dartscope_core::App;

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
        app.add_symbols(&read(path)?).map_err(|error| about(path, error))?;
    }
    Ok(())
}

/// Opens a build to compare with `app`: of a package, the binary for the same architecture.
pub fn open_beside(path: &Path, app: &App) -> Result<App, Failure> {
    // Where there is none, comparing says so more clearly than opening does.
    open_plain(path, Some(app.info().arch))
        .or_else(|_| open_plain(path, None))
        .map_err(|error| about(path, error))
}

pub fn add_reference(apps: &mut [&mut App], options: &Options) -> Result<(), Failure> {
    let Some((path, first)) = options.reference.as_deref().zip(apps.first()) else { return Ok(()) };
    let reference = open_beside(path, first)?;
    for app in apps {
        app.add_reference(&reference).map_err(|error| about(path, error))?;
    }
    Ok(())
}
