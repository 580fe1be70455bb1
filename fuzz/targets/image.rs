//! ELF, Mach-O and PE files, and split debug information.

#![no_main]

use dartscope_core::internals::image::{DebugInfo, Image};
use dartscope_core::{App, Arch};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for part in Image::parse(bytes, None).into_iter().flat_map(|image| image.snapshots) {
        assert!(bytes.get(part.data).is_some() && bytes.get(part.text).is_some());
    }
    _ = DebugInfo::parse(bytes, Some(Arch::X64));
    _ = App::from_bytes(bytes).map_err(|error| error.to_string());
});
