//! Lays notes over an app's names, so that they can be lifted off again.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::hash::{Hash, Hasher};

use hashbrown::HashMap;
use twox_hash::XxHash64;

use super::{Notes, NotesError};
use crate::escape::escaped;
use crate::program::{ClassId, CodeId, NameSource, Program, Rename, StaticId};
use crate::{App, Link};

/// The magic number, the length, the kind and the version hash, which anyone can overwrite.
const SNAPSHOT_HEADER: usize = 52;
/// In characters. A name is repeated wherever it is used.
const LONGEST_NAME: usize = 1024;

/// The user's names in one of the program's tables, each with the entry that it hides.
struct Hidden<K>(Vec<(K, Option<Rename>)>);

impl<K> Default for Hidden<K> {
    fn default() -> Self {
        Hidden(Vec::new())
    }
}

impl<K: Copy + Eq + Hash> Hidden<K> {
    fn cover(&mut self, table: &mut HashMap<K, Rename>, key: K, rename: Rename) {
        self.0.push((key, table.insert(key, rename)));
    }

    fn uncover(self, table: &mut HashMap<K, Rename>) {
        for (key, hidden) in self.0.into_iter().rev() {
            if table.get(&key).is_some_and(|rename| rename.source == NameSource::User) {
                table.remove(&key);
                table.extend(hidden.map(|hidden| (key, hidden)));
            }
        }
    }
}

/// The notes that are in force, and what lies under them.
#[derive(Default)]
pub(crate) struct Layer {
    notes: Option<Notes>,
    code: Hidden<CodeId>,
    classes: Hidden<ClassId>,
    fields: Hidden<(ClassId, i32)>,
    statics: Hidden<StaticId>,
}

impl Layer {
    /// Whether the key names something that can be renamed.
    fn rename(&mut self, program: &mut Program, key: &str, name: &str) -> Option<()> {
        let name: String = name.trim().chars().take(LONGEST_NAME).collect();
        let rename = Rename { name: escaped(&name).into(), source: NameSource::User, reason: None };
        match key.trim().parse().ok().filter(|_| !name.is_empty())? {
            Link::Function(address) => {
                let id = program.code_at(address)?;
                self.code.cover(&mut program.renames_mut().code, id, rename);
            }
            Link::Class(id) => {
                program.class_object(ClassId(id)).non_null()?;
                self.classes.cover(&mut program.renames_mut().classes, ClassId(id), rename);
            }
            Link::Field(class, offset) => {
                let offset = i32::try_from(offset).ok()?;
                let class = program.declaring_class(ClassId(class), offset)?;
                self.fields.cover(&mut program.renames_mut().fields, (class, offset), rename);
            }
            Link::Static(number) => {
                self.statics.cover(&mut program.renames_mut().statics, StaticId::from_link(number), rename)
            }
            _ => return None,
        }
        Some(())
    }
}

fn comment(program: &mut Program, key: &str, text: &str) -> Option<()> {
    let Ok(Link::Instruction(address)) = key.trim().parse() else { return None };
    program.code_at(address)?;
    program.renames_mut().comments.insert(address, escaped(text).into());
    Some(())
}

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
        let (program, layer) = (&mut self.analyzer.program, &mut self.notes);
        let mut unused: Vec<_> =
            notes.names.iter().filter(|(key, name)| layer.rename(program, key, name).is_none()).collect();
        unused.extend(notes.comments.iter().filter(|(key, text)| comment(program, key, text).is_none()));
        let unused = unused.into_iter().map(|(key, _)| escaped(key).into()).collect();
        layer.notes = Some(notes);
        Ok(unused)
    }

    /// Removes the notes, which brings back the names that they hid.
    pub fn take_notes(&mut self) -> Option<Notes> {
        let layer = core::mem::take(&mut self.notes);
        let notes = layer.notes?;
        let renames = self.analyzer.program.renames_mut();
        layer.code.uncover(&mut renames.code);
        layer.classes.uncover(&mut renames.classes);
        layer.fields.uncover(&mut renames.fields);
        layer.statics.uncover(&mut renames.statics);
        renames.comments.clear();
        Some(notes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brings_back_an_inferred_name_from_under_the_users() {
        let named = |name: &str, source| Rename { name: name.into(), source, reason: None };
        let mut table: HashMap<_, _> = [(1, named("guess", NameSource::Reference))].into_iter().collect();
        let (before, mut hidden) = (table.clone(), Hidden::default());
        for (key, name) in [(1, "first"), (1, "second"), (2, "new")] {
            hidden.cover(&mut table, key, named(name, NameSource::User));
        }
        assert_eq!(table[&1].name, "second");
        hidden.uncover(&mut table);
        assert_eq!(table, before);
    }
}
