//! Files that Fulmar reads and writes.

mod source;
pub mod text;
