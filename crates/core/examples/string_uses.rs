//! `string_uses FILE TEXT`: the strings that contain TEXT, each with the functions that use it.

use std::error::Error;
use std::{env, fs};

use dartscope_core::App;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, path, text] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: string_uses FILE TEXT".into());
    };
    let app = App::from_bytes(&fs::read(path)?)?;
    for constant in app.strings().filter(|constant| constant.string.contains(text)) {
        // The exact text can hold anything, so it is printed with escapes.
        println!("{:?}", constant.string);
        for reference in app.references(&[constant.link]) {
            println!("  {:#x} in {}", reference.address, reference.name);
        }
    }
    Ok(())
}
