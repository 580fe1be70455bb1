//! What the whole-product tests share.

mod apk;
mod damage;
mod derive;
mod samples;
mod tools;
mod zip;

pub use apk::{BINARY_MANIFEST, TEXT_MANIFEST, apk_around, base_apk, can_sign_apk, signed_apk};
pub use damage::with_damaged_copies;
pub use derive::{derive_release, stubs_by_symbols};
pub use samples::{Sample, sample, samples, trial};
pub use tools::{dartscope, has_tool, needing, output_of, project_root, python_tool};
pub use zip::{Zip, ZipEntry, ZipHeader};
