//! Why a file could not be used.

use alloc::boxed::Box;

use crate::image::ImageError;
use crate::package::PackageError;
use crate::snapshot::SnapshotError;

/// Why a file could not be used. It displays as a message for the user that names the cause, and is safe
/// to print.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Box<Cause>);

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error(transparent)]
    Package(#[from] PackageError),
    #[error(transparent)]
    Image(#[from] ImageError),
    #[error(transparent)]
    Snapshot(#[from] SnapshotError),
}

impl Error {
    pub(crate) fn new(cause: impl Into<Cause>) -> Error {
        Error(Box::new(cause.into()))
    }
}
