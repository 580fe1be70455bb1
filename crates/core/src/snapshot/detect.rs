//! Chooses the format to read a file with. The hash is a hint; only a whole parse is proof.

use alloc::vec::Vec;

use super::format::{Format, RELEASES};
use super::vm::{self, KnownHash, Target};
use super::{Header, Snapshot, SnapshotError, Stop};
use crate::image::Image;

/// A file's snapshots, read whole.
pub struct Detected {
    pub snapshot: Snapshot,
    /// Absent where the format was found from the structure.
    pub known: Option<KnownHash>,
    /// Other formats that fit as well. They differ only in what the snapshot does not contain.
    pub alternatives: Vec<&'static Format>,
}

/// The headers of an image's snapshots, and the VM that they ask for.
pub fn headers(file: &[u8], image: &Image) -> Result<(Vec<Header>, Target), SnapshotError> {
    let headers: Vec<_> =
        image.snapshots.iter().map(|part| Header::parse(file, &part.data)).collect::<Result<_, _>>()?;
    let last = headers.last().ok_or(SnapshotError::Header)?;
    let compressed_pointers = image.arch.word_size() == 8 && last.compressed_pointers();
    let target = Target { arch: image.arch, compressed_pointers, product: last.product() };
    Ok((headers, target))
}

pub fn detect(
    file: &[u8],
    image: &Image,
    headers: &[Header],
    target: Target,
) -> Result<Detected, SnapshotError> {
    let hash = &headers.last().ok_or(SnapshotError::Header)?.hash;
    let known = vm::known_hash(hash);
    let possible = RELEASES.iter().filter(|format| 1 + usize::from(format.vm_snapshot) == headers.len());
    let read = |format| Snapshot::read(file, image, headers, target, format);

    let hinted = possible.clone().find(|format| known.is_some_and(|known| known.release == format.release));
    let hinted_stop = match hinted.map(read) {
        Some(Ok(snapshot)) if snapshot.closeness() == Snapshot::EXACT => {
            return Ok(Detected { snapshot, known, alternatives: Vec::new() });
        }
        Some(Err(stop)) => Some(stop),
        _ => None,
    };

    let mut best: Option<Detected> = None;
    let mut furthest: Option<Stop> = None;
    for format in possible.rev() {
        match (read(format), &mut best) {
            (Err(stop), _) if furthest.is_none_or(|other| other.progress() < stop.progress()) => {
                furthest = Some(stop)
            }
            (Err(_), _) => {}
            (Ok(snapshot), Some(best)) if snapshot.closeness() <= best.snapshot.closeness() => {
                if snapshot.closeness() == best.snapshot.closeness() {
                    best.alternatives.push(format);
                }
            }
            (Ok(snapshot), _) => best = Some(Detected { snapshot, known: None, alternatives: Vec::new() }),
        }
    }
    best.ok_or_else(|| match (hinted_stop, furthest) {
        (Some(stop), _) => SnapshotError::Damaged(stop),
        (None, Some(best)) => SnapshotError::NoFormat { hash: hash.clone(), best },
        (None, None) => SnapshotError::Header,
    })
}
