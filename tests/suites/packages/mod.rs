//! Packages, built here around real snapshots.

mod costs;
mod kinds;
mod manifests;
mod messages;
mod tricks;

use dartscope_core::internals::image::Image;
use dartscope_core::internals::package::{AppInfo, Input, Package, PackageError, Source};
use dartscope_tests::{Zip, trial};
use libtest_mimic::Trial;

const ARM64: &str = "sass-2.19-arm64";
const IOS: &str = "app-3.6-ios-arm64";
const LIBAPP: &str = "lib/arm64-v8a/libapp.so";
const SPLIT_MANIFEST: &[u8] = include_bytes!("../../fixtures/manifests/android-split.bin");
const PROTOBUF_MANIFEST: &[u8] = include_bytes!("../../fixtures/manifests/android-protobuf.bin");
const BINARY_PLIST: &[u8] = include_bytes!("../../fixtures/manifests/info-binary.plist");
const XML_PLIST: &[u8] = include_bytes!("../../fixtures/manifests/info-xml.plist");

pub fn trials() -> Vec<Trial> {
    let suites =
        [costs::trials(), kinds::trials(), manifests::trials(), messages::trials(), tricks::trials()];
    suites.into_iter().flatten().collect()
}

/// A test that is given the content of an arm64 snapshot.
fn with_snapshot(name: &str, test: impl FnOnce(&[u8]) + Send + 'static) -> Trial {
    trial(format!("packages::{name}"), [ARM64], |[sample]| test(&sample.bytes()))
}

/// Surveys `files` and reads the best binary.
fn open(files: &[(&str, &dyn Source)]) -> Result<(Package, Vec<u8>), PackageError> {
    let inputs: Vec<_> = files.iter().map(|&(name, source)| Input { name, source }).collect();
    let package = Package::survey(&inputs)?;
    let bytes = package.read(&inputs, &package.binaries[0], &mut |_, _| {})?;
    Ok((package, bytes))
}

/// Opens `file` under a name that tells nothing, and checks that it gives `snapshot`.
#[track_caller]
fn opens_as(file: &dyn Source, snapshot: &[u8]) -> Package {
    let (package, bytes) = open(&[("download", file)]).unwrap();
    assert!(bytes == snapshot, "{} is not the snapshot", package.binaries[0].path);
    package
}

#[track_caller]
fn error_of(file: &dyn Source) -> PackageError {
    open(&[("download", file)]).map(|(package, _)| package).unwrap_err()
}

/// What every manifest fixture says.
fn shop() -> AppInfo {
    AppInfo {
        id: Some("com.example.shop".into()), version: Some("1.2.3-é".into()), build: Some("42".into())
    }
}

fn split_apk() -> Zip {
    Zip::default().deflated("AndroidManifest.xml", SPLIT_MANIFEST)
}

/// Bytes that do not compress.
fn noise(length: usize) -> Vec<u8> {
    let states = std::iter::successors(Some(1u64), |state| {
        Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1))
    });
    states.map(|state| (state >> 56) as u8).take(length).collect()
}

/// Scrambles the code of an iOS binary, and sets `cryptid` in its `LC_ENCRYPTION_INFO_64`.
pub fn encrypt_for_app_store(file: &mut [u8]) {
    let image = Image::parse(file, None).unwrap();
    let encrypted = image.snapshots[0].text.start..image.snapshots[1].data.end;
    file[encrypted.clone()].copy_from_slice(&noise(encrypted.len()));
    let command = memchr::memmem::find(file, b"\x2c\0\0\0\x18\0\0\0").unwrap();
    file[command + 16] = 1;
}
