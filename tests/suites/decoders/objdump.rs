//! Runs LLVM's tools and reads what they print.

use std::io::{BufRead, BufReader, Write};
use std::ops::Range;
use std::path::Path;
use std::process::{Command, Stdio};

use dartscope_core::Arch;
use tempfile::NamedTempFile;

/// An instruction that llvm-objdump decoded.
#[derive(Default)]
pub struct Line {
    pub address: u64,
    pub bytes: Vec<u8>,
    pub text: String,
}

pub fn is_installed() -> bool {
    ["llvm-objdump", "llvm-readelf", "llvm-mc"]
        .iter()
        .all(|tool| Command::new(tool).arg("--version").output().is_ok())
}

fn target_flags(arch: Arch) -> &'static [&'static str] {
    match arch {
        Arch::Arm64 => &["--triple=aarch64", "--mattr=+lse,+rcpc"],
        Arch::Arm => &["--triple=armv7a", "--mattr=+neon,+hwdiv-arm"],
        _ => &["--triple=x86_64", "--x86-asm-syntax=intel"],
    }
}

pub fn assemble(arch: Arch, source: &str) -> NamedTempFile {
    let (mut input, object) = (NamedTempFile::new().unwrap(), NamedTempFile::new().unwrap());
    input.write_all(source.as_bytes()).unwrap();
    let mut command = Command::new("llvm-mc");
    command.args(target_flags(arch)).args(["--filetype=obj", "-o"]).args([object.path(), input.path()]);
    assert!(command.status().unwrap().success());
    object
}

/// The functions of the symbol table, in order. In a stripped app, the instruction images less their headers.
pub fn code_ranges(file: &Path) -> Vec<Range<u64>> {
    const IMAGE_HEADERS: u64 = 128;
    let table = Command::new("llvm-readelf").arg("-sW").arg(file).output().unwrap().stdout;
    let (mut functions, mut images) = (Vec::new(), Vec::new());
    for row in String::from_utf8_lossy(&table).lines() {
        let [_, start, size, kind, _, _, _, name, ..] = row.split_whitespace().collect::<Vec<_>>()[..] else {
            continue;
        };
        let size = size.strip_prefix("0x").map_or(size.parse(), |digits| u64::from_str_radix(digits, 16));
        let (Ok(start), Ok(size)) = (u64::from_str_radix(start, 16), size) else { continue };
        if name.starts_with("_kDart") && (name.ends_with("Instructions") || name.ends_with("Text")) {
            images.push(start + IMAGE_HEADERS..start + size);
        } else if kind == "FUNC" && !name.starts_with("_kDart") {
            functions.push(start..start + size);
        }
    }
    let mut ranges = if functions.is_empty() { images } else { functions };
    ranges.sort_by_key(|range| range.start);
    ranges
}

pub fn disassemble(arch: Arch, file: &Path, mut visit: impl FnMut(&Line)) {
    let mut command = Command::new("llvm-objdump");
    command.args(["-D", "-j", ".text"]).args(target_flags(arch)).arg(file);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut line = Line::default();
    for row in BufReader::new(child.stdout.take().unwrap()).split(b'\n') {
        let row = row.unwrap();
        let row = String::from_utf8_lossy(&row);
        let Some((address, rest)) = row.split_once(": ") else { continue };
        let (Ok(address), Some((bytes, text))) =
            (u64::from_str_radix(address.trim(), 16), rest.split_once('\t'))
        else {
            continue;
        };
        // A `lock` prefix gets a row of its own.
        if line.text.trim() != "lock" {
            line.address = address;
            line.bytes.clear();
            line.text.clear();
        }
        // Later releases print an Arm instruction as one number.
        for group in bytes.split_whitespace() {
            line.bytes.extend(&u32::from_str_radix(group, 16).unwrap().to_le_bytes()[..group.len() / 2]);
        }
        let end = ["<", "@", "//", "# "].iter().filter_map(|comment| text.find(comment)).min();
        line.text.push_str(&text[..end.unwrap_or(text.len())].to_lowercase());
        line.text.push(' ');
        if !matches!(line.text.trim(), "" | "lock") {
            visit(&line);
        }
    }
    assert!(child.wait().unwrap().success());
}

/// The text with the differences that are meant: an `adr` shows the address that it makes, a rotated
/// immediate its value, a shift by one its count, and a byte or a word no sign.
pub fn as_we_spell(arch: Arch, line: &Line) -> String {
    let text = line.text.trim();
    let mnemonic = text.split_whitespace().next().unwrap();
    let respelled = match (arch, last_number(text)) {
        (Arch::Arm64, Some((head, offset))) if mnemonic == "adr" => {
            Some(format!("{head}, {}", line.address.wrapping_add_signed(offset)))
        }
        (Arch::Arm, Some((head, rotation))) if !mnemonic.contains("bf") => last_number(head)
            .map(|(head, byte)| format!("{head}, #{}", (byte as u32).rotate_right(rotation as u32))),
        (Arch::X64, Some((head, value))) => narrow_mask(head).map(|mask| format!("{head}, {}", value & mask)),
        (Arch::X64, None)
            if ["shl", "shr", "sar", "rol", "ror"].contains(&mnemonic) && !text.contains(',') =>
        {
            Some(format!("{text}, 1"))
        }
        _ => None,
    };
    respelled.unwrap_or_else(|| text.to_owned())
}

/// What comes before the last operand, and its value, if it is a decimal number.
fn last_number(text: &str) -> Option<(&str, i64)> {
    let (head, last) = text.rsplit_once(", ")?;
    Some((head, last.trim_start_matches('#').parse().ok()?))
}

/// The bits of an x64 instruction's first operand, if that is a byte or a word.
fn narrow_mask(text: &str) -> Option<i64> {
    match text.split_whitespace().nth(1)? {
        "word" => Some(0xffff),
        name if name == "byte" || name.ends_with(['l', 'b']) => Some(0xff),
        _ => None,
    }
}
