//! Gives the frames of a crash log their functions and lines.

mod syntax;

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use serde::Serialize;
use syntax::{Entry, Place, Section};

use crate::isa::Op;
use crate::program::{CodeId, FrameFunction, NameSource};
use crate::scan::Scanned;
use crate::text::digits::hex_bytes;
use crate::text::escape::{escaped, push_char};
use crate::{App, Markup, SpanKind};

/// A log of many apps could otherwise bring a warning on every line.
const MOST_WARNINGS: usize = 16;

/// One line of a log.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LogLine {
    /// The line as it came, made safe to print.
    pub text: String,
    /// If it is a frame in this app's code, the address there.
    pub address: Option<u64>,
    /// The functions at that address, the innermost first. All but the last are inlined.
    pub frames: Vec<LogFrame>,
    /// A sentence for the user about this line. The same one is given only once.
    pub warning: Option<String>,
}

/// A function on the stack.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LogFrame {
    /// None for an inlined function that the compiler dropped.
    pub name: Option<String>,
    /// The URL of its source file.
    pub file: Option<String>,
    /// The line in that file.
    pub line: Option<u32>,
    /// Whether anything about it could be wrong. Its spans say what.
    pub inferred: bool,
    /// All of that, to be read.
    pub spans: Markup,
}

/// Reads an Android tombstone or a Dart stack trace without symbols, a line at a time.
pub struct Symbolizer<'a> {
    app: &'a App,
    /// What the header of the current Dart trace has said.
    is_other_build: bool,
    instructions: Vec<(Section, u64)>,
    warned: Vec<String>,
    warning: Option<String>,
}

impl<'a> Symbolizer<'a> {
    /// For one log, which may hold any number of traces.
    pub fn new(app: &'a App) -> Symbolizer<'a> {
        Symbolizer { app, is_other_build: false, instructions: Vec::new(), warned: Vec::new(), warning: None }
    }

    /// The log's next line, without its line ending.
    pub fn line(&mut self, line: &str) -> LogLine {
        let found = syntax::entry(line).and_then(|entry| self.follow(entry));
        let frames = found.map(|(address, is_doubtful)| match self.app.program().code_at(address) {
            Some(id) => frames_at(self.app, id, address, is_doubtful),
            None => {
                self.warn("Some frames are in no function of this app.".into());
                Vec::new()
            }
        });
        let mut text = String::with_capacity(line.len());
        line.chars().for_each(|c| if c == '\t' { text.push(c) } else { push_char(&mut text, c) });
        LogLine {
            text,
            address: found.map(|(address, _)| address),
            frames: frames.unwrap_or_default(),
            warning: self.warning.take(),
        }
    }

    fn warn(&mut self, warning: String) {
        if self.warning.is_none() && self.warned.len() < MOST_WARNINGS && !self.warned.contains(&warning) {
            self.warned.push(warning.clone());
            self.warning = Some(warning);
        }
    }

    /// Notes what a header says. For a frame of this app, gives its address and whether its build is another.
    fn follow(&mut self, entry: Entry) -> Option<(u64, bool)> {
        match entry {
            Entry::Start => (self.is_other_build, self.instructions) = Default::default(),
            Entry::BuildId(id) => self.is_other_build = self.warn_of_other_build(id),
            Entry::Instructions(starts) => self.instructions = starts,
            Entry::DeferredFrame => self.warn("Frames in deferred units are left as they are.".into()),
            Entry::DartFrame(place) => return Some((self.address_of(place)?, self.is_other_build)),
            Entry::NativeFrame { module, build_id, pc, symbol } => {
                // A library that is loaded straight from an APK may go by the APK's name.
                let is_named = module == "libapp.so" || self.app.binary_name() == module;
                let has_id = build_id.is_some_and(|id| self.is_own_build(id) == Some(true));
                if is_named || has_id || symbol.is_some() && module.ends_with(".apk") {
                    let address = symbol.and_then(|symbol| self.in_section(symbol)).unwrap_or(pc);
                    return Some((address, build_id.is_some_and(|id| self.warn_of_other_build(id))));
                }
            }
        }
        None
    }

    /// None if the app has no id to compare.
    fn is_own_build(&self, id: &str) -> Option<bool> {
        Some(hex_bytes(self.app.program().image.build_id.as_ref()?).eq_ignore_ascii_case(id))
    }

    fn warn_of_other_build(&mut self, id: &str) -> bool {
        let image = &self.app.program().image;
        let differs = self.is_own_build(id) == Some(false);
        if differs {
            self.warn(format!(
                "The log is from the build {}, but this app's {} code is {}. The names given are probably wrong: open the same version and architecture.",
                escaped(id),
                image.arch,
                hex_bytes(image.build_id.as_deref().unwrap_or_default()),
            ));
        }
        differs
    }

    fn in_section(&self, (section, offset): (Section, u64)) -> Option<u64> {
        let snapshots = &self.app.program().image.snapshots;
        let snapshot = if section == Section::Vm { snapshots.first() } else { snapshots.last() };
        snapshot?.text_address.checked_add(offset)
    }

    /// An offset in the instructions goes first, because it holds however the library was linked and loaded.
    fn address_of(&self, place: Place) -> Option<u64> {
        let from_header = || {
            let offsets = self.instructions.iter().filter_map(|&(section, start)| {
                Some((section, place.absolute?.checked_sub(start).filter(|_| start != 0)?))
            });
            offsets.min_by_key(|&(_, offset)| offset)
        };
        place.symbol.or_else(from_header).and_then(|symbol| self.in_section(symbol)).or(place.virtual_address)
    }
}

/// Both kinds of log give an address inside a caller's call instruction, not the one that it returns to.
fn frames_at(app: &App, id: CodeId, address: u64, is_other_build: bool) -> Vec<LogFrame> {
    let (program, function) = (app.program(), app.describe_code(id));
    let (map, offset) = (program.source_map(id), (address - function.address) as u32);
    // The map has the calls and little else. Any other instruction is guessed to belong with the next of those.
    let end = map.ends().find(|&end| end > offset);
    let code = Scanned::new(&app.analyzer, id);
    let mut places: Vec<_> = end.into_iter().flat_map(|end| map.frames_ending_at(end)).collect();
    let outermost = places.pop();

    let is_exact = (0..code.count()).find(|&index| code.end_of(index) > offset).is_some_and(|index| {
        // Debug information has one entry for a run of calls on one line.
        let is_from_symbols =
            outermost.is_some_and(|place| matches!(place.function, FrameFunction::Symbol { .. }));
        let is_call = |op: &Op| matches!(op, Op::Call { .. } | Op::CallIndirect { .. });
        end == Some(code.end_of(index)) || is_from_symbols && code.ops(index).iter().any(is_call)
    });
    let is_guess = is_other_build || !is_exact;
    let inlined = places.into_iter().map(|place| {
        let name = program.frame_name(place.function).map(String::from);
        let file = program.frame_file(place.function).map(String::from);
        let mut frame = LogFrame::new((name, is_guess), file, (place.line, is_guess));
        frame.spans.plain(", inlined into");
        frame
    });
    let file = outermost.and_then(|place| program.frame_file(place.function)).or(function.library);
    let mut own = LogFrame::new(
        (Some(function.name.into()), is_other_build || function.name_source == NameSource::Reference),
        file.map(String::from),
        (outermost.and_then(|place| place.line), is_guess),
    );
    if !function.aliases.is_empty() {
        let count = function.aliases.len() + 1;
        own.spans.plain(&format!(", or another of the {count} functions with this code"));
    }
    inlined.chain([own]).collect()
}

impl LogFrame {
    /// The name and the line each come with whether they are inferred.
    fn new(name: (Option<String>, bool), file: Option<String>, line: (Option<u32>, bool)) -> LogFrame {
        let mut spans = Markup::default();
        match &name.0 {
            Some(name) => spans.push(SpanKind::Function, name),
            None => spans.push(SpanKind::Internal, "a dropped function"),
        };
        spans.inferred_if(name.1);
        if let Some(file) = &file {
            spans.plain(" (").plain(file);
            if let Some(number) = line.0 {
                spans.plain(":").format(SpanKind::Number, None, format_args!("{number}")).inferred_if(line.1);
            }
            spans.plain(")");
        }
        LogFrame { inferred: name.1 || line.0.is_some() && line.1, name: name.0, file, line: line.0, spans }
    }
}
