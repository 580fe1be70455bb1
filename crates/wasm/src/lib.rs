//! The browser's binding to `dartscope-core`. It runs in a worker.

mod source;

use dartscope_core::package::Source;
use js_sys::WebAssembly::RuntimeError;
use wasm_bindgen::prelude::*;

use crate::source::BrowserSource;

/// Makes a panic throw what any other trap throws, but with its message. The instance is unusable afterwards.
#[wasm_bindgen(start)]
fn report_panics() {
    std::panic::set_hook(Box::new(|panic| {
        wasm_bindgen::throw_val(RuntimeError::new(&panic.to_string()).into());
    }));
}

/// The first bytes of a file: `length` of them, or all it has.
#[wasm_bindgen]
pub fn head(
    #[wasm_bindgen(unchecked_param_type = "Blob | Uint8Array")] file: JsValue,
    length: u16,
) -> Result<Vec<u8>, JsError> {
    let source = BrowserSource::new(file)?;
    let mut bytes = vec![0; source.size().min(length.into()) as usize];
    source.read_at(0, &mut bytes).map_err(|cause| JsError::new(&cause))?;
    Ok(bytes)
}
