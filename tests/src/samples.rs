//! The pinned samples of `samples.tsv`, and tests that need them.

use std::path::PathBuf;
use std::{env, fs};

use libtest_mimic::Trial;

use crate::skip_unless;

/// One row of the manifest.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// Its name in the cache.
    pub id: &'static str,
    /// The Dart release that built it, or `?`.
    pub dart: &'static str,
    /// Its architecture.
    pub arch: &'static str,
    /// What the manifest says about it.
    pub note: &'static str,
    /// Where it is fetched from: `npm`, `pypi` or `git`.
    pub origin: &'static str,
}

impl Sample {
    /// Where the cache keeps it.
    pub fn path(&self) -> PathBuf {
        let home_cache = || env::home_dir().expect("a home folder").join(".cache/dartscope/samples");
        env::var_os("DARTSCOPE_SAMPLES").map_or_else(home_cache, PathBuf::from).join(self.id)
    }

    /// Its content.
    pub fn bytes(&self) -> Vec<u8> {
        fs::read(self.path()).unwrap_or_else(|error| panic!("{}: {error}", self.id))
    }

    /// Whether it is a bare snapshot in a supported format. Packages, runtimes and symbol files are not.
    pub fn is_snapshot(&self) -> bool {
        let extensions = [".runtime", ".symbols", ".zip", ".ipa", ".aar", ".aab", ".jar", ".vmcode"];
        let unsupported = ["debug-stub-", "old-", "prerelease-"];
        !extensions.iter().any(|extension| self.id.ends_with(extension))
            && !unsupported.iter().any(|start| self.id.starts_with(start))
    }
}

/// Every row of the manifest.
pub fn samples() -> impl Iterator<Item = Sample> {
    include_str!("../samples.tsv").lines().skip(1).map(|line| {
        let cells: Vec<_> = line.split('\t').collect();
        let origin = cells[4].split(':').next().unwrap();
        Sample { id: cells[0], dart: cells[1], arch: cells[2], note: cells[3], origin }
    })
}

/// The row with this id.
pub fn sample(id: &str) -> Sample {
    samples().find(|sample| sample.id == id).unwrap_or_else(|| panic!("{id} is not in the manifest"))
}

/// A test of the named samples, reported as ignored unless all of them are in the cache.
pub fn trial<const N: usize>(
    name: impl Into<String>,
    ids: [&str; N],
    test: impl FnOnce([Sample; N]) + Send + 'static,
) -> Trial {
    let needed = ids.map(sample);
    let absent = needed.iter().find(|sample| !sample.path().exists()).map(|sample| sample.origin);
    let reason = format!("a sample from {} is not in the cache", absent.unwrap_or_default());
    let run = move || {
        test(needed);
        Ok(())
    };
    skip_unless(absent.is_none(), &reason, Trial::test(name, run))
}
