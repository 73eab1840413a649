//! Files that Fulmar reads and writes.
