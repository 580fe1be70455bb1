//! The names given to a snapshot's roots, against what those roots are.

use dartscope_core::internals::image::Image;
use dartscope_core::internals::snapshot::slots::{Kind, code, library};
use dartscope_core::internals::snapshot::vm::{object_store, thread_layout};
use dartscope_core::internals::snapshot::{CodeRange, ObjectId, Snapshot, Text, detect, headers};
use dartscope_tests::Sample;

use super::{release, stub_name, symbols};

/// Stubs from every part of the lists, and the runtime entry that each calls.
const CALLS: &[(&str, &str)] = &[
    ("AllocateArray", "AllocateArray"),
    ("AllocateContext", "AllocateContext"),
    ("CloneContext", "CloneContext"),
    ("LazyCompile", "CompileFunction"),
    ("FixAllocationStubTarget", "FixAllocationStubTarget"),
    ("SlowTypeTest", "TypeCheck"),
    ("NotLoaded", "NotLoaded"),
    ("NullCastErrorSharedWithoutFPURegs", "NullCastError"),
    ("InitStaticField", "InitStaticField"),
    ("Throw", "Throw"),
    ("InstanceOf", "Instanceof"),
    ("NoSuchMethodDispatcher", "NoSuchMethodFromCallStub"),
];

/// `ldr x5, [x26]`, which loads a runtime entry. The offset, in words, goes at bit 10.
const LOAD_RUNTIME_ENTRY: u32 = 0xf940_0345;

fn read(sample: Sample, file: &[u8]) -> Snapshot {
    let image = Image::parse(file, None).unwrap();
    let (headers, target) = headers(file, &image).unwrap();
    let snapshot = detect(file, &image, &headers, target).unwrap().snapshot;
    assert_eq!((snapshot.format.release, snapshot.closeness()), (release(sample), Snapshot::EXACT));
    snapshot
}

fn code_of(snapshot: &Snapshot, stub: ObjectId) -> &CodeRange {
    &snapshot.code[snapshot.heap.number(stub, code::RANGE) as usize - 1]
}

/// For arm64 samples.
pub fn hold_what_their_names_say([sample]: [Sample; 1]) {
    let file = sample.bytes();
    let snapshot = read(sample, &file);
    let heap = &snapshot.heap;
    for slot in object_store(release(sample)) {
        let root = snapshot.root(slot.field);
        let kind = match slot.field.rsplit('_').next().unwrap() {
            _ if slot.stub.is_some() => Kind::Code,
            _ if root.is_null() => continue,
            "class" => Kind::Class,
            "type" => Kind::Type,
            "function" => Kind::Function,
            "field" => Kind::Field,
            "library" => Kind::Library,
            _ => continue,
        };
        assert_eq!(heap.kind(root), kind, "{}", slot.field);
    }
    let url = Text::of(heap, &file, heap.get(snapshot.root("core_library"), library::URL)).unwrap();
    assert_eq!(url.to_string_lossy(), "dart:core");

    let thread = thread_layout(release(sample), snapshot.target);
    let stubs = snapshot.stubs(&snapshot.format);
    for (name, entry) in CALLS {
        let offset = thread.offset_of(&format!("{entry}_entry_point")).unwrap() as u32;
        let load = (LOAD_RUNTIME_ENTRY | (offset / 8) << 10).to_le_bytes();
        let copies: Vec<_> = stubs.iter().filter(|(_, stub)| stub == name).collect();
        assert!(!copies.is_empty(), "no {name}");
        for (stub, _) in copies {
            let bytes = &file[code_of(&snapshot, *stub).bytes()];
            assert!(bytes.chunks(4).any(|word| word == load), "{name} does not call {entry}");
        }
    }
}

pub fn stubs_have_their_symbols([sample]: [Sample; 1]) {
    let snapshot = read(sample, &sample.bytes());
    let symbols = symbols(sample, &[]);
    let stubs = snapshot.stubs(&snapshot.format);
    assert!(stubs.len() > 170);
    for (stub, name) in stubs.into_iter().filter(|(_, name)| *name != "UnknownDartCode") {
        let address = code_of(&snapshot, stub).address;
        let found: Vec<_> = symbols.iter().filter(|s| s.address == address).filter_map(stub_name).collect();
        assert!(found == [name] || found == [format!("_iso_stub_{name}Stub")], "{name} is at {found:?}");
    }
}
