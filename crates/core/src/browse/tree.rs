//! Code by package, library and class, the app's own first.

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;

use hashbrown::HashMap;

use super::packages::{LOOSE, SDK};
use crate::collections::Order;
use crate::program::{ClassId, CodeId, CodeRole, Origin, Program, package_of};

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Subject {
    Package(String),
    Library(String),
    Class(ClassId),
    Code(CodeId),
}

pub(super) struct Node {
    pub subject: Subject,
    pub origin: Origin,
    pub depth: u8,
    pub parent: Option<u32>,
    /// The node after its last descendant.
    pub end: u32,
    pub functions: u32,
    pub bytes: u64,
}

/// The nodes in the order that they are shown in.
pub(super) struct Tree {
    pub nodes: Vec<Node>,
    node_of_code: Vec<u32>,
}

fn package_name<'a>(program: &'a Program, url: Option<&'a str>, origin: Origin) -> &'a str {
    match origin {
        Origin::Vm => "VM stubs",
        Origin::Sdk => SDK,
        Origin::Unknown => "Unknown package",
        _ => url.and_then(package_of).or(program.own_package()).unwrap_or(LOOSE),
    }
}

/// Whose a library is, and its URL. Code that has no library is grouped by origin.
type Library<'a> = (Origin, Option<Cow<'a, str>>);

/// The distinct libraries in the order that they are shown in, and each piece of code's place among them.
fn libraries(program: &Program) -> (Vec<Library<'_>>, Vec<u32>) {
    let mut numbers = HashMap::new();
    let number = |id| {
        let url = program.library_of_code(id);
        let (is_stub, next) = (url.is_none() && program.role(id) != CodeRole::Dart, numbers.len() as u32);
        *numbers.entry((url, is_stub)).or_insert(next)
    };
    let mut of_code: Vec<u32> = program.all_code().map(number).collect();
    let with_origin = |((url, is_stub), number): ((Option<Cow<'_, str>>, bool), u32)| {
        let unowned = if is_stub { Origin::Vm } else { Origin::Unknown };
        (url.as_deref().map_or(unowned, |url| program.origin_of(url)), number)
    };
    let mut sorted: Vec<_> =
        numbers.into_iter().map(|entry| (entry.0.0.clone(), with_origin(entry))).collect();
    sorted.order_by_cached_key(|(url, (origin, _))| {
        (*origin, String::from(package_name(program, url.as_deref(), *origin)), url.is_none(), url.clone())
    });
    let mut places = alloc::vec![0; sorted.len()];
    sorted.iter().zip(0..).for_each(|((_, (_, number)), place)| places[*number as usize] = place);
    of_code.iter_mut().for_each(|number| *number = places[*number as usize]);
    (sorted.into_iter().map(|(url, (origin, _))| (origin, url)).collect(), of_code)
}

impl Tree {
    pub fn new(program: &Program) -> Tree {
        let (libraries, library_of) = libraries(program);
        let class_of = |id| program.class_of_code(id).filter(|&class| !program.is_top_level(class));
        let mut code: Vec<_> = program.all_code().collect();
        code.order_by_cached_key(|&id| {
            let class = class_of(id).map(|class| (program.class_name(class), class.0));
            (library_of[id.index()], class.is_none(), class, program.code_name(id).name.as_str())
        });

        let mut tree = Tree { nodes: Vec::new(), node_of_code: alloc::vec![0; code.len()] };
        let mut path: Vec<u32> = Vec::new();
        for group in code.chunk_by(|&a, &b| library_of[a.index()] == library_of[b.index()]) {
            let (origin, url) = &libraries[library_of[group[0].index()] as usize];
            tree.enter(
                &mut path,
                0,
                Subject::Package(package_name(program, url.as_deref(), *origin).into()),
                *origin,
            );
            if let Some(url) = url {
                tree.enter(&mut path, 1, Subject::Library(url.as_ref().into()), *origin);
            }
            let above = 1 + usize::from(url.is_some());
            for &id in group {
                let class = class_of(id);
                if let Some(class) = class {
                    tree.enter(&mut path, above, Subject::Class(class), *origin);
                }
                tree.enter(&mut path, above + usize::from(class.is_some()), Subject::Code(id), *origin);
                let end = tree.nodes.len() as u32;
                tree.node_of_code[id.index()] = end - 1;
                for &index in &path {
                    let node = &mut tree.nodes[index as usize];
                    (node.end, node.functions) = (end, node.functions + 1);
                    node.bytes += u64::from(program.range(id).size);
                }
            }
        }
        tree
    }

    /// Makes `path` go through `subject` at `depth`, adding a node unless it does already.
    fn enter(&mut self, path: &mut Vec<u32>, depth: usize, subject: Subject, origin: Origin) {
        if path.get(depth).is_some_and(|&index| self.nodes[index as usize].subject == subject) {
            return;
        }
        path.truncate(depth);
        let parent = path.last().copied();
        path.push(self.nodes.len() as u32);
        self.nodes.push(Node { subject, origin, depth: depth as u8, parent, end: 0, functions: 0, bytes: 0 });
    }

    pub fn origin(&self, code: CodeId) -> Origin {
        self.nodes[self.node_of_code[code.index()] as usize].origin
    }

    /// The code's node, and then those above it.
    pub fn path(&self, code: CodeId) -> impl Iterator<Item = u32> {
        core::iter::successors(Some(self.node_of_code[code.index()]), |&index| {
            self.nodes[index as usize].parent
        })
    }

    /// The nodes that show, where `is_open` says whose children do.
    pub fn visible(&self, is_open: impl Fn(u32) -> bool) -> impl Iterator<Item = u32> {
        let next = move |&index: &u32| {
            Some(if is_open(index) { index + 1 } else { self.nodes.get(index as usize)?.end })
        };
        core::iter::successors(Some(0), next).take_while(|&index| (index as usize) < self.nodes.len())
    }

    /// Marks the given code, all code in the libraries that `has_url` picks, and what is above them.
    pub fn marked(&self, code: impl Iterator<Item = CodeId>, has_url: impl Fn(&str) -> bool) -> Vec<bool> {
        let mut marked = alloc::vec![false; self.nodes.len()];
        code.flat_map(|id| self.path(id)).for_each(|index| marked[index as usize] = true);
        for (index, node) in self.nodes.iter().enumerate() {
            if matches!(&node.subject, Subject::Library(url) if has_url(url)) {
                marked[index..node.end as usize].fill(true);
                node.parent.into_iter().for_each(|parent| marked[parent as usize] = true);
            }
        }
        marked
    }

    /// The node of the package that the code is in.
    pub fn package(&self, code: CodeId) -> u32 {
        self.path(code).last().unwrap_or(0)
    }
}
