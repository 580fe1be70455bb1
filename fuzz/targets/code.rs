//! The three decoders, the analysis and the decompiler. An input becomes the start of a function's code.

#![no_main]

use std::sync::OnceLock;

use dartscope_core::Arch;
use dartscope_fuzz::{SAMPLES, read_changed, with_app};

/// A few hundred bytes long in every sample.
const FUNCTION: &str = "int.parse";

static ADDRESSES: [OnceLock<u64>; SAMPLES.len()] = [const { OnceLock::new() }; SAMPLES.len()];

libfuzzer_sys::fuzz_target!(|input: &[u8]| with_app(input, |app, index, code| {
    let address = *ADDRESSES[index].get_or_init(|| app.functions_named(FUNCTION)[0].address);
    let program = &app.internals().program;
    let place = program.range(program.code_at(address).unwrap()).bytes();
    // Breakpoints after it end the function there.
    let trap: &[u8] = match program.image.arch {
        Arch::Arm64 => &[0, 0, 0x20, 0xd4],
        Arch::Arm => &[0x70, 0, 0x20, 0xe1],
        _ => &[0xcc],
    };
    let mut bytes: Vec<_> = trap.iter().copied().cycle().take(place.len()).collect();
    bytes.iter_mut().zip(code).for_each(|(byte, new)| *byte = *new);
    read_changed(app, address, &[(place.start, &bytes)])
}));
