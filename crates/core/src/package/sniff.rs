//! Tells whether an executable holds compiled Dart, from as little of it as will do.

use super::PackageError;
use super::stream::Data;
use crate::image::headers::{self, ALIGNMENT, SPAN};
use crate::image::layout::Layout;

/// Enough to tell what kind of file something is, and for the headers of a snapshot's object.
pub(super) const GLANCE: usize = 4 << 10;
/// An object that is nothing but a snapshot starts one of its two parts within this, even with 64 KiB pages.
pub(super) const HEAD: usize = 68 << 10;

/// Whether the first bytes of an object hold the start of either part of a snapshot.
pub(super) fn starts_snapshot(head: &[u8], layout: &Layout) -> bool {
    parts(head, layout) != (false, false)
}

/// Whether both parts of a snapshot are anywhere in `data`, as in the output of `dart compile exe`.
/// Engines and runtimes have data alone.
pub(super) fn holds_snapshot(data: &dyn Data, layout: &Layout) -> Result<bool, PackageError> {
    const STEP: usize = 256 << 10;
    let mut seen = (false, false);
    for offset in (0..data.size()).step_by(STEP) {
        let chunk = data.read_vec(offset, STEP + SPAN)?;
        let found = parts(&chunk, layout);
        seen = (seen.0 || found.0, seen.1 || found.1);
        if seen == (true, true) || chunk.len() < STEP {
            break;
        }
    }
    Ok(seen == (true, true))
}

/// Whether `bytes` hold the header of snapshot data, and that of its instructions.
fn parts(bytes: &[u8], layout: &Layout) -> (bool, bool) {
    let has_text = layout.arch.is_ok_and(|arch| {
        let word_size = arch.word_size() as usize;
        (0..bytes.len())
            .step_by(ALIGNMENT)
            .any(|start| headers::text_size(&bytes[start..], word_size).is_some())
    });
    (headers::has_snapshot(bytes), has_text)
}
