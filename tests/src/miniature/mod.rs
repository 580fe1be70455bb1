//! A made-up snapshot of a few kilobytes in each release's format. A fuzzer reads thousands of them in the time
//! that it reads one real snapshot.
//!
//! They are written from the product's own tables, so they are seeds and no evidence that those tables are right.

mod objects;
mod stream;

use dartscope_core::Arch;
use dartscope_core::internals::snapshot::format::{Format, RELEASES};
use dartscope_core::internals::snapshot::vm::{self, Target};

use objects::{FUNCTIONS, Objects};
use stream::Writer;

const MAGIC: &[u8] = b"\xf5\xf5\xdc\xdc";
const ALIGNMENT: usize = 64;
/// Where the first function starts in the instructions, and how far apart they are.
const FIRST_CODE: usize = 128;
const CODE_SIZE: usize = 128;

/// A small app for arm64. Only its own snapshot's data varies; the rest of the file is fixed.
pub struct Miniature {
    /// The format that it is written in.
    pub format: &'static Format,
    /// The VM that it is for.
    pub target: Target,
    /// The size of the read-only data in two bytes, that data, and then the cluster stream.
    pub content: Vec<u8>,
    hash: &'static str,
    /// The instructions, and the VM's own snapshot.
    fixed: Vec<u8>,
}

/// Each release with a known hash, with and without compressed pointers.
pub fn miniatures() -> Vec<Miniature> {
    let hash_of = |format: &Format| {
        let is_its = |hash: &&str| vm::known_hash(hash).is_some_and(|known| known.release == format.release);
        vm::HASHES.iter().map(|&(hash, ..)| hash).find(is_its)
    };
    let known = RELEASES.iter().filter_map(|format| Some((format, hash_of(format)?)));
    known
        .flat_map(|(format, hash)| [false, true].map(|compressed| Miniature::new(format, hash, compressed)))
        .collect()
}

impl Miniature {
    fn new(format: &'static Format, hash: &'static str, compressed_pointers: bool) -> Miniature {
        let target = Target { arch: Arch::Arm64, compressed_pointers, product: true };
        let mut miniature = Miniature { format, target, hash, content: Vec::new(), fixed: Vec::new() };
        let mut writer = Writer::new(format, target);
        if format.vm_snapshot {
            let content = writer.snapshot(&Objects::of_vm(), true);
            miniature.fixed = [instructions(FUNCTIONS.len()), miniature.data(&content)].concat();
        }
        miniature.fixed.extend(instructions(FUNCTIONS.len() + 1));
        miniature.content = writer.snapshot(&Objects::of_app(format, target), false);
        miniature
    }

    /// An ELF file with `content` as its app's snapshot.
    pub fn file(&self, content: &[u8]) -> Vec<u8> {
        const HEADERS: usize = 2 * ALIGNMENT;
        let data = self.data(content);
        let size = (HEADERS + self.fixed.len() + data.len()) as u64;
        let header = [0x01_01_02_46_4c_45_7f, 0, 0x1_00b7_0003, 0, 64, 0, 0x38_0040 << 32, 1];
        // One segment, readable and executable, holds the whole file.
        let segment = [0x5_0000_0001, 0, 0, 0, size, size, 0x1000, 0];
        [words(&header), words(&segment), self.fixed.clone(), data].concat()
    }

    fn data(&self, content: &[u8]) -> Vec<u8> {
        let (size, rest) = content.split_first_chunk().unwrap_or((&[0, 0], &[]));
        let (read_only, stream) = rest.split_at(rest.len().min(u16::from_le_bytes(*size).into()));
        let pointers = if self.target.compressed_pointers { "" } else { "no-" };
        let features =
            format!("product arm64 android {pointers}compressed-pointers no-dwarf_stack_traces_mode\0");
        let length = 16 + self.hash.len() + features.len() + stream.len();
        let mut data =
            [MAGIC, &words(&[length as u64, 3]), self.hash.as_bytes(), features.as_bytes(), stream].concat();
        data.resize(data.len().next_multiple_of(self.format.data_alignment), 0);
        data.extend(read_only);
        data.resize(data.len().next_multiple_of(ALIGNMENT), 0);
        data
    }
}

fn words(values: &[u64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// An image with room for `count` functions. Each loads objects from the pool, reads a field and calls the next.
fn instructions(count: usize) -> Vec<u8> {
    let size = FIRST_CODE + count * CODE_SIZE;
    let mut image = words(&[size as u64, 64, 0, 0, 0, 0, 0, 0, 0x13 << 12, (size - FIRST_CODE) as u64]);
    for function in 0..count {
        let from_pool = |register: u32| 0xf940_0360 | (2 + 3 * function as u32 + register) << 10 | register;
        let code = [
            0xa9bf_79fd, // stp x29, x30, [x15, #-16]!
            0xaa0f_03fd, // mov x29, x15
            from_pool(0),
            from_pool(1),
            from_pool(2),
            0xf840_7023,                              // ldur x3, [x1, #7]
            0xf800_7043,                              // stur x3, [x2, #7]
            0x9400_0000 | (CODE_SIZE as u32 / 4 - 7), // bl
            0xaa1d_03ef,                              // mov x15, x29
            0xa8c1_79fd,                              // ldp x29, x30, [x15], #16
            0xd65f_03c0,                              // ret
        ];
        image.resize(FIRST_CODE + function * CODE_SIZE, 0);
        image.extend(code.into_iter().flat_map(u32::to_le_bytes));
    }
    image.resize(size, 0);
    image
}
