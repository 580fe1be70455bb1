//! Lines two sequences up by their longest common subsequence, with Myers's algorithm.

use alloc::vec::Vec;

/// Sequences that differ in more places than this are lined up only at their ends.
const MOST_EDITS: usize = 2000;

/// The indices of the items that are common, in order.
pub fn common<T: PartialEq>(old: &[T], new: &[T]) -> Vec<(usize, usize)> {
    let head = old.iter().zip(new).take_while(|(one, other)| one == other).count();
    let tail = old[head..]
        .iter()
        .rev()
        .zip(new[head..].iter().rev())
        .take_while(|(one, other)| one == other)
        .count();
    let middle =
        shortest_edit(&old[head..old.len() - tail], &new[head..new.len() - tail]).unwrap_or_default();
    let middle = middle.into_iter().rev().map(|(x, y)| (head + x, head + y));
    let end = (1..=tail).rev().map(|back| (old.len() - back, new.len() - back));
    (0..head).map(|index| (index, index)).chain(middle).chain(end).collect()
}

/// The common items from the last to the first.
fn shortest_edit<T: PartialEq>(old: &[T], new: &[T]) -> Option<Vec<(usize, usize)>> {
    // `reach[edits][removed]` is how far into `old` a path gets with that many edits, so many of them removals.
    let mut reach: Vec<Vec<usize>> = Vec::new();
    // Where a path is after its last edit, and how many removals it had before that.
    let start = |before: Option<&Vec<usize>>, removed: usize| {
        let Some(before) = before else { return (0, 0) };
        let by_removal = removed.checked_sub(1).map(|fewer| (before[fewer] + 1, fewer));
        by_removal.max(before.get(removed).map(|&x| (x, removed))).unwrap_or_default()
    };
    let in_new = |x: usize, edits: usize, removed: usize| x + edits - 2 * removed;
    let mut removed = loop {
        let edits = Some(reach.len()).filter(|&edits| edits <= MOST_EDITS)?;
        let furthest = |removed| {
            let x = start(reach.last(), removed).0;
            let rest =
                old.get(x..).unwrap_or(&[]).iter().zip(new.get(in_new(x, edits, removed)..).unwrap_or(&[]));
            x + rest.take_while(|(one, other)| one == other).count()
        };
        let row: Vec<_> = (0..=edits).map(furthest).collect();
        let done = (0..=edits)
            .find(|&removed| row[removed] >= old.len() && in_new(row[removed], edits, removed) >= new.len());
        reach.push(row);
        if let Some(removed) = done {
            break removed;
        }
    };
    let mut pairs = Vec::new();
    while let Some(row) = reach.pop() {
        let (from, before) = start(reach.last(), removed);
        pairs.extend((from..row[removed]).rev().map(|x| (x, in_new(x, reach.len(), removed))));
        removed = before;
    }
    Some(pairs)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn longest_by_table(old: &[u8], new: &[u8]) -> usize {
        let mut table = alloc::vec![alloc::vec![0; new.len() + 1]; old.len() + 1];
        for (x, y) in (0..old.len()).flat_map(|x| (0..new.len()).map(move |y| (x, y))) {
            table[x + 1][y + 1] =
                if old[x] == new[y] { table[x][y] + 1 } else { table[x][y + 1].max(table[x + 1][y]) };
        }
        table[old.len()][new.len()]
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(500))]

        #[test]
        fn finds_a_longest_common_subsequence(old in prop::collection::vec(0..4u8, 0..24), new in prop::collection::vec(0..4u8, 0..24)) {
            let pairs = common(&old, &new);
            prop_assert!(pairs.iter().all(|&(x, y)| old[x] == new[y]));
            prop_assert!(pairs.is_sorted_by(|one, other| one.0 < other.0 && one.1 < other.1));
            prop_assert_eq!(pairs.len(), longest_by_table(&old, &new));
        }
    }
}
