//! Constant arguments, against what the real VM passes.

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;

use dartscope_core::{App, FunctionKind, Instruction, Note};
use dartscope_tests::{Sample, needing, on_linux_x64, output_of, project_root, trial};
use libtest_mimic::Trial;
use serde_json::Value;

use crate::obfuscation::open;

/// For each argument, its value if the listing gives a string, an integer, a boolean or null.
type Arguments = Vec<Option<Value>>;

pub fn trials() -> Vec<Trial> {
    let test =
        trial("reading::constant_arguments", ["sass-3.9-x64", "sass-3.9-x64.runtime"], passes_what_is_shown);
    vec![on_linux_x64(needing(&["gdb", "python3", "llvm-objdump"], test))]
}

/// The arguments of a statement that ends in a call.
fn arguments_of(statement: &str) -> Option<Arguments> {
    let (mut open, mut starts, mut last) = (Vec::new(), Vec::new(), Vec::new());
    let (mut is_quoted, mut is_escaped) = (false, false);
    for (at, character) in statement.char_indices() {
        match character {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = true,
            '"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            '(' | '[' | '{' => open.push(std::mem::replace(&mut starts, vec![at])),
            ',' => starts.push(at),
            ')' | ']' | '}' => {
                starts.push(at);
                last = std::mem::replace(&mut starts, open.pop()?);
            }
            _ => {}
        }
    }
    let constant = |text: &str| {
        let is_name = |name: &str| name.chars().all(char::is_alphanumeric);
        let text = text.split_once(": ").filter(|(name, _)| is_name(name)).map_or(text, |(_, value)| value);
        let value: Value = serde_json::from_str(text).ok()?;
        let is_whole = value.as_str().is_some_and(|text| text.is_ascii() && !text.contains('$'));
        (is_whole || value.is_i64() || value.is_boolean() || value.is_null()).then_some(value)
    };
    statement
        .ends_with(')')
        .then(|| last.windows(2).map(|ends| constant(statement[ends[0] + 1..ends[1]].trim())).collect())
}

fn calls_with_constants(app: &App) -> BTreeMap<u64, (String, Arguments)> {
    let instructions = app.functions().flat_map(|function| app.instructions(function.address).unwrap());
    let call = |instruction: Instruction| {
        let callee = instruction.notes.iter().find_map(|note| match note {
            Note::Call { target, .. } => app.function_at(*target).map(|function| function.kind),
            Note::Dispatch { .. } => Some(FunctionKind::Method),
            _ => None,
        });
        // Stubs take their inputs in registers of their own.
        callee.filter(|kind| {
            !matches!(kind, FunctionKind::Stub | FunctionKind::Allocation | FunctionKind::TypeTest)
        })?;
        let statement = instruction.notes.into_iter().find_map(|note| match note {
            Note::Statement { text, .. } => Some(text),
            _ => None,
        })?;
        let arguments = arguments_of(&statement).filter(|arguments| arguments.iter().any(Option::is_some))?;
        Some((instruction.address, (statement, arguments)))
    };
    instructions.filter_map(call).collect()
}

/// A run does not say whether an integer is tagged, so both forms pass.
fn agree<'a>(shown: impl IntoIterator<Item = &'a Option<Value>>, passed: &[Value]) -> bool {
    shown.into_iter().enumerate().all(|(at, shown)| {
        let tagged = shown.as_ref().and_then(Value::as_i64).map(|number| Value::from(number.wrapping_mul(2)));
        shown.is_none() || passed.get(at).is_some_and(|word| [shown, &tagged].contains(&&Some(word.clone())))
    })
}

fn passes_what_is_shown([sample, _]: [Sample; 2]) {
    let (calls, folder) = (calls_with_constants(&open(sample)), tempfile::tempdir().unwrap());
    let record = folder.path().join("run.json");
    let mut command = Command::new(project_root().join("tests/tools/record-run"));
    output_of(command.arg(sample.path()).arg(&record).args(calls.keys().map(u64::to_string)));
    let run: Value = serde_json::from_slice(&fs::read(record).unwrap()).unwrap();
    let reached = run["arguments"].as_object().unwrap();
    let mut wrong = Vec::new();
    for (address, passed) in reached {
        let (statement, shown) = &calls[&address.parse().unwrap()];
        let [registers, stack] = ["registers", "stack"].map(|place| passed[place].as_array().unwrap());
        // The first few are in registers, perhaps after a receiver, and the last is on top of the stack.
        let fits = |(first, rest): (&[_], &[_])| {
            (agree(first, registers) || agree(first, &registers[1..])) && agree(rest.iter().rev(), stack)
        };
        if !(0..=shown.len()).any(|count| fits(shown.split_at(count))) {
            wrong.push(format!("{address}: {statement}: {passed}"));
        }
    }
    println!("{} calls with constant arguments were reached", reached.len());
    assert!(reached.len() >= 200 && wrong.is_empty(), "of {}: {wrong:#?}", reached.len());
}
