//! The section table of the copy: the original's, or one made from its segments, and then the new sections.

use alloc::vec::Vec;

use object::elf::{self, FileHeader32, FileHeader64};
use object::read::elf::{FileHeader, ProgramHeader};
use object::{LittleEndian as LE, ReadRef};

use super::{Encoder, SHT_PROGBITS, SHT_STRTAB};
use crate::export::ExportError;

/// More than any linker writes.
const MOST_SECTIONS: usize = 256;
/// A snapshot exports five, with short names.
const MOST_EXPORTS: usize = 64;
const LONGEST_EXPORT: usize = 256;
const SHT_DYNSYM: u32 = 11;
const SHF_WRITE: u64 = 1;
const SHF_ALLOC: u64 = 2;
const SHF_EXECINSTR: u64 = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Section {
    pub name: u32,
    pub kind: u32,
    pub flags: u64,
    pub address: u64,
    pub offset: u64,
    pub size: u64,
    pub link: u32,
    pub info: u32,
    pub alignment: u64,
    pub entry_size: u64,
}

impl Section {
    pub fn of(kind: u32) -> Section {
        Section { kind, alignment: 1, ..Section::default() }
    }

    fn parse(mut bytes: &[u8], word: usize) -> Section {
        let mut next = |size: usize| {
            let field = bytes.split_off(..size).unwrap_or_default();
            field.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
        };
        Section {
            name: next(4) as u32,
            kind: next(4) as u32,
            flags: next(word),
            address: next(word),
            offset: next(word),
            size: next(word),
            link: next(4) as u32,
            info: next(4) as u32,
            alignment: next(word),
            entry_size: next(word),
        }
    }

    fn write(&self, out: &mut Encoder) {
        out.u32(self.name).u32(self.kind).word(self.flags).word(self.address).word(self.offset);
        out.word(self.size).u32(self.link).u32(self.info).word(self.alignment).word(self.entry_size);
    }
}

fn header_size(wide: bool) -> u16 {
    if wide { 64 } else { 40 }
}

pub(super) struct Sections {
    headers: Vec<Section>,
    names: Vec<u8>,
}

impl Sections {
    /// The file's own table is used if it has all of `code`. Loaders ignore it, so it may be absent or false.
    pub fn read(file: &[u8], wide: bool, code: &[u64]) -> Result<Sections, ExportError> {
        let candidates = match wide {
            true => Self::candidates::<FileHeader64<LE>>(file, wide),
            false => Self::candidates::<FileHeader32<LE>>(file, wide),
        };
        let has_code = |table: &Sections| code.iter().all(|&address| table.index_at(address).is_some());
        let found = candidates.into_iter().flatten().find(has_code);
        found.ok_or(ExportError::Elf("its code is not in an executable segment"))
    }

    fn candidates<Elf: FileHeader<Endian = LE>>(file: &[u8], wide: bool) -> [Option<Sections>; 2] {
        let Ok(header) = file.read_at::<Elf>(0) else { return [None, None] };
        [Self::own(header, file, wide), Self::of_segments(header, file)]
    }

    fn own<Elf: FileHeader<Endian = LE>>(header: &Elf, file: &[u8], wide: bool) -> Option<Sections> {
        let (count, size) = (usize::from(header.e_shnum(LE)), usize::from(header_size(wide)));
        let table = file.read_bytes_at(header.e_shoff(LE).into(), (count * size) as u64).ok()?;
        let parse = |bytes| Section::parse(bytes, if wide { 8 } else { 4 });
        let mut headers: Vec<_> = table.chunks(size).take(MOST_SECTIONS).map(parse).collect();
        let index = file.read_bytes_at(size_of::<Elf>() as u64 - 2, 2).ok()?;
        let names = headers.get_mut(usize::from(u16::from_le_bytes([index[0], index[1]])))?;
        let mut text = file.read_bytes_at(names.offset, names.size).ok()?.to_vec();
        text.push(0);
        if names.flags & SHF_ALLOC == 0 {
            *names = Section::default();
        }
        Some(Sections { headers, names: text })
    }

    fn of_segments<Elf: FileHeader<Endian = LE>>(header: &Elf, file: &[u8]) -> Option<Sections> {
        let count = usize::from(header.e_phnum(LE)).min(MOST_SECTIONS);
        let segments: &[Elf::ProgramHeader] = file.read_slice_at(header.e_phoff(LE).into(), count).ok()?;
        let mut table = Sections { headers: alloc::vec![Section::default()], names: alloc::vec![0] };
        for segment in segments.iter().filter(|segment| segment.p_type(LE) == elf::PT_LOAD) {
            let (name, flags) = match segment.p_flags(LE) {
                flags if flags.contains(elf::PF_X) => (".text", SHF_ALLOC | SHF_EXECINSTR),
                flags if flags.contains(elf::PF_W) => (".data", SHF_ALLOC | SHF_WRITE),
                _ => (".rodata", SHF_ALLOC),
            };
            let ((offset, size), address) = (segment.file_range(LE), segment.p_vaddr(LE).into());
            table.push(name, Section { flags, address, offset, size, ..Section::of(SHT_PROGBITS) });
        }
        Some(table)
    }

    /// The executable section that `address` is in.
    pub fn index_at(&self, address: u64) -> Option<u16> {
        let holds = |section: &Section| {
            section.flags & SHF_EXECINSTR != 0
                && address.checked_sub(section.address).is_some_and(|offset| offset <= section.size)
        };
        self.headers.iter().position(holds).map(|index| index as u16)
    }

    fn name<'a>(names: &'a [u8], section: &Section) -> &'a [u8] {
        let rest = names.get(section.name as usize..).unwrap_or_default();
        &rest[..memchr::memchr(0, rest).unwrap_or(0)]
    }

    /// Each global dynamic symbol's name, and the rest of its entry.
    pub fn exported_symbols<'a>(&self, file: &'a [u8], entry_size: usize) -> Vec<(&'a [u8], &'a [u8])> {
        let content =
            |section: &Section| file.read_bytes_at(section.offset, section.size).unwrap_or_default();
        let Some(table) = self.headers.iter().find(|section| section.kind == SHT_DYNSYM) else {
            return Vec::new();
        };
        let names = self.headers.get(table.link as usize).map_or(&[][..], content);
        let globals = content(table).chunks_exact(entry_size).skip(table.info.max(1) as usize);
        let split = |entry: &'a [u8]| {
            let (name, rest) = entry.split_first_chunk()?;
            let name = names.get(u32::from_le_bytes(*name) as usize..)?;
            Some((&name[..name.iter().take(LONGEST_EXPORT).position(|&byte| byte == 0)?], rest))
        };
        globals.take(MOST_EXPORTS).filter_map(split).collect()
    }

    pub fn any_named(&self, matches: impl Fn(&[u8]) -> bool) -> bool {
        self.headers.iter().any(|section| matches(Self::name(&self.names, section)))
    }

    /// The others keep their indices, which the dynamic symbols refer to.
    pub fn remove(&mut self, matches: impl Fn(&[u8]) -> bool) {
        for section in &mut self.headers {
            if section.flags & SHF_ALLOC == 0 && matches(Self::name(&self.names, section)) {
                *section = Section::default();
            }
        }
        let last = self.headers.iter().rposition(|section| *section != Section::default());
        self.headers.truncate(last.unwrap_or(0) + 1);
    }

    fn push(&mut self, name: &str, section: Section) -> u32 {
        self.headers.push(Section { name: self.names.len() as u32, ..section });
        self.names.extend(name.bytes().chain([0]));
        self.headers.len() as u32 - 1
    }

    /// Adds `content` to the end of the file, and gives the index of its section.
    pub fn append(&mut self, file: &mut Encoder, name: &str, section: Section, content: &[u8]) -> u32 {
        let offset = file.align().bytes.len() as u64;
        file.raw(content);
        self.push(name, Section { offset, size: content.len() as u64, ..section })
    }

    /// Adds the table itself, and points the file's header at it.
    pub fn finish(mut self, file: &mut Encoder) -> Result<(), ExportError> {
        const NAME: &str = ".shstrtab";
        let names = [&self.names, NAME.as_bytes(), &[0]].concat();
        let names_index = self.append(file, NAME, Section::of(SHT_STRTAB), &names) as u16;
        let offset =
            u32::try_from(file.align().bytes.len()).map_err(|_| ExportError::Elf("it is too large"))?;
        self.headers.iter().for_each(|section| section.write(file));

        let (e_shoff, e_shentsize) = if file.wide { (0x28, 0x3a) } else { (0x20, 0x2e) };
        let fields = || Encoder::new(file.wide);
        let (mut place, mut counts) = (fields(), fields());
        file.patch(e_shoff, &place.word(offset.into()).bytes);
        counts.u16(header_size(file.wide)).u16(self.headers.len() as u16).u16(names_index);
        file.patch(e_shentsize, &counts.bytes);
        Ok(())
    }
}
