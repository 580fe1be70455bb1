//! A debug build: the true source of its libraries, from its kernel.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use serde::Serialize;

use super::hits::Hit;
use super::matching::Pattern;
use super::packages::{self, Package};
use crate::collections::Order;
use crate::export::Paths;
use crate::kernel::{self, SourceRanges};
use crate::package::assets;
use crate::program::{origin_by_url, package_of};
use crate::{Error, Input, Origin, escaped};

const KERNEL: &str = "kernel_blob.bin";
/// In bytes. A real URL is far shorter.
const LONGEST_URL: usize = 1024;

/// One library, or one part of a library.
#[derive(Serialize)]
#[non_exhaustive]
pub struct DebugFile {
    /// What it is imported as, safe to print.
    pub url: String,
    /// A relative path that is its own, and is safe on every file system.
    pub path: String,
    /// Whose it is.
    pub origin: Origin,
    /// Its length in bytes.
    pub size: usize,
    #[serde(skip)]
    text: Range<usize>,
}

/// The source files of a debug build, the app's own first.
pub struct DebugBuild {
    kernel: Vec<u8>,
    files: Vec<DebugFile>,
}

/// A package is the app's own unless the developer's machine had it in pub's cache.
fn origin_of(url: &str, file_url: &str) -> Origin {
    let file_url = file_url.to_ascii_lowercase();
    let is_cached = ["pub-cache/", "pub_cache/", "pub/cache/", "/hosted/pub."];
    match origin_by_url(url) {
        _ if file_url.starts_with("org-dartlang-sdk:") => Origin::Sdk,
        Origin::Package if !is_cached.iter().any(|part| file_url.contains(part)) => Origin::App,
        origin => origin,
    }
}

impl DebugBuild {
    /// Opens a debug build, or a file of kernel. Gives None if the inputs are neither.
    pub fn open(inputs: &[Input]) -> Result<Option<DebugBuild>, Error> {
        let starts_as_kernel = |input: &Input| {
            let mut head = [0; kernel::MAGIC.len()];
            input.source.read_at(0, &mut head).is_ok() && head == kernel::MAGIC
        };
        let kernel = match inputs {
            [input] if starts_as_kernel(input) => assets::read_input(*input),
            _ => {
                let listed = assets::list(inputs).unwrap_or_default();
                let Some(asset) = listed.iter().find(|asset| asset.path == KERNEL) else { return Ok(None) };
                assets::read(inputs, asset)
            }
        };
        DebugBuild::of_kernel(kernel.map_err(Error::new)?).map(Some)
    }

    fn of_kernel(kernel: Vec<u8>) -> Result<DebugBuild, Error> {
        let url_at = |range: Range<usize>| {
            let bytes = &kernel[range.start..range.end.min(range.start + LONGEST_URL)];
            escaped(&String::from_utf8_lossy(bytes)).into_owned()
        };
        let file = |SourceRanges { file_url, import_url, text }| {
            let url = url_at(if Range::is_empty(&import_url) { file_url.clone() } else { import_url });
            let origin = origin_of(&url, &url_at(file_url));
            DebugFile { url, path: String::new(), origin, size: Range::len(&text), text }
        };
        let mut files: Vec<_> = kernel::sources(&kernel).map_err(Error::new)?.into_iter().map(file).collect();
        files.order_by(|one, other| (one.origin, &one.url).cmp(&(other.origin, &other.url)));
        files.dedup_by(|one, other| {
            one.url == other.url && kernel[one.text.clone()] == kernel[other.text.clone()]
        });
        let mut paths = Paths::default();
        files.iter_mut().for_each(|file| file.path = paths.assign(&file.url));
        Ok(DebugBuild { kernel, files })
    }

    /// Sixteen hexadecimal digits that tell this build from others.
    pub fn id(&self) -> String {
        alloc::format!("{:016x}", twox_hash::XxHash64::oneshot(0, &self.kernel))
    }

    /// Every file.
    pub fn files(&self) -> &[DebugFile] {
        &self.files
    }

    /// The bytes of one of its files, exactly as they were compiled. They are not safe to print.
    pub fn text(&self, file: &DebugFile) -> &[u8] {
        self.kernel.get(file.text.clone()).unwrap_or_default()
    }

    /// The lines of a file that match.
    pub fn search(&self, file: &DebugFile, pattern: &Pattern) -> Vec<Hit> {
        let text = String::from_utf8_lossy(self.text(file));
        let lines = (1..).zip(text.lines()).filter(|(_, line)| pattern.matches(line));
        lines.map(|(number, line)| Hit::in_source(file, number, line, pattern)).collect()
    }

    /// The packages, with the size of their source. `licensed` are the names from [`super::licensed_packages`].
    pub fn packages(&self, licensed: &[String]) -> Vec<Package> {
        let name = |file: &DebugFile| match file.origin {
            Origin::Sdk => packages::SDK.into(),
            _ => String::from(package_of(&file.url).unwrap_or(packages::LOOSE)),
        };
        let package = |files: &[DebugFile]| Package {
            size: Some(files.iter().map(|file| file.size as u64).sum()),
            libraries: files.iter().map(|file| file.url.clone()).collect(),
            ..Package::named(name(&files[0]), files[0].origin)
        };
        let groups = self.files.chunk_by(|one, other| one.origin == other.origin && name(one) == name(other));
        packages::joined(groups.map(package).collect(), licensed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_the_apps_packages_by_where_they_were() {
        for (url, file_url, origin) in [
            ("package:shop/main.dart", "file:///home/a/shop/lib/main.dart", Origin::App),
            ("package:http/http.dart", "file:///home/a/.pub-cache/git/http/lib/http.dart", Origin::Package),
            ("package:http/http.dart", "file:///C:/Users/a/AppData/Local/Pub/Cache/x.dart", Origin::Package),
            ("package:flutter/widgets.dart", "file:///opt/flutter/lib/widgets.dart", Origin::Flutter),
            ("org-dartlang-sdk:///lib/core/int.dart", "org-dartlang-sdk:///lib/core/int.dart", Origin::Sdk),
        ] {
            assert_eq!(origin_of(url, file_url), origin, "{file_url}");
        }
    }
}
