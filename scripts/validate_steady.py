"""Steady turbulent flows on public grids, against their references."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from runs import ROOT, SHARED, Run, Solver, expectations, read_table, shipped
from verdicts import Verdict, condition, unchecked, verdict
from views import read_zone

PUBLIC = ["flatplate", "bump2d", "naca0012", "rae2822", "raetaf", "bump3d"]
SHIPPED = "shipped rae2822"


@dataclass(frozen=True)
class Panel:
    """A surface value of some runs, against one zone of a published table."""

    runs: list[str]
    column: str
    reference: str
    label: str
    limits: tuple[float, float]
    zone: int = 0
    factor: float = 1

    def draw(self, axes: Axes, runs: dict[str, Run]) -> None:
        for name in self.runs:
            faces = read_table(runs[name].folder / "surface.csv")
            x, y = ([face[key] for face in faces] for key in ("x", self.column))
            axes.plot(x, y, linewidth=1, label=runs[name].summary["title"].split(",")[-1].strip())
        points = read_zone(SHARED / "data" / self.reference, self.zone)
        points = points[:: 1 + len(points) // 150]
        x, y = [point[0] for point in points], [self.factor * point[1] for point in points]
        axes.plot(x, y, "k.", markersize=3, label=self.label)
        title = runs[self.runs[0]].summary["title"].split(",")[0]
        axes.set(title=title, xlabel="x", ylabel=self.column, ylim=self.limits)


PANELS = [
    Panel(
        ["rae2822", "raetaf", SHIPPED],
        "cp",
        "rae2822/case6_minus_cp_exp.dat",
        "measured (AGARD AR-138)",
        (1.2, -1.4),
        factor=-1,
    ),
    Panel(["naca0012"], "cp", "naca0012/n0012cp_cfl3d_sa.dat", "CFL3D, 897x257", (1.2, -6), zone=1),
    Panel(["flatplate"], "cf", "flatplate/cf_plate.dat", "CFL3D, 545x385", (0.002, 0.006)),
    Panel(["bump2d"], "cf", "bump2d/cf_bump.dat", "CFL3D, 1409x641", (0, 0.008)),
    Panel(["bump2d"], "cp", "bump2d/cp_bump.dat", "CFL3D, 1409x641", (0.4, -0.8)),
]


def bubble(run: Run) -> Iterator[Verdict]:
    """Where friction changes sign behind the axisymmetric bump."""
    zeros = [
        a["x"] - a["cfx"] * (b["x"] - a["x"]) / (b["cfx"] - a["cfx"])
        for a, b in pairwise(read_table(run.folder / "surface.csv"))
        if a["cfx"] * b["cfx"] < 0
    ]
    for what, found, place in [("separation", zeros[0], 0.688), ("reattachment", zeros[-1], 1.165)]:
        yield verdict("axibump", what, found, place, 0.015, "CFL3D on a finer grid")


def steady(solver: Solver, figure: Figure) -> Iterator[Verdict]:
    runs = {name: solver.run(solver.public_case(name)) for name in PUBLIC}
    runs[SHIPPED] = solver.run(shipped("rae2822"), "title=recipe")
    *surfaces, histories = figure.subplots(2, 3).flat
    for panel, axes in zip(PANELS, surfaces, strict=True):
        panel.draw(axes, runs)
    for name, run in runs.items():
        rows = [row for row in run.history if row["level"] == 0]
        work, drop = ([row[key] for row in rows] for key in ("work", "residual_drop"))
        histories.plot(work, drop, linewidth=1, label=name)
    histories.set(title="Convergence", xlabel="residual evaluations", ylabel="orders fallen")
    histories.invert_yaxis()
    for name, run in runs.items():
        yield from expectations(name, run)
    yield from bubble(solver.run(solver.public_case("axibump")))


def far_and_slow(solver: Solver, _: Figure) -> Iterator[Verdict]:
    """What must not change an airfoil's drag, and the coarsest of NASA's grids."""
    recipe = (ROOT / "meshes" / "naca0012.toml").read_text()
    near = solver.folder / "near.toml"
    near.write_text(recipe.replace("far_field = 500", "far_field = 20"))
    airfoil = shipped("naca0012")
    distant = solver.run(airfoil).summary["cd"]
    close, bare = (
        1e4 * (solver.run(airfoil, f"mesh.file={near}", *settings).summary["cd"] - distant)
        for settings in ([], ["scheme.point_vortex=false"])
    )
    yield verdict("20 chords", "drag counts", close, 0, 2, "500 chords")
    yield unchecked("20 chords, no vortex", "drag counts", bare)

    fast, slow, slowest = (
        solver.run(airfoil, "mesh.coarsen=1", f"flow.mach={mach}").summary
        for mach in (0.15, 0.05, 0.005)
    )
    yield verdict("Mach 0.005", "cd", slowest["cd"], slow["cd"], 0.01 * slow["cd"], "Mach 0.05")
    cost = slowest["work"] / fast["work"]
    yield condition("Mach 0.005", "work, over Mach 0.15's", cost, "at most 1.5", cost <= 1.5)

    for name, wanted, share in [("naca0012", 0.01231, 0.1), ("bump2d", 3.5724e-3, 0.0525)]:
        drag = solver.run(solver.public_case(name), "mesh.coarsen=1").summary["cd"]
        yield verdict(f"{name}, halved", "cd", drag, wanted, share * wanted, "CFL3D, finest grid")
