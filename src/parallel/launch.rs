//! What a process can tell of its launcher without starting MPI.

use std::io::IsTerminal;
use std::time::Duration;

/// The variables in which launchers give a process's rank and the job's size.
/// The order matters: `mpirun` in a Slurm job passes on Slurm's variables too.
const LAUNCHERS: [(&str, Option<&str>); 4] = [
    ("OMPI_COMM_WORLD_RANK", Some("OMPI_COMM_WORLD_SIZE")),
    ("PMI_RANK", Some("PMI_SIZE")),
    ("SLURM_PROCID", Some("SLURM_STEP_NUM_TASKS")),
    ("PMIX_RANK", None),
];

/// Time for the first copy to give its message, before another's failure gets it killed.
const GRACE: Duration = Duration::from_secs(2);

pub struct Launch {
    rank: usize,
    /// How many processes were started, if the launcher says.
    pub copies: Option<usize>,
}

impl Launch {
    pub fn find() -> Option<Self> {
        LAUNCHERS.iter().find_map(|&(rank, size)| {
            let copies = if let Some(size) = size { Some(number(size)?) } else { None };
            Some(Self { rank: number(rank)?, copies })
        })
    }
}

/// Open MPI spends a fifth of a second looking for network cards, even when all ranks share one
/// machine. Call this before MPI starts.
#[allow(unsafe_code)]
pub fn skip_networks_on_one_machine() {
    const NETWORKS: &str = "OMPI_MCA_mtl";
    let ranks = number("OMPI_COMM_WORLD_SIZE");
    let is_chosen = [NETWORKS, "OMPI_MCA_pml"].iter().any(|name| std::env::var_os(name).is_some());
    if ranks.is_some() && ranks == number("OMPI_COMM_WORLD_LOCAL_SIZE") && !is_chosen {
        // SAFETY: the process has one thread until MPI starts.
        unsafe { std::env::set_var(NETWORKS, "^psm,psm2,ofi") };
    }
}

/// The command that most likely started this job of `ranks` ranks.
pub fn launch_command(ranks: usize) -> String {
    if number("SLURM_STEP_NUM_TASKS") != Some(ranks) || number("OMPI_COMM_WORLD_SIZE").is_some() {
        return format!("mpirun -n {ranks}");
    }
    let interface = std::env::var("SLURM_MPI_TYPE").map(|name| format!(" --mpi={name}"));
    format!("srun{} -n {ranks}", interface.unwrap_or_default())
}

fn number(variable: &str) -> Option<usize> {
    std::env::var(variable).ok()?.parse().ok()
}

/// Whether a launcher started this process as any but the first of several.
pub fn is_follower() -> bool {
    Launch::find().is_some_and(|launch| launch.rank > 0)
}

/// For a failure that every copy meets alike, where MPI cannot help: all but the first end in silence.
pub fn leave_the_word_to_the_first(exit_code: u8) {
    if is_follower() {
        if exit_code != 0 {
            std::thread::sleep(GRACE);
        }
        std::process::exit(exit_code.into());
    }
}

/// Whether standard output ends up on a terminal. Open MPI gives each rank a terminal of its own
/// even in a batch job, so under a launcher it is the launcher's output that counts.
pub fn output_is_watched() -> bool {
    std::io::stdout().is_terminal()
        && (Launch::find().is_none() || launcher_has_terminal() == Some(true))
}

fn launcher_has_terminal() -> Option<bool> {
    let output = |process: &str| std::fs::read_link(format!("/proc/{process}/fd/1")).ok();
    let mut process = "self".to_owned();
    // Wrapper scripts may stand between, which share this process's output.
    while output(&process)? == output("self")? {
        let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
        process = status.lines().find_map(|line| line.strip_prefix("PPid:"))?.trim().into();
    }
    let device = output(&process)?.to_string_lossy().into_owned();
    Some(device.starts_with("/dev/pts/") || device.starts_with("/dev/tty"))
}
