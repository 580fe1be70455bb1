//! A snapshot's streams. An input is a list of changes, each an offset of three bytes and a mask.

#![no_main]

use std::sync::LazyLock;

use dartscope_core::App;
use dartscope_core::internals::image::Image;
use dartscope_fuzz::{SAMPLES, read};
use dartscope_tests::sample;

const FUNCTIONS_READ: usize = 8;

static FILES: LazyLock<[Vec<u8>; SAMPLES.len()]> = LazyLock::new(|| SAMPLES.map(|id| sample(id).bytes()));

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let &[choice, first_function, ref changes @ ..] = input else { return };
    let mut file = FILES[usize::from(choice) % FILES.len()].clone();
    let data = Image::parse(&file, None).unwrap().snapshots.pop().unwrap().data;
    for &[low, middle, high, mask] in changes.as_chunks().0 {
        file[data.start + u32::from_le_bytes([low, middle, high, 0]) as usize % data.len()] ^= mask;
    }
    let Ok(app) = App::from_bytes(&file).map_err(|error| error.to_string()) else { return };
    let program = &app.internals().program;
    let step = app.info().functions / FUNCTIONS_READ + 1;
    for code in program.all_code().skip(first_function.into()).step_by(step) {
        read(&app, program.range(code).address);
    }
});
