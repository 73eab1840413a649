//! `fulmar run`: solves a case.

use super::CaseArguments;
use crate::error::{Error, Result};
use crate::lanes::Simd;
use crate::march::{Setup, Steady};
use crate::parallel::Ranks;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseArguments,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let started = std::time::Instant::now();
    let ranks = Ranks::join()?;
    let mut grid = None;
    let (case, physics) = ranks.on_root(|| {
        let case = arguments.case.read()?;
        let loaded = case.load_grid()?;
        grid = Some((loaded.topology, loaded.blocks));
        Ok::<_, Error>((case, loaded.physics))
    })?;
    let pieces = case.pieces.unwrap_or(ranks.count());
    let setup = Setup { physics, scheme: case.scheme, marching: case.marching, pieces };
    let mut steady = Steady::new(&ranks, grid, setup, Simd::detect()?);
    while !steady.has_converged(case.stopping.residual_drop)
        && steady.control().iteration < case.stopping.max_iterations
    {
        steady.step().map_err(|trouble| Error::Diverged(format!("{trouble:?}")))?;
        let (loads, control) = (steady.wall_loads(), steady.control().clone());
        if ranks.is_root() {
            let mut now = libc::timespec { tv_sec: 0, tv_nsec: 0 };
            #[allow(unsafe_code, clippy::undocumented_unsafe_blocks)]
            unsafe {
                libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut now)
            };
            let cpu = now.tv_sec as f64 + now.tv_nsec as f64 * 1e-9;
            println!(
                "{:4} {} {:6.2} {:7.1} {:6.3} {:.7} {:.8} {:.2}",
                control.iteration,
                control.level,
                steady.residual_drop(),
                control.work,
                cpu,
                loads.cl,
                loads.cd,
                started.elapsed().as_secs_f64()
            );
        }
    }
    Ok(())
}
