//! The listing's folder, and the care that every export takes of what is on the disk.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

use dartscope_tests::{Sample, files_in, needing, output_of, trial};
use libtest_mimic::Trial;

use super::{FUNCTION, Scratch, symbols};

const SAMPLE: [&str; 1] = ["sass-3.9-arm64"];

pub fn trials() -> Vec<Trial> {
    vec![
        needing(
            &["llvm-nm"],
            trial("exports::listing::is_whole_on_any_cores", SAMPLE, is_whole_on_any_cores),
        ),
        trial("exports::listing::stays_in_its_folder", SAMPLE, stays_in_its_folder),
        trial("exports::keeps_existing_files", SAMPLE, keeps_existing_files),
    ]
}

fn is_whole_on_any_cores([sample]: [Sample; 1]) {
    let scratch = Scratch::new();
    let [alone, together] = ["1", "5"].map(|threads| {
        let mut export = scratch.export_command(&sample.path(), "listing", &["-o", threads]);
        output_of(export.env("RAYON_NUM_THREADS", threads));
        files_in(&scratch.path(threads))
    });
    assert!(alone == together);

    let mut listed: Vec<_> = alone
        .values()
        .flat_map(|text| text.lines().filter(|line| line.starts_with("  ; ")))
        .filter_map(|line| u64::from_str_radix(line.rsplit_once(" bytes at 0x")?.1, 16).ok())
        .collect();
    listed.sort_unstable();
    assert!(listed.into_iter().eq(symbols(&sample.path()).into_iter().map(|symbol| symbol.0)));
    for (path, text) in [
        ("asm/sass/src/functions/color.dart", FUNCTION),
        ("asm/dart/core.dart", "class StateError extends Error"),
        ("pp.txt", "] string: \"^[a-zA-Z]+"),
        ("objs.txt", "compressed"),
    ] {
        assert!(alone[Path::new(path)].contains(text), "{path} lacks {text}");
    }
}

fn stays_in_its_folder([sample]: [Sample; 1]) {
    let scratch = Scratch::new();
    let input = scratch.hostile(sample);
    scratch.export(&input, "listing", &["-o", "a/b/out"]);
    assert!(files_in(&scratch.path("a")).keys().all(|path| path.starts_with("b/out")));
    assert!(scratch.path("a/b/out/asm/__/__/__/escaped/_CON").is_dir());

    let victim = scratch.write("victim", "mine");
    fs::create_dir(scratch.path("linked")).unwrap();
    symlink(&victim, scratch.path("linked/pp.txt")).unwrap();
    symlink(scratch.path("a"), scratch.path("linked/asm")).unwrap();
    assert!(scratch.refusal(&input, "listing", &["-o", "linked"]).1.contains("--force"));
    assert!(scratch.refusal(&input, "listing", &["-o", "linked", "--force"]).1.contains("a link"));
    fs::remove_file(scratch.path("linked/asm")).unwrap();
    scratch.export(&input, "listing", &["-o", "linked", "--force"]);
    assert_eq!(fs::read_to_string(victim).unwrap(), "mine");
    assert_eq!(fs::read_dir(scratch.path("a")).unwrap().count(), 1);
}

fn keeps_existing_files([sample]: [Sample; 1]) {
    let scratch = Scratch::new();
    let (input, mine) = (scratch.write("app.so", sample.bytes()), scratch.write("mine.txt", "mine"));
    symlink(&input, scratch.path("soft")).unwrap();
    fs::hard_link(&input, scratch.path("hard")).unwrap();
    for same in ["app.so", "./soft"] {
        let (status, message) = scratch.refusal(&input, "elf", &["-o", same, "--force"]);
        assert!(status == 2 && message.contains("is an input"), "{message}");
    }
    scratch.export(&input, "text", &[FUNCTION, "-o", "hard", "--force"]);
    assert!(fs::read(&input).unwrap() == sample.bytes());

    assert_eq!(scratch.refusal(&input, "text", &[FUNCTION, "-o", "mine.txt"]).0, 2);
    scratch.refusal(&input, "text", &["no such function", "-o", "mine.txt", "--force"]);
    assert_eq!(fs::read_to_string(&mine).unwrap(), "mine");
    scratch.export(&input, "text", &[FUNCTION, "-o", "mine.txt", "--force"]);
    assert!(fs::read_to_string(&mine).unwrap().contains(FUNCTION));
}
