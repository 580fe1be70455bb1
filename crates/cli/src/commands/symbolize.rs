//! `dartscope symbolize`.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;

use clap::Args;
use dartscope_core::{App, LogLine, Symbolizer};
use serde_json::json;

use crate::args::AppFile;
use crate::failure::Failure;
use crate::files::unreadable;
use crate::output::{self, Painter, json_line};
use crate::paint::PLAIN;

/// A longer line is read in parts, so that input without line endings does not fill the memory.
const LONGEST_LINE: u64 = 1 << 20;
/// Windows PowerShell starts a file so for `adb logcat > log.txt`.
const UTF16_MARK: &[u8] = b"\xff\xfe";

#[derive(Args)]
pub struct Symbolize {
    #[command(flatten)]
    pub app: AppFile,
    /// An Android tombstone, logcat's output, or a Dart stack trace [default: standard input]
    log: Option<PathBuf>,
}

pub fn run(app: &App, args: &Symbolize, json: bool, painter: Painter) -> Result<(), Failure> {
    let path = args.log.as_deref().filter(|&path| path != "-");
    let failed = |error| unreadable(path.unwrap_or("Standard input".as_ref()), error);
    let mut log: Box<dyn BufRead> = match path {
        Some(path) => Box::new(BufReader::new(File::open(path).map_err(failed)?)),
        None => Box::new(io::stdin().lock()),
    };
    if log.fill_buf().map_err(failed)?.starts_with(UTF16_MARK) {
        log = Box::new(io::Cursor::new(from_utf16(log).map_err(failed)?));
    }
    let (mut symbolizer, mut bytes, mut has_frames) = (Symbolizer::new(app), Vec::new(), false);
    // Each line is answered at once, for a log that is still being written.
    while log.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes).map_err(failed)? > 0 {
        let line = symbolizer.line(String::from_utf8_lossy(&bytes).trim_end_matches(['\r', '\n']));
        bytes.clear();
        has_frames |= line.address.is_some();
        line.warning.iter().for_each(|warning| output::tell("warning", warning));
        let mut out = Vec::new();
        if json {
            write_json(&mut out, &line)
        } else {
            write_text(&mut out, &line, painter)
        }
        io::stdout().write_all(&out)?;
    }
    if !has_frames {
        output::tell("note", "The log has no frame in Dart code that lacks its name.");
    }
    Ok(())
}

fn from_utf16(mut log: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    log.read_to_end(&mut bytes)?;
    let units: Vec<_> = bytes.as_chunks().0.iter().skip(1).map(|&unit| u16::from_le_bytes(unit)).collect();
    Ok(String::from_utf16_lossy(&units))
}

fn write_text(out: &mut Vec<u8>, line: &LogLine, painter: Painter) {
    painter.paint(out, PLAIN, format_args!("{}\n", line.text));
    // The names go a little further in than the frame's number.
    let margin = line.text.split_once('#').map_or(0, |(before, _)| before.chars().count().min(80)) + 4;
    for frame in &line.frames {
        painter.paint(out, PLAIN, " ".repeat(margin));
        painter.spans(out, frame.spans.spans());
        out.push(b'\n');
    }
}

fn write_json(out: &mut Vec<u8>, line: &LogLine) {
    let frames = line.frames.iter().map(|frame| {
        json!({ "name": frame.name, "file": frame.file, "line": frame.line, "inferred": frame.inferred })
    });
    json_line(
        out,
        &json!({ "text": line.text, "address": line.address, "frames": frames.collect::<Vec<_>>() }),
    );
}
