//! What an auditor asks of a whole app: its packages, assets and leads, searches, and the page's lists.
//!
//! This serves the page and the command line, and is not part of the stable API.

mod assets;
mod catalog;
mod code_search;
mod dart_view;
mod debug_build;
mod finding;
mod hits;
mod items;
mod leads;
mod lists;
mod matching;
mod packages;
mod statement;
mod tree;
mod usage;

use alloc::string::String;
use alloc::vec::Vec;
use core::cell::OnceCell;
use core::ops::Range;

pub use assets::{licensed_packages, list_assets, read_asset, settings};
use catalog::Catalog;
pub use code_search::CodeSearch;
pub use dart_view::{dart_around, listing_head, prepare_code, start_address, warm_up};
pub use debug_build::{DebugBuild, DebugFile};
use finding::Others;
use hashbrown::HashMap;
pub use hits::Hit;
pub use items::Item;
use leads::Finder;
pub use leads::{Lead, Leads, Setting, Topic, markdown_report};
use lists::Entry;
pub use lists::{List, Query};
pub use matching::{Expression, Pattern};
pub use packages::Package;
use serde::Serialize;
pub use statement::statement_at;
use tree::Tree;
use usage::Findings;

pub use crate::package::assets::Asset;
use crate::{App, Link, Listing, Notes, NotesError};

/// Makes a regular expression from its source, or says what is wrong with it.
pub type Compiler = fn(&str) -> Result<Expression, String>;

/// What has to be made again when a name changes.
#[derive(Default)]
struct Named {
    functions: OnceCell<Catalog>,
    classes: OnceCell<Catalog>,
    pool: OnceCell<Catalog>,
    others: OnceCell<Others>,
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
    /// What each thing that the user renamed was called before.
    old_names: HashMap<Link, String>,
    findings: Findings,
    /// Made once the references are indexed.
    finder: Option<Finder>,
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
        let (tree, strings, named, old_names, findings) = Default::default();
        Browser { app, compile, tree, strings, named, old_names, findings, finder: None, steps_done: 0 }
    }

    /// The app.
    pub fn app(&self) -> &App {
        &self.app
    }

    /// See [`App::set_notes`]. The tree keeps its order, so that nothing moves under the user, unless other
    /// packages are marked as the app's own. Then the background work starts again too.
    pub fn set_notes(&mut self, notes: Notes) -> Result<Vec<String>, NotesError> {
        self.app.check_notes(&notes)?;
        if self.app.take_notes().map(|old| old.packages).unwrap_or_default() != notes.packages {
            (self.tree, self.findings, self.finder, self.steps_done) = Default::default();
        }
        let renamed = notes.names.keys().filter_map(|key| key.trim().parse().ok());
        self.old_names = renamed.map(|link| (link, self.item(link).spans.into_text())).collect();
        self.named = Named::default();
        self.app.set_notes(notes)
    }

    /// Changes the names that lie under the user's notes. The tree and the background work start again.
    pub fn change<T>(&mut self, change: impl FnOnce(&mut App) -> T) -> T {
        let notes = self.app.take_notes();
        let result = change(&mut self.app);
        // They were accepted for this snapshot before.
        let _ = notes.map(|notes| self.app.set_notes(notes));
        (self.tree, self.named, self.findings, self.finder, self.steps_done) = Default::default();
        result
    }

    fn tree(&self) -> &Tree {
        self.tree.get_or_init(|| Tree::new(self.app.program()))
    }

    /// The tree's node for the function at `address`, and then the nodes above it.
    pub fn tree_path(&self, address: u64) -> Vec<u32> {
        self.app.program().code_at(address).into_iter().flat_map(|id| self.tree().path(id)).collect()
    }

    /// The nodes of the tree that a node is in, the nearest first.
    pub fn nodes_above(&self, node: u32) -> Vec<u32> {
        let parent = |&node: &u32| self.tree().nodes.get(node as usize)?.parent;
        core::iter::successors(parent(&node), parent).collect()
    }

    /// Text between slashes is a regular expression.
    fn prepare(&mut self, query: &Query) -> Result<(), String> {
        if self.named.lists.get(&query.list).is_none_or(|(last, ..)| last != query) {
            let pattern = Pattern::typed(&query.text, Pattern::words, self.compile)?;
            let entries = self.entries(query, &pattern);
            self.named.lists.insert(query.list, (query.clone(), pattern, entries));
        }
        Ok(())
    }

    /// Some rows of a list, or what is wrong with its regular expression.
    pub fn page(&mut self, query: &Query, rows: Range<usize>) -> Result<Page, String> {
        self.prepare(query)?;
        let (_, pattern, entries) = &self.named.lists[&query.list];
        // The uses in one function are next to each other, and share its listing.
        let mut listing: Option<Listing> = None;
        let used = query.text.parse().ok().filter(|_| query.list == List::References);
        let items = entries.iter().skip(rows.start).take(rows.len()).map(|entry| {
            let mut item = self.excerpt(self.entry_item(entry), |text| pattern.context(text));
            if let (Some(used), Some(Link::Function(user)), Some((address, ..))) =
                (used, item.link, item.site)
            {
                listing =
                    listing.take().filter(|last| last.address() == user).or_else(|| self.app.listing(user));
                item.code =
                    listing.as_ref().and_then(|listing| statement_at(listing, address, used)).map(Into::into);
            }
            item
        });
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
        let strings = index + Findings::steps(program);
        let leads = strings + Finder::steps(program);
        let all = leads + Others::steps(program);
        let tree = self.tree.get_or_init(|| Tree::new(program));
        match self.steps_done {
            step if step < catalogs.len() => _ = catalogs[step](self),
            step if step < index => self.app.build_index_part(step - catalogs.len()),
            step if step < strings => {
                self.findings.work(&self.app, tree, step - index);
                self.named.lists.retain(|list, _| !matches!(list, List::Strings | List::Search));
            }
            step if step < leads => {
                self.finder.get_or_insert_with(|| Finder::new(&self.app)).work(&self.app, step - strings)
            }
            step if step < all => self.prepare_others(step - leads),
            _ => return 1.0,
        }
        self.steps_done += 1;
        self.steps_done as f32 / all as f32
    }
}
