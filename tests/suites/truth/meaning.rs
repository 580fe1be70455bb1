//! Each function's final IR against its machine code in Unicorn.

use dartscope_core::internals::ir::{Binary, Callee, Exit, Function, Op, Value};
use dartscope_tests::meaning::{Checker, Subject, Verdict};
use dartscope_tests::{Sample, needing_python_tool, trial};
use libtest_mimic::Trial;

use super::{at_least, dart_code, open};

/// Each architecture, with and without compressed pointers and register arguments.
const SAMPLES: [&str; 8] = [
    "sass-3.9-arm64",
    "sass-3.9-arm",
    "sass-3.9-x64",
    "sass-3.13-android-arm64",
    "app-3.7-arm64",
    "app-3.7-x64",
    "app-2.17-arm",
    "app-2.14-x64",
];
/// Among the functions that are covered, the least share that must agree, and their least number.
const FLOOR: f64 = 98.0;
const FEWEST_AGREEING: usize = 5000;

/// Changes a function, unless it has no place for this fault.
type Fault = fn(&mut Function) -> Option<()>;

const FAULTS: [(&str, Fault); 5] = [
    ("a dropped argument", drop_argument),
    ("a stray argument", add_argument),
    ("a doubled integer", double_integer),
    ("a dropped store", drop_store),
    ("a reversed branch", reverse_branch),
];

pub fn trials() -> Vec<Trial> {
    let whole = SAMPLES.map(|id| trial(format!("truth::meaning::{id}"), [id], |[sample]| agrees(sample)));
    let planted = ["sass-3.13-android-arm64", "sass-3.9-arm", "sass-3.9-x64"]
        .map(|id| trial(format!("truth::meaning::planted::{id}"), [id], |[sample]| catches_faults(sample)));
    whole.into_iter().chain(planted).map(|test| needing_python_tool("unicorn", test)).collect()
}

fn agrees(sample: Sample) {
    let tally = Checker::new(open(sample).internals()).check_all(1);
    println!("{tally}");
    assert!(tally.agreeing >= FEWEST_AGREEING);
    at_least(FLOOR, "covered functions that agree", tally.agreeing, tally.agreeing + tally.differing.len());
}

/// Each fault goes in the first block of functions that agree without it, so that every run meets it.
fn catches_faults(sample: Sample) {
    let app = open(sample);
    let checker = Checker::new(app.internals());
    for (name, plant) in FAULTS {
        let is_caught = |id| {
            let mut subject = Subject::new(app.internals(), id)?;
            plant(&mut subject.analysis.function.clone())?;
            matches!(checker.check(&subject), Verdict::Agrees { .. }).then_some(())?;
            plant(&mut subject.analysis.function)?;
            let verdict = checker.check(&subject);
            if !matches!(verdict, Verdict::Differs(..)) {
                println!("{name} at {:#x}: {verdict:?}", app.internals().program.range(id).address);
            }
            Some(matches!(verdict, Verdict::Differs(..)))
        };
        let caught: Vec<_> = dart_code(&app).step_by(7).filter_map(is_caught).take(100).collect();
        at_least(70.0, name, caught.iter().filter(|&&caught| caught).count(), caught.len());
    }
}

fn first(f: &Function, is_wanted: impl Fn(Value) -> bool) -> Option<Value> {
    f.blocks[0].values.iter().copied().find(|&value| is_wanted(value))
}

fn direct_call(f: &Function) -> Option<Value> {
    first(f, |value| f.call(value).is_some_and(|call| matches!(call.callee, Callee::Dart(_))))
}

fn drop_argument(f: &mut Function) -> Option<()> {
    let call = direct_call(f)?;
    f[call].args.pop().map(drop)
}

fn add_argument(f: &mut Function) -> Option<()> {
    let (call, stray) = (direct_call(f)?, f.number(7));
    f[call].args.push(stray);
    Some(())
}

fn double_integer(f: &mut Function) -> Option<()> {
    let is_integer = |&arg: &Value| matches!(f.op(arg), Op::Int(1..) | Op::Length | Op::Binary(Binary::Add));
    let user = first(f, |value| f.op(value).is_needed() && f[value].args.iter().any(is_integer))?;
    let position = f[user].args.iter().position(is_integer)?;
    f[user].args[position] = f.binary_with(Binary::Shl, f.arg(user, position), 1);
    Some(())
}

fn drop_store(f: &mut Function) -> Option<()> {
    let store = first(f, |value| matches!(f.op(value), Op::SetField { .. }))?;
    f.blocks[0].values.retain(|&value| value != store);
    Some(())
}

fn reverse_branch(f: &mut Function) -> Option<()> {
    (f.blocks[0].exit == Exit::Branch).then(|| f.blocks[0].successors.reverse())
}
