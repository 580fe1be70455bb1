//! Opens either kind of build, for the commands that can also read a debug build's source.

use std::path::Path;

use dartscope_core::App;
use dartscope_core::browse::{Browser, DebugBuild, Expression};
use regex_lite::RegexBuilder;

use crate::args::Options;
use crate::failure::Failure;
use crate::files;

pub enum Build {
    Compiled(Box<App>),
    Debug(DebugBuild),
}

/// Kernel is read only where there is no machine code, which is what a release engine would run.
pub fn open(path: &Path, options: &Options) -> Result<Build, Failure> {
    let paths = files::given(path, options);
    match files::open_plain(&paths, options.arch, options.binary.as_deref()) {
        Ok(app) => Ok(Build::Compiled(Box::new(files::with_options(app, options)?))),
        Err(failure) => files::with_inputs(&paths, |inputs| Ok(DebugBuild::open(inputs)?))?
            .map(Build::Debug)
            .ok_or(failure),
    }
}

/// The same expressions as the page's.
pub fn compile(source: &str) -> Result<Expression, String> {
    match RegexBuilder::new(source).case_insensitive(true).build() {
        Ok(regex) => Ok(Box::new(move |text| regex.is_match(text))),
        Err(error) => Err(format!("This is not a regular expression: {error}.")),
    }
}

pub fn browser(app: App) -> Browser {
    Browser::new(app, compile)
}
