//! One piece of code, lifted and scanned.

use alloc::vec::Vec;

use crate::analysis::Analyzer;
use crate::isa::{Lifted, Op};
use crate::program::CodeId;
use crate::scan::Fact;

pub struct Scanned {
    pub id: CodeId,
    pub address: u64,
    pub lifted: Lifted,
    /// Ordered by the index of their instruction.
    pub facts: Vec<(u32, Fact)>,
    /// For each instruction, where its facts start.
    first_fact: Vec<u32>,
    size: u32,
}

impl Scanned {
    pub fn new(analyzer: &Analyzer, id: CodeId) -> Scanned {
        let (mut lifted, range) = (Lifted::default(), analyzer.program.range(id));
        analyzer.lift(id, &mut lifted);
        let count = lifted.instructions.len();
        let (mut facts, mut first_fact) = (Vec::with_capacity(count / 3), Vec::with_capacity(count + 1));
        analyzer.scan(id, &lifted, |index, fact| {
            first_fact.resize(index + 1, facts.len() as u32);
            facts.push((index as u32, fact));
        });
        first_fact.resize(count + 1, facts.len() as u32);
        Scanned { id, address: range.address, size: range.size, lifted, facts, first_fact }
    }

    /// The number of instructions.
    pub fn count(&self) -> usize {
        self.lifted.instructions.len()
    }

    #[inline]
    pub fn ops(&self, index: usize) -> &[Op] {
        self.lifted.ops_of(&self.lifted.instructions[index])
    }

    /// The facts of the instructions from `first` to `last`.
    #[inline]
    pub fn facts_in(&self, first: usize, last: usize) -> impl DoubleEndedIterator<Item = Fact> + Clone + '_ {
        self.facts[self.first_fact[first] as usize..self.first_fact[last + 1] as usize]
            .iter()
            .map(|&(_, fact)| fact)
    }

    #[inline]
    pub fn facts_at(&self, index: usize) -> impl DoubleEndedIterator<Item = Fact> + Clone + '_ {
        self.facts_in(index, index)
    }

    pub fn address_of(&self, index: usize) -> u64 {
        self.address + u64::from(self.lifted.instructions[index].offset)
    }

    /// The offset just after an instruction, which is how the VM's tables refer to it.
    pub fn end_of(&self, index: usize) -> u32 {
        let instruction = &self.lifted.instructions[index];
        instruction.offset + u32::from(instruction.length)
    }

    /// The offset of an address in this code.
    pub fn offset_of(&self, address: u64) -> Option<u32> {
        address
            .checked_sub(self.address)
            .filter(|&offset| offset < self.size.into())
            .map(|offset| offset as u32)
    }

    /// The instruction that starts at an offset.
    pub fn index_at(&self, offset: u32) -> Option<usize> {
        let instructions = &self.lifted.instructions;
        // Where instructions are all four bytes long, there is no need to search.
        let guess = offset as usize / 4;
        if instructions.get(guess).is_some_and(|instruction| instruction.offset == offset) {
            return Some(guess);
        }
        instructions.binary_search_by_key(&offset, |instruction| instruction.offset).ok()
    }

    /// The instruction that starts at an address.
    pub fn index_of(&self, address: u64) -> Option<usize> {
        self.index_at(self.offset_of(address)?)
    }
}
