//! What the code does: control flow, values, calls and cross-references, for every architecture alike.

#![allow(missing_docs)]

mod field_names;
mod index;
pub mod matching;
mod owners;
mod release;
mod scan;
mod symbol_names;
mod unformatted;
mod votes;
mod xrefs;

pub use field_names::FieldName;
pub use owners::Proof;
pub use release::choose_release;
pub use scan::Fact;
pub use unformatted::code_by_calls;
pub use xrefs::{Use, UseKind};

use crate::isa::{self, Isa, Lifted};
use crate::program::{CodeId, Program, StaticId};

/// A program, its decoder, and what has been learnt about it so far. Several threads can use it at once.
pub struct Analyzer {
    pub program: Program,
    /// Absent for an architecture whose code is not decoded.
    pub isa: Option<&'static dyn Isa>,
    /// Where the thread keeps the two field tables.
    field_tables: [Option<i32>; 2],
    index: index::Index,
}

impl Analyzer {
    pub fn new(program: Program) -> Analyzer {
        Analyzer {
            isa: isa::for_arch(program.image.arch),
            field_tables: ["field_table_values", "shared_field_table_values"]
                .map(|name| program.thread.offset_of(name)),
            index: index::Index::new(&program),
            program,
        }
    }

    /// Replaces `out` with the operations of one piece of code.
    pub fn lift(&self, id: CodeId, out: &mut Lifted) {
        if let Some(isa) = self.isa {
            isa.lift(self.program.instructions(id), self.program.range(id).address, out);
        }
    }

    /// The static field at `offset` in the table that the thread's `field` points to.
    #[inline]
    fn static_at(&self, field: i32, offset: i32) -> Option<StaticId> {
        let table = self.field_tables.iter().position(|&table| table == Some(field))?;
        Some(StaticId { index: u32::try_from(offset / self.program.layout.word).ok()?, shared: table == 1 })
    }
}
