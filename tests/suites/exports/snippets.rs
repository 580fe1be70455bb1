//! Text, Markdown, HTML and excerpts. The browser tests show them.

use dartscope_core::App;
use dartscope_tests::{Sample, dartscope, needing, output_of, trial};
use libtest_mimic::Trial;
use serde_json::{Value, json};

use super::{FUNCTION, Scratch, address_of};

const SAMPLE: [&str; 1] = ["sass-3.9-arm64"];

pub fn trials() -> Vec<Trial> {
    let tests = [
        ("hold_a_function_or_a_range", hold_a_function_or_a_range as fn(_)),
        ("hold_dart", hold_dart),
        ("carry_the_users_notes", carry_the_users_notes),
        ("keep_hostile_text_as_text", keep_hostile_text_as_text),
    ];
    tests
        .map(|(name, test)| needing(&["llvm-nm"], trial(format!("exports::snippets::{name}"), SAMPLE, test)))
        .into()
}

fn hold_a_function_or_a_range([sample]: [Sample; 1]) {
    let (scratch, input, start) = (Scratch::new(), sample.path(), address_of(sample, FUNCTION));
    let text = scratch.export(&input, "text", &[FUNCTION]);
    assert_eq!(text.trim_end(), output_of(dartscope().arg("disasm").arg(&input).arg(FUNCTION)).trim_end());
    assert_eq!(scratch.export(&input, "markdown", &[FUNCTION]), format!("```text\n{text}```\n"));

    let excerpt =
        |query: &str| serde_json::from_str::<Value>(&scratch.export(&input, "excerpt", &[query])).unwrap();
    let (whole, part) = (excerpt(FUNCTION), excerpt(&format!("{:#x}-{:#x}", start + 0x18, start + 0x1c)));
    let rows = |excerpt: &Value| excerpt["functions"][0]["rows"].as_array().unwrap().clone();
    assert_eq!([&whole["functions"][0]["partial"], &part["functions"][0]["partial"]], [false, true]);
    assert!(rows(&part).iter().any(|row| row["address"] == start + 0x1c));
    assert!(rows(&whole).windows(rows(&part).len()).any(|run| run == rows(&part)));
    assert!(whole["cards"].as_array().unwrap().iter().any(|card| card["kind"] == "Arguments descriptor"));

    for wrong in [format!("{start:#x}-{:#x}", start + 0x1000), format!("{:#x}-{start:#x}", start + 8)] {
        assert_eq!(scratch.refusal(&input, "html", &[&wrong]).0, 2);
    }
}

fn hold_dart([sample]: [Sample; 1]) {
    const METHOD: &str = "ExecutableOptions._isWindowsPath";
    let (scratch, input) = (Scratch::new(), sample.path());
    let printed = |command: &[&str]| output_of(dartscope().args(command).arg(&input).arg(METHOD));
    let text = scratch.export(&input, "text", &[METHOD, "--view", "dart"]);
    assert!(text.contains("class ExecutableOptions {"), "{text}");
    for command in [&["decompile"][..], &["disasm", "--view", "dart"]] {
        assert_eq!(printed(command).trim_end(), text.trim_end());
    }
    assert_eq!(
        scratch.export(&input, "markdown", &[METHOD, "--view", "dart"]),
        format!("```dart\n{text}```\n")
    );
    let dark = scratch.export(&input, "html", &[METHOD, "--view", "dart", "--theme", "dark"]);
    assert!(dark.contains("color-scheme:dark") && !dark.contains("light-dark("), "{dark}");

    let excerpt: Value = serde_json::from_str(&scratch.export(&input, "excerpt", &[METHOD])).unwrap();
    let lines = excerpt["functions"][0]["dart"].as_array().unwrap();
    assert_eq!(lines.len(), text.lines().count());
    let effect = lines.iter().find_map(|line| line["addresses"][0].as_u64()).unwrap();
    let part = scratch.export(&input, "text", &[&format!("{effect:#x}-{effect:#x}"), "--view", "dart"]);
    assert!(!part.contains("class ") && part.lines().all(|line| text.contains(line)), "{part}");
    assert_eq!(scratch.refusal(&input, "listing", &["-o", "out", "--view", "dart"]).0, 2);
}

fn carry_the_users_notes([sample]: [Sample; 1]) {
    let (scratch, start) = (Scratch::new(), address_of(sample, FUNCTION));
    let notes = json!({
        "format": "dartscope-notes",
        "version": 1,
        "snapshot": App::from_bytes(&sample.bytes()).unwrap().snapshot_id(),
        "names": { format!("fn:{start:#x}"): "oldFilter" },
        "comments": { format!("at:{:#x}", start + 0x18): "for old browsers" },
    });
    scratch.write("notes.json", notes.to_string());
    for format in ["text", "markdown", "html", "excerpt", "ghidra", "ida"] {
        let made = scratch.export(&sample.path(), format, &["oldFilter", "--notes", "notes.json"]);
        assert!(made.contains("oldFilter") && made.contains("for old browsers"), "{made}");
    }
    let over_the_notes = ["oldFilter", "--notes", "notes.json", "-o", "notes.json", "--force"];
    assert!(scratch.refusal(&sample.path(), "text", &over_the_notes).1.contains("is an input"));
}

fn keep_hostile_text_as_text([sample]: [Sample; 1]) {
    let (scratch, start) = (Scratch::new(), format!("{:#x}", address_of(sample, FUNCTION)));
    let input = scratch.hostile(sample);
    let html = scratch.export(&input, "html", &[&start]);
    assert!(html.contains("&lt;b&gt;"), "{html}");
    let is_own_tag = |tag: &str| ["pre ", "span ", "/span>", "/pre>"].iter().any(|own| tag.starts_with(own));
    assert!(html.split('<').skip(1).all(is_own_tag), "{html}");
    let dart = scratch.export(&input, "html", &[&start, "--view", "dart"]);
    assert!(dart.contains("!touch x") && dart.split('<').skip(1).all(is_own_tag), "{dart}");
    assert!(!scratch.export(&input, "excerpt", &[&start]).contains('<'));
}
