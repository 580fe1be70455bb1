//! Listings and names in the forms that people and other tools take them in.

mod text;

pub use text::{INFERRED_MARK, TextPiece, write_text};
