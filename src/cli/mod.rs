//! The command line: a file for each command.

mod check;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::Result;

/// Compressible flow on structured multiblock grids.
#[derive(Parser)]
#[command(name = "fulmar", version)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Read a case and its grid, and report on them without solving
    Check(check::Arguments),
}

impl Command {
    fn run(self) -> Result<ExitCode> {
        match self {
            Self::Check(arguments) => check::run(&arguments)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

pub fn main() -> ExitCode {
    CommandLine::parse().command.run().unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(error.exit_code())
    })
}
