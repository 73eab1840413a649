//! Fulmar: a compressible flow solver for structured multiblock grids.
#![allow(dead_code)]

mod boundary;
mod case;
pub mod cli;
mod error;
mod field;
mod flux;
mod formats;
mod gas;
mod halo;
mod implicit;
mod lanes;
mod march;
mod mesh;
mod meshgen;
mod parallel;
mod problem;
mod reconstruct;
mod residual;
mod run;
mod source;
mod turbulence;
mod units;
mod vector;
mod viscous;

#[cfg(test)]
mod shared_data;

pub(crate) fn tune(name: &str, default: f64) -> f64 {
    static SET: std::sync::OnceLock<Vec<(String, f64)>> = std::sync::OnceLock::new();
    let set = SET.get_or_init(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("T_")?.to_owned(), v.parse().ok()?)))
            .collect()
    });
    set.iter().find(|(k, _)| k == name).map_or(default, |(_, v)| *v)
}
