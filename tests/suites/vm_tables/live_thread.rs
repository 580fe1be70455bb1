//! The `Thread` of a real VM, stopped under gdb.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use dartscope_core::internals::snapshot::vm::ThreadFieldKind::*;
use dartscope_core::internals::snapshot::vm::thread_layout;
use dartscope_tests::{Sample, output_of};

use super::{symbols, target};

/// Fields whose name does not follow from that of the stub they hold.
const IRREGULAR: &[(&str, &str)] = &[
    ("fix_allocation_stub_code", "FixAllocationStubTarget"),
    ("lazy_deopt_from_return_stub", "DeoptimizeLazyFromReturn"),
    ("lazy_deopt_from_throw_stub", "DeoptimizeLazyFromThrow"),
    ("megamorphic_call_checked_entry", "MegamorphicCall"),
    ("optimize_entry", "OptimizeFunction"),
    ("optimize_stub", "OptimizeFunction"),
    ("re_throw_stub", "Throw"),
    ("resume_interpreter_adjusted_entry_point", "ResumeInterpreter"),
];

pub fn matches_the_layout([sample, runtime]: [Sample; 2]) {
    let layout = thread_layout(sample.dart, target(sample));
    let symbols = symbols(sample, &[]);
    let mut checked = 0;
    for line in inspect(sample, runtime).lines() {
        let cells: Vec<_> = line.split(' ').collect();
        let [what @ ("runtime" | "entry" | "code"), offset, values @ ..] = &cells[..] else { continue };
        let Some(field) = layout.field_at(offset.parse().unwrap()) else { continue };
        if *what == "runtime" {
            assert!(matches!(field.kind, RuntimeEntry | LeafRuntimeEntry), "{field:?} holds {line}");
            assert!(values.contains(&field.name.trim_end_matches("_entry_point")), "{field:?} holds {line}");
        } else if field.kind != Data || field.name.starts_with("suspend_state") {
            assert_eq!(field.kind == Stub, *what == "code", "{field:?} holds {line}");
            let address: u64 = values[0].parse().unwrap();
            let symbol = symbols.iter().rfind(|symbol| symbol.address <= address).unwrap();
            let irregular = IRREGULAR.iter().find(|(name, _)| *name == field.name);
            let expected = irregular.map_or(&*field.name, |(_, stub)| stub);
            assert_eq!(gist(expected), gist(&symbol.name), "{field:?}");
        } else {
            continue;
        }
        checked += 1;
    }
    assert!(checked > 150, "only {checked} fields were recognised");
}

/// What the name of a field and the symbol of its code have in common.
fn gist(name: &str) -> String {
    let name = name.split('[').next().unwrap().to_lowercase().replace(['_', '.', ' '], "");
    let noise = ["stub", "code", "shared", "entrypoints", "entrypoint", "entry"];
    noise.iter().fold(name, |name, word| name.replace(word, ""))
}

fn inspect(sample: Sample, runtime: Sample) -> String {
    let folder = tempfile::tempdir().unwrap();
    let (vm, script) = (folder.path().join("dart"), folder.path().join("live_thread.py"));
    fs::copy(runtime.path(), &vm).unwrap();
    fs::set_permissions(&vm, fs::Permissions::from_mode(0o755)).unwrap();
    fs::write(&script, include_str!("live_thread.py")).unwrap();
    let snapshot = sample.path().canonicalize().unwrap();
    let mut gdb = Command::new("gdb");
    gdb.args(["-nx", "-batch", "-x"]).arg(script).arg("--args").arg(vm).arg(&snapshot).arg("--version");
    output_of(gdb.env("SNAPSHOT", &snapshot).stdin(Stdio::null()))
}
