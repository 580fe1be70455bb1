//! `try` blocks: their handlers, and the calls that each covers.

use alloc::vec::Vec;

use super::{CodeId, Program};
use crate::snapshot::ObjectId;
use crate::snapshot::slots::{Kind, code, handlers};

const DESCRIPTOR_KIND_BITS: u32 = 3;
const TRY_INDEX_BITS: u32 = 10;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Handler {
    /// From the start of the code.
    pub offset: u32,
    /// The `try` that this one is inside.
    pub outer: Option<usize>,
    /// Whether the compiler added it, as it does for `finally` and `async`.
    pub generated: bool,
    /// An array of the types that it catches, if the snapshot kept them.
    pub types: ObjectId,
}

#[derive(Debug, Default)]
pub struct TryRegions {
    pub handlers: Vec<Handler>,
    /// The return address of each call inside a `try`, as an offset, and the index of its handler.
    calls: Vec<(u32, usize)>,
}

impl TryRegions {
    /// The handler for the call that ends at `offset`.
    pub fn handler_at(&self, offset: u32) -> Option<usize> {
        Some(self.calls[self.calls.binary_search_by_key(&offset, |&(end, _)| end).ok()?].1)
    }
}

/// PC descriptors use plain signed LEB128, unlike the rest of the snapshot.
fn calls_in_try(descriptors: &[u8], handlers: usize) -> Vec<(u32, usize)> {
    let mut reader = gimli::EndianSlice::new(descriptors, gimli::LittleEndian);
    let mut next = || gimli::leb128::read::signed(&mut reader).ok();
    let (mut calls, mut offset) = (Vec::new(), 0u32);
    while let (Some(kind), Some(advance)) = (next(), next()) {
        offset = offset.wrapping_add(advance as u32);
        let index = ((kind >> DESCRIPTOR_KIND_BITS) as usize & ((1 << TRY_INDEX_BITS) - 1)).checked_sub(1);
        calls.extend(index.filter(|&index| index < handlers).map(|index| (offset, index)));
    }
    calls.sort_unstable();
    calls
}

impl Program {
    pub fn try_regions(&self, id: CodeId) -> TryRegions {
        let (heap, object) = (self.heap(), self.range(id).object);
        let table = heap.get(object, code::HANDLERS);
        let handler = |(index, words): (usize, &[u32])| Handler {
            offset: words[0],
            outer: usize::try_from(words[1] as i32).ok(),
            generated: words[2] != 0,
            types: heap.element(heap.get(table, handlers::TYPES), Kind::Array, index),
        };
        let entries = heap.tail(table, Kind::ExceptionHandlers).chunks_exact(3).take(1 << TRY_INDEX_BITS);
        let handlers: Vec<_> = entries.enumerate().map(handler).collect();
        if handlers.is_empty() {
            return TryRegions::default();
        }
        TryRegions {
            calls: calls_in_try(self.bytes(heap.get(object, code::PC_DESCRIPTORS)), handlers.len()),
            handlers,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_calls_that_have_a_try_index() {
        let descriptors = [0x06, 0x10, 0x0e, 0x80, 0x01, 0x16, 0x08, 0x1e, 0x04];
        assert_eq!(calls_in_try(&descriptors, 2), [(0x90, 0), (0x98, 1)]);
    }
}
