//! `dartscope xrefs`.

use std::collections::HashMap;

use dartscope_core::escaped;
use dartscope_core::{App, Link, SpanKind};
use rayon::prelude::*;
use serde_json::json;

use crate::args::Xrefs;
use crate::failure::Failure;
use crate::lookup;
use crate::output::{self, Painter, json_line, print_each};
use crate::paint::{DIM, PLAIN, style};

/// Longer strings are cut short, except in JSON.
const LONGEST_STRING: usize = 120;

pub fn run(app: &App, args: &Xrefs, json: bool, painter: Painter) -> Result<(), Failure> {
    if app.info().arch == dartscope_core::Arch::Riscv64 {
        output::tell("note", "riscv64 code is not decoded, so its uses are unknown.");
        return Ok(());
    }
    let mut strings = HashMap::new();
    let targets: Vec<Link> = match (&args.string, &args.target) {
        (Some(text), _) => {
            let found = app.strings().filter(|constant| constant.string.contains(text.as_str()));
            found.map(|constant| (strings.insert(constant.link, constant.string), constant.link).1).collect()
        }
        (None, target) => lookup::targets(app, target.as_deref().unwrap_or_default())?,
    };
    (0..app.index_parts()).into_par_iter().for_each(|part| app.build_index_part(part));
    let references = app.references(&targets);
    if references.is_empty() {
        output::tell(
            "note",
            if targets.is_empty() { "No string contains that text." } else { "No code uses it." },
        );
    }
    Ok(print_each(&references, |out, reference| {
        let string = strings.get(&reference.target);
        let mut line = json!({ "address": reference.address, "function": reference.function, "name": reference.name, "kind": reference.kind, "possible": reference.possible });
        if json {
            string.iter().for_each(|string| line["string"] = json!(string));
            return json_line(out, &line);
        }
        let kind =
            format!("{}{}", line["kind"].as_str().unwrap_or(""), if reference.possible { "?" } else { "" });
        painter.paint(out, DIM, format_args!("{:#010x}  ", reference.address));
        painter.paint(out, PLAIN, format_args!("{kind:<11}"));
        painter.paint(out, style(SpanKind::Function), reference.name);
        if let Some(string) = string {
            let shown: String = string.chars().take(LONGEST_STRING).collect();
            let rest = if shown.len() < string.len() { "…" } else { "" };
            painter.paint(out, style(SpanKind::String), format_args!("  \"{}\"{rest}", escaped(&shown)));
        }
        out.push(b'\n');
    })?)
}
