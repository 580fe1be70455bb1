//! The user's names, comments and bookmarks, and the file that holds them. docs/notes.md has the format.

mod layer;

use alloc::collections::BTreeMap;
use alloc::string::{String, ToString};

pub(crate) use layer::Layer;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::text::escape::escaped;
use crate::text::file::{self as text_file, NotText};

const FORMAT: &str = "dartscope-notes";
const VERSION: u64 = 1;

/// Why notes cannot be used. It displays as the end of a sentence about the file, and is safe to print.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum NotesError {
    /// The file is too large to be notes.
    #[error("it is larger than {} MiB", Notes::LARGEST_FILE >> 20)]
    TooLarge,
    /// The file is not text.
    #[error("it is not text in UTF-8 or UTF-16")]
    NotText,
    /// The file is not JSON, or a field holds the wrong sort of value.
    #[error("its JSON is not as expected ({})", escaped(.0))]
    Malformed(String),
    /// The file is JSON for something else.
    #[error("it lacks \"format\": \"{FORMAT}\"")]
    OtherFormat,
    /// The file is in a later version of the format.
    #[error(
        "it is in version {0} of the format, and this dartscope reads version {VERSION}; update dartscope"
    )]
    Newer(u64),
    /// The notes were made for another snapshot, where addresses and ids mean other things.
    #[error(
        "it was made for another build or architecture (snapshot {}, while this is {opened})",
        escaped(.noted)
    )]
    OtherBuild {
        /// The snapshot that the notes name.
        noted: String,
        /// The one that is open.
        opened: String,
    },
}

impl From<serde_json::Error> for NotesError {
    fn from(error: serde_json::Error) -> NotesError {
        NotesError::Malformed(error.to_string())
    }
}

/// The user's notes on one snapshot. They serialise as a notes file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Notes {
    pub(crate) format: String,
    pub(crate) version: u64,
    pub(crate) snapshot: String,
    #[serde(default)]
    pub(crate) names: BTreeMap<String, String>,
    #[serde(default)]
    pub(crate) comments: BTreeMap<String, String>,
    #[serde(default)]
    pub(crate) bookmarks: BTreeMap<String, String>,
    /// What the user says of each package, by its name: `own` marks it as the app's.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) packages: BTreeMap<String, String>,
    /// What other tools or later releases added.
    #[serde(flatten)]
    pub(crate) unknown: BTreeMap<String, Value>,
}

impl Notes {
    /// The size in bytes beyond which a file is refused.
    pub const LARGEST_FILE: usize = 32 << 20;

    /// Reads a notes file, in UTF-8 or UTF-16.
    pub fn parse(file: &[u8]) -> Result<Notes, NotesError> {
        /// A later version may have changed everything else.
        #[derive(Deserialize)]
        struct Heading {
            format: Option<String>,
            version: Option<Value>,
        }

        if file.len() > Notes::LARGEST_FILE {
            return Err(NotesError::TooLarge);
        }
        let text = text_file::decode(file).map_err(|NotText| NotesError::NotText)?;
        if text.trim_start().starts_with('[') {
            return Err(NotesError::OtherFormat);
        }
        let heading: Heading = serde_json::from_str(&text)?;
        match (heading.format.as_deref(), heading.version.and_then(|version| version.as_u64())) {
            (Some(FORMAT), Some(VERSION)) => Ok(serde_json::from_str(&text)?),
            (Some(FORMAT), Some(later @ 2..)) => Err(NotesError::Newer(later)),
            (Some(FORMAT), _) => Err(NotesError::Malformed("\"version\" is not a number from 1 up".into())),
            _ => Err(NotesError::OtherFormat),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(text: &str) -> String {
        Notes::parse(text.as_bytes()).unwrap_err().to_string()
    }

    #[test]
    fn keeps_what_it_does_not_know() {
        let text = r#"{"format":"dartscope-notes","version":1,"snapshot":"a","names":{"later:1":"x"},"comments":{},"bookmarks":{},"tool":{"a":[1]}}"#;
        assert_eq!(serde_json::to_string(&Notes::parse(text.as_bytes()).unwrap()).unwrap(), text);
    }

    #[test]
    fn says_why_a_file_is_refused() {
        assert!(refusal(r#"{"format":"dartscope-notes","version":2,"names":[]}"#).contains("version 2"));
        assert!(refusal(r#"{"format":"dartscope-notes","version":"1"}"#).contains("\"version\""));
        assert!(refusal(r#"{"format":"dartscope-notes","version":1}"#).contains("`snapshot`"));
        assert!(refusal(r#"["a","b"]"#).contains("lacks \"format\""));
        assert!(refusal("{\n\"format\"").contains("line 2"));
    }
}
