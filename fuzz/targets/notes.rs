//! The text files that users bring: notes and obfuscation maps.

#![no_main]

use dartscope_core::Notes;
use dartscope_fuzz::with_app;

libfuzzer_sys::fuzz_target!(|file: &[u8]| with_app(&[0], |app, _, _| {
    _ = app.add_obfuscation_map(file).map_err(|error| error.to_string());
    if let Ok(notes) = Notes::parse(file).map_err(|error| error.to_string()) {
        let saved = serde_json::to_vec(&notes).unwrap();
        assert_eq!(serde_json::to_vec(&Notes::parse(&saved).unwrap()).unwrap(), saved);
        _ = app.set_notes(notes);
        app.take_notes();
    }
}));
