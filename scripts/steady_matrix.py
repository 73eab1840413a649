"""The steady cases on which robustness is measured, each with the solver's default settings."""

from dataclasses import dataclass
from pathlib import Path

from runs import Solver, shipped

RAE_2822 = Path(__file__).parent.parent / "meshes" / "rae2822.toml"


@dataclass(frozen=True)
class Case:
    name: str
    recipe: str
    settings: str

    def write(self, folder: Path) -> Path:
        """Writes the case and its recipe, and returns the case file."""
        (folder / f"{self.name}-mesh.toml").write_text(self.recipe)
        path = folder / f"{self.name}.toml"
        path.write_text(f'mesh.file = "{self.name}-mesh.toml"\n{self.settings}')
        return path

    def prepare(self, solver: Solver) -> tuple[Path, list[str]]:
        return self.write(solver.folder), []


@dataclass(frozen=True)
class Given:
    """A case of tests/public, or else a shipped one, with some of its keys changed."""

    case: str
    changes: str = ""
    is_shipped: bool = False

    @property
    def name(self) -> str:
        return f"{self.case} {self.changes}".strip()

    def prepare(self, solver: Solver) -> tuple[Path, list[str]]:
        path = shipped(self.case) if self.is_shipped else solver.public_case(self.case)
        return path, self.changes.split()


def _settings(model: str, mach: float, alpha: float, reynolds: float) -> str:
    text = f'physics.model = "{model}"\nflow.mach = {mach}\nflow.alpha = {alpha}\n'
    return text + (f"flow.reynolds = {reynolds}\n" if reynolds else "")


def _wall(model: str, reynolds: float) -> str:
    if model == "sa":
        return f"reynolds = {reynolds}\n"
    return f"first_spacing = {0.03 / reynolds**0.5 if reynolds else 0.002}\n"


def airfoil(shape: str, grid: str, model: str, mach: float, alpha: float, re: float = 0) -> Case:
    """`grid` is the topology and the cells, such as c160x48; a third count makes a wing."""
    cells = [int(count) for count in grid[1:].split("x")]
    if shape == "rae2822":
        lines = RAE_2822.read_text().splitlines(keepends=True)
        section = "".join(line for line in lines if line.startswith("cst."))
    else:
        section = f'naca = "{shape}"\n'
    recipe = f'[airfoil]\n{section}topology = "{grid[0]}"\ncells = {cells[:2]}\n{_wall(model, re)}'
    settings = _settings(model, mach, alpha, re)
    if len(cells) == 3:
        recipe += f'[span]\nwidth = 1\ncells = {cells[2]}\nends = "periodic"\n'
        settings += "flow.beta = 25\n"
    return Case(f"{model}-{shape}-{grid}-m{mach}-a{alpha}", recipe, settings)


def plate(grid: str, model: str, mach: float, reynolds: float, wall_kelvin: float = 0) -> Case:
    cells = [int(count) for count in grid.split("x")]
    recipe = f"[plate]\ncells = {cells}\n{_wall(model, reynolds)}"
    recipe += "supersonic = true\n" if mach > 1 else ""
    settings = _settings(model, mach, 0, reynolds)
    if wall_kelvin:
        settings += f'[[boundary]]\npatch = "plate"\ntype = "wall"\ntemperature = {wall_kelvin}\n'
    return Case(f"{model}-plate-{grid}-m{mach}", recipe, settings)


CASES = [
    airfoil("0012", "o128x32", "euler", 0.1, 2),
    airfoil("0012", "c160x48", "euler", 0.3, 8),
    airfoil("0012", "o192x48", "euler", 0.5, 0),
    airfoil("2412", "o101x35", "euler", 0.63, 2),
    airfoil("0012", "o192x48", "euler", 0.8, 1.25),
    airfoil("0012", "c160x48", "euler", 0.85, 1),
    airfoil("rae2822", "c320x64", "euler", 0.75, 3),
    airfoil("0012", "o128x48", "euler", 0.95, 0),
    airfoil("0012", "o192x48", "euler", 1.2, 7),
    airfoil("0006", "c160x48", "euler", 1.6, 3),
    airfoil("0012", "c131x45", "euler", 2, 10),
    airfoil("0012", "o128x48", "euler", 3, 0),
    airfoil("0006", "c160x48", "euler", 3, 5),
    airfoil("0012", "o96x32x4", "euler", 0.85, 2),
    airfoil("0012", "c160x48", "laminar", 0.5, 0, 5000),
    airfoil("0012", "o128x48", "laminar", 0.5, 2, 2000),
    airfoil("0012", "c160x48", "laminar", 0.8, 10, 500),
    airfoil("4412", "c131x45", "laminar", 0.1, 4, 1000),
    airfoil("0012", "o128x48", "laminar", 2, 10, 1000),
    airfoil("0006", "c160x48", "laminar", 3, 2, 1e4),
    plate("96x64", "laminar", 0.1, 1e5),
    plate("61x43", "laminar", 0.8, 1e5, 400),
    plate("96x64", "laminar", 2, 1e5),
    plate("96x64", "laminar", 3, 1e6, 200),
    plate("64x48", "sa", 0.1, 1e6),
    plate("272x192", "sa", 0.2, 1e7),
    plate("99x71", "sa", 0.9, 1e8),
    plate("136x96", "sa", 3, 1e7, 300),
    airfoil("0012", "c160x48", "sa", 0.1, 0, 1e6),
    airfoil("0012", "c320x96", "sa", 0.15, 10, 6e6),
    airfoil("0012", "c224x64", "sa", 0.15, 15, 6e6),
    airfoil("0012", "o192x64", "sa", 0.3, 6, 3e6),
    airfoil("4412", "c224x64", "sa", 0.1, 13, 1.5e6),
    airfoil("23012", "c175x57", "sa", 0.2, 12, 9e6),
    airfoil("4424", "o161x61", "sa", 0.25, 4, 3e6),
    airfoil("2412", "c80x32", "sa", 0.4, -4, 2e6),
    airfoil("0012", "c224x64", "sa", 0.55, 8, 9e6),
    airfoil("0012", "c224x64", "sa", 0.7, 1.5, 9e6),
    airfoil("0012", "c224x64", "sa", 0.8, 2.25, 9e6),
    airfoil("rae2822", "c320x96", "sa", 0.729, 2.31, 6.5e6),
    airfoil("rae2822", "c512x160", "sa", 0.73, 2.79, 6.5e6),
    airfoil("rae2822", "c255x79", "sa", 0.75, 2.72, 6.2e6),
    airfoil("rae2822", "o192x64", "sa", 0.725, 2.54, 6.5e6),
    airfoil("0012", "c160x64", "sa", 0.95, 2, 5e6),
    airfoil("0006", "c160x64", "sa", 1.4, 4, 1e7),
    airfoil("0012", "o128x64", "sa", 2, 2, 1e7),
    airfoil("0006", "c160x64", "sa", 3, 3, 2e7),
    airfoil("0012", "c128x40x4", "sa", 0.6, 4, 5e6),
    airfoil("0012", "c224x64", "sa", 0.15, 17, 6e6),
    airfoil("4412", "c224x64", "sa", 0.1, 15, 1.5e6),
]

GIVEN = [
    Given("axibump"),
    *(Given("multi-element", f"flow.alpha={alpha}") for alpha in (8, 16, 21, 24)),
    *(Given("naca0012", f"flow.alpha={alpha}") for alpha in (17, 18)),
    Given("naca0012", "physics.model=euler"),
    Given("rae2822", "physics.model=euler"),
    Given("rotor37", "mesh.coarsen=1 solver.residual_drop=8", is_shipped=True),
    Given("sajben", "boundary.2.pressure=97.2e3", is_shipped=True),
    Given("sajben", "boundary.2.pressure=97.2e3 physics.model=baldwin-lomax", is_shipped=True),
]

ALL: list[Case | Given] = [*CASES, *GIVEN]
