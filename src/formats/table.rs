//! CSV whose numbers read back to the same bits.

use std::path::Path;

use serde::Serialize;

use super::draft;
use crate::error::Result;

/// Writes a header, and a line for each row: a tuple or a list, which may hold others.
pub fn write<R: Serialize>(path: &Path, header: &str, rows: impl Iterator<Item = R>) -> Result<()> {
    draft::write(path, |sink| {
        writeln!(sink, "{header}")?;
        let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(sink);
        for row in rows {
            table.serialize(row)?;
        }
        table.flush()
    })
}
