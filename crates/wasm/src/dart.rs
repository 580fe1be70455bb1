//! Decompiled Dart, for the page.

use dartscope_core::{FunctionKind, Origin, Target};
use js_sys::Function;
use wasm_bindgen::prelude::*;

use crate::session::{Json, Session, json};

#[wasm_bindgen]
impl Session {
    /// The file that has the function at an address. What no file shows, such as a tear-off, comes alone, and
    /// for a stub it is null.
    pub fn dart(&self, address: u64) -> Json {
        let app = self.browser.app();
        let Some(function) = app.function_at(address) else { return json(&()) };
        let is_wrapper = matches!(function.kind, FunctionKind::TearOff | FunctionKind::Forwarder);
        let Some(alone) = app.decompile(Target::Function(address)) else { return json(&()) };
        let file = (!is_wrapper).then(|| app.sources()).and_then(|all| all.decompile(all.file_of(address)?));
        let file = file.filter(|file| file.members().iter().any(|member| member.address == function.address));
        json(&file.unwrap_or(alone))
    }

    /// Gives `take` the app's files of Dart from the one at `start`, until it answers false. Then gives the index
    /// to go on from and the number of files.
    pub fn write_sources(
        &self,
        own: bool,
        start: usize,
        #[wasm_bindgen(unchecked_param_type = "(path: string, text: string) => boolean")] take: &Function,
    ) -> Result<Vec<usize>, JsValue> {
        let sources = self.browser.app().sources();
        let wanted =
            sources.files().iter().enumerate().filter(|(_, file)| !own || file.origin == Origin::App);
        let (files, mut next) = (wanted.collect::<Vec<_>>(), start);
        for &(index, file) in files.iter().skip(start) {
            let text = sources.decompile(index).unwrap_or_default().to_string();
            next += 1;
            if take.call2(&JsValue::NULL, &file.path.as_str().into(), &text.into())?.is_falsy() {
                break;
            }
        }
        Ok(vec![next, files.len()])
    }
}
