//! The arguments of direct calls, against what the snapshot records and against other architectures.

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;

use dartscope_core::App;
use dartscope_core::internals::ir::{Callee, Function, Op, Value};
use dartscope_core::internals::program::{CodeId, Program};
use dartscope_core::internals::source::Compiled;
use dartscope_tests::{Sample, trial};
use libtest_mimic::Trial;

use super::{at_least, dart_code, open};

/// One app for each architecture, with the floors for: a recorded arity, the same arity elsewhere, the same
/// constants elsewhere, and whole functions.
const APPS: [(&str, [&str; 3], [f64; 4]); 3] = [
    ("sass-3.9", ["sass-3.9-arm64", "sass-3.9-x64", "sass-3.9-arm"], [99.9, 99.3, 99.3, 98.5]),
    ("app-3.7", ["app-3.7-arm64", "app-3.7-x64", "app-3.7-arm"], [99.9, 99.5, 99.3, 98.5]),
    ("app-2.14", ["app-2.14-arm64", "app-2.14-x64", "app-2.14-arm"], [99.9, 99.5, 99.3, 98.5]),
];

pub fn trials() -> Vec<Trial> {
    APPS.map(|(name, ids, floors)| {
        trial(format!("truth::arity::{name}"), ids, move |samples| compare(samples, floors))
    })
    .into()
}

/// For each argument, its value if that is a constant.
type Arguments = Vec<Option<String>>;

/// The direct calls of one build.
#[derive(Default)]
struct Calls {
    /// By caller and callee, for those whose name no other code has.
    by_name: BTreeMap<String, BTreeMap<String, Vec<Arguments>>>,
    /// For each call whose callee's arity is recorded, whether it has that.
    as_recorded: Vec<bool>,
}

/// What a function's signature says, or its being a getter, a setter or an operator. Code that several functions
/// share can be called as any of them, and the snapshot may have lost the others.
fn recorded_arity(program: &Program, id: CodeId) -> Option<RangeInclusive<usize>> {
    let &[function] = program.functions_of(id) else { return None };
    let by_signature =
        || program.signature(function).map(|signature| signature.fixed..=signature.parameters.len());
    let arity = program.parameter_count(function).map(|count| count..=count).or_else(by_signature);
    arity.filter(|_| !program.is_closure(function))
}

fn constant(program: &Program, f: &Function, value: Value) -> Option<String> {
    match f.op(value) {
        Op::Object(id) => Some(program.text(id)?.as_ascii()?.into()),
        Op::Instantiated(_) => None,
        op => op.is_constant().then(|| format!("{op:?}")),
    }
}

fn calls_of(app: &App) -> Calls {
    let (program, mut calls, mut named) =
        (&app.internals().program, Calls::default(), HashMap::<_, u32>::new());
    dart_code(app).for_each(|id| *named.entry(&program.code_name(id).name).or_default() += 1);
    let own_name = |id| Some(program.code_name(id).name.clone()).filter(|name| named.get(name) == Some(&1));
    for compiled in dart_code(app).filter_map(|id| Compiled::new(app.internals(), id)) {
        let (f, caller) = (&compiled.analysis.function, compiled.analysis.id);
        for (value, call) in f.pinned().into_iter().filter_map(|value| Some((value, f.call(value)?))) {
            let Callee::Dart(callee) = call.callee else { continue };
            let instance = call.constructs.then_some(None).into_iter();
            let arguments: Arguments =
                instance.chain(f[value].args.iter().map(|&arg| constant(program, f, arg))).collect();
            if let Some(arity) = recorded_arity(program, callee) {
                calls.as_recorded.push(arity.contains(&arguments.len()));
                if !arity.contains(&arguments.len()) {
                    let (address, name) = (program.range(caller).address, &program.code_name(callee).name);
                    println!("{address:#x}: {} arguments for {name}, which takes {arity:?}", arguments.len());
                }
            }
            if let Some((caller, callee)) = own_name(caller).zip(own_name(callee)) {
                calls.by_name.entry(caller).or_default().entry(callee).or_default().push(arguments);
            }
        }
    }
    calls
}

/// The compiler inlines and orders code differently for each architecture. So the calls of one callee are compared
/// as a set, in the functions that have equally many of them in both builds.
fn compare(samples: [Sample; 3], floors: [f64; 4]) {
    let builds = samples.map(|sample| calls_of(&open(sample)));
    let count = |all: &[bool]| all.iter().filter(|&&is_right| is_right).count();
    let mut measures: Vec<_> = samples
        .iter()
        .zip(&builds)
        .map(|(sample, calls)| (0, format!("{}: recorded arity", sample.id), calls.as_recorded.clone()))
        .collect();
    for (sample, build) in samples.iter().zip(&builds).skip(1) {
        let [mut arities, mut constants, mut functions] = [const { Vec::new() }; 3];
        for (caller, ours) in &builds[0].by_name {
            let (Some(theirs), first) = (build.by_name.get(caller), constants.len()) else { continue };
            for (callee, ours) in ours {
                let Some(theirs) = theirs.get(callee).filter(|theirs| theirs.len() == ours.len()) else {
                    continue;
                };
                // Doubles have registers of their own, so where they come among the others is not known.
                let [ours, theirs] = [ours, theirs].map(|calls| {
                    let mut calls = calls.clone();
                    calls.iter_mut().for_each(|arguments| arguments.sort());
                    calls.sort_by_key(|arguments| (arguments.len(), arguments.clone()));
                    calls
                });
                if ours != theirs {
                    println!(
                        "{caller} calls {callee} with {:?}, and in {} with {:?}",
                        ours[0], sample.id, theirs[0]
                    );
                }
                arities.extend(ours.iter().zip(&theirs).map(|(one, other)| one.len() == other.len()));
                constants.extend(ours.iter().zip(&theirs).map(|(one, other)| one == other));
            }
            functions.extend((constants.len() > first).then(|| !constants[first..].contains(&false)));
        }
        let named = [("arity", arities), ("arity and constants", constants), ("whole functions", functions)];
        measures.extend(
            (1..)
                .zip(named)
                .map(|(floor, (name, all))| (floor, format!("{}: {name} as on arm64", sample.id), all)),
        );
    }
    measures.iter().for_each(|(floor, name, all)| at_least(floors[*floor], name, count(all), all.len()));
}
