//! `dartscope disasm`.

use dartscope_core::export::write_text_with_bytes;
use dartscope_core::{App, Encoding, Function, Instruction, Target};
use serde::Serialize;

use crate::args::{Disasm, ViewName};
use crate::failure::Failure;
use crate::lookup;
use crate::output::{Painter, json_line, print_each};

#[derive(Serialize)]
struct Disassembly<'a> {
    #[serde(flatten)]
    function: &'a Function<'a>,
    instructions: Vec<Encoded>,
}

#[derive(Serialize)]
struct Encoded {
    #[serde(flatten)]
    instruction: Instruction,
    file_offset: u64,
    bytes: String,
}

fn instructions(app: &App, address: u64) -> Vec<Encoded> {
    let pairs = app.instructions(address).unwrap_or_default().into_iter().zip(app.encodings(address));
    pairs
        .map(|(instruction, Encoding { file_offset, bytes, .. })| Encoded { instruction, file_offset, bytes })
        .collect()
}

pub fn run(app: &App, args: &Disasm, json: bool, painter: Painter) -> Result<(), Failure> {
    let mut functions: Vec<_> = if args.all { app.functions().collect() } else { Vec::new() };
    for query in &args.functions {
        functions.extend(lookup::functions(app, query)?);
    }
    Ok(print_each(&functions, |out, function| {
        let wants_dart = !json && matches!(args.view, ViewName::Dart);
        if json {
            json_line(out, &Disassembly { function, instructions: instructions(app, function.address) });
        } else if let Some(dart) =
            wants_dart.then(|| app.decompile(Target::Function(function.address))).flatten()
        {
            super::decompile::print(out, &dart, painter);
        } else if let Some(listing) = app.listing_in(function.address, args.view.into()) {
            let encodings = if args.bytes { app.encodings(function.address) } else { Vec::new() };
            write_text_with_bytes(function, &listing, args.view.into(), &encodings, &mut |piece| {
                painter.piece(out, piece)
            });
            out.push(b'\n');
        }
    })?)
}
