//! APKs around samples, of which the manifest has none.
//!
//! Every manifest here describes `com.example.shop`, version `1.2.3-é`, build 42.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Zip;

/// What aapt makes of [`TEXT_MANIFEST`].
pub const BINARY_MANIFEST: &[u8] = include_bytes!("../fixtures/manifests/android-binary.bin");
/// An Android manifest as its developer writes it.
pub const TEXT_MANIFEST: &[u8] = include_bytes!("../fixtures/manifests/android-text.xml");

/// Android's own resources, from Debian's `android-framework-res`. aapt needs them for the version attributes.
const FRAMEWORK: &str = "/usr/share/android-framework-res/framework-res.apk";

/// A Flutter app's base APK, without native libraries.
pub fn base_apk() -> Zip {
    Zip::default()
        .deflated("AndroidManifest.xml", BINARY_MANIFEST)
        .deflated("classes.dex", b"dex\n035\0")
        .deflated("assets/flutter_assets/AssetManifest.json", b"{}")
}

/// An APK with a deflated `libapp.so` for each ABI, such as `("arm64-v8a", &snapshot)`.
pub fn apk_around(snapshots: &[(&str, &[u8])]) -> Zip {
    snapshots
        .iter()
        .fold(base_apk(), |apk, (abi, snapshot)| apk.deflated(&format!("lib/{abi}/libapp.so"), snapshot))
}

/// Whether [`signed_apk`] has its tools.
pub fn can_sign_apk() -> bool {
    ["aapt", "zipalign", "keytool", "apksigner"].into_iter().all(crate::has_tool)
        && Path::new(FRAMEWORK).exists()
}

/// Makes a real APK around an arm64 snapshot in `folder`: packed by aapt, aligned, and signed with a new key.
pub fn signed_apk(folder: &Path, snapshot: &[u8]) -> PathBuf {
    let libraries = folder.join("content/lib/arm64-v8a");
    fs::create_dir_all(&libraries).unwrap();
    fs::write(libraries.join("libapp.so"), snapshot).unwrap();
    fs::write(folder.join("AndroidManifest.xml"), TEXT_MANIFEST).unwrap();
    for line in [
        &format!("aapt package -M AndroidManifest.xml -I {FRAMEWORK} -F packed.apk content"),
        "zipalign -p 4 packed.apk app.apk",
        "keytool -genkeypair -keystore key.p12 -storepass testing -alias test -keyalg EC -dname CN=test",
        "apksigner sign --ks key.p12 --ks-pass pass:testing app.apk",
    ] {
        let mut words = line.split(' ');
        crate::output_of(Command::new(words.next().unwrap()).args(words).current_dir(folder));
    }
    folder.join("app.apk")
}
