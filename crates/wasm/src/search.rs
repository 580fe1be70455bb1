//! A search in code, in parts that are each quick.

use dartscope_core::browse::{CodeSearch, Hit, Pattern};
use wasm_bindgen::prelude::*;

use crate::contents::Contents;
use crate::session::{Json, Session, compile, json};

/// Text to look for, or a regular expression between slashes.
#[wasm_bindgen]
pub struct Search {
    pattern: Pattern,
    code: Option<CodeSearch>,
}

fn with_links(hits: &[Hit]) -> Json {
    json(&hits.iter().map(|hit| (hit, hit.link)).collect::<Vec<_>>())
}

#[wasm_bindgen]
impl Search {
    /// Searches nothing yet.
    #[wasm_bindgen(constructor)]
    pub fn new(text: &str) -> Result<Search, JsError> {
        let pattern =
            Pattern::typed(text, Pattern::text, compile).map_err(|message| JsError::new(&message))?;
        Ok(Search { pattern, code: None })
    }

    /// How many parts a compiled app has. Ask this first.
    pub fn code_parts(&mut self, session: &Session) -> usize {
        self.code.insert(CodeSearch::new(session.browser.app())).parts()
    }

    /// The hits in one of those parts.
    pub fn in_code(&self, session: &Session, part: usize) -> Json {
        let hits = self.code.as_ref().map(|code| code.hits(session.browser.app(), part, &self.pattern));
        with_links(&hits.unwrap_or_default())
    }

    /// How many source files a debug build has.
    pub fn source_parts(&self, contents: &Contents) -> usize {
        contents.sources.as_ref().map_or(0, |sources| sources.files().len())
    }

    /// The hits in one of those files.
    pub fn in_source(&self, contents: &Contents, index: usize) -> Json {
        let sources = contents.sources.as_ref();
        let hits =
            sources.and_then(|sources| Some(sources.search(sources.files().get(index)?, &self.pattern)));
        with_links(&hits.unwrap_or_default())
    }
}
