//! 64-bit digests that are the same on every run and every machine.

use core::hash::{Hash, Hasher};

pub type Digest = u64;

#[inline]
pub fn mix(state: Digest, value: u64) -> Digest {
    let product =
        (state.rotate_left(23) ^ value).wrapping_add(0x9e37_79b9).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ product >> 29
}

struct Mixer(Digest);

impl Hasher for Mixer {
    fn finish(&self) -> u64 {
        self.0
    }

    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            self.write_u64(chunk.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)));
        }
    }

    #[inline]
    fn write_u64(&mut self, value: u64) {
        self.0 = mix(self.0, value);
    }

    #[inline]
    fn write_usize(&mut self, value: usize) {
        self.write_u64(value as u64);
    }
}

#[inline]
pub fn digest(value: impl Hash) -> Digest {
    let mut mixer = Mixer(0);
    value.hash(&mut mixer);
    mixer.0
}
