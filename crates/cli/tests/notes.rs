//! `--notes`, with a file in version 1 of the format, which has to load for ever.

use std::fs;
use std::process::Command;

use dartscope_tests::{Sample, trial};

const NOTES: &str = include_str!("../../../tests/fixtures/notes-version-1.json");
const SASS: &str = "sass-3.13-android-arm64";

/// The exit status, the output and the messages.
fn run(sample: Sample, notes: impl AsRef<[u8]>, command: &[&str]) -> (Option<i32>, String, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("notes.json");
    fs::write(&path, notes).unwrap();
    let mut process = Command::new(env!("CARGO_BIN_EXE_dartscope"));
    let output = process
        .arg(command[0])
        .arg(sample.path())
        .args(&command[1..])
        .arg("--notes")
        .arg(path)
        .output()
        .unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn disassemble(sample: Sample, notes: impl AsRef<[u8]>) -> (Option<i32>, String, String) {
    run(sample, notes, &["disasm", "0x343ee4", "--view", "instructions"])
}

fn applies_everywhere([sass]: [Sample; 1]) {
    let (status, listing, messages) = disassemble(sass, NOTES);
    assert_eq!((status, &*messages), (Some(0), ""));
    for text in ["Flags._ensureSources", "failWithUsage", "stdin and “:” don't mix"] {
        assert!(listing.contains(text), "{text}");
    }
    assert!(run(sass, NOTES, &["classes", "Flags"]).1.contains("parsed"));
    assert!(
        run(sass, NOTES, &["functions", "failWithUsage", "--json"]).1.contains(r#""name_source":"user""#)
    );
}

fn reads_what_windows_saves([sass]: [Sample; 1]) {
    let (expected, marked) = (disassemble(sass, NOTES), format!("\u{feff}{}", NOTES.replace('\n', "\r\n")));
    assert_eq!(disassemble(sass, &marked), expected);
    for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_eq!(disassemble(sass, marked.encode_utf16().flat_map(bytes).collect::<Vec<_>>()), expected);
    }
}

fn escapes_names_and_comments([sass]: [Sample; 1]) {
    let hostile = NOTES.replace("failWithUsage", r"\u001b[2J").replace("stdin", r"\u202e\n");
    let (_, listing, _) = disassemble(sass, hostile);
    assert!(listing.contains(r"\x1b[2J") && listing.contains(r"\u{202e}\n and"));
    assert!(!listing.contains(['\x1b', '\u{202e}']));
}

fn refuses_or_warns([sass, other]: [Sample; 2]) {
    let refusals = [
        (other, NOTES.into(), "another build"),
        (sass, NOTES.replace(r#""version": 1"#, r#""version": 2"#), "version 2"),
        (sass, NOTES[..40].into(), "line 3"),
    ];
    for (sample, notes, cause) in refusals {
        let (status, listing, messages) = disassemble(sample, notes);
        assert_eq!((status, &*listing), (Some(1), ""));
        assert!(messages.contains(cause), "{messages}");
    }
    let (status, _, messages) = disassemble(sass, NOTES.replace("class:754", "class:999999"));
    assert_eq!(status, Some(0));
    assert!(messages.contains("apply to nothing") && messages.contains("class:999999"), "{messages}");
}

fn main() {
    let trials = vec![
        trial("applies_everywhere", [SASS], applies_everywhere),
        trial("reads_what_windows_saves", [SASS], reads_what_windows_saves),
        trial("escapes_names_and_comments", [SASS], escapes_names_and_comments),
        trial("refuses_or_warns", [SASS, "sass-3.13-arm64"], refuses_or_warns),
    ];
    dartscope_tests::run_and_exit(trials)
}
