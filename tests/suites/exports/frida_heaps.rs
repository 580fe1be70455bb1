//! The Frida script on the targets that no VM here runs: compressed pointers, and arm32.

use std::process::Output;

use dartscope_core::App;
use dartscope_tests::{Sample, needing, trial};
use libtest_mimic::Trial;
use serde_json::{Value, json};

use super::{Scratch, driver};

/// For members of the SDK, the fields that their code reaches, by the script's names for them.
const ACCESSES: [(&str, &[&str]); 6] = [
    ("stub AllocateUint8Array", &["typed_length", "typed_pointer"]),
    ("_Record.hashCode", &["record_shape", "record_fields"]),
    ("_StringBase._firstNonWhitespace", &["string_length", "string_data"]),
    ("List.first", &["list_length", "list_data"]),
    ("_LinkedHashMapMixin.containsKey", &["list_data"]),
    ("double.hashCode", &["boxed_value"]),
];

pub fn trials() -> Vec<Trial> {
    let modelled = |name: &str, id: &str, test: fn(Sample)| {
        needing(&["node"], trial(format!("exports::frida::{name}::{id}"), [id], move |[sample]| test(sample)))
    };
    let mut trials = vec![
        modelled("reads_the_heap", "app-3.1-arm64", reads_the_heap),
        modelled("reads_the_heap", "sass-3.0-arm", reads_the_heap),
        modelled("wide_arguments", "app-3.1-arm", a_double_takes_two_slots),
        modelled("wide_arguments", "sass-3.0-arm", an_integer_takes_two_slots),
        modelled("refuses_an_old_frida", "sass-3.0-arm", refuses_an_old_frida),
        modelled("says_what_it_cannot_tell", "sass-3.0-arm", says_what_it_cannot_tell),
    ];
    trials.extend(["app-3.0-arm64", "app-3.7-arm64", "app-3.10-arm64", "sass-3.9-arm64"].map(|id| {
        trial(format!("exports::frida::offsets_are_the_codes::{id}"), [id], offsets_are_the_codes)
    }));
    trials
}

/// The untagged offsets at which arm64 code reaches into objects, in the order of their first use.
fn offsets_reached(app: &App, name: &str) -> Vec<i64> {
    let function = app.functions_named(name).pop().unwrap_or_else(|| panic!("{name}"));
    let mut offsets = Vec::new();
    for text in app.instructions(function.address).unwrap().into_iter().filter_map(|one| one.text) {
        let digits = text.strip_suffix(']').and_then(|operand| operand.rsplit_once(", #0x"));
        let offset = digits.map_or(0, |(_, digits)| i64::from_str_radix(digits, 16).unwrap());
        if offset % 2 == 1 && !offsets.contains(&(offset + 1)) {
            offsets.push(offset + 1);
        }
    }
    offsets
}

fn offsets_are_the_codes([sample]: [Sample; 1]) {
    let app = App::from_bytes(&sample.bytes()).unwrap();
    let script = dartscope_core::export::frida_script(&app, &[]).unwrap();
    let data = script.rsplit_once("\nstart(").unwrap().1.trim_end().trim_end_matches(");");
    let layout = &serde_json::from_str::<Value>(data).unwrap()["layout"];
    for (name, fields) in ACCESSES {
        let assumed: Vec<_> = fields.iter().map(|&field| layout[field].as_i64().unwrap()).collect();
        let reached = offsets_reached(&app, name);
        assert!(reached.starts_with(&assumed), "{name}: {assumed:x?}, {reached:x?}");
    }
}

/// Enters the hooks of `functions` with the stack and the descriptor of `case`.
fn enter(sample: Sample, functions: &[&str], mut case: Value) -> Output {
    let scratch = Scratch::new();
    scratch.export(&sample.path(), "frida", &[functions, &["-o", "hooks.js"]].concat());
    case["target"] = json!(if sample.arch == "arm" { "arm32" } else { "compressed" });
    let mut node = scratch.command("node");
    node.arg(driver("frida_model.mjs")).args(["hooks.js", &case.to_string()]).output().unwrap()
}

#[track_caller]
fn assert_prints(output: &Output, expected: &str) {
    let printed = String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned();
    assert!(printed.contains(expected), "no {expected} in {printed}");
}

fn reads_the_heap(sample: Sample) {
    let key = "00ff102030405060708090a0b0c0d0e0f1e1d1c1b1a191817161514131211101";
    let values = json!([
        { "hex": key },
        { "utf8": "{\"pin\": 1}" },
        { "int32": [-1, 2] },
        { "record": ["a", -3] },
        { "map": ["k", { "growable": [true, null] }] },
        { "double": 2.5 },
        { "mint": 1i64 << 40 },
    ]);
    assert_prints(
        &enter(sample, &["Error.safeToString"], json!({ "stack": [values] })),
        &format!(
            r#"([Uint8List(32) {key}, Uint8List(10) "{{\"pin\": 1}}", Int32List[-1, 2], ("a", -3), {{"k": [true, null]}}, 2.5, 1099511627776])"#
        ),
    );
}

/// Flutter declares `_animateToInternal(double target, {Duration? duration, Curve curve})`.
fn a_double_takes_two_slots(sample: Sample) {
    let stack = json!(["receiver", { "unboxedDouble": 0.75 }, "long"]);
    let case = json!({ "stack": stack, "descriptor": [0, 3, 4, 2, "duration", 2, null] });
    let output = enter(sample, &["AnimationController._animateToInternal"], case);
    assert_prints(&output, r#"(this: "receiver", 0.75, duration: "long")"#);
}

/// They are declared as `getColumn(int offset, {int? line})` and `_normalize(String, int, int, List, {…})`.
fn an_integer_takes_two_slots(sample: Sample) {
    let case = json!({ "stack": ["file", { "unboxedInt": -3 }], "descriptor": [0, 2, 3, 2, null] });
    assert_prints(&enter(sample, &["SourceFile.getColumn"], case), r#"(this: "file", -3)"#);
    let stack = json!(["text", { "unboxedInt": 1 }, { "unboxedInt": 4 }, []]);
    let case = json!({ "stack": stack, "descriptor": [0, 4, 6, 4, null] });
    assert_prints(&enter(sample, &["_Uri._normalize"], case), "may be misplaced");
}

fn refuses_an_old_frida(sample: Sample) {
    let under = |version| enter(sample, &["Error.safeToString"], json!({ "stack": [7], "frida": version }));
    assert_prints(&under("16.0.19"), "needs Frida 16.1 or later, not 16.0.19");
    assert_prints(&under("16.1.0"), "-> Error.safeToString(");
}

/// In the source of Dart Sass the first is `async`, and both buffers have `isNotEmpty => _buffer.isNotEmpty`.
fn says_what_it_cannot_tell(sample: Sample) {
    let output =
        enter(sample, &["compileAsync", "SourceMapBuffer.isNotEmpty", "unvendor"], json!({ "stack": [] }));
    assert_prints(&output, "compileAsync is async");
    assert_prints(&output, "shares its code with SourceMapBuffer.isNotEmpty");
    assert!(!String::from_utf8_lossy(&output.stdout).contains("dartscope: unvendor"));
}
