//! The Dart packages in an app: those that have code, joined with those that its licence notices name.

use alloc::string::String;
use alloc::vec::Vec;
use core::cmp::Reverse;

use hashbrown::HashSet;
use serde::Serialize;

use super::Browser;
use super::tree::Subject;
use crate::Origin;
use crate::collections::Order;
use crate::program::origin_by_url;

/// What stands for a package's name, for code that is in none.
pub(super) const SDK: &str = "Dart SDK";
pub(super) const LOOSE: &str = "The app";

/// A Dart package, or a group of code that is in none.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Package {
    /// Safe to print.
    pub name: String,
    /// Whose it is.
    pub origin: Origin,
    /// The bytes of its code, or of its source in a debug build. None if only the licence notices name it.
    pub size: Option<u64>,
    /// Its part of all the code, from 0 to 1.
    pub share: Option<f32>,
    /// How many functions it has.
    pub functions: Option<u32>,
    /// Whether the licence notices name it.
    pub licensed: bool,
    /// The URLs of its libraries.
    pub libraries: Vec<String>,
    /// Its node in the page's tree.
    #[serde(skip)]
    pub node: Option<u32>,
}

impl Package {
    pub(super) fn named(name: String, origin: Origin) -> Package {
        let (size, share, functions, licensed, libraries, node) = Default::default();
        Package { name, origin, size, share, functions, licensed, libraries, node }
    }
}

/// Adds the licensed packages that have no code, and orders all by origin, the largest first.
pub(super) fn joined(mut packages: Vec<Package>, licensed: &[String]) -> Vec<Package> {
    let total: u64 = packages.iter().filter_map(|package| package.size).sum();
    let mut without_code: HashSet<_> = licensed.iter().collect();
    for package in &mut packages {
        package.licensed = without_code.remove(&package.name);
        package.share = package.size.map(|size| size as f32 / total.max(1) as f32);
    }
    for name in licensed.iter().filter(|name| without_code.contains(name)) {
        let origin = origin_by_url(&["package:", name].concat());
        packages.push(Package { licensed: true, ..Package::named(name.clone(), origin) });
    }
    packages.order_by_key(|package| (package.origin, Reverse(package.size)));
    packages
}

impl Browser {
    /// The packages by origin, the largest first. `licensed` are the names from [`super::licensed_packages`].
    pub fn packages(&self, licensed: &[String]) -> Vec<Package> {
        let (tree, mut packages) = (self.tree(), Vec::<Package>::new());
        for (index, node) in (0..).zip(&tree.nodes) {
            match (&node.subject, packages.last_mut()) {
                (Subject::Package(name), _) => packages.push(Package {
                    size: Some(node.bytes),
                    functions: Some(node.functions),
                    node: Some(index),
                    ..Package::named(name.clone(), node.origin)
                }),
                (Subject::Library(url), Some(package)) => package.libraries.push(url.clone()),
                _ => {}
            }
        }
        joined(packages, licensed)
    }
}
