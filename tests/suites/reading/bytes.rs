//! The bytes of instructions and their offsets, against the file itself.

use std::fs;

use dartscope_tests::{Sample, Zip, dartscope, output_of, trial};
use libtest_mimic::Trial;
use serde_json::Value;

pub fn trials() -> Vec<Trial> {
    // In the last two an address is not an offset: the snapshot is inside an executable, or in a later slice.
    let ids = ["sass-3.9-arm", "sass-3.9-x64", "exe-2.18-x64", "flet-3.7-macos"];
    ids.map(|id| trial(format!("reading::bytes::{id}"), [id], are_at_their_offsets)).into()
}

fn are_at_their_offsets([sample]: [Sample; 1]) {
    let (file, folder) = (sample.bytes(), tempfile::tempdir().unwrap());
    // The offsets are in the binary, also when it comes in a package.
    let package = folder.path().join("app.zip");
    fs::write(&package, Zip::default().stored("lib/app", &file).bytes()).unwrap();
    let disasm = |option| output_of(dartscope().arg("disasm").arg(&package).args(["Uri.parse", option]));
    let function: Value = serde_json::from_str(&disasm("--json")).unwrap();
    let instructions = function["instructions"].as_array().unwrap();

    let start = instructions[0]["file_offset"].as_u64().unwrap() as usize;
    let mut end = start;
    for instruction in instructions {
        let bytes = instruction["bytes"].as_str().unwrap();
        let in_file: String =
            file[end..][..bytes.len() / 2].iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!((&instruction["file_offset"], bytes), (&end.into(), &*in_file), "{instruction}");
        end += bytes.len() / 2;
    }
    assert_eq!(function["size"], end - start);

    let call = instructions.iter().find(|one| one["notes"][0]["kind"] == "call").unwrap();
    let [offset, address] =
        ["file_offset", "address"].map(|key| format!("{:x}", call[key].as_u64().unwrap()));
    let expected = [&format!("{offset}:"), call["bytes"].as_str().unwrap(), &address];
    let mut command = dartscope();
    command.arg("disasm").arg(&package).args(["Uri.parse", "--bytes", "--view", "instructions"]);
    let text = output_of(&mut command);
    assert!(text.lines().any(|line| line.split_whitespace().take(3).eq(expected)), "{expected:?}: {text}");
}
