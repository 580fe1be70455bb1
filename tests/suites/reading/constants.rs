//! Whole constants and the values of enums, against their definitions.

use dartscope_tests::{Sample, dartscope, output_of, trial};
use libtest_mimic::Trial;
use serde_json::{Value, json};

pub fn trials() -> Vec<Trial> {
    vec![
        trial("reading::constants::a_long_table_is_whole", ["flet-3.11-arm64"], a_long_table_is_whole),
        trial("reading::constants::bytes", ["sass-3.9-arm64"], bytes),
        trial("reading::enums::with_fields", ["sass-3.9-arm"], enums_with_fields),
        trial("reading::enums::uses", ["words-2.18-arm64"], uses_of_a_value),
        trial("reading::enums::before_they_had_a_superclass", ["app-2.10-arm"], |[app]| {
            let names: Vec<_> =
                values_of(app, "TextAlign").iter().map(|value| value["name"].clone()).collect();
            assert_eq!(names, ["left", "right", "center", "justify", "start", "end"]);
        }),
    ]
}

fn run(sample: Sample, words: &[&str]) -> String {
    output_of(dartscope().arg(words[0]).arg(sample.path()).args(&words[1..]))
}

/// The table of CRC-32, from its polynomial.
fn crc_table() -> Vec<u64> {
    let step = |crc: u64, _| if crc & 1 == 1 { 0xedb8_8320 ^ (crc >> 1) } else { crc >> 1 };
    (0..256).map(|byte| (0..8).fold(byte, step)).collect()
}

fn numbers_in(list: &str) -> Vec<u64> {
    let number =
        |text: &str| text.strip_prefix("0x").map_or(text.parse(), |hex| u64::from_str_radix(hex, 16));
    let items = list.split_once('[').unwrap().1.trim_end().trim_end_matches(']');
    items.split(", ").map(|item| number(item).unwrap_or_else(|_| panic!("{item}"))).collect()
}

fn a_long_table_is_whole([flet]: [Sample; 1]) {
    // Its second entry, its last, and its last in decimal.
    for pattern in ["0x77073096", "0x2D02EF8D", "755167117"] {
        assert_eq!(numbers_in(&run(flet, &["pool", pattern])), crc_table(), "{pattern}");
    }
    let entry: Value = serde_json::from_str(&run(flet, &["pool", "0x2d02ef8d", "--json"])).unwrap();
    assert_eq!(numbers_in(entry["text"].as_str().unwrap()), crc_table());
    let alone = run(flet, &["pool", &format!("pp+{:#x}", entry["offset"].as_u64().unwrap()), "--as", "dart"]);
    assert_eq!(alone.trim_end(), entry["text"]);
}

/// Dart Sass writes UTF-8's byte order mark from a constant list.
fn bytes([sass]: [Sample; 1]) {
    assert_eq!(run(sass, &["pool", "0xbb", "--as", "hex"]), "efbbbf\n");
    assert_eq!(run(sass, &["pool", "[239, 187", "--as", "base64"]), "77u/\n");
    assert!(run(sass, &["pool", "[239, 187", "--json"]).contains(r#""hex":"efbbbf""#));
    assert_eq!(run(sass, &["pool", "Invalid port", "--as", "hex"]), "");
}

fn values_of(sample: Sample, name: &str) -> Vec<Value> {
    let classes = run(sample, &["classes", name, "--json"]);
    let mut classes = classes.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    classes.find(|class| class["name"] == name).unwrap()["values"].as_array().unwrap().clone()
}

/// The source has `plus('plus', '+', 5, associative: true)` as the tenth of fourteen.
fn enums_with_fields([sass]: [Sample; 1]) {
    let values = values_of(sass, "BinaryOperator");
    assert_eq!((values.len(), &values[9]["index"], &values[9]["name"]), (14, &json!(9), &json!("plus")));
    let fields = values[9]["text"].as_str().unwrap().strip_suffix(')').unwrap().split(", ");
    let fields: Vec<_> = fields.map(|field| field.split_once(": ").unwrap().1).collect();
    assert_eq!(fields, ["\"plus\"", "\"+\"", "5", "true"]);
    assert!(run(sass, &["classes", "BinaryOperator"]).contains("index 9  plus("));
    assert_eq!(values_of(sass, "SassColor"), [] as [Value; 0]);
    let users = run(sass, &["xrefs", "BinaryOperator.modulo"]);
    assert!(users.contains("StylesheetParser._expression"), "{users}");
}

fn uses_of_a_value([words]: [Sample; 1]) {
    let entry: Value = serde_json::from_str(&run(words, &["pool", "GameColor.correct", "--json"])).unwrap();
    let loads = run(words, &["xrefs", &format!("pp+{:#x}", entry["offset"].as_u64().unwrap())]);
    assert!(loads.contains("Keyboard._toColor"), "{loads}");
    assert_eq!(run(words, &["xrefs", "GameColor.correct"]), loads);
}
