//! What a walk has seen, and the package or the message that follows from it.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::manifest::{AppInfo, Format, Manifest};
use super::role::{Role, components};
use super::stream::Extent;
use super::text::printable;
use super::{Binary, Input, Package, PackageError, PackageKind, limits};
use crate::Arch;
use crate::collections::Order;
use crate::image::ImageError;
use crate::image::macho::Slice;

/// Where a file is.
#[derive(Clone)]
pub(super) struct Place {
    pub path: String,
    pub role: Role,
    pub input: usize,
    /// The size of that input.
    pub input_size: u64,
    pub extents: Vec<Extent>,
    /// Which of the archives it is in.
    pub archive: Option<usize>,
}

impl Place {
    pub fn of_input(index: usize, input: Input) -> Place {
        let (path, role) = (printable(input.name), Role::of(input.name));
        Place {
            path,
            role,
            input: index,
            input_size: input.source.size(),
            extents: Vec::new(),
            archive: None,
        }
    }
}

/// Something that ordinary build tools do not write.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Oddity {
    Hidden,
    FalseEncryption,
    FalseMethod,
    HeadersDisagree,
    DuplicateName,
    Prepended,
    BadManifest,
}

impl Oddity {
    fn describe(self, path: &str) -> String {
        const TRICK: &str = "Malware does this to stop analysis tools.";
        match self {
            Oddity::Hidden => format!("{path} is a Dart snapshot under an unusual name."),
            Oddity::FalseEncryption => format!("{path} is marked as encrypted, but is not. {TRICK}"),
            Oddity::FalseMethod => format!("{path} names a false compression method. {TRICK}"),
            Oddity::HeadersDisagree => format!("The zip's two headers for {path} disagree. {TRICK}"),
            Oddity::DuplicateName => format!("The archive has more than one entry named {path}."),
            Oddity::Prepended => format!("{path} has other data before the start of its archive."),
            Oddity::BadManifest => {
                format!("{path} could not be read, so the app's name and version may be missing.")
            }
        }
    }
}

struct Found<T> {
    item: T,
    role: Role,
    archive: Option<usize>,
}

#[derive(Default)]
pub(super) struct Findings {
    binaries: Vec<Found<Binary>>,
    manifests: Vec<Found<Manifest>>,
    /// Each archive's kind, and whether it is itself an input.
    archives: Vec<(PackageKind, bool)>,
    deferred_units: Vec<String>,
    /// The first path at which each was seen.
    oddities: BTreeMap<Oddity, String>,
    /// The first path with each role.
    roles: Vec<(Role, String)>,
    problems: Vec<PackageError>,
    encrypted: bool,
}

impl Findings {
    /// Whether there is a snapshot other than the VM service's.
    pub fn has_app(&self) -> bool {
        self.binaries.iter().any(|found| found.role != Role::ServiceSnapshot)
    }

    /// Whether nothing at all has been recognised.
    pub fn is_blank(&self) -> bool {
        self.binaries.is_empty() && self.archives.is_empty() && self.problems.is_empty()
    }

    pub fn note_name(&mut self, role: Role, prefix: &str, name: &str) {
        let path = || format!("{prefix}{}", printable(name));
        if role == Role::DeferredUnit && self.deferred_units.len() < limits::LISTED {
            self.deferred_units.push(path());
        }
        if self.first(role).is_none() {
            self.roles.push((role, path()));
        }
    }

    fn first(&self, role: Role) -> Option<String> {
        self.roles.iter().find(|(known, _)| *known == role).map(|(_, path)| path.clone())
    }

    pub fn note_encrypted(&mut self) {
        self.encrypted = true;
    }

    pub fn add_oddity(&mut self, oddity: Oddity, path: &str) {
        self.oddities.entry(oddity).or_insert_with(|| path.into());
    }

    pub fn add_problem(&mut self, problem: PackageError) {
        const MAX_PROBLEMS: usize = 8;
        if self.problems.len() < MAX_PROBLEMS && !self.problems.contains(&problem) {
            self.problems.push(problem);
        }
    }

    /// Gives the archive's number.
    pub fn add_archive(&mut self, place: &Place, kind: PackageKind) -> usize {
        self.archives.push((kind, place.archive.is_none()));
        self.archives.len() - 1
    }

    /// Says whether the manifest could be read.
    pub fn add_manifest(&mut self, place: &Place, format: Format, bytes: &[u8]) -> bool {
        let Some(item) = Manifest::parse(format, bytes) else {
            // Any app may have JSON files with these names.
            if format != Format::Json {
                self.add_oddity(Oddity::BadManifest, &place.path);
            }
            return false;
        };
        if self.manifests.len() < limits::LISTED {
            self.manifests.push(Found { item, role: place.role, archive: place.archive });
        }
        true
    }

    pub fn add_binary(&mut self, place: &Place, arch: Arch, size: u64) {
        let deflated = place.extents.iter().filter(|extent| extent.deflated);
        let stored_size = deflated.map(|extent| extent.stored_size).fold(place.input_size, u64::min);
        if size > limits::HARMLESS_BYTES && size / limits::COMPRESSION_RATIO > stored_size {
            self.add_problem(PackageError::Bomb);
        } else if size > limits::BINARY_BYTES {
            self.add_problem(PackageError::TooLarge { path: place.path.clone(), size });
        } else if self.binaries.len() < limits::LISTED {
            // No deflate stream grows more than this, so no more is ever reserved for one.
            let most = place.extents.last().map_or(size, |extent| extent.stored_size.saturating_mul(1032));
            let Place { path, input, extents, role, archive, .. } = place.clone();
            if size > most {
                return self.add_problem(PackageError::Damaged { path });
            }
            if !role.is_snapshot()
                && archive.is_some_and(|archive| self.archives[archive].0 != PackageKind::Zip)
            {
                self.add_oddity(Oddity::Hidden, &path);
            }
            self.binaries.push(Found { item: Binary { path, arch, size, input, extents }, role, archive });
        }
    }

    /// Adds each slice of a universal binary of `size` bytes.
    pub fn add_slices(&mut self, place: &Place, slices: &[Slice], size: u64) {
        for slice in slices {
            match slice.arch {
                Err(name) => self.add_problem(ImageError::UnsupportedArch(name).into()),
                Ok(_) if slice.range.end > size => self.add_problem(ImageError::CutOff.into()),
                Ok(arch) => {
                    let (mut place, extent) = (place.clone(), Extent::stored(slice.range.clone()));
                    place.extents.push(Extent { is_slice: true, ..extent });
                    self.add_binary(&place, arch, extent.size);
                }
            }
        }
    }

    pub fn conclude(mut self, inputs: &[Input]) -> Result<Package, PackageError> {
        self.binaries.order_by_key(|Found { item, role, .. }| {
            (*role == Role::ServiceSnapshot, item.arch, *role != Role::AppSnapshot, Reverse(item.size))
        });
        // A package that has only the VM service has lost its app.
        let Some(best) = self.binaries.first().filter(|best| self.has_app() || best.archive.is_none()) else {
            return Err(self.explain());
        };
        let oddities = self.oddities.iter().map(|(oddity, path)| oddity.describe(path));
        let problems =
            self.problems.iter().map(|problem| format!("Part of the package was skipped. {problem}"));
        Ok(Package {
            kind: self.kind(inputs),
            app: self.app(best.archive),
            warnings: oddities.chain(problems).collect(),
            deferred_units: self.deferred_units,
            binaries: self.binaries.into_iter().map(|found| found.item).collect(),
        })
    }

    fn kind(&self, inputs: &[Input]) -> PackageKind {
        let given: Vec<_> =
            self.archives.iter().filter(|(_, is_input)| *is_input).map(|&(kind, _)| kind).collect();
        let has_loose_binary = self.binaries.iter().any(|found| found.archive.is_none());
        let in_folder = inputs.len() > 1 && inputs.iter().any(|input| components(input.name).count() > 1);
        match given[..] {
            _ if has_loose_binary && in_folder => PackageKind::Folder,
            _ if has_loose_binary => PackageKind::Binary,
            [kind] => kind,
            _ if given.iter().all(|&kind| kind == PackageKind::Apk) => PackageKind::SplitApks,
            _ => PackageKind::Folder,
        }
    }

    /// What the manifests say about the app whose code is in `archive`.
    fn app(&self, archive: Option<usize>) -> AppInfo {
        let mut manifests: Vec<_> = self.manifests.iter().collect();
        // A bundle's description is a copy that anyone can edit, so the app's own manifest goes first.
        manifests.order_by_key(|found| {
            (found.role == Role::Manifest(Format::Json), found.archive != archive, found.item.split.is_some())
        });
        manifests.iter().fold(AppInfo::default(), |app, found| app.completed_by(&found.item.app))
    }

    /// Says what the user has, given that it holds no snapshot.
    fn explain(&self) -> PackageError {
        let android = || self.manifests.iter().filter(|found| found.role == Role::Manifest(Format::Android));
        let has = |role| self.first(role).is_some();
        if self.encrypted && self.manifests.is_empty() {
            PackageError::Encrypted
        } else if let Some(path) = self.first(Role::Kernel) {
            PackageError::DebugBuild { path }
        } else if let Some(problem) = self.problems.first() {
            problem.clone()
        } else if let Some(path) = self.first(Role::AppSnapshot) {
            PackageError::Packed { path }
        } else if has(Role::FlutterAsset) && !has(Role::Engine) && has(Role::Manifest(Format::Android)) {
            PackageError::MissingSplit { app: self.app(None).id }
        } else if has(Role::Engine) || has(Role::FlutterAsset) || has(Role::ServiceSnapshot) {
            PackageError::CodeMissing
        } else if has(Role::DeferredUnit) {
            ImageError::DeferredUnit.into()
        } else if let Some(path) = self.first(Role::WebCode) {
            PackageError::WebBuild { path }
        } else if let Some(Some(name)) = android().map(|found| found.item.split.as_deref()).min() {
            PackageError::LoneSplit { name: name.to_string() }
        } else {
            PackageError::NotFlutter
        }
    }
}
