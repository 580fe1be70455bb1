//! The integer encodings of a snapshot's byte stream.

use super::error::Fault;

/// How a release writes a reference to an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RefEncoding {
    /// Like any unsigned integer.
    Unsigned,
    /// Seven bits a byte, most significant first.
    BigEndian,
}

/// A cursor over snapshot bytes. In every encoding, only a number's last byte has its top bit set.
#[derive(Clone)]
pub struct Stream<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Stream<'a> {
    /// Reads `bytes` from `position` to their end.
    pub fn new(bytes: &'a [u8], position: usize) -> Self {
        Stream { bytes, position: position.min(bytes.len()) }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn remaining(&self) -> usize {
        self.bytes.len() - self.position
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8, Fault> {
        let byte = *self.bytes.get(self.position).ok_or(Fault::EndsEarly)?;
        self.position += 1;
        Ok(byte)
    }

    /// Steps over `length` bytes and gives the position of the first.
    pub fn skip(&mut self, length: usize) -> Result<usize, Fault> {
        if length > self.remaining() {
            return Err(Fault::EndsEarly);
        }
        self.position += length;
        Ok(self.position - length)
    }

    /// The bits before the last byte, how many they are, and the last byte.
    #[inline]
    fn groups(&mut self) -> Result<(u64, u32, u8), Fault> {
        let (mut value, mut shift) = (0, 0);
        loop {
            let byte = self.byte()?;
            if byte >= 0x80 {
                return Ok((value, shift, byte));
            }
            if shift == 63 {
                return Err(Fault::LongNumber);
            }
            value |= u64::from(byte) << shift;
            shift += 7;
        }
    }

    #[inline]
    pub fn unsigned(&mut self) -> Result<u64, Fault> {
        let (value, shift, last) = self.groups()?;
        Ok(value | u64::from(last - 0x80) << shift)
    }

    #[inline]
    pub fn signed(&mut self) -> Result<i64, Fault> {
        let (value, shift, last) = self.groups()?;
        Ok(value as i64 | (i64::from(last) - 0xc0) << shift)
    }

    /// A number of things that each take up at least a byte of what is left.
    #[inline]
    pub fn count(&mut self) -> Result<u32, Fault> {
        let count = self.unsigned()?;
        u32::try_from(count).ok().filter(|&n| n as usize <= self.remaining()).ok_or(Fault::Count(count))
    }

    #[inline]
    pub fn reference(&mut self, encoding: RefEncoding) -> Result<u64, Fault> {
        if encoding == RefEncoding::Unsigned {
            return self.unsigned();
        }
        let mut value = 0;
        for _ in 0..4 {
            let byte = self.byte()?;
            value = value << 7 | u64::from(byte & 0x7f);
            if byte >= 0x80 {
                return Ok(value);
            }
        }
        Err(Fault::LongNumber)
    }
}

/// The little-endian 32-bit word at `offset`.
pub fn u32_at(bytes: &[u8], offset: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(offset..)?.first_chunk()?))
}

#[cfg(test)]
pub(crate) mod tests {
    use alloc::vec::Vec;

    use proptest::prelude::*;

    use super::*;

    pub fn write_unsigned(mut value: u64, out: &mut Vec<u8>) {
        while value > 0x7f {
            out.push(value as u8 & 0x7f);
            value >>= 7;
        }
        out.push(value as u8 + 0x80);
    }

    pub fn write_signed(mut value: i64, out: &mut Vec<u8>) {
        while !(-64..64).contains(&value) {
            out.push(value as u8 & 0x7f);
            value >>= 7;
        }
        out.push((value + 0xc0) as u8);
    }

    #[test]
    fn reads_each_encoding() {
        assert_eq!(Stream::new(&[0x2c, 0x82], 0).unsigned(), Ok(300));
        assert_eq!(Stream::new(&[0xbf], 0).signed(), Ok(-1));
        assert_eq!(Stream::new(&[0x40, 0xc0], 0).signed(), Ok(64));
        assert_eq!(Stream::new(&[0x02, 0xac], 0).reference(RefEncoding::BigEndian), Ok(300));
    }

    #[test]
    fn refuses_cut_off_and_endless_numbers() {
        assert_eq!(Stream::new(&[0x01], 0).unsigned(), Err(Fault::EndsEarly));
        assert_eq!(Stream::new(&[0; 16], 0).signed(), Err(Fault::LongNumber));
        assert_eq!(Stream::new(&[0; 16], 0).reference(RefEncoding::BigEndian), Err(Fault::LongNumber));
    }

    #[test]
    fn refuses_a_count_that_the_stream_cannot_back() {
        assert_eq!(Stream::new(&[0x82, 0, 0], 0).count(), Ok(2));
        assert_eq!(Stream::new(&[0x83, 0, 0], 0).count(), Err(Fault::Count(3)));
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(512))]

        #[test]
        fn numbers_survive_a_round_trip(bits: u64, shift in 0..64u32) {
            let (unsigned, signed) = (bits >> shift, bits as i64 >> shift);
            let mut bytes = Vec::new();
            write_unsigned(unsigned, &mut bytes);
            write_signed(signed, &mut bytes);
            let mut stream = Stream::new(&bytes, 0);
            prop_assert_eq!((stream.unsigned(), stream.signed()), (Ok(unsigned), Ok(signed)));
            prop_assert_eq!(stream.remaining(), 0);
        }
    }
}
