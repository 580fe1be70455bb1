//! Facts about each release of the Dart VM that a snapshot relies on but does not contain.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use crate::Arch;

/// The configuration of the VM that a snapshot was compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    /// Its processor.
    pub arch: Arch,
    /// Whether heap references are 32 bits wide on a 64-bit processor.
    pub compressed_pointers: bool,
    /// False for a profile build.
    pub product: bool,
}

/// What a field of the VM's `Thread` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ThreadFieldKind {
    /// State of the thread, or a cached constant.
    Data,
    /// The Code object of a stub.
    Stub,
    /// The entry point of a stub.
    StubEntry,
    /// A VM function that is called through the `CallToRuntime` stub.
    RuntimeEntry,
    /// A C function that is called directly.
    LeafRuntimeEntry,
}

/// A field of the VM's `Thread`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ThreadField {
    /// The VM's name for it, without the trailing underscore.
    pub name: Cow<'static, str>,
    /// What it holds.
    pub kind: ThreadFieldKind,
}

/// The fields that compiled code reaches through the thread register.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ThreadLayout {
    fields: Vec<(i32, ThreadField)>,
}

impl ThreadLayout {
    /// The field that starts at `offset`.
    pub fn field_at(&self, offset: i32) -> Option<&ThreadField> {
        let index = self.fields.binary_search_by_key(&offset, |(start, _)| *start).ok()?;
        Some(&self.fields[index].1)
    }

    /// Where the field with this name starts.
    pub fn offset_of(&self, name: &str) -> Option<i32> {
        self.fields.iter().find(|(_, field)| field.name == name).map(|(offset, _)| *offset)
    }
}

/// One of the `ObjectStore` fields among a snapshot's roots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RootSlot {
    /// The VM's name for it.
    pub field: &'static str,
    /// The name of the stub it holds, if it holds one.
    pub stub: Option<&'static str>,
}

/// The releases that write one snapshot hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KnownHash {
    /// The name of their tables, such as `3.7`.
    pub release: &'static str,
    /// The Dart versions, such as `3.7.0 to 3.7.2`.
    pub dart: &'static str,
    /// The Flutter versions, such as `3.29.0 to 3.29.3`.
    pub flutter: Option<&'static str>,
    /// A tag of the Dart SDK's repository with this hash.
    pub dart_tag: Option<&'static str>,
    /// A tag of Flutter's repository with this hash.
    pub flutter_tag: Option<&'static str>,
}

/// The layout of `Thread` in a release.
pub fn thread_layout(_release: &str, _target: Target) -> ThreadLayout {
    ThreadLayout::default()
}

/// The VM's own stubs, in the order of the snapshot's roots.
pub fn vm_stubs(_release: &str, _target: Target) -> Vec<&'static str> {
    Vec::new()
}

/// The `ObjectStore` fields among an AOT snapshot's roots, in order.
pub fn object_store(_release: &str) -> Vec<RootSlot> {
    Vec::new()
}

/// The releases that write this snapshot hash.
pub fn known_hash(_hash: &str) -> Option<KnownHash> {
    None
}

/// The stable Flutter series that ships a Dart release.
pub fn flutter_series(_release: &str) -> Option<&'static str> {
    None
}
