#!/usr/bin/env python3
"""Measures Fulmar's speed, memory and robustness. docs/performance.md explains each table."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

import against_release
import athena
import steady_matrix
from cfl3d import Cfl3d
from drag_cost import Comparison
from runs import (
    NO_FILES,
    ROOT,
    Rows,
    Run,
    Solver,
    argument_parser,
    binary_of,
    print_table,
    read_run,
    shipped,
)

FORCES = {
    "flatplate": ["cd"],
    "naca0012": ["cl", "cd"],
    "rae2822": ["cl", "cd"],
    "bump3d": ["cl", "cd"],
    "axibump": ["cl", "cd"],
}
TEN_ORDERS = "solver.residual_drop=10"
TENTH, MILLION = "c80x32x40", "c160x64x100"


@dataclass(frozen=True)
class Benchmark:
    solver: Solver
    release: Solver | None
    peer: Cfl3d | None
    athena: Path | None
    repeats: int
    kept: Path
    pictures: Path

    def _quickest(self, name: str, *settings: str, ranks: int = 1) -> Run:
        case = self.solver.public_case(name)
        runs = (self.solver.run(case, *settings, ranks=ranks) for _ in range(self.repeats))
        return min(runs, key=lambda run: run.forces_reached(FORCES[name])["seconds"])

    def _wing(self, grid: str) -> Path:
        return steady_matrix.airfoil("0012", grid, "sa", 0.5, 3, 3e6).write(self.solver.folder)

    def _relax(self, case: Path, iterations: int, simd: str = "") -> Run:
        settings = ["solver.method=line-gauss-seidel", f"solver.max_iterations={iterations}"]
        level = {"FULMAR_SIMD": simd} if simd else {}
        return self.solver.run(
            case, *settings, "solver.coarse_levels=0", NO_FILES, environment=level
        )

    def forces(self) -> Rows:
        """Time to forces, on one core"""
        for name, keys in FORCES.items():
            run = self._quickest(name, TEN_ORDERS)
            reached = run.forces_reached(keys)
            row: dict[str, object] = {
                "case": name,
                "forces, s": reached["seconds"],
                "their work": reached["work"],
                "orders": run.summary["residual_drop"],
                "those, s": run.history[-1]["seconds"],
                "all work": run.summary["work"],
            }
            if self.peer:
                seconds = self.peer.time_to_forces(name)
                row |= {"CFL3D, s": seconds, "times sooner": seconds / reached["seconds"]}
            yield row

    def drag(self) -> Rows:
        """Drag error and processor time to forces, on NASA's grid families"""
        comparison = Comparison(self.solver, self.peer, self.kept, self.repeats)
        return comparison.rows(self.pictures / "drag-cost.png")

    def cells(self) -> Rows:
        """Cost of a cell in 3D RANS, on one core"""
        bump, wing = self.solver.public_case("bump3d"), self._wing(MILLION)
        grids = [("3D bump", bump, (1, 1, 1), 200), ("a million cells", wing, (3, 3, 4), 24)]
        costs, peers = {}, {}
        for grid, case, splits, iterations in grids:
            if self.peer:
                peers[grid] = self.peer.iteration_cost(splits, iterations)
                costs[f"CFL3D's iteration, {grid}"] = peers[grid]
            run = self._relax(case, iterations)
            marching = run.history[-1]["seconds"] - run.history[0]["seconds"]
            steps = (iterations - 1) * run.summary["cells"]
            costs[f"line Gauss-Seidel iteration, {grid}"] = marching / steps
            for summary in (run.summary, self._relax(case, iterations // 3, "plain").summary):
                count = summary["residual_evaluations"] * summary["cells"]
                costs[f"residual, {grid}, {summary['simd']}"] = summary["residual_seconds"] / count
        for what, cost in costs.items():
            ratios = {f"times less than CFL3D on {grid}": peers[grid] / cost for grid in peers}
            yield {"what": what, "µs": 1e6 * cost, **ratios}

    def ranks(self) -> Rows:
        """Two ranks, and 64 pieces on one rank, against one piece"""
        for name, keys in FORCES.items():
            one, two = (self._quickest(name, TEN_ORDERS, ranks=ranks) for ranks in (1, 2))
            cut = self.solver.run(self.solver.public_case(name), TEN_ORDERS, "parallel.pieces=64")
            alone, pair, pieces = (run.forces_reached(keys) for run in (one, two, cut))
            paces = [
                (run.history[-1]["seconds"] - run.summary["setup_seconds"]) / run.summary["work"]
                for run in (one, two)
            ]
            yield {
                "case": name,
                "2 ranks: times sooner": alone["seconds"] / pair["seconds"],
                "times the work": pair["work"] / alone["work"],
                "times faster at it": paces[0] / paces[1],
                "64 pieces: times the work to forces": pieces["work"] / alone["work"],
                "to 10 orders": cut.summary["work"] / one.summary["work"],
            }

    def subdomains(self) -> Rows:
        """The ONERA M6 wing to 8 orders"""
        runs = []
        for ranks, pieces in [(1, 1), (2, 2), (2, 8), (2, 64)]:
            settings = [f"parallel.pieces={pieces}", NO_FILES]
            runs.append(self.solver.run(shipped("onera-m6"), *settings, ranks=ranks))
            first, last = runs[0].history[-1], runs[-1].history[-1]
            yield {
                "ranks": ranks,
                "pieces": pieces,
                "work": last["work"],
                "times one piece's": last["work"] / first["work"],
                "times sooner": first["seconds"] / last["seconds"],
            }

    def shipped_steady(self) -> Rows:
        """Time to forces of a wing and a rotor, on one core"""
        return against_release.steady(self.solver, self.release)

    def polars(self) -> Rows:
        """The mean work of a sweep's later points, from the point before and from a cold start"""
        wings, rotors = ["cl", "cd"], ["mass_flow", "pressure_ratio"]
        for case, key, listed, keys, settings in [
            (self.solver.public_case("naca0012"), "flow.alpha", "4,6,8,10,12", wings, []),
            (self.solver.public_case("rae2822"), "flow.alpha", "1,1.5,2,2.5", wings, []),
            (shipped("rotor37"), "boundary.2.throttle", "11,11.2,11.4", rotors, ["mesh.coarsen=1"]),
        ]:
            verb, values = f"sweep --vary {key}={listed}", listed.split(",")[1:]
            folder = self.solver.run(case, *settings, NO_FILES, verb=verb).folder / "runs"
            warm = [read_run(folder / f"point-{value}") for value in values]
            cold = [self.solver.run(case, *settings, f"{key}={v}", NO_FILES) for v in values]
            ends = [mean(run.summary["work"] for run in runs) for runs in (warm, cold)]
            forces = [
                mean(run.forces_reached(keys)["work"] for run in runs) for runs in (warm, cold)
            ]
            yield {
                "case": case.parent.name if case.stem == "case" else case.stem,
                "to forces": forces[0],
                "of a cold start's": forces[0] / forces[1],
                "to the end": ends[0],
                "of that": ends[0] / ends[1],
            }

    def stall(self) -> Rows:
        """NACA 0012 from the free stream, to 8 orders"""
        case = self.solver.public_case("naca0012")
        works = {
            alpha: self.solver.run(case, f"flow.alpha={alpha}", NO_FILES).summary["work"]
            for alpha in (10, 15, 17, 18)
        }
        for alpha, work in works.items():
            yield {"alpha": alpha, "work": work, "times that at 10°": work / works[10]}

    def sizes(self) -> Rows:
        """A wing at two sizes, until its forces settle, on one core"""
        for grid in (TENTH, MILLION):
            run = self.solver.run(self._wing(grid), "solver.force_tolerance=1e-3", NO_FILES)
            summary, last = run.summary, run.history[-1]
            coarse = [row for row in run.history if row["level"] > 0][-1]
            work = (last["work"] - coarse["work"]) * summary["cells"]
            yield {
                "cells": summary["cells"],
                "kB a cell": summary["peak_memory_bytes"] / summary["cells"] / 1e3,
                "µs a cell and unit of work": 1e6 * (last["seconds"] - coarse["seconds"]) / work,
                "run, s": summary["seconds"],
                "set-up, %": 100 * summary["setup_seconds"] / summary["seconds"],
            }

    def messages(self) -> Rows:
        """What the busiest rank communicates in a unit of work, on a million cells"""
        for ranks in (8, 27, 64):
            settings = ["solver.coarse_levels=0", NO_FILES]
            short, long = (
                self.solver.run(
                    self._wing(MILLION), *settings, f"solver.max_iterations={count}", ranks=ranks
                ).summary
                for count in (1, 6)
            )
            work = long["work"] - short["work"]
            counts = {key: (n - short["traffic"][key]) / work for key, n in long["traffic"].items()}
            yield {"ranks": ranks, "cells a rank": long["cells"] // ranks, **counts}

    def matrix(self) -> Rows:
        """Robustness: 8 orders from the free stream"""
        converged, cases = 0, steady_matrix.ALL
        for case in cases:
            path, settings = case.prepare(self.solver)
            summary = self.solver.run(
                path, *settings, "solver.max_iterations=500", NO_FILES
            ).summary
            converged += summary["status"] == "converged"
            keys = ["status", "residual_drop", "iterations", "work", "seconds"]
            yield {"case": case.name, **{key: summary[key] for key in keys}}
        yield {"case": f"{converged} of {len(cases)} converged"}

    def explicit(self) -> Rows:
        """A stage of RK3 with WENO5 and viscosity, on 64³ cells and one core"""
        ours, theirs = [], []
        for _ in range(self.repeats):
            run = self.solver.run(
                shipped("taylor-green"), f"time.steps={athena.STEPS + 1}", NO_FILES
            )
            seconds = run.history[-1]["seconds"] - run.history[0]["seconds"]
            ours.append(seconds / (athena.STEPS * athena.STAGES * run.summary["cells"]))
            if self.athena:
                theirs.append(athena.seconds_per_cell_and_stage(self.athena, self.solver.folder))
        row: dict[str, object] = {"ns a cell and stage": 1e9 * min(ours)}
        if theirs:
            row |= {"Athena++": 1e9 * min(theirs), "times faster": min(theirs) / min(ours)}
        yield row

    def dual_time(self) -> Rows:
        """A period of the pitching airfoil and the AGARD wing's response, on one core"""
        return against_release.unsteady(self.solver, self.release)

    def time_errors(self) -> Rows:
        """The same on grids halved once: the error of the histories"""
        return against_release.time_errors(self.solver)

    def flutter(self) -> Rows:
        """The AGARD wing's flutter, on one core"""
        case, one = shipped("agard445"), ["flutter.mach=[0.901]", "flutter.speed=[296.69]"]
        for what, settings in [
            ("six Mach numbers", []),
            ("Mach 0.901, identified", one),
            ("Mach 0.901, bracketed", [*one, "flutter.method=bracket"]),
        ]:
            run = self.solver.run(case, *settings, verb="flutter")
            keys = [
                f"{part}_{cost}"
                for part in ("search", "confirming")
                for cost in ("work", "seconds")
            ]
            costs = {key.replace("_", " "): sum(row[key] for row in run.history) for key in keys}
            yield {"what": what, "all seconds": run.summary["seconds"], **costs}

    def fluxes(self) -> Rows:
        """The residual of first-order Euler flow, in a periodic box of 64x16x16 cells"""
        box = "box = { cells = [64, 16, 16], periodic = ['x', 'y', 'z'] }"
        (self.solver.folder / "box.toml").write_text(box)
        case = self.solver.folder / "stream.toml"
        case.write_text(
            "mesh.file = 'box.toml'\nflow.mach = 0.5\nphysics.model = 'euler'\n"
            "scheme.reconstruction = 'first-order'\ntime = { method = 'rk3', steps = 50 }"
        )
        costs = dict.fromkeys(["roe", "cusp2", "cusp", "lde", "van-leer"], float("inf"))
        # They differ by less than a shared machine drifts, so they take many short turns.
        for flux in list(costs) * 5 * self.repeats:
            summary = self.solver.run(case, f"scheme.flux={flux}", NO_FILES).summary
            count = summary["residual_evaluations"] * summary["cells"]
            costs[flux] = min(costs[flux], 1e9 * summary["residual_seconds"] / count)
        for flux, cost in costs.items():
            yield {"flux": flux, "ns a cell": cost, "of Roe's": cost / costs["roe"]}

    def relaxation(self) -> Rows:
        """The two plates to 8 orders, with Roe's flux and MUSCL, and no coarse start"""
        scheme = ["scheme.flux=roe", "scheme.reconstruction=muscl", "scheme.viscous_order=2"]
        limits = ["solver.coarse_levels=0", "solver.max_iterations=30000", NO_FILES]
        methods = [["line-gauss-seidel"], ["line-gauss-seidel", "solver.lines=i"]]
        methods += [["line-gauss-seidel", "solver.lines=['i','j']"], ["lu-gslr"], ["lu-sgs"]]
        for name in ("laminar-plate", "turbulent-plate"):
            for method, *lines in [["newton-krylov"], *methods]:
                settings = [*scheme, *limits, f"solver.method={method}", *lines]
                summary = self.solver.run(shipped(name), *settings).summary
                keys = ["residual_drop", "iterations", "seconds"]
                yield {"case": name, "method": " ".join([method, *lines])} | {
                    key: summary[key] for key in keys
                }

    def roe(self) -> Rows:
        """The turbulent plate with Spalart-Allmaras, to 8 orders"""
        for method in ("line-gauss-seidel", "newton-krylov"):
            seconds = {}
            for flux in ("lde", "roe"):
                settings = [
                    "physics.model=sa",
                    f"solver.method={method}",
                    f"scheme.flux={flux}",
                    NO_FILES,
                ]
                runs = (
                    self.solver.run(shipped("turbulent-plate"), *settings)
                    for _ in range(self.repeats)
                )
                seconds[flux] = min(run.summary["seconds"] for run in runs)
            yield {"method": method, **seconds, "LDE over Roe": seconds["lde"] / seconds["roe"]}


TABLES: list[Callable[[Benchmark], Rows]] = [
    Benchmark.forces,
    Benchmark.drag,
    Benchmark.cells,
    Benchmark.ranks,
    Benchmark.subdomains,
    Benchmark.shipped_steady,
    Benchmark.polars,
    Benchmark.stall,
    Benchmark.sizes,
    Benchmark.messages,
    Benchmark.matrix,
    Benchmark.explicit,
    Benchmark.dual_time,
    Benchmark.time_errors,
    Benchmark.flutter,
    Benchmark.fluxes,
    Benchmark.relaxation,
    Benchmark.roe,
]


def main() -> None:
    tables = {table.__name__: table for table in TABLES}
    parser = argument_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=tables, help="these tables, and not all")
    parser.add_argument("--cfl3d", type=Path, help="a sequential CFL3D binary, for the ratios")
    parser.add_argument("--release", type=Path, help="an earlier release's binary, for the ratios")
    parser.add_argument("--athena", type=Path, help="an Athena++ binary, as athena.py describes")
    parser.add_argument("--repeats", type=int, default=3, help="short runs keep the best of these")
    parser.add_argument("--keep", type=Path, help="a folder that keeps CFL3D's results for `drag`")
    parser.add_argument("--pictures", type=Path, default=ROOT / "docs" / "pictures")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        peer = Cfl3d(arguments.cfl3d.resolve(), Path(name)) if arguments.cfl3d else None
        solver = Solver(binary_of(arguments), Path(name))
        kept = arguments.keep or Path(name)
        kept.mkdir(parents=True, exist_ok=True)
        release = Solver(arguments.release.resolve(), Path(name)) if arguments.release else None
        benchmark = Benchmark(
            solver, release, peer, arguments.athena, arguments.repeats, kept, arguments.pictures
        )
        for table in map(tables.__getitem__, arguments.only or tables):
            print_table(table.__doc__ or "", table(benchmark))


if __name__ == "__main__":
    main()
