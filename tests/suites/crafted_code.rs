//! Instructions that no compiler makes, put into real functions.

use dartscope_core::{App, Link, Target};
use dartscope_tests::{Sample, trial};
use libtest_mimic::Trial;

pub fn trials() -> Vec<Trial> {
    vec![
        trial("crafted_code::half_a_double_in_the_last_register", ["sass-3.13-arm"], half_a_double),
        trial("crafted_code::an_iterator_of_nothing", ["sass-3.14-arm64"], iterator_of_nothing),
        trial("crafted_code::a_lookup_without_a_key", ["sass-3.14-arm64"], lookup_without_a_key),
    ]
}

/// The upper half of the second double would be in a fifth argument register.
fn half_a_double([sample]: [Sample; 1]) {
    const CODE: [u32; 4] = [
        0xee00_3a10, // vmov s0, r3
        0xee01_8a10, // vmov s2, r8
        0xee30_0b01, // vadd.f64 d0, d0, d1
        0xe12f_ff1e, // bx lr
    ];
    let mut file = sample.bytes();
    let address = App::from_bytes(&file).unwrap().functions_named("unvendor")[0].address;
    file[address as usize..][..16].copy_from_slice(CODE.map(u32::to_le_bytes).as_flattened());
    let app = App::from_bytes(&file).unwrap();
    let dart = app.decompile(Target::Function(address)).unwrap().to_string();
    assert!(dart.contains("unvendor(") && dart.contains(" + "), "{dart}");
}

/// The Dart of an arm64 function in which a branch jumps over the instructions before a call of `callee`.
fn with_arguments_skipped(sample: &Sample, function: &str, callee: &str, distance: u32) -> String {
    const BRANCH_IF_EQUAL: u32 = 0x5400_0000;
    let mut file = sample.bytes();
    let app = App::from_bytes(&file).unwrap();
    let address = app.functions_named(function)[0].address;
    let callees: Vec<_> = app.functions_named(callee).iter().map(|it| Link::Function(it.address)).collect();
    let call = app.calls_from(address).into_iter().find(|call| callees.contains(&call.target)).unwrap();
    let at = (call.address - 4 * u64::from(distance)) as usize;
    file[at..at + 4].copy_from_slice(&(BRANCH_IF_EQUAL | distance << 5).to_le_bytes());
    App::from_bytes(&file).unwrap().decompile(Target::Function(address)).unwrap().to_string()
}

fn iterator_of_nothing([sample]: [Sample; 1]) {
    let dart =
        with_arguments_skipped(&sample, "WatchTree.stopWatching", "_CompactValuesIterable.iterator", 7);
    assert!(dart.contains(".moveNext()"), "{dart}");
}

fn lookup_without_a_key([sample]: [Sample; 1]) {
    let dart = with_arguments_skipped(&sample, "PbMap.[]", "_LinkedHashMapMixin._getValueOrData", 3);
    assert!(dart.contains("_getValueOrData(") && !dart.contains("print("), "{dart}");
}
