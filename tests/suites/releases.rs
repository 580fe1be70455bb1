//! Every release opens, whatever its hash says.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use dartscope_core::internals::image::Image;
use dartscope_core::internals::snapshot;
use dartscope_core::internals::snapshot::format::RELEASES;
use dartscope_core::internals::snapshot::vm;
use dartscope_core::{App, FunctionKind, Link, VersionSource, View};
use dartscope_tests::{Sample, needing, output_of, samples, trial};
use libtest_mimic::Trial;

use crate::obfuscation::open;

pub fn trials() -> Vec<Trial> {
    let mut trials: Vec<_> = samples()
        .filter(Sample::is_snapshot)
        .map(|Sample { id, .. }| trial(format!("releases::opens::{id}"), [id], opens_with_any_hash))
        .collect();
    for id in ["app-2.12-arm", "app-3.1-x64", "sass-3.13-arm64"] {
        trials.push(trial(format!("releases::hash_of_another::{id}"), [id], sees_through_another_hash));
        trials.push(trial(format!("releases::no_format_fits::{id}"), [id], offers_what_needs_no_format));
    }
    let against_symbols = [
        trial("releases::mangled_symbols", ["vmservice-arm64"], agrees_with_mangled_symbols),
        trial("releases::mach_o::macos", ["sass-3.13-darwin-arm64"], agrees_with_plain_symbols),
        trial("releases::mach_o::ios", ["app-2.18-ios-arm64"], agrees_with_assembler_symbols),
    ];
    trials.extend(against_symbols.map(|trial| needing(&["llvm-nm"], trial)));
    trials.push(Trial::test("releases::support_page", || {
        support_page_is_true();
        Ok(())
    }));
    trials
}

/// The rows of the page's table of releases: Dart, Flutter, and the architectures that have samples.
fn support_table() -> impl Iterator<Item = Vec<&'static str>> {
    let rows = include_str!("../../docs/support.md").lines().filter_map(|line| line.strip_prefix('|'));
    rows.map(|row| row.split_terminator('|').map(str::trim).collect::<Vec<_>>())
        .filter(|cells| cells[0].starts_with(|c: char| c.is_ascii_digit()))
}

fn support_page_is_true() {
    let stable = RELEASES.iter().map(|format| format.release).filter(|release| !release.ends_with("-dev"));
    let row = |release| {
        let of_release = samples().filter(|sample| sample.is_snapshot() && sample.dart == release);
        let archs = Vec::from_iter(of_release.map(|sample| sample.arch).collect::<BTreeSet<_>>());
        let tested = if archs.is_empty() { "none".into() } else { archs.join(", ") };
        format!("{release} | {} | {tested}", vm::flutter_series(release).unwrap_or("none"))
    };
    let documented: Vec<_> = support_table().map(|cells| cells.join(" | ")).collect();
    assert_eq!(documented, stable.map(row).collect::<Vec<_>>());
}

fn with_hash(sample: Sample, hash: &[u8; 32]) -> Vec<u8> {
    let mut file = sample.bytes();
    for part in Image::parse(&file, None).unwrap().snapshots {
        file[part.data.start + 20..][..32].copy_from_slice(hash);
    }
    file
}

fn assert_same_functions(app: &App, other: &App) {
    assert_eq!(app.functions().len(), other.functions().len());
    let differing: Vec<_> = (app.functions().zip(other.functions()))
        .map(<[_; 2]>::from)
        .map(|pair| pair.map(|one| (one.address, one.size, one.name, one.aliases, one.library)))
        .filter(|[one, other]| one != other)
        .collect();
    assert!(differing.is_empty(), "{} differ, such as {:?}", differing.len(), differing[0]);
}

fn opens_with_any_hash([sample]: [Sample; 1]) {
    let (app, altered) = (open(sample), App::from_bytes(&with_hash(sample, &[b'0'; 32])).unwrap());
    let (info, found) = (app.info(), altered.info());
    assert_eq!(info.arch.name(), sample.arch);
    if sample.dart == "?" {
        assert_eq!(info.version_source, Some(VersionSource::Structure));
    } else {
        assert_eq!(info.dart_version.as_deref(), Some(sample.dart));
        assert_eq!(info.version_source, Some(VersionSource::Hash));
        let series = support_table().find(|cells| cells[0] == sample.dart).unwrap()[1];
        let flutter = info.flutter_versions.unwrap();
        assert!(flutter.split(" to ").all(|version| version.starts_with(&format!("{series}."))), "{flutter}");
    }
    assert_eq!(found.version_source, Some(VersionSource::Structure));
    assert_eq!(found.dart_version, info.dart_version, "{:?}", found.dart_versions);
    assert_same_functions(&app, &altered);
    let program = &app.internals().program;
    assert_eq!(program.snapshot.oddities(&program.file), 0);
    if !info.obfuscated {
        has_the_core_hierarchy(&app);
    }
}

/// A format can read to the last byte and still take one field for another, as with the class of a type.
pub fn has_the_core_hierarchy(app: &App) {
    let mut class = app.classes().find(|class| class.name == "RangeError").unwrap();
    for expected in ["ArgumentError", "Error", "Object"] {
        class = app.class(class.superclass.unwrap()).unwrap().class;
        assert_eq!(class.name, expected);
    }
}

fn sees_through_another_hash([sample]: [Sample; 1]) {
    let (dart_3_0, dart_3_14) = (b"90b56a561f70cd55e972cb49b79b3d8b", b"6b959e9909a17b8e29b0663a6d99e646");
    let app = open(sample);
    for hash in [dart_3_0, dart_3_14] {
        let altered = App::from_bytes(&with_hash(sample, hash)).unwrap();
        assert_eq!(altered.info().dart_version.as_deref(), Some(sample.dart));
        assert_eq!(altered.info().version_source, Some(VersionSource::Structure));
        assert_same_functions(&app, &altered);
    }
}

fn offers_what_needs_no_format([sample]: [Sample; 1]) {
    let mut file = with_hash(sample, &[b'0'; 32]);
    let image = Image::parse(&file, None).unwrap();
    let end = snapshot::headers(&file, &image).unwrap().0.pop().unwrap().stream.end;
    // No number is this long.
    file[end - 64..end].fill(0);
    let (whole, app) = (open(sample), App::from_bytes(&file).unwrap());

    let info = app.info();
    assert_eq!((info.dart_version, info.arch.name()), (None, sample.arch));
    let warning = info.warnings.join(" ");
    assert!(
        warning.contains("no known format fits") && warning.contains("it stops in the roots"),
        "{warning}"
    );
    assert!(app.strings().any(|found| found.string.contains("Concurrent modification during iteration")));

    let starts = |app: &App| app.functions().map(|function| function.entry).collect::<BTreeSet<_>>();
    let (real, guessed) = (starts(&whole), starts(&app));
    assert!(real.intersection(&guessed).count() * 2 > real.len());
    let parse = whole.functions_named("Uri.parse").remove(0);
    let listing = app.listing(parse.entry).unwrap();
    let spans =
        || listing.rows(View::Instructions).flat_map(|row| row.spans.iter().chain(row.comment.iter()));
    assert!(spans().any(|span| matches!(span.link, Some(Link::Function(to)) if to != parse.entry)));
    assert!(spans().any(|span| span.text.contains("pp+0x")));
}

/// The local symbols of the code, by address.
fn symbols(sample: Sample) -> BTreeMap<u64, String> {
    let symbol = |line: &str| {
        let (address, name) = line.split_once(" t ")?;
        Some((u64::from_str_radix(address, 16).ok()?, name.into()))
    };
    output_of(Command::new("llvm-nm").arg(sample.path())).lines().filter_map(symbol).collect()
}

fn agrees_with_plain_symbols([sample]: [Sample; 1]) {
    let (app, symbols) = (open(sample), symbols(sample));
    assert!(app.functions().map(|function| function.address).eq(symbols.keys().copied()));
    for (function, symbol) in app.functions().zip(symbols.values()) {
        // The compiler has no name for the stub that stands in for dropped code.
        let expected = if symbol == "void.<optimized out>" { "stub UnknownDartCode" } else { symbol };
        assert!(
            function.name == expected || function.aliases.contains(symbol),
            "{} is {symbol}",
            function.name
        );
    }
}

/// Early symbol tables have a class's internal name, and `_` for every sign, so only members' words compare.
fn agrees_with_mangled_symbols([sample]: [Sample; 1]) {
    let (app, symbols) = (open(sample), symbols(sample));
    assert!(app.functions().map(|function| function.address).eq(symbols.keys().copied()));
    let is_compared = |kind| !matches!(kind, FunctionKind::Stub | FunctionKind::TypeTest);
    for (function, symbol) in app.functions().zip(symbols.values()).filter(|(one, _)| is_compared(one.kind)) {
        let member = function.name.trim_start_matches("new ").rsplit('.').next().unwrap();
        let mut words = member.split(|c: char| !c.is_ascii_alphanumeric());
        assert!(words.all(|word| symbol.contains(word)), "{} is {symbol}", function.name);
    }
}

/// The letters and digits of a name, with its operators in the words that an assembler's label has for them.
fn label(name: &str) -> String {
    let operators = [
        ("<anonymous closure>", "anonymous closure"),
        ("[]=", "operator_set"),
        ("[]", "operator_get"),
        ("unary-", "operator_neg"),
        ("==", "operator_eq"),
        ("~/", "operator_truncdiv"),
        ("<<", "operator_sll"),
        (">>>", "operator_srl"),
        (">>", "operator_sra"),
        ("<=", "operator_le"),
        (">=", "operator_ge"),
        ("<", "operator_lt"),
        (">", "operator_gt"),
        ("+", "operator_add"),
        ("-", "operator_sub"),
        ("*", "operator_mul"),
        ("/", "operator_div"),
        ("%", "operator_mod"),
        ("~", "operator_not"),
        ("&", "operator_and"),
        ("|", "operator_or"),
        ("^", "operator_xor"),
    ];
    let spelled = operators.iter().fold(name.to_owned(), |name, (sign, word)| name.replace(sign, word));
    spelled.replace(|c: char| !c.is_ascii_alphanumeric(), "")
}

/// An iOS build goes through an assembler. Its labels end in a number, have a class's internal name where a
/// stack trace has the public one, and spell stubs differently.
fn agrees_with_assembler_symbols([sample]: [Sample; 1]) {
    let (app, symbols) = (open(sample), symbols(sample));
    let mut wrong = Vec::new();
    for (&address, symbol) in &symbols {
        let function = app.function_at(address).unwrap();
        assert_eq!(function.address, address, "{symbol}");
        let unnumbered = symbol.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix('_');
        let expected = label(unnumbered.unwrap_or(symbol));
        let agrees = |name: &str| match function.kind {
            FunctionKind::Stub if name == "stub UnknownDartCode" => expected.contains("optimizedout"),
            FunctionKind::Stub => expected.contains(&label(&name["stub ".len()..])),
            FunctionKind::Allocation => expected == label(&name.replace("new ", "AllocationStub")),
            FunctionKind::TypeTest => {
                let class = name.trim_start_matches("assert type is ").split(['<', '?']).next().unwrap();
                expected.starts_with("TypeTestingStub") && expected.contains(&label(class))
            }
            _ => {
                let class = function.class_id.and_then(|id| app.class(id)).map(|details| details.class.name);
                let internal =
                    class.zip(name.split_once('.')).map(|(class, (_, rest))| format!("{class}{rest}"));
                expected.ends_with(&label(name)) || internal.is_some_and(|name| expected == label(&name))
            }
        };
        if !agrees(function.name) && !function.aliases.iter().any(|alias| agrees(alias)) {
            wrong.push((symbol, function.name));
        }
    }
    assert!(wrong.is_empty(), "{} of {}: {wrong:?}", wrong.len(), symbols.len());
    for function in app.functions().filter(|function| !symbols.contains_key(&function.address)) {
        // The linker drops labels that start like its own temporary ones.
        assert!(function.name.starts_with(['l', 'L']), "{} has no symbol", function.name);
    }
}
