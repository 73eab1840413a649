//! `fulmar new`: copies a shipped case, or lists them.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::base::error::{Error, Result};
use crate::formats::toml_file::{TomlFile, choose};

#[derive(clap::Args)]
pub struct Arguments {
    /// The case to copy; leave it out to list them
    name: Option<String>,
    /// The folder to copy it into [default: NAME]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

/// `cases/NAME/case.toml`, and its recipe `meshes/NAME.toml`.
#[derive(Clone, Copy)]
struct Shipped {
    name: &'static str,
    case: &'static str,
    recipe: &'static str,
    /// The names and texts of other files in the case's folder.
    others: &'static [(&'static str, &'static str)],
}

macro_rules! shipped {
    ($($name:literal $(with $other:literal)*),*) => {
        [$(Shipped {
            name: $name,
            case: include_str!(concat!("../../cases/", $name, "/case.toml")),
            recipe: include_str!(concat!("../../meshes/", $name, ".toml")),
            others: &[$(($other, include_str!(concat!("../../cases/", $name, "/", $other)))),*],
        }),*]
    };
}

const SHIPPED: &[Shipped] = &shipped![
    "flat-plate",
    "laminar-plate",
    "turbulent-plate",
    "naca0012",
    "rae2822",
    "onera-m6",
    "quasi-1d-nozzle",
    "nozzle",
    "sajben",
    "transition-nozzle",
    "bump-channel",
    "cylinder-flare",
    "blunt-body",
    "hartmann",
    "mhd-plate",
    "mhd-blunt-body",
    "mhd-dipole",
    "sod",
    "slow-contact",
    "lax",
    "strong-shock-tube",
    "double-rarefaction",
    "shu-osher",
    "titarev-toro",
    "blast-waves",
    "sedov",
    "implosion",
    "riemann-2d",
    "regular-reflection",
    "double-mach",
    "forward-step",
    "rayleigh-taylor",
    "shock-vortex",
    "shock-shear-layer",
    "isentropic-vortex",
    "taylor-green",
    "cylinder",
    "cylinder-des",
    "pitching-naca0012",
    "typical-section",
    "isogai",
    "agard445" with "modes.csv" with "measured.csv",
    "cascade",
    "cascade-3d",
    "rotor37" with "inlet.csv",
    "rotor37-flutter" with "inlet.csv" with "modes.csv"
];
const COPIED_RECIPE: &str = "mesh.toml";

pub fn run(arguments: &Arguments) -> Result<()> {
    let Some(name) = &arguments.name else { return list() };
    let choices: Vec<_> = SHIPPED.iter().map(|shipped| (shipped.name, *shipped)).collect();
    let shipped = choose(name, &choices).map_err(|why| Error::Input(format!("the case {why}")))?;
    let folder = arguments.folder.as_deref().unwrap_or(Path::new(shipped.name));
    shipped.copy_to(folder)?;
    let folder = folder.display();
    let others: String = shipped.others.iter().map(|(name, _)| format!(", {name}")).collect();
    println!(
        "Wrote case.toml{others} and {COPIED_RECIPE} in {folder}. Solve it with: fulmar run {folder}"
    );
    Ok(())
}

fn list() -> Result<()> {
    let mut listing = String::from("Copy one of these with: fulmar new NAME [DIR]\n");
    for Shipped { name, case, .. } in SHIPPED {
        let title: Option<String> = TomlFile::parse(Path::new(name), case)?.get("title")?;
        listing += &format!("\n  {name:20}{}", title.unwrap_or_default());
    }
    println!("{listing}");
    Ok(())
}

impl Shipped {
    fn copy_to(&self, folder: &Path) -> Result<()> {
        let case = self.case.replace(&format!("../../meshes/{}.toml", self.name), COPIED_RECIPE);
        let own = [("case.toml", &*case), (COPIED_RECIPE, self.recipe)];
        let files: Vec<_> =
            own.iter().chain(self.others).map(|&(name, text)| (folder.join(name), text)).collect();
        let mut paths = files.iter().map(|(path, _)| path.as_path());
        let taken = paths.find(|path| path.is_symlink() || path.exists());
        if let Some(path) = taken.or(folder.is_file().then_some(folder)) {
            let cure = format!("name another folder: fulmar new {} DIR", self.name);
            return Err(Error::in_file(path, format!("it exists already; {cure}")));
        }
        fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, cause))?;
        files.iter().try_for_each(|(path, text)| {
            let written =
                fs::File::create_new(path).and_then(|mut file| file.write_all(text.as_bytes()));
            written.map_err(|cause| Error::writing(path, cause))
        })
    }
}
