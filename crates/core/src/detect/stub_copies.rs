//! Names the program's own copies of the VM's stubs that no root leads to, such as those for `async`.

use alloc::vec::Vec;

use crate::isa::{self, Lifted, Op};
use crate::snapshot::slots::{Kind, code};
use crate::snapshot::{ObjectId, Snapshot};

/// Real programs have about ten.
const MOST_COPIES: usize = 64;
const LONGEST_STUB: usize = 4096;

/// A copy differs from its original in where its constants are, but uses the same fields of the thread.
pub fn stub_copies(
    file: &[u8],
    snapshot: &Snapshot,
    stubs: &[(ObjectId, &'static str)],
) -> Vec<(ObjectId, &'static str)> {
    let (heap, Some(isa)) = (&snapshot.heap, isa::for_arch(snapshot.target.arch)) else { return Vec::new() };
    let mut lifted = Lifted::default();
    let mut thread_fields = |object: ObjectId| {
        let range = &snapshot.code[heap.number(object, code::RANGE).checked_sub(1)? as usize];
        isa.lift(file.get(range.bytes()).filter(|bytes| bytes.len() <= LONGEST_STUB)?, 0, &mut lifted);
        let field = |op: &Op| match op {
            Op::Load { address, .. } | Op::Store { address, .. } if address.base == isa.roles().thread => {
                Some(address.offset)
            }
            _ => None,
        };
        Some(lifted.ops.iter().filter_map(field).collect::<Vec<_>>()).filter(|fields| !fields.is_empty())
    };
    let is_ownerless = |&object: &ObjectId| {
        heap.get(object, code::OWNER) == ObjectId::NULL && stubs.iter().all(|(stub, _)| *stub != object)
    };
    let copies: Vec<_> = heap.all(Kind::Code).filter(is_ownerless).take(MOST_COPIES).collect();
    if copies.is_empty() {
        return Vec::new();
    }
    let originals: Vec<_> =
        stubs.iter().filter_map(|&(object, name)| Some((thread_fields(object)?, name))).collect();
    let name = |object: ObjectId| {
        let fields = thread_fields(object)?;
        let mut names = originals.iter().filter(|(theirs, _)| *theirs == fields).map(|(_, name)| *name);
        let first = names.next()?;
        names.all(|other| other == first).then_some((object, first))
    };
    copies.into_iter().filter_map(name).collect()
}
