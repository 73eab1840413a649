//! Finds the public grids and reference results that tests read.

use std::path::{Path, PathBuf};

/// `data/<name>` in the folder that `FULMAR_DATA` names, or else in `../shared`. Without the
/// folder a test is skipped, except under CI, where it fails.
pub fn shared_data(name: &str) -> Option<PathBuf> {
    let beside = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    let folder = std::env::var_os("FULMAR_DATA").map_or(beside, PathBuf::from).join("data");
    if folder.is_dir() {
        return Some(folder.join(name));
    }
    assert!(std::env::var_os("CI").is_none(), "{} is missing; set FULMAR_DATA", folder.display());
    eprintln!("skipped: {} is missing; set FULMAR_DATA", folder.display());
    None
}
