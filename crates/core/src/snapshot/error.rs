//! Why a snapshot could not be read.

use alloc::string::String;

/// What was wrong at one place in a snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("the data ends early")]
    EndsEarly,
    #[error("a number is longer than any that Dart writes")]
    LongNumber,
    #[error("it claims {0} items, more than the file could hold")]
    Count(u64),
    #[error("it holds more objects than dartscope's limit")]
    TooLarge,
    #[error("it builds on {0} objects, which is not what the VM provides")]
    BaseObjects(u64),
    #[error("it has a cluster of class id {0}, which no snapshot holds")]
    UnknownCluster(u64),
    #[error("its clusters do not hold the number of objects that its header gives")]
    ObjectCount,
    #[error("it refers to object {0}, which does not exist")]
    Reference(u64),
    #[error("an object's two lengths disagree")]
    Length,
    #[error("an object lies outside the read-only data")]
    ReadOnlyData,
    #[error("an object pool entry has the unknown type {0:#x}")]
    PoolEntry(u8),
    #[error("the roots and the dispatch table do not end where the stream ends")]
    Roots,
    #[error("the code ranges do not tile the instructions image")]
    CodeRanges,
    #[error("`dart:core` and its classes are not where they belong")]
    CoreLibrary,
}

/// The parts of a snapshot, in the order they are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum Stage {
    #[error("the header")]
    Header,
    #[error("the list of objects")]
    Allocation,
    #[error("the objects' fields")]
    Fill,
    #[error("the roots")]
    Roots,
    #[error("the final checks")]
    Checks,
}

/// Where reading under one format stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("read as Dart {release}, it stops in {stage} at file offset {offset:#x} ({percent}% in): {fault}")]
pub struct Stop {
    pub release: &'static str,
    /// How many of the file's snapshots were read whole before it.
    pub snapshots_read: usize,
    pub stage: Stage,
    pub offset: usize,
    pub percent: u8,
    pub fault: Fault,
}

impl Stop {
    /// Orders attempts by how far they got.
    pub fn progress(&self) -> impl Ord + use<> {
        (self.snapshots_read, self.stage, self.offset)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SnapshotError {
    #[error("The Dart snapshot's header is damaged.")]
    Header,
    #[error("The Dart snapshot is cut off: it should be {expected} bytes long, and {found} are there.")]
    CutOff { expected: u64, found: usize },
    #[error("The Dart snapshot is damaged or was altered: {0}.")]
    Damaged(Stop),
    #[error("The snapshot's hash {hash} is unknown and no known format fits. At best, {best}.")]
    NoFormat { hash: String, best: Stop },
}
