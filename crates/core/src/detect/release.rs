//! Chooses among releases whose snapshots look alike, by what their stubs load from the thread.

use alloc::vec::Vec;

use crate::isa::{self, Lifted, Op};
use crate::snapshot::Snapshot;
use crate::snapshot::format::{Dialect, Format};
use crate::snapshot::slots::code;
use crate::snapshot::vm::{self, ThreadFieldKind, ThreadLayout};

/// Stubs are a few hundred bytes long.
const LONGEST_STUB: usize = 4096;

/// The releases that the code agrees with best, newest first, and the Thread fields that they agree on.
/// A layout that the code contradicts, as a fork's may, is left empty.
pub fn choose_release(
    file: &[u8],
    snapshot: &Snapshot,
    alternatives: &[Dialect],
) -> (Vec<Format>, ThreadLayout) {
    let weigh = |format: Format| {
        let layout = vm::thread_layout(format.release, snapshot.target);
        (evidence(file, snapshot, &format, &layout), format, layout)
    };
    let others = alternatives.iter().map(|dialect| dialect.format);
    let mut weighed: Vec<_> = [snapshot.format].into_iter().chain(others).map(weigh).collect();
    let best = weighed.iter().map(|(evidence, ..)| *evidence).max().unwrap_or_default();
    weighed.retain(|(evidence, ..)| *evidence == best);
    let formats = weighed.iter().map(|(_, format, _)| *format).collect();
    let layout = weighed.into_iter().map(|(.., layout)| layout).reduce(ThreadLayout::shared_with);
    (formats, layout.filter(|_| best >= MATCHES_NEEDED).unwrap_or_default())
}

/// Every release has more stubs than this that call the runtime entry of their own name.
const MATCHES_NEEDED: usize = 6;

/// How many stubs load the runtime entry that has their name.
fn evidence(file: &[u8], snapshot: &Snapshot, format: &Format, layout: &ThreadLayout) -> usize {
    let Some(isa) = isa::for_arch(snapshot.target.arch) else { return 0 };
    let mut lifted = Lifted::default();
    let mut matching = Vec::new();
    for (object, name) in snapshot.stubs(format) {
        let index = snapshot.heap.number(object, code::RANGE).checked_sub(1);
        let Some(bytes) = index.and_then(|index| file.get(snapshot.code[index as usize].bytes())) else {
            continue;
        };
        isa.lift(&bytes[..bytes.len().min(LONGEST_STUB)], 0, &mut lifted);
        let loads_own_entry = lifted.ops.iter().any(|op| {
            let Op::Load { address, .. } = op else { return false };
            let field = layout.field_at(address.offset).filter(|_| address.base == isa.roles().thread);
            let entry = field.filter(|field| {
                matches!(field.kind, ThreadFieldKind::RuntimeEntry | ThreadFieldKind::LeafRuntimeEntry)
            });
            entry
                .and_then(|field| field.name.strip_suffix("_entry_point"))
                .is_some_and(|entry| name.starts_with(entry))
        });
        if loads_own_entry && !matching.contains(&name) {
            matching.push(name);
        }
    }
    matching.len()
}
