//! A snapshot's objects, in one shape for all releases.

use alloc::vec::Vec;
use core::ops::Range;

use super::slots::{Kind, NumberSlot, RefSlot, WideSlot};

/// An object's position in the snapshot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub u32);

impl ObjectId {
    /// What a field reads as where the release lacks it. Its kind is [`Kind::Null`].
    pub const ABSENT: ObjectId = ObjectId(0);
    pub const NULL: ObjectId = ObjectId(1);

    pub fn is_null(self) -> bool {
        self.0 <= 1
    }

    /// None for null.
    pub fn non_null(self) -> Option<ObjectId> {
        (!self.is_null()).then_some(self)
    }
}

/// Each object is a run of words: its kind's slots, then its elements.
///
/// Asking an object for another kind's slot gives null or zero, so a file that puts the wrong kind of
/// object in a field needs no check where the field is used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Heap {
    kinds: Vec<Kind>,
    /// One more than there are objects, so that each object's end is the next one's start.
    starts: Vec<u32>,
    pub(super) words: Vec<u32>,
}

impl Default for Heap {
    fn default() -> Self {
        Heap { kinds: alloc::vec![Kind::Null], starts: alloc::vec![0, 0], words: Vec::new() }
    }
}

impl Heap {
    /// One more than the highest id.
    pub fn end(&self) -> u32 {
        self.kinds.len() as u32
    }

    pub(super) fn reserve(&mut self, objects: usize) {
        self.kinds.reserve_exact(objects);
        self.starts.reserve_exact(objects);
    }

    /// Adds an object of `size` zeroed words, and gives those words.
    pub(super) fn allocate(&mut self, kind: Kind, size: usize) -> &mut [u32] {
        let start = self.words.len();
        self.words.resize(start + size, 0);
        self.kinds.push(kind);
        self.starts.push(self.words.len() as u32);
        &mut self.words[start..]
    }

    #[inline]
    pub(super) fn span(&self, id: ObjectId) -> Range<usize> {
        match self.starts.get(id.0 as usize..) {
            Some([start, end, ..]) => *start as usize..*end as usize,
            _ => 0..0,
        }
    }

    pub(super) fn set(&mut self, id: ObjectId, slot: NumberSlot, value: u32) {
        let span = self.span(id);
        if self.kind(id) == slot.kind && usize::from(slot.index) < span.len() {
            self.words[span.start + usize::from(slot.index)] = value;
        }
    }

    #[inline]
    pub fn kind(&self, id: ObjectId) -> Kind {
        self.kinds.get(id.0 as usize).copied().unwrap_or(Kind::Null)
    }

    /// Every object of one kind, in snapshot order.
    pub fn all(&self, kind: Kind) -> impl Iterator<Item = ObjectId> + '_ {
        (0..).zip(&self.kinds).filter(move |(_, k)| **k == kind).map(|(id, _)| ObjectId(id))
    }

    #[inline]
    fn word(&self, id: ObjectId, kind: Kind, index: u8) -> u32 {
        if self.kind(id) != kind {
            return 0;
        }
        self.words[self.span(id)].get(usize::from(index)).copied().unwrap_or(0)
    }

    /// Several slots at once. None unless the object has them all.
    #[inline]
    pub fn numbers<const N: usize>(&self, id: ObjectId, slots: [NumberSlot; N]) -> Option<[u32; N]> {
        let (kind, words, mut numbers) = (self.kind(id), self.words.get(self.span(id))?, [0; N]);
        for (number, slot) in numbers.iter_mut().zip(slots) {
            *number = *words.get(usize::from(slot.index)).filter(|_| slot.kind == kind)?;
        }
        Some(numbers)
    }

    #[inline]
    pub fn get(&self, id: ObjectId, slot: RefSlot) -> ObjectId {
        ObjectId(self.word(id, slot.kind, slot.index))
    }

    #[inline]
    pub fn number(&self, id: ObjectId, slot: NumberSlot) -> u32 {
        self.word(id, slot.kind, slot.index)
    }

    pub fn wide(&self, id: ObjectId, slot: WideSlot) -> u64 {
        u64::from(self.word(id, slot.kind, slot.index))
            | u64::from(self.word(id, slot.kind, slot.index + 1)) << 32
    }

    /// The words after the slots of an object of this kind.
    #[inline]
    pub fn tail(&self, id: ObjectId, kind: Kind) -> &[u32] {
        if self.kind(id) != kind {
            return &[];
        }
        self.words[self.span(id)].get(kind.slot_count()..).unwrap_or(&[])
    }

    /// The elements of an object of this kind.
    pub fn elements(
        &self,
        id: ObjectId,
        kind: Kind,
    ) -> impl DoubleEndedIterator<Item = ObjectId> + ExactSizeIterator + Clone + use<'_> {
        self.tail(id, kind).iter().map(|&word| ObjectId(word))
    }

    pub fn element(&self, id: ObjectId, kind: Kind, index: usize) -> ObjectId {
        ObjectId(self.tail(id, kind).get(index).copied().unwrap_or(0))
    }

    pub fn integer(&self, id: ObjectId) -> Option<i64> {
        (self.kind(id) == Kind::Integer).then(|| self.wide(id, super::slots::integer::VALUE) as i64)
    }
}
