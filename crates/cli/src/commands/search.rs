//! `dartscope search`.

use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;
use dartscope_core::SpanKind;
use dartscope_core::browse::{self, CodeSearch, Hit, Pattern};

use crate::args::{AppFile, Options};
use crate::build::{self, Build};
use crate::failure::Failure;
use crate::output::{self, Painter, json_line, print_as_done, print_each};
use crate::paint::{DIM, PLAIN, style};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    app: AppFile,
    /// What to look for, in either case
    #[arg(value_parser = clap::builder::NonEmptyStringValueParser::new())]
    text: String,
    /// Take the text as a regular expression
    #[arg(long)]
    regex: bool,
}

fn paint(painter: Painter, out: &mut Vec<u8>, hit: &Hit) {
    match (hit.address, &hit.name, &hit.library, hit.line) {
        (Some(address), Some(name), ..) => {
            painter.paint(out, DIM, format_args!("{address:#010x}  "));
            painter.paint(out, style(SpanKind::Function), name);
        }
        (.., Some(library), Some(line)) => painter.paint(out, DIM, format_args!("{library}:{line}")),
        (.., library, _) => {
            painter.paint(out, DIM, format_args!("{:12}{}", "", library.as_deref().unwrap_or("")))
        }
    }
    painter.paint(out, PLAIN, format_args!("  {}\n", hit.text));
}

pub fn run(args: &Arguments, options: &Options, painter: Painter) -> Result<(), Failure> {
    let pattern = match args.regex {
        true => build::compile(&args.text).map(Pattern::Expression).map_err(Failure::Call)?,
        false => Pattern::text(&args.text),
    };
    let has_hits = AtomicBool::new(false);
    let print = |out: &mut Vec<u8>, hits: Vec<Hit>| {
        for hit in &hits {
            has_hits.store(true, Ordering::Relaxed);
            if options.json { json_line(out, hit) } else { paint(painter, out, hit) }
        }
    };
    match build::open(&args.app.file, options)? {
        Build::Compiled(app) => {
            // The process ends with the command, which frees the app faster than dropping it would.
            let app = &*Box::leak(app);
            let search = rayon::join(|| CodeSearch::new(app), || browse::prepare_code(app)).0;
            print_as_done("searching", search.parts(), |out, part| {
                print(out, search.hits(app, part, &pattern))
            })?;
        }
        Build::Debug(sources) => {
            print_each(sources.files(), |out, file| print(out, sources.search(file, &pattern)))?
        }
    }
    if !has_hits.into_inner() {
        output::tell("note", "No line of code matches.");
    }
    Ok(())
}
