//! The compiler's idioms that are easiest to misread, each against the source of a function that has it.

use dartscope_core::{App, Target};
use dartscope_tests::{Sample, trial};
use libtest_mimic::Trial;

use super::statements::{Pin, check, pinned};

/// A register that happens to hold a value is no argument.
const LOCATION: &[Pin] = &[
    ("constant argument", "_sendLocation", &[r#"§ = Uri.parse("http://100.117.120.7:5000/location")"#]),
    ("no arguments", "_LocationScreenState._getLocation", &["§ = Geolocator.getCurrentPosition()"]),
];
const FRAMEWORK: &[Pin] = &[
    ("no arguments", "_LinkedHashSetMixin.first", &["§ = IterableElementError.noElement()", "throw §"]),
    // RFC 1321's initial state. Two of its words are even, and so could be taken for tagged.
    (
        "constants in a typed list",
        "new _MD5Sink",
        &["§[0] = 0x67452301", "§[1] = 0xefcdab89", "§[2] = 0x98badcfe", "§[3] = 0x10325476"],
    ),
    // The first case is empty, so its edge does what follows the switch: `next = entry`.
    (
        "phi on the edge of a jump table",
        "NavigatorState._flushHistoryUpdates",
        &[concat!(
            "switch (v11!.§.§) { 0: { § = v11; goto § }, 1: goto §, 2: goto §, 3: goto §, 4: goto §, 5: goto §, ",
            "6: goto §, 7: goto §, 8: goto §, 9: goto §, 10: goto §, 11: goto §, 12: goto §, 13: goto §, 14: goto §, ",
            "15: goto § }"
        )],
    ),
];

const SASS: &[Pin] = &[
    (
        "generator",
        "MergedExtension.unmerge",
        &["if (§ is! MergedExtension) goto §", "§ = §.unmerge()", "yield* §", "goto §", "§:", "yield §"],
    ),
    ("remainder", "moduloLikeSass", &["if (!(§ > 0.0)) goto §", "return § % §"]),
    ("nullable integers", "StringScanner.lastMatch", &["if (this.§ == this.§) goto §", "this.§ = null"]),
    // The table of shared statics has another field, `nullptr`, at the same index.
    ("static of the isolate", "new _GrowableList._ofGrowableList", &["§.data = _GrowableList._emptyList"]),
    ("doubled length", "ListQueue._grow", &["§ = new _List<X0?>(§ * 2)"]),
];

const SASS_ON_ARM64: &[Pin] = &[
    (
        "state of a generator",
        "ListExtensions.mapIndexed",
        &["if (§ >= §) goto §", "§ = arg1(§, arg0[§])", "yield §", "§ = § + 1"],
    ),
    ("tagging", "_MapEntry.hashCode", &["return (§ * 3 + (§ & 0xffffffff) * 7) & 0x7fffffff"]),
    (
        "digit of a VLQ",
        "encodeVlq",
        &[
            "§ = § >> 5",
            concat!(
                r#"§.add(String.fromCharCode("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/""#,
                ".codeUnitAt(§ > 0 ? (§ & 0x1f) | 0x20 : § & 0x1f)))"
            ),
        ],
    ),
    (
        "getter of an iterator",
        "MappedIterator.moveNext",
        &["§ = §.moveNext()", "if (!§) goto §", "§ = §.current"],
    ),
    (
        "code unit",
        "unvendor",
        &["if (arg0.length >= 2) goto §", "return arg0", "§:", "if (arg0.codeUnitAt(0) == 45) goto §"],
    ),
    ("record of one field", "ImportCache.canonicalize", &["§ = (§,)"]),
    (
        "rounding",
        "fuzzyRound",
        &["§ = fuzzyLessThan(arg0 % 1.0, 0.5)", "return § ? arg0.floor() : arg0.ceil()"],
    ),
    (
        "length of a string",
        "countCodeUnits",
        &["if (§ >= arg0.length) goto §", "§ = arg0.codeUnitAt(§) == 10 ? § + 1 : §", "§ = § + 1"],
    ),
];

const SASS_ON_X64: &[Pin] =
    &[("infinity of either sign", "fuzzyIsInt", &["if (arg0.abs() == double.infinity) goto §"])];

const SASS_ON_ARM32: &[Pin] = &[
    ("length after the hash", "unvendor", &["if (arg0.length >= 2) goto §"]),
    ("shift by a variable", "_HashBase._indexSizeToHashMask", &["return (1 << (30 - (§ - 2))) - 1"]),
    ("range in two words", "ListQueue._grow", &["v4 = v1 - v2", "v3.setRange(0, v4, v0, v2)"]),
];
const CALLS_OF_C: &[Pin] =
    &[("trigonometry", "MaterialPointArcTween.lerp", &["§ = new Offset(cos(§) * §, sin(§) * §)"])];
const FORWARDER: &[Pin] = &[("unboxed integer", "0xd36ec", &["§ = this.skip(arg0)", "return §"])];
const JSON: &[Pin] = &[(
    "index operator",
    "new Settings.fromJson",
    &[r#"§ = arg0["isDarkMode"] as bool"#, "this.isDarkMode = §"],
)];
const DOUBLE_RESULTS: &[Pin] = &[
    (
        "constant double result",
        "Contrast.darker",
        &["if (!(§ > 100.0)) goto §", "§:", "return -1.0", "§:", "return §"],
    ),
    (
        "parameter as a result",
        "RenderParagraph._adjustMaxWidth",
        &[
            "return !this._softWrap ? (this._overflow != TextOverflow.ellipsis ? double.infinity : arg0) : arg0",
        ],
    ),
];

pub fn trials() -> Vec<Trial> {
    let all = [
        ("location-3.7-arm64", LOCATION),
        ("location-3.7-arm", LOCATION),
        ("location-3.7-x64", LOCATION),
        ("app-3.10-arm64", FRAMEWORK),
        ("sass-3.9-arm64", SASS),
        ("sass-3.9-arm", SASS),
        ("sass-3.9-x64", SASS),
        ("sass-3.9-arm64", SASS_ON_ARM64),
        ("sass-3.9-x64", SASS_ON_X64),
        ("sass-3.9-arm", SASS_ON_ARM32),
        ("app-2.14-arm64", CALLS_OF_C),
        ("tool-2.15-x64", FORWARDER),
        ("words-2.18-arm64", JSON),
        ("app-3.7-arm64", DOUBLE_RESULTS),
    ];
    let looping = trial("reading::statements::loop_to_the_entry", ["sass-3.9-arm64"], loops_to_the_entry);
    let receiver =
        trial("reading::statements::receiver_of_merged_code", ["obfuscated-3.1-arm64"], keeps_this);
    all.map(|(id, pins)| pinned(id, pins)).into_iter().chain([looping, receiver]).collect()
}

/// No sample has such a loop, so one is put in a function's place.
fn loops_to_the_entry([sample]: [Sample; 1]) {
    // top: add x1, x1, #3; cmp x1, #99; b.lt top; mov x0, x1; ret
    const CODE: [u32; 5] = [0x9100_0c21, 0xf101_8c3f, 0x54ff_ffcb, 0xaa01_03e0, 0xd65f_03c0];
    let mut bytes = sample.bytes();
    let start = App::from_bytes(&bytes).unwrap().functions_named("countCodeUnits")[0].address as usize;
    bytes.splice(start..start + 20, CODE.into_iter().flat_map(u32::to_le_bytes));
    let lines = &["§:", "§ = § + 3", "if (§ < 99) goto §", "return §"];
    check(&App::from_bytes(&bytes).unwrap(), &("loop", "countCodeUnits", lines));
}

/// `_Smi.toString` divides a copy of its receiver by 100, and only the dispatch table says that it is a method.
fn keeps_this([sample]: [Sample; 1]) {
    let core = App::from_bytes(&sample.bytes())
        .unwrap()
        .decompile(Target::Library("dart:core"))
        .unwrap()
        .to_string();
    assert!(core.contains("if (this < 100 && this > -100)") && core.contains(" ~/= 100;"));
    assert!(!core.contains("this ~/= 100;"));
}
