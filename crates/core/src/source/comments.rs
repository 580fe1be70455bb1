//! Finds a line for each of the user's comments whose own instruction has none in Dart.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

use super::print::Mark;
use crate::collections::Order;
use crate::listing::SpanKind;
use crate::program::Program;

/// An instruction serves the next effect in its function, so its comment goes there. One on the function's first
/// instruction, or after its last effect, goes on its first line.
pub fn place_comments(program: &Program, marks: &mut Vec<(usize, Mark)>) {
    let mut comments: Vec<_> = program.renames().comments.iter().collect();
    if comments.is_empty() {
        return;
    }
    comments.order();
    let effects: BTreeSet<u64> = marks
        .iter()
        .filter_map(|(_, mark)| if let Mark::At(at, _) = mark { Some(*at) } else { None })
        .collect();
    // By the address of a mark, and whether it is the start of a function.
    let mut moved = BTreeMap::<(u64, bool), Vec<Mark>>::new();
    for (&address, text) in comments.into_iter().filter(|(address, _)| !effects.contains(*address)) {
        let Some(function) = program.code_at(address).map(|id| program.range(id)) else { continue };
        let end = function.address + u64::from(function.size);
        let next = effects.range(address..end.max(address)).next().filter(|_| address != function.address);
        let place = next.map_or((function.address, true), |&next| (next, false));
        moved.entry(place).or_default().push(Mark::Remark(SpanKind::Comment, text.clone()));
    }
    for (offset, mark) in core::mem::take(marks) {
        let remarks = match mark {
            Mark::At(address, _) => moved.get(&(address, false)),
            Mark::Start(address) => moved.get(&(address, true)),
            _ => None,
        };
        marks.extend(remarks.into_iter().flatten().map(|remark| (offset, remark.clone())));
        marks.push((offset, mark));
    }
}
