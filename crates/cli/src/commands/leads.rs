//! `dartscope leads`.

use clap::Args;
use dartscope_core::SpanKind;
use dartscope_core::browse::{Lead, Leads, markdown_report, settings};
use dartscope_core::export::INFERRED_MARK;
use rayon::prelude::*;
use serde_json::json;

use crate::args::{AppFile, Options};
use crate::failure::Failure;
use crate::output::{Painter, json_line, print_each};
use crate::paint::{DIM, PLAIN, style};
use crate::{build, files};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    app: AppFile,
    /// Print a report in Markdown, with each lead's line of code
    #[arg(long, conflicts_with_all = ["json", "all"])]
    markdown: bool,
    /// Also list the leads in Flutter and the SDK, which nearly every app has
    #[arg(long)]
    all: bool,
}

fn json_lines(out: &mut Vec<u8>, Leads { topic, answer, items, .. }: &Leads) {
    if let Some(answer) = answer {
        let line = json!({ "topic": topic, "text": answer, "address": null, "name": null, "origin": null, "answer": true });
        json_line(out, &line);
    }
    for lead in items {
        let Lead { address, name, origin, package, inferred, .. } = lead;
        let line = json!({
            "topic": topic, "text": lead.whole_text(), "address": address, "name": name, "origin": origin,
            "package": package, "inferred": inferred,
        });
        json_line(out, &line);
    }
}

fn paint(painter: Painter, out: &mut Vec<u8>, leads: &Leads, all: bool) {
    painter.paint(out, PLAIN.bold(), format_args!("{}\n", leads.title));
    leads.answer.iter().for_each(|answer| painter.paint(out, PLAIN, format_args!("  {answer}\n")));
    let shown: Vec<_> = leads.items.iter().filter(|lead| all || !lead.common).collect();
    for lead in &shown {
        let address = lead.address.map(|address| format!("{address:#010x}")).unwrap_or_default();
        painter.paint(
            out,
            DIM,
            format_args!("  {address:<10}  {}", if lead.inferred { INFERRED_MARK } else { "" }),
        );
        painter.paint(out, style(SpanKind::String), lead.whole_text());
        lead.name.iter().for_each(|name| painter.paint(out, DIM, format_args!("  in {name}")));
        lead.package.iter().for_each(|package| painter.paint(out, DIM, format_args!(" ({package})")));
        out.push(b'\n');
    }
    if leads.total > shown.len() {
        let place = if leads.total == leads.items.len() { " in Flutter or the SDK (--all)" } else { " more" };
        painter.paint(out, DIM, format_args!("  {}{place}\n", leads.total - shown.len()));
    }
    out.push(b'\n');
}

pub fn run(args: &Arguments, options: &Options, painter: Painter) -> Result<(), Failure> {
    let app = files::open(&args.app.file, options)?;
    (0..app.index_parts()).into_par_iter().for_each(|part| app.build_index_part(part));
    let mut browser = build::browser(app);
    while browser.work() < 1.0 {}
    let settings = files::with_inputs(&files::given(&args.app.file, options), |inputs| Ok(settings(inputs)))?;
    let topics = browser.leads(&settings);
    if args.markdown {
        return Ok(print_each(&[markdown_report(browser.app(), &topics)], |out, report| {
            out.extend(report.as_bytes())
        })?);
    }
    Ok(print_each(&topics, |out, leads| match options.json {
        true => json_lines(out, leads),
        false => paint(painter, out, leads, args.all),
    })?)
}
