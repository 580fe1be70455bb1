//! Statements that the sources of Dart Sass 1.93 and of toetictu (both MIT) call for.

use dartscope_core::{App, RowKind, View};
use dartscope_tests::trial;
use libtest_mimic::Trial;

use crate::obfuscation::open;

/// What is tested, the function, and statements that it has in this order. `§` stands for one word.
type Pin = (&'static str, &'static str, &'static [&'static str]);

const SASS: &[Pin] = &[
    (
        "named arguments",
        "_microsoftFilterStart",
        &[
            r#"§ = new _RegExp("^[a-zA-Z]+\\s*=", multiLine: false, caseSensitive: true, unicode: false, dotAll: false)"#,
        ],
    ),
    ("interpolation", "Value.assertString", &[r#"§ = "${this} is not a string.""#, "throw §"]),
    ("interpolated result", "_tryPath", &["§ = dirname(arg0)", "§ = basename(arg0)", r#"§ = "_${§}""#]),
    ("enum", "Syntax.forPath", &[r#"§ = ".sass" == §"#, "§ = Syntax.sass; goto §", "§ = Syntax.scss"]),
    (
        "const map",
        "conversionFactor",
        &[
            "return 1.0",
            r#"§ = const {"in": {"in": 1.0, "cm": 0.39370078740157477, "pc": 0.16666666666666666, "mm": 0.03937007874015748, …}, …}[arg0]"#,
        ],
    ),
    (
        "await in a try",
        "compileStylesheet",
        &[
            "try {",
            "await §",
            "}",
            "§: catch (exception, stackTrace)",
            "if (exception is! SassException) goto §",
            "rethrow",
        ],
    ),
    (
        "integer argument",
        "compileStylesheet",
        &["§ = _getErrorWithStackTrace(65, §, §)", "§ = _getErrorWithStackTrace(66, §, §)"],
    ),
    ("type tests", "getTrace", &["if (arg0 is String) goto §", "if (arg0 is num) goto §"]),
    ("static field", "getTrace", &["§ = _traces[arg0]"]),
    (
        "integers in two words",
        "Uri.parse",
        &["§ = arg1 + 5", "if (§ != 32) goto §", "§ = UriData._parse(§, 0, null)"],
    ),
    (
        "inlined codeUnitAt",
        "_startsWithData",
        &[concat!(
            "return (((((arg0.codeUnitAt(arg1 + 4) ^ 58) * 3) | (arg0.codeUnitAt(arg1) ^ 100)) | ",
            "(arg0.codeUnitAt(arg1 + 1) ^ 97)) | (arg0.codeUnitAt(arg1 + 2) ^ 116)) | (arg0.codeUnitAt(arg1 + 3) ^ 97)"
        )],
    ),
    ("static getter", "listDir", &["IOOverrides.current"]),
];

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
        "late fields and a conditional",
        "_HomePageState.checkWinner",
        &[
            "§ = this.checkWinnerForPlayers(this.player1, 1)",
            "§ = this.checkWinnerForPlayers(this.player2, 2)",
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
        &["§.§ = max(this.§, arg0.§)", "§.§ = max(this.§, arg0.§)", "§.§ = min(this.§, arg0.§)"],
    ),
    // The first word of a native wrapper's fields is the address of its peer.
    ("raw pointer", "_NativeCanvas.drawOval", &["§ = this.§.§.at64(0x0)"]),
];

/// Virtual calls that only one release's table or code makes hard to name.
const OVERRIDDEN_BY_MERGED_CODE: &[Pin] =
    &[("assertString", "_join.<anonymous closure>", &[r#"§ = §.assertString("separator")"#])];
const SHARED_WITH_A_PRIVATE_NAME: &[Pin] =
    &[("codeUnitAt", "_EvaluateVisitor.visitExtendRule", &["§ = §.codeUnitAt(§)"])];
const MERGED_COPIES_OF_A_MIXIN: &[Pin] =
    &[("fillRange", "_createTables", &["§.fillRange(0, word(96), 225)"])];
const CONSTANT_LEFT_BY_A_TEST: &[Pin] =
    &[("current", "QueueList.addAll", &["§ = §.moveNext()", "§ = §.current"])];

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
    let pinned = |(id, pins): (String, &'static [Pin])| {
        trial(
            format!("reading::statements::{}::{id}", pins[0].0.replace(' ', "_")),
            [&id],
            move |[sample]| {
                let app = open(sample);
                pins.iter().for_each(|pin| check(&app, pin));
            },
        )
    };
    let singles = singles.map(|(id, pins)| (id.into(), pins));
    families.into_iter().flat_map(on_each_architecture).chain(singles).map(pinned).collect()
}

fn check(app: &App, (what, function, expected): &Pin) {
    let listing = app.listing(app.functions_named(function)[0].address).unwrap();
    let rows = listing.rows(View::Statements).filter(|row| row.kind != RowKind::Fold);
    let lines: Vec<_> = rows.map(|row| row.spans.text().to_owned()).collect();
    let mut rest = lines.iter();
    for pattern in *expected {
        assert!(rest.any(|line| fits(pattern, line)), "{what}: no `{pattern}` in\n{}", lines.join("\n"));
    }
}

fn fits(pattern: &str, line: &str) -> bool {
    let Some((before, after)) = pattern.split_once('§') else { return pattern == line };
    line.strip_prefix(before).is_some_and(|word| {
        let rest = word.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        rest.len() < word.len() && fits(after, rest)
    })
}
