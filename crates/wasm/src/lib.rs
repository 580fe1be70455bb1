//! The browser's binding to `dartscope-core`. It runs in a worker.

#[cfg(target_family = "wasm")]
mod allocator;
mod contents;
mod dart;
mod exports;
mod library;
mod other_files;
mod reading;
mod search;
mod session;
mod source;

use js_sys::WebAssembly::RuntimeError;
use wasm_bindgen::prelude::*;

#[cfg(target_family = "wasm")]
#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator::new();

/// Makes a panic throw what any other trap throws, but with its message. The instance is unusable afterwards.
#[wasm_bindgen(start)]
fn report_panics() {
    std::panic::set_hook(Box::new(|panic| {
        wasm_bindgen::throw_val(RuntimeError::new(&panic.to_string()).into());
    }));
}
