#!/usr/bin/env python3
"""Solves the public cases, prints each against its reference, and plots them. Needs matplotlib."""

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from matplotlib import pyplot
from matplotlib.axes import Axes

from runs import ROOT, SHARED, Run, Solver, argument_parser, binary_of, print_table, read_table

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
        axes.legend(fontsize="small")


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


def read_zone(path: Path, zone: int) -> list[list[float]]:
    """The rows of numbers in one zone of a Tecplot table."""
    zones: list[list[list[float]]] = [[]]
    for line in path.read_text().splitlines():
        if line.startswith("zone") and zones[-1]:
            zones.append([])
        elif line.strip()[:1] in tuple("-0123456789"):
            zones[-1].append([float(word) for word in line.split()])
    return zones[zone]


def verdicts(runs: dict[str, Run]) -> Iterator[dict[str, object]]:
    for name, run in runs.items():
        for key, verdict in run.summary["expect"].items():
            yield {
                "case": name,
                "force": key,
                "result": f"{verdict['result']:.5g}",
                "reference": f"{verdict['value']:.5g}",
                "off by": f"{verdict['result'] / verdict['value'] - 1:+.2%}",
                "source": verdict["source"],
                "holds": verdict["agrees"] and run.summary["status"] == "converged",
            }


def plot(runs: dict[str, Run], path: Path) -> None:
    figure, grid = pyplot.subplots(2, 3, figsize=(14, 8), layout="constrained")
    *surfaces, histories = grid.flat
    for panel, axes in zip(PANELS, surfaces, strict=True):
        panel.draw(axes, runs)
    for name, run in runs.items():
        rows = [row for row in run.history if row["level"] == 0]
        work, drop = ([row[key] for row in rows] for key in ("work", "residual_drop"))
        histories.plot(work, drop, linewidth=1, label=name)
    histories.set(title="Convergence", xlabel="residual evaluations", ylabel="orders fallen")
    histories.invert_yaxis()
    histories.legend(fontsize="small")
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--plot", type=Path, default=ROOT / "docs" / "validation.png")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        solver = Solver(binary_of(arguments), Path(folder))
        runs = {name: solver.run(solver.public_case(name)) for name in PUBLIC}
        runs[SHIPPED] = solver.run(ROOT / "cases" / "rae2822" / "case.toml", "title=recipe")
        rows = list(verdicts(runs))
        print_table("Forces", rows)
        plot(runs, arguments.plot)
    sys.exit(0 if all(row["holds"] for row in rows) else 1)


if __name__ == "__main__":
    main()
