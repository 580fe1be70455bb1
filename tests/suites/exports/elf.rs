//! The symbolized ELF, against the compiler's own symbols and DWARF.

use std::fs::{self, File};
use std::path::Path;

use dartscope_core::App;
use dartscope_core::export::symbolized_elf;
use dartscope_tests::{Sample, needing, on_linux_x64, output_of, trial, with_damaged_copies};
use libtest_mimic::Trial;

use super::{FUNCTION, Scratch, address_of, symbols};

const LLVM: &[&str] = &["llvm-strip", "llvm-nm", "llvm-addr2line", "llvm-objdump", "llvm-dwarfdump"];

pub fn trials() -> Vec<Trial> {
    let x64 = ["sass-3.9-x64", "sass-3.9-x64.runtime"];
    let agreeing = ["sass-3.9-x64", "sass-3.9-arm", "sass-3.13-android-arm64"].map(|id| {
        needing(LLVM, trial(format!("exports::elf::agrees_with_the_original::{id}"), [id], agrees))
    });
    let others = [
        on_linux_x64(needing(LLVM, trial("exports::elf::still_runs", x64, still_runs))),
        needing(&[LLVM, &["gdb"]].concat(), trial("exports::elf::gdb_reads_it", [x64[0]], gdb_reads_it)),
        needing(LLVM, trial("exports::elf::needs_no_section_table", [x64[0]], needs_no_section_table)),
        trial("exports::elf::survives_damaged_sections", ["vmservice-arm64"], survives_damaged_sections),
        trial("exports::elf::refuses_mach_o", ["sass-3.13-darwin-arm64"], |[sample]| {
            let (status, message) = Scratch::new().refusal(&sample.path(), "elf", &["-o", "out"]);
            assert!(status == 1 && message.contains("Mach-O") && message.contains("ghidra"), "{message}");
        }),
    ];
    agreeing.into_iter().chain(others).collect()
}

/// Leaves `stripped` and `exported` in a folder.
fn strip_and_export(sample: Sample) -> Scratch {
    let scratch = Scratch::new();
    output_of(scratch.command("llvm-strip").args(["-o", "stripped"]).arg(sample.path()));
    assert_eq!(symbols(&scratch.path("stripped")), []);
    scratch.export(Path::new("stripped"), "elf", &["-o", "exported"]);
    scratch
}

/// For each address of the file `calls`, the `file:line` of each frame.
fn places(scratch: &Scratch, file: &Path) -> Vec<String> {
    let mut command = scratch.command("llvm-addr2line");
    command.args(["-aie".as_ref(), file]).stdin(File::open(scratch.path("calls")).unwrap());
    output_of(&mut command).split("\n0x").map(String::from).collect()
}

fn agrees([sample]: [Sample; 1]) {
    let scratch = strip_and_export(sample);
    let (before, after) =
        (fs::read(scratch.path("stripped")).unwrap(), fs::read(scratch.path("exported")).unwrap());
    let section_fields =
        if sample.arch == "arm" { [0x20..0x24, 0x2e..0x34] } else { [0x28..0x30, 0x3a..0x40] };
    assert!(
        (0..before.len())
            .all(|at| before[at] == after[at] || section_fields.iter().any(|field| field.contains(&at)))
    );
    output_of(scratch.command("llvm-dwarfdump").args(["--verify", "--quiet", "exported"]));

    let (original, exported) = (symbols(&sample.path()), symbols(&scratch.path("exported")));
    let addresses =
        |symbols: &[(u64, u64, String)]| symbols.iter().map(|symbol| symbol.0).collect::<Vec<_>>();
    assert!(addresses(&original) == addresses(&exported), "the functions start at other addresses");
    // The snapshot has sizes with their padding, and its own names for the VM's stubs.
    assert!(original.iter().zip(&exported).all(|(own, made)| (own.1..own.1 + 32).contains(&made.1)));
    let dart: Vec<_> =
        original.iter().zip(&exported).filter(|(_, made)| !made.2.starts_with("stub ")).collect();
    let misnamed: Vec<_> = dart.iter().filter(|(own, made)| own.2 != made.2).collect();
    println!("{}: {} of {} names differ", sample.id, misnamed.len(), dart.len());
    assert!(misnamed.len() * 100 < dart.len(), "{:?}", &misnamed[..10]);

    // A source map is exact at calls. The compiler's DWARF gives stubs the line of whatever is before them.
    let cpu = if sample.arch == "arm" { "--triple=armv7" } else { "--section=.text" };
    let disassembly =
        output_of(scratch.command("llvm-objdump").args(["-d", "--no-show-raw-insn", cpu]).arg(sample.path()));
    let is_dart = |address: &u64| {
        let name = &exported[exported.partition_point(|symbol| symbol.0 <= *address).max(1) - 1].2;
        !name.starts_with("stub ") && !name.starts_with("assert type")
    };
    let calls = disassembly.lines().filter_map(|line| {
        let [address, "callq" | "bl" | "blr" | "blx", ..] = line.split_whitespace().collect::<Vec<_>>()[..]
        else {
            return None;
        };
        u64::from_str_radix(address.strip_suffix(':')?, 16).ok().filter(is_dart)
    });
    scratch.write("calls", calls.map(|address| format!("{address:#x}\n")).collect::<String>());
    let (own, made) = (places(&scratch, &sample.path()), places(&scratch, &scratch.path("exported")));
    let has_line = |places: &String| !places.trim_end().ends_with(":0");
    let known: Vec<_> = own.iter().zip(&made).filter(|(_, made)| has_line(made)).collect();
    let misplaced: Vec<_> = known.iter().filter(|(own, made)| own != made).collect();
    println!("{}: {} calls, {} with a line, {} differ", sample.id, own.len(), known.len(), misplaced.len());
    // The compiler itself has no line for about one call in seven, such as those of slow paths.
    let covered = known.iter().filter(|(own, _)| has_line(own)).count();
    let coverable = own.iter().filter(|own| has_line(own)).count();
    assert!(covered > 30_000 && covered * 100 > coverable * 99, "{covered} of {coverable}");
    assert!(misplaced.len() * 200 < known.len(), "{}: {:?}", misplaced.len(), &misplaced[..10]);
}

fn still_runs([sample, runtime]: [Sample; 2]) {
    let scratch = strip_and_export(sample);
    scratch.write("in.scss", "a { b: 1 + 2 }");
    let mut sass = scratch.command(scratch.runtime(runtime).to_str().unwrap());
    assert_eq!(output_of(sass.args(["./exported", "--style=compressed", "in.scss"])).trim(), "a{b:3}");
}

fn gdb_reads_it([sample]: [Sample; 1]) {
    let scratch = strip_and_export(sample);
    let question = format!("info line *{:#x}", address_of(sample, FUNCTION) + 0x30);
    // There it is in the inlined constructor of RegExp.
    let answer = output_of(scratch.command("gdb").args(["-nx", "-batch", "-ex", &question, "exported"]));
    assert!(answer.contains("regexp_patch.dart") && answer.contains(FUNCTION), "{answer}");
}

fn needs_no_section_table([sample]: [Sample; 1]) {
    let scratch = strip_and_export(sample);
    output_of(scratch.command("llvm-strip").args(["--strip-sections", "stripped"]));
    scratch.export(Path::new("stripped"), "elf", &["-o", "bare"]);
    assert!(symbols(&scratch.path("bare")) == symbols(&scratch.path("exported")));
}

fn survives_damaged_sections([sample]: [Sample; 1]) {
    let bytes = sample.bytes();
    let table = u64::from_le_bytes(bytes[0x28..0x30].try_into().unwrap()) as usize;
    with_damaged_copies(&bytes, &[0x28..0x30, 0x3a..0x40, table..bytes.len()], 24, |damaged| {
        if let Ok(app) = App::from_bytes(damaged) {
            let exported = App::from_bytes(&symbolized_elf(&app).unwrap()).unwrap();
            assert_eq!(exported.info().functions, app.info().functions);
        }
    });
}
