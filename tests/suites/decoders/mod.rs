//! The three decoders against llvm-objdump: every mnemonic and operand, over whole apps and over the
//! forms that Dart's assemblers can emit. `--ignored decoders::every` runs all the ELF samples.

mod objdump;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use dartscope_core::Arch;
use dartscope_core::internals::isa::{Isa, Lifted, RegisterNames, Token, for_arch};
use dartscope_tests::{Sample, samples, skip_unless, trial};
use libtest_mimic::Trial;

use objdump::Line;

const REGULAR: [&str; 6] =
    ["sass-3.13-arm64", "sass-3.13-x64", "sass-3.13-arm", "app-3.3-arm64", "app-3.3-x64", "app-3.3-arm"];

const FORMS: [(Arch, &str); 3] = [
    (Arch::Arm64, include_str!("arm64.s")),
    (Arch::X64, include_str!("x64.s")),
    (Arch::Arm, include_str!("arm.s")),
];

pub fn trials() -> Vec<Trial> {
    let is_elf =
        |sample: &Sample| !["darwin", "macos", "ios", "exe-"].iter().any(|mark| sample.id.contains(mark));
    let decodable =
        samples().filter(|sample| sample.is_snapshot() && sample.arch != "riscv64").filter(is_elf);
    let apps = decodable.map(|sample| {
        let is_regular = REGULAR.contains(&sample.id);
        let name = format!("decoders::{}::{}", if is_regular { "app" } else { "every" }, sample.id);
        let trial = trial(name, [sample.id], |[sample]| whole_app(sample));
        skip_unless(is_regular, "decoding every sample is slow, and runs with --ignored", trial)
    });
    let forms = FORMS
        .map(|(arch, source)| trial(format!("decoders::forms::{arch}"), [], move |[]| forms(arch, source)));
    let installed = objdump::is_installed();
    apps.chain(forms).map(|trial| skip_unless(installed, "LLVM is not installed", trial)).collect()
}

fn whole_app(sample: Sample) {
    let ranges = objdump::code_ranges(&sample.path());
    let is_code = |line: &Line| {
        let following = ranges.partition_point(|range| range.start <= line.address);
        following > 0 && ranges[following - 1].contains(&line.address)
    };
    let compared = compare(Arch::from_name(sample.arch).unwrap(), &sample.path(), is_code);
    println!("{}: {compared} instructions agree", sample.id);
    assert!(compared > 100_000, "only {compared} instructions were compared");
}

fn forms(arch: Arch, source: &str) {
    let object = objdump::assemble(arch, source);
    let written =
        source.lines().filter(|line| !line.starts_with("//")).flat_map(|line| line.split_terminator(';'));
    assert_eq!(compare(arch, object.path(), |_| true), written.count());
}

/// Fails on any difference, and answers with the number of instructions compared.
fn compare(arch: Arch, file: &Path, is_code: impl Fn(&Line) -> bool) -> usize {
    let isa = for_arch(arch).unwrap();
    let mut lifted = Lifted::default();
    let mut compared = 0;
    // For each mnemonic, how often it differs and one example.
    let mut differences = BTreeMap::<String, (usize, String)>::new();
    objdump::disassemble(arch, file, |line| {
        if !is_code(line) {
            return;
        }
        compared += 1;
        isa.lift(&line.bytes, line.address, &mut lifted);
        let is_one_instruction = matches!(&lifted.instructions[..], [only] if only.decoded);
        let ours = text(isa, line);
        if !is_one_instruction
            || normalized(arch, &ours) != normalized(arch, &objdump::as_we_spell(arch, line))
        {
            let example =
                || format!("{:#x} {:02x?}: `{ours}` should be `{}`", line.address, line.bytes, line.text);
            let mnemonic = line.text.split_whitespace().next().unwrap().to_owned();
            differences.entry(mnemonic).or_insert_with(|| (0, example())).0 += 1;
        }
    });
    let report: Vec<_> =
        differences.values().map(|(count, example)| format!("{count} like {example}")).collect();
    assert!(report.is_empty(), "of {compared} instructions:\n{}", report.join("\n"));
    compared
}

fn text(isa: &dyn Isa, line: &Line) -> String {
    let mut text = String::new();
    isa.write(&line.bytes, line.address, RegisterNames::Hardware, &mut |token| match token {
        Token::Mnemonic(mnemonic) => text = format!("{mnemonic} "),
        Token::Register(_, part) | Token::Number(part) | Token::Plain(part) => text.push_str(part),
        Token::Target(address) => write!(text, "{address:#x}").unwrap(),
    });
    text
}

#[derive(PartialEq)]
enum Piece<'a> {
    Word(&'a str),
    Integer(u64),
    Float(f64),
}

/// The words and punctuation of an instruction, with its numbers by value.
fn normalized(arch: Arch, text: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    let mut rest = text.trim();
    while !rest.is_empty() {
        let is_in_word = |character: char| character.is_ascii_alphanumeric() || "_.+-".contains(character);
        let (word, tail) =
            rest.split_at(rest.find(|character| !is_in_word(character)).unwrap_or(rest.len()).max(1));
        pieces.push(number(arch, word).unwrap_or(Piece::Word(word)));
        rest = tail.trim_start();
    }
    pieces
}

fn number(arch: Arch, word: &str) -> Option<Piece<'static>> {
    let digits = word.trim_start_matches('-');
    if !digits.starts_with(|character: char| character.is_ascii_digit()) {
        return None;
    }
    let magnitude = match digits.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok()?,
        None if digits.contains('.') => return word.parse().ok().map(Piece::Float),
        None => digits.parse().ok()?,
    };
    let value = if word.starts_with('-') { magnitude.wrapping_neg() } else { magnitude };
    Some(Piece::Integer(if arch == Arch::Arm { value & 0xffff_ffff } else { value }))
}
