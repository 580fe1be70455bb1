//! Finds the floating value that already computes something, so that there is only one.

use core::hash::{Hash, Hasher};

use super::{Function, Op, Value};

/// Operations are small and very many, so each of their fields gets only one multiplication.
struct QuickHasher(u64);

impl Hasher for QuickHasher {
    #[inline]
    fn write_u64(&mut self, number: u64) {
        self.0 = (self.0.rotate_left(26) ^ number).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }

    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            self.write_u64(u64::from_le_bytes(word));
        }
    }

    /// The upper half is the better mixed, and a table starts from the lower.
    #[inline]
    fn finish(&self) -> u64 {
        self.0 ^ self.0 >> 32
    }
}

#[inline]
fn hash_of(seed: u64, op: Op, args: &[Value]) -> u64 {
    let mut hasher = QuickHasher(seed);
    op.hash(&mut hasher);
    args.iter().for_each(|arg| hasher.write_u64(arg.0.into()));
    hasher.finish()
}

impl Function {
    /// A floating value without operands.
    pub fn leaf(&mut self, op: Op) -> Value {
        self.share(op, &[])
    }

    pub(super) fn share(&mut self, op: Op, args: &[Value]) -> Value {
        let (nodes, seed) = (&self.nodes, self.seed);
        let hash = hash_of(seed, op, args);
        let is_same =
            |known: &Value| nodes[known.index()].op == op && nodes[known.index()].args.iter().eq(args);
        if let Some(&known) = self.floating.find(hash, is_same) {
            return self.resolve(known);
        }
        let value = self.define(op, args, None);
        let node = |known: &Value| &self.nodes[known.index()];
        self.floating.insert_unique(hash, value, |known| hash_of(seed, node(known).op, &node(known).args));
        value
    }
}
