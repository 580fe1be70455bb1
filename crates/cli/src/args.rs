//! The command line's grammar.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use dartscope_core::{Arch, View};

/// Reads a Flutter app's compiled Dart as annotated functions.
#[derive(Parser)]
#[command(name = "dartscope", version, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
#[command(next_help_heading = "Options for every command")]
pub struct Options {
    /// Print one JSON object a line
    #[arg(long, global = true)]
    pub json: bool,
    /// Which of a package's architectures to read [default: the best there is]
    #[arg(long, global = true, value_parser = arch_parser())]
    pub arch: Option<Arch>,
    /// Which of several snapshots to read, by its path in the package [default: the one that the platform loads]
    #[arg(long, global = true, value_name = "PATH")]
    pub binary: Option<String>,
    /// This build's dSYM, or what --split-debug-info wrote with it: names, lines and inlined frames
    #[arg(long, global = true, value_name = "FILE")]
    pub symbols: Option<PathBuf>,
    /// The file that --save-obfuscation-map wrote with this build
    #[arg(long, global = true, value_name = "FILE")]
    pub obfuscation_map: Option<PathBuf>,
    /// An unobfuscated app of a nearby Flutter release, to infer the names of the code that both have. Can be repeated
    #[arg(long, global = true, value_name = "FILE")]
    pub reference: Vec<PathBuf>,
    /// Apply the names and comments of a notes file, as the page saves it
    #[arg(long, global = true, value_name = "FILE")]
    pub notes: Option<PathBuf>,
    /// The files after the first that the app is given as.
    #[arg(skip)]
    pub more_files: Vec<PathBuf>,
}

fn arch_parser() -> impl TypedValueParser<Value = Arch> {
    PossibleValuesParser::new(["arm64", "arm", "x64", "riscv64"])
        .try_map(|name| Arch::from_name(&name).ok_or("unknown"))
}

#[derive(Args)]
pub struct AppFile {
    /// An APK, AAB, XAPK, IPA or other package, a binary, or a folder. An APK's splits can follow it
    pub file: PathBuf,
}

#[derive(Args)]
pub struct Filtered {
    #[command(flatten)]
    pub app: AppFile,
    /// Keep only what contains this text, in either case
    pub pattern: Option<String>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Show the facts about a build
    Info(AppFile),
    /// List functions, by name or library
    Functions(Filtered),
    /// List classes with their fields and methods, by name or library
    Classes(Filtered),
    /// List strings
    Strings(Filtered),
    /// List the object pool, or print whole the constants that have some text or number in them
    Pool(crate::commands::pool::Pool),
    /// Show functions, classes or libraries as Dart, or write the whole app to a folder
    Decompile(crate::commands::decompile::Decompile),
    /// Show annotated functions
    Disasm(Disasm),
    /// List the places that use a function, a class, a field, a pool entry or a string
    Xrefs(Xrefs),
    /// Give the frames of a crash log their functions and lines
    Symbolize(crate::commands::symbolize::Symbolize),
    /// List what the app sends, trusts, encrypts, runs and stores
    Leads(crate::commands::leads::Arguments),
    /// Find text in the code of the whole app
    Search(crate::commands::search::Arguments),
    /// List the Dart packages, with the size of their code
    Packages(crate::commands::packages::Arguments),
    /// List the files in flutter_assets, or print one
    Assets(crate::commands::assets::Arguments),
    /// Write listings, snippets, scripts for other tools, or a library with symbols
    Export(crate::commands::export::Export),
    /// Show what changed between two builds
    Diff(crate::commands::diff::Arguments),
    /// Print a script that completes commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Disasm {
    #[command(flatten)]
    pub app: AppFile,
    /// A function's name, or an address inside it
    #[arg(value_name = "NAME|0xADDRESS", required_unless_present = "all", conflicts_with = "all")]
    pub functions: Vec<String>,
    /// Show every function
    #[arg(long)]
    pub all: bool,
    /// Which rows to show
    #[arg(long, value_enum, default_value_t = ViewName::Both)]
    pub view: ViewName,
    /// Show each instruction's offset in the binary's file, and its bytes
    #[arg(long)]
    pub bytes: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ViewName {
    /// Decompiled Dart
    Dart,
    /// Dart-like statements only
    Statements,
    /// Statements over their instructions, with bookkeeping folded
    Both,
    /// Every instruction
    Instructions,
}

impl From<ViewName> for View {
    fn from(name: ViewName) -> View {
        match name {
            ViewName::Dart => View::Dart,
            ViewName::Statements => View::Statements,
            ViewName::Both => View::Both,
            ViewName::Instructions => View::Instructions,
        }
    }
}

#[derive(Args)]
pub struct Xrefs {
    #[command(flatten)]
    pub app: AppFile,
    /// A function, a class, Class.field, Enum.value, an address in a function, or a pool entry such as pp+0x68
    #[arg(value_name = "NAME|0xADDRESS", required_unless_present = "string", conflicts_with = "string")]
    pub target: Option<String>,
    /// Find the uses of every string that contains this text
    #[arg(long, value_name = "TEXT")]
    pub string: Option<String>,
}
