//! `dartscope disasm`.

use dartscope_core::{App, Function, Instruction};
use serde::Serialize;

use crate::args::Disasm;
use crate::failure::Failure;
use crate::lookup;
use crate::output::{Painter, json_line, print_each};

#[derive(Serialize)]
struct Disassembly<'a> {
    #[serde(flatten)]
    function: &'a Function<'a>,
    instructions: Vec<Instruction>,
}

pub fn run(app: &App, args: &Disasm, json: bool, painter: Painter) -> Result<(), Failure> {
    let mut functions: Vec<_> = if args.all { app.functions().collect() } else { Vec::new() };
    for query in &args.functions {
        functions.extend(lookup::functions(app, query)?);
    }
    Ok(print_each(&functions, |out, function| {
        if json {
            json_line(
                out,
                &Disassembly {
                    function,
                    instructions: app.instructions(function.address).unwrap_or_default(),
                },
            );
        } else if let Some(listing) = app.listing_in(function.address, args.view.into()) {
            dartscope_core::export::write_text(function, &listing, args.view.into(), &mut |piece| {
                painter.piece(out, piece)
            });
            out.push(b'\n');
        }
    })?)
}
