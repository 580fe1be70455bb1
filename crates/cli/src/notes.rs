//! The `--notes` option.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use dartscope_core::{App, Notes};

use crate::failure::Failure;
use crate::files::unreadable;
use crate::output;

pub fn apply(app: &mut App, path: &Path) -> Result<(), Failure> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(Notes::LARGEST_FILE as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| unreadable(path, error))?;
    let unused = Notes::parse(&bytes)
        .and_then(|notes| app.set_notes(notes))
        .map_err(|error| Failure::Input(format!("{} cannot be used as notes: {error}.", path.display())))?;
    if let Some(first) = unused.first() {
        let message = format!("Some notes apply to nothing here: {}, starting with {first}.", unused.len());
        output::tell("warning", &message);
    }
    Ok(())
}
