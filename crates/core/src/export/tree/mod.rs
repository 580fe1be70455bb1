//! The whole app as a folder of text files: one for each library, with the pool and the constants.

mod paths;

use alloc::borrow::Cow;
use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

pub(crate) use paths::Paths;

use super::INFERRED_MARK;
use super::text::push_text;
use crate::listing::constants::Detail;
use crate::program::{ClassId, CodeId, CodeRole};
use crate::snapshot::slots::Kind;
use crate::{App, Markup, View};

/// Code without a library, which is most of an obfuscated app, is split into files of this many functions.
const FUNCTIONS_IN_A_PART: usize = 1000;
/// Text is handed on in pieces of about this size, so that no file is ever whole in memory.
const PIECE: usize = 64 << 10;

/// A class with its code, or code outside any class.
type Members = BTreeMap<Option<ClassId>, Vec<CodeId>>;

enum Content {
    Library { title: String, members: Members },
    Pool,
    Constants,
}

/// One file of a [`Tree`].
pub struct TreeFile {
    /// Relative, with `/` between its parts. It is safe and distinct on every common file system.
    pub path: String,
    content: Content,
}

/// The plan of the folder. Its files can be written in any order, and from several threads.
pub struct Tree {
    /// Its files.
    pub files: Vec<TreeFile>,
}

impl Tree {
    /// Works out the dispatch table's names ahead of need. Every file needs them, so each thread otherwise would.
    pub fn prepare(app: &App) {
        app.program().selectors();
    }

    /// Sorts the app's classes and code into files.
    pub fn new(app: &App) -> Tree {
        let program = app.program();
        let mut libraries = BTreeMap::<Cow<str>, Members>::new();
        for class in program.classes() {
            if let Some(library) = program.library_of(class) {
                libraries.entry(program.library_url(library)).or_default().entry(Some(class)).or_default();
            }
        }
        let (mut stubs, mut unknown) = (Vec::new(), Vec::new());
        for id in program.all_code() {
            let class = program.class_of_code(id).filter(|&class| !program.is_top_level(class));
            match program.library_of_code(id) {
                Some(url) => libraries.entry(url).or_default().entry(class).or_default().push(id),
                None if program.role(id) == CodeRole::Dart => unknown.push(id),
                None => stubs.push(id),
            }
        }

        let mut files = alloc::vec![
            TreeFile { path: "pp.txt".into(), content: Content::Pool },
            TreeFile { path: "objs.txt".into(), content: Content::Constants },
        ];
        let mut paths = Paths::default();
        let mut add = |url: &str, title: &str, members| {
            let content = Content::Library { title: title.into(), members };
            files.push(TreeFile { path: format!("asm/{}", paths.assign(url)), content });
        };
        for (folder, title, code) in
            [("_stubs", "the VM's stubs", stubs), ("_unknown", "code whose library is unknown", unknown)]
        {
            for part in code.chunks(FUNCTIONS_IN_A_PART) {
                let url = format!("{folder}/{:08x}", program.range(part[0]).address);
                add(&url, title, Members::from([(None, part.to_vec())]));
            }
        }
        libraries.into_iter().for_each(|(url, members)| add(&url, &url, members));
        Tree { files }
    }
}

impl TreeFile {
    /// Gives `sink` the file's text, piece by piece, until it fails.
    pub fn write<E>(
        &self,
        app: &App,
        view: View,
        sink: &mut dyn FnMut(&str) -> Result<(), E>,
    ) -> Result<(), E> {
        let (analyzer, program) = (&app.analyzer, app.program());
        let mut out = String::new();
        let mut pass_on = |out: &mut String| -> Result<(), E> {
            if out.len() >= PIECE {
                sink(out)?;
                out.clear();
            }
            Ok(())
        };
        match &self.content {
            Content::Library { title, members } => {
                out += &format!("; {title}\n\n");
                for (class, code) in members {
                    class.iter().for_each(|&class| write_class(&mut out, app, class));
                    pass_on(&mut out)?;
                    for &id in code {
                        let (function, listing) = (app.describe_code(id), analyzer.listing(id, Some(view)));
                        push_text(&mut out, &function, &listing, view);
                        out.push('\n');
                        pass_on(&mut out)?;
                    }
                }
            }
            Content::Pool => {
                for entry in app.pool() {
                    out += &format!("[pp+{:#x}] {}: ", entry.offset, entry.kind);
                    let string = program.pool_object(entry.offset).filter(|_| entry.string.is_some());
                    let whole = |id| Markup::written(|out| analyzer.write_constant(out, id, Detail::WHOLE));
                    write_line(&mut out, &string.map_or(entry.value, whole));
                    pass_on(&mut out)?;
                }
            }
            Content::Constants => {
                for id in program.heap().all(Kind::Instance) {
                    write_line(
                        &mut out,
                        &Markup::written(|out| analyzer.write_constant(out, id, Detail::LONG)),
                    );
                    pass_on(&mut out)?;
                }
            }
        }
        sink(&out)
    }
}

fn write_line(out: &mut String, line: &Markup) {
    for span in line.spans().iter() {
        out.extend([if span.inferred { INFERRED_MARK } else { "" }, span.text]);
    }
    out.push('\n');
}

fn write_class(out: &mut String, app: &App, id: ClassId) {
    write_line(out, &Markup::written(|out| app.analyzer.write_class_declaration(out, id)));
    *out += &format!("  ; class id {}\n", id.0);
    for field in app.fields(id).iter().filter(|field| field.class_id == id.0) {
        *out += &format!("  {:>6}  ", field.offset.map_or(String::new(), |offset| format!("+{offset:#x}")));
        write_line(out, &field.declaration);
    }
    out.push('\n');
}
