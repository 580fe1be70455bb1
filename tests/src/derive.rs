//! Works out what a sample with symbols says about its Dart release, as entries for the core's tables.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use dartscope_core::internals::image::Image;
use dartscope_core::internals::snapshot::slots::Kind;
use dartscope_core::internals::snapshot::{Snapshot, detect, headers, vm};

use crate::output_of;

/// The VM's stubs in the order of its list. The compiler lays them out in reverse, and names the last as a function.
pub fn stubs_by_symbols(path: &Path) -> Vec<String> {
    let listing = output_of(Command::new("llvm-nm").args(["-n", "--format=just-symbols"]).arg(path));
    let own = listing.lines().take_while(|&name| name != "_kDartIsolateSnapshotInstructions");
    let stubs = own.filter_map(|name| name.strip_prefix("stub ").or(name.strip_prefix("Precompiled_Stub_")));
    let mut stubs: Vec<_> = stubs.map(String::from).collect();
    stubs.reverse();
    stubs.push("UnknownDartCode".into());
    stubs
}

/// The edits that turn one list into another, as `history.rs` writes them.
fn edits(old: &[&str], new: &[&str]) -> Vec<String> {
    let (kept, removed): (Vec<&str>, Vec<&str>) = old.iter().partition(|name| new.contains(name));
    let mut edits = Vec::from_iter((!removed.is_empty()).then(|| format!("Remove({:?})", removed.join(" "))));
    let (mut ahead, mut anchor, mut added) = (&kept[..], None, Vec::new());
    let mut finish = |anchor: Option<&str>, added: &mut Vec<&str>| {
        match (anchor, std::mem::take(added).join(" ")) {
            (_, names) if names.is_empty() => {}
            (Some(anchor), names) => edits.push(format!("After({anchor:?}, {names:?})")),
            (None, names) => edits.push(format!("First({names:?})")),
        };
    };
    for &name in new {
        match ahead.iter().position(|&other| other == name) {
            Some(at) => {
                finish(anchor.replace(name), &mut added);
                ahead = &ahead[at + 1..];
            }
            None => added.push(name),
        }
    }
    finish(anchor, &mut added);
    edits
}

/// How the sample at `path` differs from the release `before`.
pub fn derive_release(path: &Path, before: &str) -> Result<String, Box<dyn std::error::Error>> {
    let file = std::fs::read(path)?;
    let image = Image::parse(&file, None)?;
    let (headers, target) = headers(&file, &image)?;
    let (old, new) = (vm::vm_stubs(before, target), stubs_by_symbols(path));
    if old.is_empty() {
        return Err(format!("Dart {before} is not in the tables").into());
    }
    let mut out = format!("hash: {:?},\n", headers[headers.len() - 1].hash);
    let names: Vec<_> = new.iter().map(String::as_str).collect();
    writeln!(out, "stubs: &[{}],", edits(&old, &names).join(", "))?;
    let snapshot = match detect(&file, &image, &headers, target) {
        Ok(detected) => detected.snapshot,
        Err(error) => return Ok(format!("{out}// {error}\n")),
    };
    let (roots, store) = (&snapshot.roots.objects, vm::object_store(before).len());
    let is_all_code = |run: &[_]| run.iter().all(|&root| snapshot.heap.kind(root) == Kind::Code);
    match roots.windows(new.len()).position(is_all_code).filter(|_| !snapshot.format.vm_snapshot) {
        Some(first) => {
            let after = (roots.len() - first - new.len()).saturating_sub(store);
            writeln!(out, "// If the object store still has {store} fields:")?;
            writeln!(out, "vm_roots: Some(VmRoots {{ before_stubs: {first}, after_stubs: {after} }}),")?;
        }
        None => writeln!(out, "// The object store had {store} fields, and has {}.", roots.len())?,
    }
    let fit = if snapshot.closeness() == Snapshot::EXACT { "exactly" } else { "with other lengths of lists" };
    writeln!(out, "// The clusters read as those of Dart {}, {fit}.", snapshot.format.release)?;
    Ok(out)
}
