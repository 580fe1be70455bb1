//! A debug build's kernel, alone or in a package, and the assets beside it.

#![no_main]

use dartscope_core::Input;
use dartscope_core::browse::{DebugBuild, Pattern, licensed_packages, list_assets, read_asset};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let inputs = [Input { name: "input", source: &bytes }];
    for asset in list_assets(&inputs).unwrap_or_default().iter().take(8) {
        if let Ok(content) = read_asset(&inputs, asset) {
            assert!(content.len() as u64 <= asset.size);
        }
    }
    let licensed = licensed_packages(&inputs);
    let Ok(Some(sources)) = DebugBuild::open(&inputs).map_err(|error| error.to_string()) else { return };
    sources.packages(&licensed);
    for file in sources.files() {
        assert!(file.path.split('/').all(|part| !part.is_empty() && !part.starts_with('.')));
        assert_eq!(sources.text(file).len(), file.size);
        sources.search(file, &Pattern::text("e"));
    }
});
