//! Writes zip archives, honest or not.

use zlib_rs::DeflateConfig;

/// What a local or a central header says about an entry.
#[derive(Clone)]
pub struct ZipHeader {
    /// Its path.
    pub name: String,
    /// Bit 0 marks encryption, and bit 3 a data descriptor.
    pub flags: u16,
    /// 0 for stored, 8 for deflated.
    pub method: u16,
    /// The length of its body.
    pub stored_size: u64,
    /// The length of its content.
    pub size: u64,
    crc: u32,
}

/// One file of an archive.
#[derive(Clone)]
pub struct ZipEntry {
    /// The header before its body.
    pub local: ZipHeader,
    /// Its header in the directory.
    pub central: ZipHeader,
    /// Its content as it is stored.
    pub body: Vec<u8>,
}

/// An archive to be written.
#[derive(Clone, Default)]
pub struct Zip {
    /// Its files, in order.
    pub entries: Vec<ZipEntry>,
    /// Whether the directory gives every size and offset in zip64 fields.
    pub zip64: bool,
    /// Added to every offset, as if that many bytes came first.
    pub base: u64,
    /// The comment at its end.
    pub comment: Vec<u8>,
}

/// Appends each value in as many little-endian bytes as goes with it.
fn put(out: &mut Vec<u8>, fields: &[(u64, usize)]) {
    for &(value, size) in fields {
        out.extend(&value.to_le_bytes()[..size]);
    }
}

impl ZipHeader {
    /// The fields that both kinds of header have.
    fn write(&self, out: &mut Vec<u8>, extra_length: u64) {
        put(
            out,
            &[(20, 2), (self.flags.into(), 2), (self.method.into(), 2), (0x21_0000, 4), (self.crc.into(), 4)],
        );
        put(out, &[(self.stored_size, 4), (self.size, 4), (self.name.len() as u64, 2), (extra_length, 2)]);
    }
}

impl Zip {
    /// Adds a file as it is.
    pub fn stored(self, name: &str, content: &[u8]) -> Zip {
        self.with(name, content, 0, content.to_vec())
    }

    /// Adds a file, deflated.
    pub fn deflated(self, name: &str, content: &[u8]) -> Zip {
        let mut body = vec![0; zlib_rs::compress_bound(content.len())];
        let config = DeflateConfig { level: 2, window_bits: -15, ..DeflateConfig::default() };
        let body = zlib_rs::compress_slice(&mut body, content, config).0.to_vec();
        self.with(name, content, 8, body)
    }

    fn with(mut self, name: &str, content: &[u8], method: u16, body: Vec<u8>) -> Zip {
        let (stored_size, size, crc) =
            (body.len() as u64, content.len() as u64, zlib_rs::crc32::crc32(0, content));
        let local = ZipHeader { name: name.into(), flags: 0, method, stored_size, size, crc };
        self.entries.push(ZipEntry { central: local.clone(), local, body });
        self
    }

    /// Changes both headers of every entry.
    pub fn edit_headers(mut self, edit: impl Fn(&mut ZipHeader)) -> Zip {
        self.entries.iter_mut().flat_map(|entry| [&mut entry.local, &mut entry.central]).for_each(edit);
        self
    }

    /// The archive.
    pub fn bytes(&self) -> Vec<u8> {
        let (mut out, mut directory) = (Vec::new(), Vec::new());
        let narrow = |value| if self.zip64 { u64::MAX } else { value };
        for ZipEntry { local, central, body } in &self.entries {
            let offset = self.base + out.len() as u64;
            let has_descriptor = local.flags & 8 != 0;
            out.extend(b"PK\x03\x04");
            match has_descriptor {
                true => ZipHeader { crc: 0, stored_size: 0, size: 0, ..local.clone() }.write(&mut out, 0),
                false => local.write(&mut out, 0),
            }
            out.extend(local.name.as_bytes());
            out.extend(body);
            if has_descriptor {
                put(
                    &mut out,
                    &[(0x0807_4b50, 4), (local.crc.into(), 4), (local.stored_size, 4), (local.size, 4)],
                );
            }

            directory.extend(b"PK\x01\x02\x14\x00");
            let header = ZipHeader {
                stored_size: narrow(central.stored_size),
                size: narrow(central.size),
                ..central.clone()
            };
            header.write(&mut directory, if self.zip64 { 28 } else { 0 });
            put(&mut directory, &[(0, 6), (0, 4), (narrow(offset), 4)]);
            directory.extend(central.name.as_bytes());
            if self.zip64 {
                put(
                    &mut directory,
                    &[(1, 2), (24, 2), (central.size, 8), (central.stored_size, 8), (offset, 8)],
                );
            }
        }
        let (count, size, start) =
            (self.entries.len() as u64, directory.len() as u64, self.base + out.len() as u64);
        out.extend(directory);
        if self.zip64 {
            put(
                &mut out,
                &[
                    (0x0606_4b50, 4),
                    (44, 8),
                    (45, 2),
                    (45, 2),
                    (0, 8),
                    (count, 8),
                    (count, 8),
                    (size, 8),
                    (start, 8),
                ],
            );
            put(&mut out, &[(0x0706_4b50, 4), (0, 4), (start + size, 8), (1, 4)]);
        }
        put(
            &mut out,
            &[
                (0x0605_4b50, 4),
                (0, 4),
                (narrow(count), 2),
                (narrow(count), 2),
                (narrow(size), 4),
                (narrow(start), 4),
            ],
        );
        put(&mut out, &[(self.comment.len() as u64, 2)]);
        out.extend(&self.comment);
        out
    }
}
