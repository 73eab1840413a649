//! Files that Fulmar reads and writes.

mod source;
pub mod text;
pub mod toml_file;
