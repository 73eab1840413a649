"""Drag error against processor time, for Fulmar and CFL3D on NASA's grid families."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from cfl3d import Cfl3d, Multigrid
from runs import SHARED, Row, Solver, cpu_seconds


@dataclass(frozen=True)
class Family:
    # That of its case in tests/public, and of its folder of grids.
    name: str
    title: str
    forces: tuple[str, ...]
    # CFL3D's drag on the finest grid, and how far from it NASA's other codes are there, in percent.
    reference: float
    spread: float
    # The name of each grid's files, and the quickest settings that were found for CFL3D on it.
    grids: dict[str, Multigrid]

    def error(self, result: Row) -> float:
        return 100 * (result["cd"] / self.reference - 1)


FAMILIES = [
    Family(
        "flatplate",
        "Flat plate",
        ("cd",),
        2.85985e-3,
        0.26,
        {
            "flatplate_clust2_4levelsdown_35x25": Multigrid(200, 1, (50,), 500),
            "flatplate_clust2_3levelsdown_69x49": Multigrid(200, 2, (80, 80), 200),
            "flatplate_clust2_2levelsdown_137x97": Multigrid(200, 3, (80, 80), 120),
        },
    ),
    Family(
        "bump2d",
        "2D bump",
        ("cl", "cd"),
        3.57238e-3,
        0.32,
        {
            "bump_4levelsdown_89x41": Multigrid(20, 3, (300, 300), 1200),
            "bump_3levelsdown_177x81": Multigrid(20, 4, (300, 300, 400), 1000),
        },
    ),
    Family(
        "naca0012",
        "NACA 0012 at 10°",
        ("cl", "cd"),
        0.01231,
        1.1,
        {
            "n0012_113-33": Multigrid(7, 2, (), 700),
            "n0012_225-65": Multigrid(7, 3, (300,), 900),
        },
    ),
]


@dataclass(frozen=True)
class Comparison:
    solver: Solver
    peer: Cfl3d | None
    # Where CFL3D's measurements are kept.
    folder: Path
    repeats: int

    def rows(self, picture: Path) -> Iterator[dict[str, object]]:
        """Draws the `picture` too, if CFL3D has been measured on every grid."""
        figure, is_whole = Figure((12, 4), layout="constrained"), True
        for family, axes in zip(FAMILIES, figure.subplots(1, 3, sharey=True), strict=True):
            curves: dict[str, dict[str, Row]] = {"Fulmar": {}, "CFL3D": {}}
            for grid in family.grids:
                size = grid.split("_")[-1].replace("-", "x")
                row: dict[str, object] = {"case": family.name, "grid": size}
                results = [self._fulmar(family, grid), self._cfl3d(family, grid)]
                for (code, curve), result in zip(curves.items(), results, strict=True):
                    if result:
                        curve[size] = result
                        row |= {f"{code}, s": result["seconds"]}
                        row |= {f"{code}'s error, %": family.error(result)}
                is_whole &= all(results)
                yield row
            _draw(axes, family, curves)
        figure.axes[0].set_ylabel("drag error, %")
        figure.axes[0].legend(fontsize="small")
        if is_whole:
            figure.savefig(picture, dpi=90)
        else:
            print(f"\n{picture.name} is not drawn: give --cfl3d, or a --keep that has its results")

    def _fulmar(self, family: Family, grid: str) -> Row:
        case, stem = self.solver.public_case(family.name), f"data/{family.name}/{grid}"
        settings = [f"mesh.file={stem}.p2dfmt.gz", f"mesh.map={stem}.nmf", "output.paraview=false"]
        whole = self.solver.run(case, *settings)
        iterations = int(whole.forces_reached(family.forces)["iteration"])

        def stopped() -> float:
            before = cpu_seconds()
            self.solver.run(case, *settings, f"solver.max_iterations={iterations}")
            return cpu_seconds() - before

        return {"cd": whole.summary["cd"], "seconds": min(stopped() for _ in range(self.repeats))}

    def _cfl3d(self, family: Family, grid: str) -> Row | None:
        """With a binary it is timed again, but where its forces settle is found only once."""
        kept, multigrid = self.folder / f"cfl3d-{grid}.json", family.grids[grid]
        record = json.loads(kept.read_text()) if kept.exists() else {}
        result: Row | None = record["result"] if record.get("of") == repr(multigrid) else None
        if self.peer:
            path = SHARED / "data" / family.name / f"{grid}.p2dfmt.gz"
            result = result or self.peer.converge(family.name, path, multigrid, family.forces)
            result["seconds"] = self.peer.solve(family.name, path, multigrid, int(result["cycles"]))
            kept.write_text(json.dumps({"of": repr(multigrid), "result": result}))
        return result


def _draw(axes: Axes, family: Family, curves: dict[str, dict[str, Row]]) -> None:
    for (code, curve), style in zip(curves.items(), ["o-", "s--"], strict=True):
        points = [(result["seconds"], abs(family.error(result))) for result in curve.values()]
        axes.loglog([x for x, _ in points], [y for _, y in points], style, label=code)
        for size, point in zip(curve, points, strict=True):
            axes.annotate(size, point, (5, 5), textcoords="offset points", fontsize="small")
    axes.axhspan(0, family.spread, color="0.9", label="spread of NASA's codes on the finest grid")
    axes.set(title=family.title, xlabel="processor seconds to forces")
    axes.margins(x=0.25, y=0.1)
    axes.grid(linewidth=0.3)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FormatStrFormatter("%g"))
