//! Facts about the whole program, worked out when they are first asked for.

pub mod field_names;
pub mod framework;
