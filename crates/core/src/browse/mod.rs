//! An app as the page shows it: a tree, lists that are read a page at a time, search, and leads.

mod catalog;
mod items;
mod leads;
mod lists;
mod matching;
mod topics;
mod tree;

use alloc::string::String;
use alloc::vec::Vec;
use core::cell::OnceCell;
use core::ops::Range;

use catalog::Catalog;
use hashbrown::HashMap;
pub use items::Item;
use leads::Findings;
pub use leads::Leads;
use lists::Entry;
pub use lists::{List, Query};
pub use matching::{Expression, Pattern};
use serde::Serialize;
pub use tree::PackageSize;
use tree::Tree;

use crate::{App, Notes, NotesError};

/// Makes a regular expression from its source, or says what is wrong with it.
pub type Compiler = fn(&str) -> Result<Expression, String>;

/// What has to be made again when a name changes.
#[derive(Default)]
struct Named {
    functions: OnceCell<Catalog>,
    classes: OnceCell<Catalog>,
    pool: OnceCell<Catalog>,
    /// The last query of each list, so that scrolling it costs only the rows shown.
    lists: HashMap<List, (Query, Pattern, Vec<Entry>)>,
}

/// An app, and the tables for browsing it. Each is built when it is needed, or ahead of that by `work`.
pub struct Browser {
    app: App,
    compile: Compiler,
    tree: OnceCell<Tree>,
    strings: OnceCell<Catalog>,
    named: Named,
    findings: Findings,
    steps_done: usize,
}

/// Some rows of a list.
#[derive(Serialize)]
pub struct Page {
    /// How many rows the whole list has.
    total: usize,
    items: Vec<Item>,
}

impl Browser {
    /// Does no work yet.
    pub fn new(app: App, compile: Compiler) -> Browser {
        let (tree, strings, named, findings) = Default::default();
        Browser { app, compile, tree, strings, named, findings, steps_done: 0 }
    }

    /// The app.
    pub fn app(&self) -> &App {
        &self.app
    }

    /// See [`App::set_notes`]. The tree keeps its order, so that nothing moves under the user.
    pub fn set_notes(&mut self, notes: Notes) -> Result<Vec<String>, NotesError> {
        self.named = Named::default();
        self.app.set_notes(notes)
    }

    /// Changes the names that lie under the user's notes. The tree and the background work start again.
    pub fn change<T>(&mut self, change: impl FnOnce(&mut App) -> T) -> T {
        let notes = self.app.take_notes();
        let result = change(&mut self.app);
        // They were accepted for this snapshot before.
        let _ = notes.map(|notes| self.app.set_notes(notes));
        (self.tree, self.named, self.findings, self.steps_done) = Default::default();
        result
    }

    fn tree(&self) -> &Tree {
        self.tree.get_or_init(|| Tree::new(self.app.program()))
    }

    /// The packages by origin, the largest first.
    pub fn packages(&self) -> Vec<PackageSize<'_>> {
        self.tree().packages()
    }

    /// The tree's node for the function at `address`, and then the nodes above it.
    pub fn tree_path(&self, address: u64) -> Vec<u32> {
        self.app.program().code_at(address).into_iter().flat_map(|id| self.tree().path(id)).collect()
    }

    /// Text between slashes is a regular expression.
    fn prepare(&mut self, query: &Query) -> Result<(), String> {
        if self.named.lists.get(&query.list).is_none_or(|(last, ..)| last != query) {
            let source = query.text.trim().strip_prefix('/').and_then(|rest| rest.strip_suffix('/'));
            let pattern = match source {
                Some(source) => Pattern::Expression((self.compile)(source)?),
                None => Pattern::words(&query.text),
            };
            let entries = self.entries(query, &pattern);
            self.named.lists.insert(query.list, (query.clone(), pattern, entries));
        }
        Ok(())
    }

    /// Some rows of a list, or what is wrong with its regular expression.
    pub fn page(&mut self, query: &Query, rows: Range<usize>) -> Result<Page, String> {
        self.prepare(query)?;
        let (_, pattern, entries) = &self.named.lists[&query.list];
        let items = entries
            .iter()
            .skip(rows.start)
            .take(rows.len())
            .map(|entry| self.excerpt(self.entry_item(entry), |text| pattern.context(text)));
        Ok(Page { total: entries.len(), items: items.collect() })
    }

    /// The row that a node of the tree is in, if it shows.
    pub fn row_of(&mut self, query: &Query, node: u32) -> Option<usize> {
        self.prepare(query).ok()?;
        self.named.lists[&query.list]
            .2
            .iter()
            .position(|entry| matches!(*entry, Entry::Node(other) if other == node))
    }

    /// Does one short step of the background work, and gives the part of it that is done, up to 1.
    pub fn work(&mut self) -> f32 {
        let program = self.app.program();
        let catalogs = [Browser::functions, Browser::classes, Browser::strings];
        let index = catalogs.len() + self.app.index_parts();
        let calls = index + Findings::call_steps(program);
        let all = calls + Findings::string_steps(program);
        let tree = self.tree.get_or_init(|| Tree::new(program));
        match self.steps_done {
            step if step < catalogs.len() => _ = catalogs[step](self),
            step if step < index => self.app.build_index_part(step - catalogs.len()),
            step if step < calls => self.findings.find_calls(&self.app, tree, step - index),
            step if step < all => {
                self.findings.find_strings(&self.app, tree, step - calls);
                self.named.lists.retain(|list, _| !matches!(list, List::Strings | List::Search));
            }
            _ => return 1.0,
        }
        self.steps_done += 1;
        self.steps_done as f32 / all as f32
    }
}
