//! What the fuzz targets share. A snapshot is too large to be an input, so inputs change parts of real ones.

use std::cell::RefCell;

use dartscope_core::export::{self, Passage};
use dartscope_core::is_unsafe;
use dartscope_core::{App, Target, View};
use dartscope_tests::sample;

/// Each architecture, in three generations of the format.
pub const SAMPLES: [&str; 3] = ["sass-3.13-android-arm64", "sass-3.9-arm", "sass-3.0-x64"];

thread_local! {
    static APPS: RefCell<[Option<App>; SAMPLES.len()]> = RefCell::default();
}

/// Lends `run` the app that the input's first byte picks, with the rest of the input. It is opened only once.
pub fn with_app(input: &[u8], run: impl FnOnce(&mut App, usize, &[u8])) {
    let Some((&choice, rest)) = input.split_first() else { return };
    let index = usize::from(choice) % SAMPLES.len();
    let open = || App::from_bytes(&sample(SAMPLES[index]).bytes()).expect("the sample opens");
    APPS.with_borrow_mut(|apps| run(apps[index].get_or_insert_with(open), index, rest));
}

/// Shows the function at `address` while the bytes at each offset of the file are others.
pub fn read_changed(app: &mut App, address: u64, changes: &[(usize, &[u8])]) {
    let mut originals = Vec::new();
    app.change_function(address, |file| {
        for &(at, bytes) in changes {
            originals.push((at, file[at..][..bytes.len()].to_vec()));
            file[at..][..bytes.len()].copy_from_slice(bytes);
        }
    });
    read(app, address);
    app.change_function(address, |file| {
        originals.iter().rev().for_each(|(at, bytes)| file[*at..][..bytes.len()].copy_from_slice(bytes))
    });
}

/// Shows a function in each way, and checks that its text is safe to print.
pub fn read(app: &App, address: u64) {
    let Ok(passage) = Passage::function(app, address) else { return };
    let dart = app.decompile(Target::Function(address)).map(|dart| dart.to_string());
    let text = export::plain_text(&[passage], View::Both) + &dart.unwrap_or_default();
    assert!(!text.contains(|c| c != '\n' && is_unsafe(c)), "{text:?}");
    app.instructions(address);
}
