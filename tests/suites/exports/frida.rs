//! The Frida script, in Frida, on Dart Sass as it compiles a stylesheet.

use dartscope_tests::{Sample, needing_python_tool, on_linux_x64, output_of, python_tool, trial};
use libtest_mimic::Trial;

use super::{Scratch, driver};

/// The loop makes the VM collect garbage, and so walk its stack, while a hooked function is on it.
const STYLESHEET: &str = "@use 'sass:map';
a { b: to-upper-case('néedle 漢'); c: 1.25px * 3; d: map.get((k: v), k) }
@for $i from 1 through 100000 { $garbage: ($i: ($i, $i)) }";

const HOOKED: [&str; 7] = [
    "readFile",
    "ArgParser.parse",
    "Environment.getFunction",
    "_EvaluateVisitor.visitForRule",
    "_SerializeVisitor.visitString",
    "_SerializeVisitor._writeNumber",
    "unvendor",
];

pub fn trials() -> Vec<Trial> {
    let on_release = |release: &str| {
        let (sample, runtime) = (format!("sass-{release}-x64"), format!("sass-{release}-x64.runtime"));
        let test = trial(
            format!("exports::frida::prints_real_values::{sample}"),
            [&sample, &runtime],
            prints_real_values,
        );
        on_linux_x64(needing_python_tool("frida", test))
    };
    ["3.0", "3.9", "3.13"].map(on_release).into()
}

fn prints_real_values([sample, runtime]: [Sample; 2]) {
    let scratch = Scratch::new();
    scratch.write("in.scss", STYLESHEET);
    scratch.export(&sample.path(), "frida", &[&HOOKED[..], &["-o", "hooks.js"]].concat());
    let mut frida = scratch.command("python3");
    frida.env("PYTHONPATH", python_tool("frida")).arg(driver("run_frida.py")).arg("hooks.js");
    let printed = output_of(frida.arg(scratch.runtime(runtime)).arg(sample.path()).arg("in.scss"));
    let named = if sample.dart == "3.0" { r#""get", "map""# } else { r#""get", namespace: "map""# };
    for (start, part) in [
        ("-> readFile(", r#"in.scss""#),
        ("<- readFile = ", r#""@use 'sass:map';\na { b: to-upper-case('néedle 漢')"#),
        ("-> unvendor(", r#""to-upper-case""#),
        ("-> ArgParser.parse(this: ArgParser(", r#"["in.scss"]"#),
        ("-> ArgParser.parse(", r#"{"precision": Option("#),
        ("-> Environment.getFunction(", named),
        ("<- _EvaluateVisitor.visitForRule = ", "null"),
        ("-> _SerializeVisitor.visitString(", r#""NéEDLE 漢""#),
        ("-> _SerializeVisitor._writeNumber(", ", 3.75"),
        ("  c: ", "3.75px"),
    ] {
        let is_printed = printed.lines().any(|line| line.starts_with(start) && line.contains(part));
        assert!(is_printed, "no {start}…{part} in {printed}");
    }
}
