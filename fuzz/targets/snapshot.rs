//! A snapshot's data. An input's first byte picks a miniature, and the rest takes the place of its content.

#![no_main]

use std::sync::LazyLock;
use std::{env, fs};

use dartscope_core::App;
use dartscope_core::internals::image::Image;
use dartscope_core::internals::snapshot::format::Dialect;
use dartscope_core::internals::snapshot::{Snapshot, headers};
use dartscope_fuzz::read;
use dartscope_tests::{Miniature, miniatures};

/// Of the inputs that their own format refuses, one in this many is tried under every other.
const SEARCHED: usize = 64;
const FUNCTIONS_READ: usize = 8;

static MINIATURES: LazyLock<Vec<(Dialect, Miniature)>> = LazyLock::new(|| {
    miniatures().into_iter().map(|miniature| (Dialect::of(miniature.format), miniature)).collect()
});

/// Into the folder `$DARTSCOPE_CORPUS`, before the fuzzer reads it.
fn write_seeds() {
    let Ok(folder) = env::var("DARTSCOPE_CORPUS") else { return };
    for (index, (_, miniature)) in MINIATURES.iter().enumerate() {
        fs::write(format!("{folder}/miniature-{index}"), [&[index as u8], &miniature.content[..]].concat())
            .expect("the corpus can be written");
    }
}

fn is_whole(file: &[u8], dialect: &Dialect) -> bool {
    let Ok(image) = Image::parse(file, None) else { return false };
    headers(file, &image)
        .is_ok_and(|(headers, target)| Snapshot::read(file, &image, &headers, target, dialect).is_ok())
}

libfuzzer_sys::fuzz_target!(init: write_seeds(), |input: &[u8]| {
    let Some((&choice, content)) = input.split_first() else { return };
    let (dialect, miniature) = &MINIATURES[usize::from(choice) % MINIATURES.len()];
    let file = miniature.file(content);
    let sum: usize = content.iter().map(|&byte| usize::from(byte)).sum();
    if !is_whole(&file, dialect) && !sum.is_multiple_of(SEARCHED) {
        return;
    }
    let Ok(app) = App::from_bytes(&file).map_err(|error| error.to_string()) else { return };
    app.pool().for_each(drop);
    let sources = app.sources();
    (0..sources.files().len()).for_each(|index| _ = sources.decompile(index));
    // One function for each input, since they differ only in their constants.
    let addresses: Vec<_> = app.functions().take(FUNCTIONS_READ).map(|function| function.address).collect();
    addresses.get(sum % addresses.len().max(1)).inspect(|&&address| read(&app, address));
});
