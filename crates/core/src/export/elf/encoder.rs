//! The little-endian numbers and strings that ELF and DWARF are made of.

use alloc::vec::Vec;

pub(super) struct Encoder {
    pub bytes: Vec<u8>,
    /// Whether an address takes 64 bits.
    pub wide: bool,
}

impl Encoder {
    pub fn new(wide: bool) -> Encoder {
        Encoder { bytes: Vec::new(), wide }
    }

    pub fn word_size(&self) -> u8 {
        if self.wide { 8 } else { 4 }
    }

    pub fn raw(&mut self, bytes: &[u8]) -> &mut Self {
        self.bytes.extend_from_slice(bytes);
        self
    }

    pub fn u16(&mut self, value: u16) -> &mut Self {
        self.raw(&value.to_le_bytes())
    }

    pub fn u32(&mut self, value: u32) -> &mut Self {
        self.raw(&value.to_le_bytes())
    }

    pub fn word(&mut self, value: u64) -> &mut Self {
        self.raw(&value.to_le_bytes()[..self.word_size().into()])
    }

    /// Names are escaped, so none holds a zero of its own.
    pub fn string(&mut self, text: &str) -> &mut Self {
        self.raw(text.as_bytes()).raw(&[0])
    }

    pub fn unsigned(&mut self, mut value: u32) -> &mut Self {
        while value >= 0x80 {
            self.bytes.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.raw(&[value as u8])
    }

    pub fn signed(&mut self, mut value: i64) -> &mut Self {
        while !(-0x40..0x40).contains(&value) {
            self.bytes.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.raw(&[value as u8 & 0x7f])
    }

    pub fn align(&mut self) -> &mut Self {
        self.bytes.resize(self.bytes.len().next_multiple_of(8), 0);
        self
    }

    /// Replaces bytes that were written before.
    pub fn patch(&mut self, at: usize, bytes: &[u8]) {
        self.bytes[at..at + bytes.len()].copy_from_slice(bytes);
    }

    /// Fills in the 32 bits at `at` with the length of all that follows them.
    pub fn patch_length(&mut self, at: usize) {
        self.patch(at, &((self.bytes.len() - at - 4) as u32).to_le_bytes());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    // The examples of the DWARF standard.
    #[test]
    fn writes_variable_length_numbers() {
        let mut out = Encoder::new(true);
        out.unsigned(127).unsigned(12857).signed(-2).signed(127).signed(-129);
        assert_eq!(out.bytes, [127, 57 + 0x80, 100, 0x7e, 127 + 0x80, 0, 0x7f + 0x80, 0x7e]);
    }
}
