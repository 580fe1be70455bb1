//! Statements that the sources of Dart Sass 1.93, toetictu (both MIT) and the SDK call for.

use dartscope_core::{App, Notes, RowKind, View};
use dartscope_tests::{Sample, trial};
use libtest_mimic::Trial;

use crate::obfuscation::open;

/// What is tested, the function, and statements that it has one right after the other. `§` stands for one word.
/// A comparison with `true`, which arm32 spells out, is read as the value itself, and `≈` is left out.
pub type Pin = (&'static str, &'static str, &'static [&'static str]);

const SASS: &[Pin] = &[
    (
        "named arguments",
        "_microsoftFilterStart",
        &[
            r#"§ = new _RegExp("^[a-zA-Z]+\\s*=", multiLine: false, caseSensitive: true, unicode: false, dotAll: false)"#,
            "return §",
        ],
    ),
    INTERPOLATION,
    (
        "interpolated result",
        "_tryPath",
        &["§ = dirname(arg0)", "§ = basename(arg0)", r#"§ = "_${§}""#, "§ = join(§, §)"],
    ),
    (
        "enum",
        "Syntax.forPath",
        &[
            "§ = extension(arg0)",
            r#"§ = ".sass" == §"#,
            "if (§) { § = Syntax.sass; goto § }",
            r#"§ = ".css" == §"#,
            "§ = § ? Syntax.css : Syntax.scss",
        ],
    ),
    (
        "const map",
        "conversionFactor",
        &[
            "return 1.0",
            "§:",
            r#"§ = const {"in": {"in": 1.0, "cm": 0.39370078740157477, "pc": 0.16666666666666666, "mm": 0.03937007874015748, …}, …}[arg0]"#,
        ],
    ),
    (
        "await in a try",
        "compileStylesheet",
        &[
            "try {",
            "§ = _compileStylesheetWithoutErrorHandling(arg0, arg1, arg2, arg3, arg4)",
            "await §",
            "return null",
            "}",
            "§: catch (exception, stackTrace)",
            "if (exception is! SassException) goto §",
        ],
    ),
    (
        "integer argument",
        "compileStylesheet",
        &["§ = _getErrorWithStackTrace(66, §, §)", "return §", "§:", "rethrow"],
    ),
    (
        "type tests and a static field",
        "getTrace",
        &["if (arg0 is num || arg0 is bool || arg0 is String) { § = null; goto § }", "§ = _traces[arg0]"],
    ),
    (
        "integers in two words",
        "Uri.parse",
        &["if (§ != 32) goto §", "§ = arg0.substring(§, §)", "§ = UriData._parse(§, 0, null)"],
    ),
    (
        "inlined codeUnitAt",
        "_startsWithData",
        &[concat!(
            "return ((arg0.codeUnitAt(arg1 + 4) ^ 0x3a) * 3) | (arg0.codeUnitAt(arg1) ^ 0x64) | ",
            "(arg0.codeUnitAt(arg1 + 1) ^ 0x61) | (arg0.codeUnitAt(arg1 + 2) ^ 0x74) | (arg0.codeUnitAt(arg1 + 3) ^ 0x61)"
        )],
    ),
    ("static getter", "listDir", &["IOOverrides.current", "§ = FileSystemEntity._toUtf8Array(arg0)"]),
];

const INTERPOLATION: Pin = (
    "interpolation",
    "Value.assertString",
    &[r#"§ = "${this} is not a string.""#, "§ = new SassScriptException(§, arg0)", "throw §"],
);

const TOETICTU: &[Pin] = &[
    (
        "closure with a capture",
        "_HomePageState.playGame",
        &[
            "§.var0 = this",
            "§.var1 = arg0",
            "this.setState(closure(_HomePageState.playGame.<anonymous closure>, §))",
        ],
    ),
    (
        "captured variables",
        "_HomePageState.playGame.<anonymous closure>",
        &["context.var1.§ = false", "this.checkWinner()"],
    ),
    (
        "late fields, an integer that can be null, and a conditional",
        "_HomePageState.checkWinner",
        &[
            "§ = this.checkWinnerForPlayers(this.player1, 1)",
            "if (§ != null) goto §",
            "§ = this.checkWinnerForPlayers(this.player2, 2)",
            "§:",
            "if (§ == null) goto §",
            r#"§.var1 = § == 1 ? "Player 1 Won!" : "Player 2 Won!""#,
        ],
    ),
];

/// From Dart 3.13 a factory has no hidden first parameter.
const FACTORIES: &[Pin] = &[SASS[0]];

/// From the source of `dart:ui`.
const FLUTTER: &[Pin] = &[
    (
        "doubles",
        "Rect.intersect",
        &[
            "§ = new Rect.fromLTRB(max(this.left, arg0.§), max(this.top, arg0.§), min(this.right, arg0.§), min(this.bottom, arg0.§))",
            "return §",
        ],
    ),
    // The first of a native wrapper's fields is the address of its peer.
    ("raw pointer", "_NativeCanvas.drawOval", &["§ = this.§[0]", "if (§ == 0) goto §"]),
];

/// Virtual calls that only one release's table or code makes hard to name.
const OVERRIDDEN_BY_MERGED_CODE: &[Pin] =
    &[("assertString", "_join.<anonymous closure>", &["§ = arg0[2]", r#"§ = §.assertString("separator")"#])];
const SHARED_WITH_A_PRIVATE_NAME: &[Pin] = &[(
    "codeUnitAt",
    "_EvaluateVisitor.visitExtendRule",
    &["§ = §.codeUnitAt(§)", "if (§ == 32) { § = § - 1; goto § }"],
)];
const MERGED_COPIES_OF_A_MIXIN: &[Pin] =
    &[("fillRange", "_createTables", &["§ = §[0]", "§.fillRange(0, word(96), 225)"])];
const CONSTANT_LEFT_BY_A_TEST: &[Pin] =
    &[("current", "QueueList.addAll", &["§ = §.moveNext()", "if (!§) goto §", "§ = §.current"])];

pub fn trials() -> Vec<Trial> {
    let families = [("sass-3.9", SASS), ("app-3.1", TOETICTU), ("sass-3.13", FACTORIES)];
    let on_each_architecture =
        |(family, pins)| ["arm64", "arm", "x64"].map(|arch| (format!("{family}-{arch}"), pins));
    let singles = [
        ("flet-3.11-arm64", FLUTTER),
        ("sass-3.2-arm64", OVERRIDDEN_BY_MERGED_CODE),
        ("sass-3.3-arm64", SHARED_WITH_A_PRIVATE_NAME),
        ("sass-3.4-arm", CONSTANT_LEFT_BY_A_TEST),
        ("app-3.1-x64", MERGED_COPIES_OF_A_MIXIN),
    ];
    let singles = singles.map(|(id, pins)| (id.into(), pins));
    let all = families.into_iter().flat_map(on_each_architecture).chain(singles);
    let renamed = trial("reading::statements::renamed_interpolation", ["sass-3.9-arm64"], ignores_notes);
    all.map(|(id, pins)| pinned(&id, pins)).chain([renamed]).collect()
}

pub fn pinned(id: &str, pins: &'static [Pin]) -> Trial {
    trial(format!("reading::statements::{}::{id}", pins[0].0.replace(' ', "_")), [id], move |[sample]| {
        let app = open(sample);
        pins.iter().for_each(|pin| check(&app, pin));
    })
}

/// Recognition goes by identity, whatever the user calls a function.
fn ignores_notes([sample]: [Sample; 1]) {
    let mut app = open(sample);
    let address = app.functions_named("_StringBase._interpolate")[0].address;
    let notes = serde_json::json!({
        "format": "dartscope-notes", "version": 1, "snapshot": app.snapshot_id(),
        "names": {format!("fn:{address:#x}"): "glue"},
    });
    app.set_notes(Notes::parse(notes.to_string().as_bytes()).unwrap()).unwrap();
    assert_eq!(app.function_at(address).unwrap().name, "glue");
    check(&app, &INTERPOLATION);
}

pub fn check(app: &App, (what, function, expected): &Pin) {
    let addresses = match function.strip_prefix("0x") {
        Some(digits) => vec![u64::from_str_radix(digits, 16).unwrap()],
        // A tear-off has the name of its function.
        None => app.functions_named(function).iter().map(|function| function.address).collect(),
    };
    let mut lines = Vec::new();
    for listing in addresses.into_iter().map(|address| app.listing(address).unwrap()) {
        let rows = listing.rows(View::Statements).filter(|row| row.kind != RowKind::Fold);
        lines.extend(rows.map(|row| plain(row.spans.text())).chain([String::new()]));
    }
    let is_it = |run: &[String]| expected.iter().zip(run).all(|(pattern, line)| fits(pattern, line));
    assert!(
        lines.windows(expected.len()).any(is_it),
        "{what}: no\n{}\n\nin\n{}",
        expected.join("\n"),
        lines.join("\n")
    );
}

fn plain(line: &str) -> String {
    let negated = line.strip_prefix("if (").and_then(|rest| rest.split_once(" != true)"));
    let line = negated.map_or(line.into(), |(value, rest)| format!("if (!{value}){rest}"));
    line.replace(" == true", "").replace('≈', "")
}

fn fits(pattern: &str, line: &str) -> bool {
    let Some((before, after)) = pattern.split_once('§') else { return pattern == line };
    line.strip_prefix(before).is_some_and(|word| {
        let rest = word.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        rest.len() < word.len() && fits(after, rest)
    })
}
