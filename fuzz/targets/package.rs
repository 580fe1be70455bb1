//! Zips, the archives in them, and their manifests.

#![no_main]

use dartscope_core::Input;
use dartscope_core::internals::package::Package;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let inputs = [Input { name: "input", source: &bytes }];
    let Ok(package) = Package::survey(&inputs).map_err(|error| error.to_string()) else { return };
    for binary in &package.binaries {
        if let Ok(file) = package.read(&inputs, binary, &mut |_, _| {}) {
            assert!(file.len() as u64 <= binary.size);
        }
    }
});
