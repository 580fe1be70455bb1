//! How much is read, and what is refused.

use std::cell::Cell;

use dartscope_core::internals::package::limits;
use dartscope_tests::{Zip, apk_around, base_apk, with_damaged_copies};
use libtest_mimic::Trial;

use super::*;

/// `bytes` after `gap` zeros that take no memory. It counts what is read.
struct Watched {
    gap: u64,
    bytes: Vec<u8>,
    total: Cell<usize>,
    largest: Cell<usize>,
}

impl Watched {
    fn new(zip: &Zip) -> Watched {
        Watched { gap: zip.base, bytes: zip.bytes(), total: Cell::new(0), largest: Cell::new(0) }
    }
}

impl Source for Watched {
    fn size(&self) -> u64 {
        self.gap + self.bytes.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), String> {
        self.total.set(self.total.get() + buffer.len());
        self.largest.set(self.largest.get().max(buffer.len()));
        let (zeros, rest) =
            buffer.split_at_mut(self.gap.saturating_sub(offset).min(buffer.len() as u64) as usize);
        zeros.fill(0);
        self.bytes.read_at(offset.saturating_sub(self.gap), rest)
    }
}

/// An APK whose directory claims that its snapshot inflates to `size` from `stored_size`.
fn claiming(snapshot: &[u8], stored_size: usize, size: u64) -> Vec<u8> {
    let mut apk = Zip { zip64: true, ..base_apk() }.deflated(LIBAPP, &snapshot[..100_000]);
    let entry = apk.entries.last_mut().unwrap();
    entry.body.resize(stored_size, 0);
    (entry.central.stored_size, entry.central.size) = (stored_size as u64, size);
    apk.bytes()
}

pub fn trials() -> Vec<Trial> {
    vec![
        with_snapshot("cost::little_but_the_snapshot_is_read", |snapshot| {
            let apk = apk_around(&[("arm64-v8a", snapshot), ("x86_64", snapshot)])
                .stored("assets/film.mp4", &noise(8 << 20));
            let file = Watched::new(&Zip { zip64: true, base: 5 << 30, ..apk.clone() });
            opens_as(&file, snapshot);
            let overhead = file.total.get() - apk.entries[3].body.len();
            assert!(overhead < 256 << 10, "{overhead} bytes besides the snapshot");
        }),
        with_snapshot("cost::nested_archive_is_streamed", |snapshot| {
            let apk = base_apk().stored("assets/film.mp4", &noise(8 << 20)).deflated(LIBAPP, snapshot);
            let file = Watched::new(&Zip::default().deflated("base.apk", &apk.bytes()));
            opens_as(&file, snapshot);
            // Once to its directory, once to the heads of its entries, and once for the snapshot.
            assert!(file.total.get() < 3 * file.bytes.len() && file.largest.get() <= 256 << 10);
        }),
        with_snapshot("cost::progress", |snapshot| {
            let inputs = [Input { name: "app.apk", source: &apk_around(&[("arm64-v8a", snapshot)]).bytes() }];
            let (package, mut heard) = (Package::survey(&inputs).unwrap(), Vec::new());
            package
                .read(&inputs, &package.binaries[0], &mut |done, total| heard.push((done, total)))
                .unwrap();
            assert!(
                heard.is_sorted()
                    && heard.len() > 2
                    && heard.last() == Some(&(snapshot.size(), snapshot.size()))
            );
        }),
        with_snapshot("limit::sizes", |snapshot| {
            let size = limits::BINARY_BYTES + 1;
            assert_eq!(
                error_of(&claiming(snapshot, 4 << 20, size)),
                PackageError::TooLarge { path: LIBAPP.into(), size }
            );
            assert_eq!(error_of(&claiming(snapshot, 1 << 20, 400 << 20)), PackageError::Bomb);
            assert_eq!(error_of(&claiming(snapshot, 1 << 20, 1 << 40)), PackageError::Bomb);
        }),
        trial("packages::limit::nested_bomb", [], |[]| {
            let mut zip = Zip { zip64: true, ..Zip::default() }
                .deflated("bomb.apk", &[b"PK\x03\x04", &[0; 1 << 20][..]].concat());
            zip.entries[0].central.size = 1 << 40;
            assert_eq!(error_of(&zip.bytes()), PackageError::Bomb);
        }),
        trial("packages::limit::many_small_bombs", [], |[]| {
            let mut zip = Zip::default().deflated("bomb.apk", &vec![0; 32 << 20]);
            zip.entries = vec![zip.entries[0].clone(); 200];
            assert_eq!(error_of(&zip.bytes()), PackageError::Bomb);
        }),
        with_snapshot("limit::nesting", |snapshot| {
            let wrap = |inner: Vec<u8>| Zip::default().stored("inner.apk", &inner).bytes();
            let deepest = (1..limits::NESTING)
                .fold(base_apk().stored(LIBAPP, snapshot).bytes(), |inner, _| wrap(inner));
            opens_as(&deepest, snapshot);
            assert_eq!(error_of(&wrap(deepest)), PackageError::TooDeep);
        }),
        trial("packages::limit::entries", [], |[]| {
            let mut zip = Zip { zip64: true, ..Zip::default() }.stored("a", b"");
            zip.entries = vec![zip.entries[0].clone(); limits::ENTRIES + 1];
            assert_eq!(error_of(&zip.bytes()), PackageError::TooManyEntries);
        }),
        trial("packages::survive_damage", [ARM64, IOS], |samples| {
            // Their first bytes are all that a survey reads.
            let [android, ios] = samples.map(|sample| sample.bytes()[..40_000].to_vec());
            let apk = base_apk().deflated(LIBAPP, &android).stored("App.framework/App", &ios);
            let apk64 = Zip { zip64: true, ..apk.clone() }.bytes();
            let stored = Zip::default().stored("base.apk", &apk64).bytes();
            for file in [apk.bytes(), Zip::default().deflated("base.apk", &apk64).bytes(), apk64, stored] {
                with_damaged_copies(
                    &file,
                    &[0..200, 0..file.len(), file.len() - 700..file.len()],
                    1000,
                    |copy| {
                        if let Ok((package, bytes)) = open(&[("download", &copy)]) {
                            assert!(bytes.size() <= package.binaries[0].size);
                        }
                    },
                );
            }
        }),
    ]
}
