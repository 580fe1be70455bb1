//! The state of reading one snapshot under one format.

use alloc::vec::Vec;
use core::ops::Range;

use hashbrown::HashMap;

use super::error::{Fault, Stage};
use super::format::{ClassIds, Cluster, Count, Format};
use super::heap::{Heap, ObjectId};
use super::stream::Stream;
use super::vm::Target;
use crate::snapshot::limits;

/// The counts at the start of the stream. One that the release lacks is zero.
#[derive(Default)]
pub struct Counts {
    pub objects: u32,
    pub canonical_clusters: u32,
    pub clusters: u32,
    pub instructions_table_offset: u64,
}

/// A cluster whose objects are allocated and wait for their fields.
pub struct Allocated {
    pub cluster: Cluster,
    pub class_id: u32,
    pub objects: Range<u32>,
    /// For instances, the end of their fields in words.
    pub fields_end: u32,
}

/// A code object's place in the instructions image.
pub struct Placement {
    pub object: ObjectId,
    /// Zero in releases that keep it in the instructions table.
    pub offset: u64,
    /// The offset of the entry that skips type checks, then a bit for the entry that checks the receiver.
    pub entries: u64,
}

pub struct Reader<'a> {
    pub file: &'a [u8],
    pub format: &'a Format,
    pub class_ids: &'a ClassIds,
    pub target: Target,
    pub heap: &'a mut Heap,
    pub stream: Stream<'a>,
    pub stage: Stage,
    /// Where the snapshot starts in the file.
    pub start: usize,
    /// The read-only data after the stream.
    pub data: Range<usize>,
    pub is_vm_snapshot: bool,
    /// The lengths that the first pass read, for the second.
    pub lengths: Vec<u32>,
    /// The code objects whose instructions are in this file.
    pub present_code: Range<u32>,
    pub placements: Vec<Placement>,
    /// For each class with instances, a bit for each word of theirs that is unboxed.
    pub unboxed: &'a mut HashMap<u32, u64>,
}

impl Reader<'_> {
    pub fn counts(&mut self) -> Result<Counts, Fault> {
        let base_objects = self.stream.unsigned()?;
        if base_objects != u64::from(self.heap.end() - 1) {
            return Err(Fault::BaseObjects(base_objects));
        }
        let objects = self.stream.unsigned()?;
        let own = objects.checked_sub(base_objects).ok_or(Fault::ObjectCount)?;
        if own > self.stream.remaining() as u64 {
            return Err(Fault::Count(objects));
        }
        if objects > limits::OBJECTS {
            return Err(Fault::TooLarge);
        }
        self.heap.reserve(own as usize);
        let mut counts = Counts { objects: objects as u32, ..Counts::default() };
        for count in self.format.counts {
            match count {
                Count::CanonicalClusters => counts.canonical_clusters = self.stream.count()?,
                Count::Clusters => counts.clusters = self.stream.count()?,
                Count::InstructionsTableOffset => {
                    counts.instructions_table_offset = self.stream.unsigned()?
                }
                Count::StaticFields | Count::Instructions => _ = self.stream.unsigned()?,
            }
        }
        Ok(counts)
    }

    #[inline(always)]
    pub fn reference(&mut self) -> Result<u32, Fault> {
        let id = self.stream.reference(self.format.refs)?;
        if id >= u64::from(self.heap.end()) { Err(Fault::Reference(id)) } else { Ok(id as u32) }
    }

    /// The size of a machine word.
    pub fn word_size(&self) -> usize {
        self.target.arch.word_size() as usize
    }

    /// The size of a string's fields before its characters.
    pub fn string_header_size(&self) -> usize {
        self.word_size() + 8
    }

    /// The index of an instance's first field, in words of the heap.
    pub fn first_field(&self) -> u32 {
        if self.target.compressed_pointers { 2 } else { 1 }
    }
}
