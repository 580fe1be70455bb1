//! Where the source of the SDK and of Flutter can be read. These are only ever shown, never fetched.

use alloc::format;
use alloc::string::String;

use crate::snapshot::vm::KnownHash;

/// Libraries that Flutter's engine adds, whose source is not in the SDK.
const ENGINE_LIBRARIES: [&str; 3] = ["ui", "vmservice_io", "nativewrappers"];

/// The web address of a line in a script, at the release that built the app.
pub fn source_url(script: &str, line: Option<u32>, release: Option<&KnownHash>) -> Option<String> {
    let is_path = |path: &&str| {
        !path.contains("..") && path.bytes().all(|b| b.is_ascii_alphanumeric() || b"/_.-".contains(&b))
    };
    let url = if let Some(path) = script.strip_prefix("package:flutter/").filter(is_path) {
        format!(
            "https://github.com/flutter/flutter/blob/{}/packages/flutter/lib/{path}",
            release?.flutter_tag?
        )
    } else {
        format!(
            "https://github.com/dart-lang/sdk/blob/{}/sdk/lib/{}",
            release?.dart_tag?,
            sdk_path(script).filter(|path| is_path(&path.as_str()))?
        )
    };
    Some(line.map_or(url.clone(), |line| format!("{url}#L{line}")))
}

/// A script's path under the SDK's `lib`.
fn sdk_path(script: &str) -> Option<String> {
    if let Some(path) = script.strip_prefix("org-dartlang-sdk:///") {
        return path.split_once("sdk/lib/").map(|(_, path)| path.into());
    }
    let path = script.strip_prefix("dart:")?;
    let (library, file) = path.split_once('/').unwrap_or((path, ""));
    // The VM's patches have moved between folders, and their URL does not say which.
    if library.ends_with("-patch")
        || ENGINE_LIBRARIES.contains(&library)
        || library.starts_with('_') && !matches!(library, "_internal" | "_http")
    {
        return None;
    }
    let folder = if library == "_internal" { "internal" } else { library };
    Some(if file.is_empty() {
        format!("{folder}/{}.dart", folder.trim_start_matches('_'))
    } else {
        format!("{folder}/{file}")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const RELEASE: KnownHash = KnownHash {
        release: "3.7",
        dart: "",
        flutter: None,
        dart_tag: Some("3.7.0"),
        flutter_tag: Some("3.29.0"),
    };

    #[test]
    fn links_the_sdk_and_flutter_only() {
        let url = |script| source_url(script, Some(7), Some(&RELEASE));
        assert_eq!(
            url("dart:core/uri.dart").unwrap(),
            "https://github.com/dart-lang/sdk/blob/3.7.0/sdk/lib/core/uri.dart#L7"
        );
        assert_eq!(
            url("package:flutter/src/widgets/text.dart").unwrap(),
            "https://github.com/flutter/flutter/blob/3.29.0/packages/flutter/lib/src/widgets/text.dart#L7"
        );
        assert_eq!(url("package:app/main.dart"), None);
        assert_eq!(url("dart:core/../../../../evil/repo"), None);
    }
}
