//! Decompiled Dart, for the page.

use dartscope_core::{Target, browse};
use wasm_bindgen::prelude::*;

use crate::session::{Json, Session, json};

/// Does what opening any app would wait for, while there is none yet.
#[wasm_bindgen]
pub fn warm_up() {
    browse::warm_up();
}

/// Has the system hand over the memory for a usual app, which takes a tenth of the time that opening one does.
#[wasm_bindgen]
pub fn claim_memory() {
    std::hint::black_box(vec![1u8; 40 << 20]);
}

#[wasm_bindgen]
impl Session {
    /// The file that has the function at an address, and true; or if it has more than `most_code` bytes of code,
    /// the function alone and false. For a stub it is null.
    pub fn dart(&self, address: u64, most_code: Option<usize>) -> Json {
        json(&browse::dart_around(self.browser.app(), address, most_code.unwrap_or(usize::MAX)))
    }

    /// One file that compiles, with the functions at these addresses and the classes with these ids.
    pub fn standalone(&self, addresses: &[f64], classes: &[u32]) -> Json {
        let functions = addresses.iter().map(|&address| Target::Function(address as u64));
        let targets: Vec<_> = functions.chain(classes.iter().copied().map(Target::Class)).collect();
        json(&self.browser.app().standalone(&targets))
    }

    /// Does what the first function would wait for.
    pub fn prepare_code(&self) {
        browse::prepare_code(self.browser.app());
    }
}
