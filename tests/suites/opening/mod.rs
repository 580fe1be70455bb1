//! Files as people really bring them: with decoys, in several parts, from forks and pre-releases.

mod advice;
mod decoys;
mod dialects;
mod odd_packages;
mod several_files;
mod symbols;

use std::ffi::OsStr;

use dartscope_core::App;
use dartscope_tests::dartscope;
use libtest_mimic::Trial;

const APP: &str = "app-3.7-arm64";
const OTHER: &str = "app-3.9-arm64";
const IOS: &str = "app-3.6-ios-arm64";
const LIBAPP: &str = "lib/arm64-v8a/libapp.so";
const MANIFEST: &str = "AndroidManifest.xml";

pub fn trials() -> Vec<Trial> {
    let suites = [
        advice::trials(),
        decoys::trials(),
        dialects::trials(),
        odd_packages::trials(),
        several_files::trials(),
        symbols::trials(),
    ];
    suites.into_iter().flatten().collect()
}

/// Tells one snapshot from another.
fn id_of(file: &[u8]) -> String {
    App::from_bytes(file).unwrap().snapshot_id()
}

/// What the command line did.
struct Run {
    status: i32,
    out: String,
    told: String,
}

fn run<const N: usize>(words: [&dyn AsRef<OsStr>; N]) -> Run {
    let output = dartscope().args(words).env("NO_COLOR", "1").output().unwrap();
    let [out, told] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { status: output.status.code().unwrap(), out, told }
}
