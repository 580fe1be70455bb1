//! Prints a function's IR after each pass that changes it. Without a function, verifies every one.

use dartscope_core::App;
use dartscope_core::internals::ir::Function;
use dartscope_core::internals::scan::Scanned;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let file = arguments.next().ok_or("usage: show-passes FILE [0xADDRESS]")?;
    let address =
        arguments.next().map(|text| u64::from_str_radix(text.trim_start_matches("0x"), 16)).transpose()?;
    let app = App::from_bytes(&std::fs::read(file)?)?;
    let (analyzer, program) = (app.internals(), &app.internals().program);
    for id in
        program.all_code().filter(|&id| address.is_none_or(|address| program.code_at(address) == Some(id)))
    {
        let (mut is_sound, mut shown) = (true, String::new());
        let mut observe = |pass: &str, function: &Function| {
            if address.is_some() && shown != function.to_string() {
                shown = function.to_string();
                println!("after {pass}\n{shown}");
            }
            if is_sound && let Err(fault) = function.verify() {
                println!("{:#x} after {pass}: {fault}", program.range(id).address);
                is_sound = false;
            }
        };
        analyzer.analyse_observed(&Scanned::new(analyzer, id), &program.source_map(id), &mut observe);
    }
    Ok(())
}
