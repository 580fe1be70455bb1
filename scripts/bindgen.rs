//! `bindgen MODULE.wasm FOLDER`: what `wasm-bindgen --target web` does. Compiled by wasm.sh.

use std::env;
use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, module, folder] = &env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: bindgen MODULE.wasm FOLDER".into());
    };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).out_name("dartscope").typescript(true).omit_default_module_path(true);
    Ok(bindgen.web(true)?.generate(folder)?)
}
