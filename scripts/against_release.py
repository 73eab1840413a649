"""Times the long shipped cases beside an earlier release, each binary with its own defaults."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from runs import NO_FILES, Rows, Run, Solver, read_table, shipped

# The forces of each steady case, and a fall of its residual that settles them to far below 0.1%.
STEADY = {"onera-m6": (["cl", "cd"], 5.5), "rotor37": (["mass_flow", "pressure_ratio"], 4.5)}


@dataclass(frozen=True)
class Response:
    name: str
    case: Path
    step: float
    steps: int


def steady(ours: Solver, release: Solver | None) -> Rows:
    for name, (keys, orders) in STEADY.items():
        reached = [
            solver.run(shipped(name), f"solver.residual_drop={orders}", NO_FILES).forces_reached(
                keys
            )
            for solver in filter(None, [ours, release])
        ]
        yield {"case": name, "work": reached[0]["work"]} | _times([r["seconds"] for r in reached])


def unsteady(ours: Solver, release: Solver | None) -> Rows:
    for response in _responses(ours):
        runs = [
            _marching(solver.run(response.case, f"time.steps={response.steps}", NO_FILES))
            for solver in filter(None, [ours, release])
        ]
        yield {"case": response.name, "work": runs[0][1]} | _times([run[0] for run in runs])


def time_errors(ours: Solver) -> Rows:
    """The release's time steps are those of `time.residual_drop=3`."""
    for response in _responses(ours):

        def run(factor: int, *settings: str, response: Response = response) -> Run:
            steps = f"time.step={response.step * factor}", f"time.steps={response.steps // factor}"
            return ours.run(response.case, "mesh.coarsen=1", *steps, *settings, NO_FILES)

        converged = run(1, "time.method=esdirk4", "time.residual_drop=2")
        for method, factor, settings in [
            ("bdf2, 3 orders", 1, ["time.residual_drop=3"]),
            ("bdf2", 1, []),
            ("esdirk4", 5, ["time.method=esdirk4"]),
            ("esdirk4", 10, ["time.method=esdirk4"]),
        ]:
            found = run(factor, *settings)
            errors = {f"{key}, %": 100 * _distance(found, converged, key) for key in ("cl", "cm")}
            row = {"case": response.name, "method": method, "times the step": factor}
            yield {**row, "work": _marching(found)[1], **errors}


def _responses(solver: Solver) -> list[Response]:
    return [
        Response("pitching airfoil", solver.public_case("pitching"), 1.229729e-4, 162),
        Response("AGARD wing", shipped("agard445"), 1.25e-3, 200),
    ]


def _marching(run: Run) -> tuple[float, float]:
    """The seconds and the work of the time steps, without the steady start."""
    start, end = read_table(run.folder / "history.steady.csv")[-1], run.history[-1]
    return end["seconds"] - start["seconds"], end["work"] - start["work"]


def _times(seconds: Sequence[float]) -> dict[str, object]:
    row: dict[str, object] = {"seconds": seconds[0]}
    if len(seconds) > 1:
        row |= {"the release's": seconds[1], "of the release's": seconds[0] / seconds[1]}
    return row


def _distance(run: Run, converged: Run, key: str) -> float:
    """The root mean square of a history's error, over that of its swing."""
    exact = [row[key] for row in converged.history]
    step = converged.history[0]["time"]
    errors = [row[key] - exact[round(row["time"] / step) - 1] for row in run.history]
    return math.hypot(*errors) / math.sqrt(len(errors)) / statistics.pstdev(exact)
