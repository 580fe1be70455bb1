//! An app's `flutter_assets`, and the packages that their licence notices name.

use alloc::string::String;
use alloc::vec::Vec;

use zlib_rs::{Inflate, InflateFlush, Status};

use super::Browser;
use super::leads::{Setting, is_settings_file, settings_in};
use crate::collections::Order;
use crate::package::assets::{self, Asset};
use crate::{Error, Input, Link};

/// Real notices are about 2 MiB.
const LARGEST_NOTICES: usize = 32 << 20;
/// zlib's way to ask for a gzip header and the largest window.
const GZIP: u8 = 16 + 15;

/// The parts of Flutter's engine, whose notices are in the same file and look the same.
const ENGINE_PARTS: &str = "accessibility angle benchmark boringssl brotli ceval colorama cpu_features dart engine \
    etc1 etc_decoder expat fallback_root_certificates ffx_spd fiat files flatbuffers freetype2 fuchsia_sdk gif glfw \
    glslang harfbuzz icu imgui include inja json khronos libcxx libcxxabi libjpeg libjxl libmicrohttpd libpng \
    libsdl libtess2 libwebp libxml llvm_libc lunarg_vulkantools observatory_pub_packages perfetto pkg rapidjson \
    root_certificates shaderc skcms skia smhasher spring_animation sqlite swiftshader systeminfo tcmalloc tonic txt vulkan \
    vulkan_memory_allocator vulkanmemoryallocator wasmer web_locale_keymap web_test_fonts web_unicode wuffs xxhash yapf zlib";

/// The assets in a package or a folder, by path. None of them is read.
pub fn list_assets(inputs: &[Input]) -> Result<Vec<Asset>, Error> {
    assets::list(inputs).map_err(Error::new)
}

/// The content of an asset, from the same inputs that it was listed in.
pub fn read_asset(inputs: &[Input], asset: &Asset) -> Result<Vec<u8>, Error> {
    assets::read(inputs, asset).map_err(Error::new)
}

/// The Dart packages that the app's licence notices name, in order. Empty if it has none that can be read.
pub fn licensed_packages(inputs: &[Input]) -> Vec<String> {
    let listed = assets::list(inputs).unwrap_or_default();
    let is_notices = |asset: &&Asset| {
        matches!(&*asset.path, "NOTICES" | "NOTICES.Z") && asset.size <= LARGEST_NOTICES as u64
    };
    let bytes = listed.iter().find(is_notices).and_then(|asset| assets::read(inputs, asset).ok());
    let bytes = bytes.unwrap_or_default();
    names_in(&String::from_utf8_lossy(&unzipped(&bytes).unwrap_or(bytes)))
}

/// The values in the `.env` files among the assets.
pub fn settings(inputs: &[Input]) -> Vec<Setting> {
    const MOST_FILES: usize = 16;
    const LARGEST_FILE: u64 = 256 << 10;
    let listed = assets::list(inputs).unwrap_or_default();
    let files = listed.iter().filter(|asset| asset.size <= LARGEST_FILE && is_settings_file(&asset.path));
    let read = |asset: &Asset| settings_in(&asset.path, &assets::read(inputs, asset).unwrap_or_default());
    files.take(MOST_FILES).flat_map(read).collect()
}

impl Browser {
    /// The strings that code could load the asset at `path` by. A package's own code leaves out the start of
    /// its path, and any code leaves out the folder of an image's resolution.
    pub fn strings_naming(&self, path: &str) -> Vec<Link> {
        let is_resolution =
            |part: &&str| part.strip_suffix('x').is_some_and(|scale| scale.parse::<f32>().is_ok());
        let plain = path.split('/').filter(|part| !is_resolution(part)).collect::<Vec<_>>().join("/");
        let in_package = plain.strip_prefix("packages/").and_then(|rest| Some(rest.split_once('/')?.1));
        let names = |text: &str| text == path || text == plain || Some(text) == in_package;
        self.app.strings().filter(|string| names(&string.string)).map(|string| string.link).collect()
    }
}

fn unzipped(packed: &[u8]) -> Option<Vec<u8>> {
    // A gzip file ends with the length of its content.
    let size = u32::from_le_bytes(*packed.last_chunk()?) as usize;
    let mut text = alloc::vec![0; Some(size).filter(|&size| size <= LARGEST_NOTICES)?];
    let status = Inflate::new(true, GZIP).decompress(packed, &mut text, InflateFlush::Finish);
    (status.ok()? == Status::StreamEnd).then_some(text)
}

/// A line of 80 dashes separates the licences. Each starts with its packages, one on a line, up to an empty line.
fn names_in(notices: &str) -> Vec<String> {
    let is_package = |name: &&str| {
        name.len() <= 64
            && name.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'_')
            && !ENGINE_PARTS.split(' ').any(|part| part == *name)
    };
    let (separator, notices) = (["\n", &"-".repeat(80), "\n"].concat(), notices.replace('\r', ""));
    let headings = notices.split(&separator).filter_map(|licence| Some(licence.split_once("\n\n")?.0));
    let mut names: Vec<_> = headings.flat_map(str::lines).filter(|name| !name.is_empty()).collect();
    names.order();
    names.dedup();
    names.into_iter().filter(is_package).map(String::from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_names_from_headings_and_leaves_out_the_engine() {
        let licences = ["http\nskia\nasync\n\nCopyright\n\nnotice", "abseil-cpp\nhttp\ndio\n\nApache"];
        assert_eq!(
            names_in(&licences.join(&["\n", &"-".repeat(80), "\n"].concat())),
            ["async", "dio", "http"]
        );
    }
}
