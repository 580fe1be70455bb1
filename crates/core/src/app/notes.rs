//! The user's notes on an app.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::hash::Hasher;

use twox_hash::XxHash64;

use super::App;
use crate::notes::{Notes, NotesError};

/// The magic number, the length, the kind and the version hash, which anyone can overwrite.
const SNAPSHOT_HEADER: usize = 52;

impl App {
    /// Sixteen hexadecimal digits that tell this snapshot from others, by its data, its code and the code's
    /// address. They do not depend on the package around it or on the version hash that it claims.
    pub fn snapshot_id(&self) -> String {
        let (program, mut hasher) = (self.program(), XxHash64::with_seed(0));
        for snapshot in &program.image.snapshots {
            for range in [snapshot.data.start + SNAPSHOT_HEADER..snapshot.data.end, snapshot.text.clone()] {
                hasher.write(program.file.get(range).unwrap_or_default());
            }
            hasher.write(&snapshot.text_address.to_le_bytes());
        }
        format!("{:016x}", hasher.finish())
    }

    /// Refuses notes that were made for another snapshot.
    pub fn check_notes(&self, notes: &Notes) -> Result<(), NotesError> {
        let opened = self.notes.notes.as_ref().map_or_else(|| self.snapshot_id(), |own| own.snapshot.clone());
        match notes.snapshot == opened {
            true => Ok(()),
            false => Err(NotesError::OtherBuild { noted: notes.snapshot.chars().take(64).collect(), opened }),
        }
    }

    /// Puts these notes in place of any earlier ones. Gives the keys, safe to print, of the names and comments
    /// that apply to nothing.
    pub fn set_notes(&mut self, notes: Notes) -> Result<Vec<String>, NotesError> {
        self.check_notes(&notes)?;
        self.take_notes();
        Ok(self.notes.lay_over(&mut self.analyzer.program, notes))
    }

    /// Removes the notes, which brings back the names that they hid.
    pub fn take_notes(&mut self) -> Option<Notes> {
        core::mem::take(&mut self.notes).lift_off(&mut self.analyzer.program)
    }
}
