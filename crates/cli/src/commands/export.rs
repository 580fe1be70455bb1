//! `dartscope export`.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use dartscope_core::export::{self, ExportError, Passage, Script, Theme, Tool, Tree};
use dartscope_core::{App, Function, FunctionKind};
use rayon::prelude::*;

use crate::args::{AppFile, Options, ViewName};
use crate::destination::Destination;
use crate::failure::Failure;
use crate::{lookup, output};

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    pub app: AppFile,
    /// Functions by name or address. For html, markdown, text and excerpt, also 0xFIRST-0xLAST
    #[arg(value_name = "NAME|0xADDRESS")]
    functions: Vec<String>,
    /// What to make
    #[arg(long, short, value_enum)]
    format: Format,
    /// The file to write, or the folder for listing [default: standard output]
    #[arg(long, short, value_name = "PATH", required_if_eq("format", "listing"))]
    output: Option<PathBuf>,
    /// Write over files that exist
    #[arg(long)]
    force: bool,
    /// Which rows to show in listing, html, markdown and text
    #[arg(long, value_enum, default_value_t = ViewName::Both)]
    view: ViewName,
    /// Fix the colours of html [default: those of the page that it is in]
    #[arg(long, value_enum)]
    theme: Option<ThemeName>,
}

#[derive(Clone, Copy, ValueEnum)]
enum ThemeName {
    Light,
    Dark,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// A folder with a text file for each library, the pool and the constants
    Listing,
    /// The named functions as HTML with inline styles and no script
    Html,
    /// The named functions as a block of Markdown
    Markdown,
    /// The named functions as plain text
    Text,
    /// The named functions as JSON for <dartscope-listing>
    Excerpt,
    /// A copy of the library with symbols and source lines
    Elf,
    /// A Frida script that prints the named functions' arguments and results
    Frida,
    /// Names and comments for radare2
    R2,
    /// Names and comments for Ghidra
    Ghidra,
    /// Names and comments for IDA
    Ida,
}

impl From<ExportError> for Failure {
    fn from(error: ExportError) -> Failure {
        match error {
            ExportError::NotElf(_) | ExportError::Elf(_) | ExportError::NotAnalysed => {
                Failure::Input(error.to_string())
            }
            _ => Failure::Call(error.to_string()),
        }
    }
}

struct Exporter<'a> {
    app: &'a App,
    args: &'a Export,
    destination: Destination,
}

pub fn run(app: &App, args: &Export, options: &Options) -> Result<(), Failure> {
    let destination = Destination::reading(args.force, &args.app, options);
    let exporter = Exporter { app, args, destination };
    let view = args.view.into();
    let theme = args.theme.map_or(Theme::Page, |name| match name {
        ThemeName::Light => Theme::Light,
        ThemeName::Dark => Theme::Dark,
    });
    match (args.format, args.functions.is_empty()) {
        (Format::Listing | Format::Elf, false) => {
            Err(Failure::Call("This format holds the whole app. Leave out the names of functions.".into()))
        }
        (Format::Listing, _) if matches!(args.view, ViewName::Dart) => {
            Err(Failure::Call("For a folder of Dart, use decompile with -o.".into()))
        }
        (Format::Listing, _) => exporter.listing(),
        (Format::Elf, _) if exporter.path().is_none() && io::stdout().is_terminal() => {
            Err(Failure::Call("An ELF file cannot be shown in a terminal. Name a file with -o.".into()))
        }
        (Format::Elf, _) => exporter.save(export::symbolized_elf(app)?),
        (Format::R2, _) => exporter.script(Tool::Radare2),
        (Format::Ghidra, _) => exporter.script(Tool::Ghidra),
        (Format::Ida, _) => exporter.script(Tool::Ida),
        (_, true) => Err(Failure::Call("This format needs the name or address of a function.".into())),
        (Format::Frida, _) => exporter.frida(),
        (Format::Html, _) => exporter.save(export::html_in_theme(&exporter.passages()?, view, theme)),
        (Format::Markdown, _) => exporter.save(export::markdown(&exporter.passages()?, view)),
        (Format::Text, _) => exporter.save(export::plain_text(&exporter.passages()?, view)),
        (Format::Excerpt, _) => exporter.save(export::excerpt(app, &exporter.passages()?)),
    }
}

impl<'a> Exporter<'a> {
    /// None for standard output.
    fn path(&self) -> Option<&Path> {
        self.args.output.as_deref().filter(|path| path.as_os_str() != "-")
    }

    fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        match self.path() {
            Some(path) => self.destination.write_file(path, write),
            None => Ok(write(&mut io::stdout().lock()).and_then(|()| io::stdout().flush())?),
        }
    }

    fn save(&self, content: impl AsRef<[u8]>) -> Result<(), Failure> {
        self.write(|out| out.write_all(content.as_ref()))
    }

    /// Those that are named, each once, or else all.
    fn functions(&self) -> Result<Vec<Function<'a>>, Failure> {
        if self.args.functions.is_empty() {
            return Ok(self.app.functions().collect());
        }
        let mut functions = Vec::new();
        for query in &self.args.functions {
            functions.extend(lookup::functions(self.app, query)?);
        }
        functions.sort_by_key(|function| function.address);
        functions.dedup_by_key(|function| function.address);
        Ok(functions)
    }

    fn passages(&self) -> Result<Vec<Passage<'a>>, Failure> {
        let mut passages = Vec::new();
        for query in &self.args.functions {
            if let Some((first, last)) = lookup::address_range(query) {
                passages.push(Passage::range(self.app, first, last)?);
                continue;
            }
            for function in lookup::functions(self.app, query)? {
                passages.push(Passage::function(self.app, function.address)?);
            }
        }
        Ok(passages)
    }

    fn script(&self, tool: Tool) -> Result<(), Failure> {
        let (script, functions) = (Script::new(self.app, tool), self.functions()?);
        self.write(|out| {
            out.write_all(script.head(self.app).as_bytes())?;
            output::write_each(out, self.path().is_none(), &functions, |out, function| {
                out.extend_from_slice(script.record(self.app, function).as_bytes());
            })
        })
    }

    /// A constructor shares its name with its class's allocation stub, which is passed over.
    fn frida(&self) -> Result<(), Failure> {
        let mut functions = self.functions()?;
        if functions.iter().any(|function| function.kind != FunctionKind::Allocation) {
            functions.retain(|function| function.kind != FunctionKind::Allocation);
        }
        let addresses: Vec<_> = functions.iter().map(|function| function.address).collect();
        self.save(export::frida_script(self.app, &addresses)?)
    }

    fn listing(&self) -> Result<(), Failure> {
        let root = self.path().ok_or(Failure::Call("A listing is a folder. Name one with -o.".into()))?;
        let plan = || {
            let Tree { files } = Tree::new(self.app);
            self.destination.make_folders(root, files.iter().map(|file| file.path.as_str())).map(|()| files)
        };
        let files = rayon::join(plan, || Tree::prepare(self.app)).0?;
        let bar = output::progress("writing", self.app.functions().len(), false);
        bar.set_length(files.len() as u64);
        // One file to a task, because their sizes differ a thousandfold.
        files.par_iter().with_max_len(1).try_for_each(|file| {
            self.destination.write_in_folder(&root.join(&file.path), |out| {
                file.write(self.app, self.args.view.into(), &mut |text| out.write_all(text.as_bytes()))
            })?;
            bar.inc(1);
            Ok(())
        })
    }
}
