//! The options that add names, and `dartscope diff`.

use std::fs;
use std::process::Command;

use dartscope_tests::{Sample, dartscope, output_of, trial};
use libtest_mimic::Trial;
use serde_json::{Value, json};

use super::open;

pub fn trials() -> Vec<Trial> {
    let apps = ["obfuscated-3.1-arm", "obfuscated-3.1-arm.symbols", "app-3.1-arm", "app-3.1-arm64"];
    vec![
        trial("obfuscation::command_line::adds_names", apps, adds_names),
        trial("obfuscation::command_line::compares", ["earlier-3.6-arm64", "app-3.6-arm64"], compares),
    ]
}

fn command(name: &str) -> Command {
    let mut command = dartscope();
    command.arg(name);
    command
}

fn json_lines(command: &mut Command) -> Vec<Value> {
    output_of(command.arg("--json")).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn adds_names([app, symbols, arm, arm64]: [Sample; 4]) {
    let folder = tempfile::tempdir().unwrap();
    for (abi, sample) in [("armeabi-v7a", arm), ("arm64-v8a", arm64)] {
        let libraries = folder.path().join("lib").join(abi);
        fs::create_dir_all(&libraries).unwrap();
        fs::copy(sample.path(), libraries.join("libapp.so")).unwrap();
    }
    let find = |option, file| {
        json_lines(
            command("functions").arg(app.path()).args(["PaintingContext.paintChild", option]).arg(file),
        )
        .remove(0)
    };
    let (known, inferred) = (find("--symbols", symbols.path()), find("--reference", folder.path().into()));
    assert_eq!((&known["name_source"], &inferred["name_source"]), (&json!("symbols"), &json!("reference")));
    assert_eq!(known["address"], inferred["address"]);

    let refused = command("info").arg(app.path()).arg("--reference").arg(arm64.path()).output().unwrap();
    assert_eq!(refused.status.code(), Some(1));
    assert!(
        String::from_utf8_lossy(&refused.stderr).contains("app-3.1-arm64: Code for arm64 cannot be compared")
    );
}

fn compares([old, new]: [Sample; 2]) {
    let diff = || {
        let mut diff = command("diff");
        diff.args([old.path(), new.path()]);
        diff
    };
    let lines = json_lines(&mut diff());
    assert!(lines.contains(&json!({"kind": "string", "change": "added", "string": "CPU"})));
    let function = lines.iter().find(|line| line["name"] == "_TicTacToeAppState._minimax").unwrap();
    assert_eq!(function["change"], "changed");
    let both = json_lines(diff().arg("_minimax")).remove(0);
    assert_eq!((&both["old"], &both["new"]), (&function["old"], &function["new"]));
    assert!(both["rows"].as_array().unwrap().iter().any(|row| row["changed"] == true));

    let folder = tempfile::tempdir().unwrap();
    let (before, after) = (folder.path().join("old.json"), folder.path().join("new.json"));
    let key = format!("fn:{:#x}", function["old"]["address"].as_u64().unwrap());
    let notes = json!({"format": "dartscope-notes", "version": 1, "snapshot": open(old).snapshot_id(), "names": {key: "mine"}});
    fs::write(&before, notes.to_string()).unwrap();
    let carry =
        |to| diff().arg("--notes").arg(&before).arg("--carry-notes").arg(to).output().unwrap().status.code();
    assert_eq!((carry(&after), carry(&before)), (Some(0), Some(2)));
    assert_eq!(fs::read_to_string(&before).unwrap(), notes.to_string());
    let named = json_lines(command("functions").arg(new.path()).args(["mine", "--notes"]).arg(&after));
    assert!(named.iter().any(|one| one["name"] == "mine" && one["address"] == function["new"]["address"]));
}
