//! `fulmar check`: reads everything and runs nothing.

use std::path::PathBuf;

use crate::error::Result;
use crate::formats::toml_file::TomlFile;

#[derive(clap::Args)]
pub struct Arguments {
    /// A case file, or a folder that holds case.toml
    case: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    TomlFile::read(&arguments.case).map(drop)
}
