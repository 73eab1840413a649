"""Runs Fulmar, and reads what it wrote."""

import argparse
import csv
import hashlib
import json
import math
import os
import resource
import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from verdicts import Verdict, condition, verdict

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("FULMAR_DATA", ROOT.parent / "shared")).resolve()

# Open MPI otherwise refuses to run as root, or with more ranks than cores.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
}

Row = dict[str, float]
# Those of a table that is printed.
Rows = Iterator[dict[str, object]]

NO_FILES = "output.paraview=false"

WORDS = ["boundary", "outcome", "source", "side", "status", "folder"]


def read_table(path: Path) -> list[Row]:
    """The columns of numbers. An empty cell is not a number."""
    with path.open() as file:
        rows = csv.DictReader(file)
        return [{key: float(row[key] or "nan") for key in row if key not in WORDS} for row in rows]


def cpu_seconds() -> float:
    """The user time of all the commands that have ended."""
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime


def settled_from(history: Sequence[Row], keys: Sequence[str]) -> int:
    """The number of the first row from which these forces stay within 0.1% of their last values."""
    last = history[-1]
    is_off = [any(abs(row[key] / last[key] - 1) > 1e-3 for key in keys) for row in history]
    return max((number + 1 for number, off in enumerate(is_off) if off), default=0)


def shipped(name: str) -> Path:
    return ROOT / "cases" / name / "case.toml"


@dataclass(frozen=True)
class Run:
    folder: Path
    summary: dict[str, Any]
    history: list[Row]

    def forces_reached(self, keys: Sequence[str]) -> Row:
        """The first row on the finest grid from which these forces have settled."""
        rows = [row for row in self.history if row["level"] == 0] or self.history[-1:]
        return rows[settled_from(rows, keys)]


def read_run(folder: Path, table: str = "history") -> Run:
    summary = json.loads((folder / "summary.json").read_text())
    return Run(folder, summary, read_table(folder / f"{table}.csv"))


@dataclass(frozen=True)
class Solver:
    binary: Path
    folder: Path
    # Whether each run keeps a folder of its own, and goes on from what that holds.
    resumes: bool = False
    # For long runs.
    ranks: int = 1
    # What every run is given, before its own.
    settings: tuple[str, ...] = ()

    def public_case(self, name: str) -> Path:
        """A case of tests/public, put where it finds its grid."""
        if not (SHARED / "data").is_dir():
            sys.exit(f"{SHARED / 'data'} is missing; set FULMAR_DATA to the folder that holds it")
        if not (self.folder / "data").exists():
            (self.folder / "data").symlink_to(SHARED / "data")
        return Path(shutil.copy(ROOT / "tests" / "public" / f"{name}.toml", self.folder))

    def run(
        self,
        case: Path,
        *settings: str,
        ranks: int = 1,
        environment: Mapping[str, str] | None = None,
        verb: str = "run",
    ) -> Run:
        """`verb` may have options. A run that diverges or reaches its limit is a result too."""
        settings = self.settings + settings
        # A shipped case and a public one may have the same name.
        name = f"shipped-{case.parent.name}" if case.stem == "case" else case.stem
        mark = hashlib.sha256(repr((verb, settings)).encode()).hexdigest()[:6]
        out = self.folder / f"{name}-{mark if self.resumes else verb.split()[0]}"
        start = "--restart" if self.resumes else "--fresh"
        command = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        verb, *options = verb.split()
        command += [str(self.binary), verb, str(case), *options, start, "--out", str(out)]
        command += [word for setting in settings for word in ("--set", setting)]
        variables = {**MPI_ENVIRONMENT, **os.environ, **(environment or {})}
        ended = subprocess.run(command, env=variables, capture_output=True, text=True, check=False)
        if ended.returncode not in (0, 3, 5):
            sys.exit(f"{' '.join(command)} failed:\n{ended.stderr}")
        return read_run(out, "history" if verb == "run" else verb)

    def post(self, verb: str, run: Run, *options: str) -> str:
        command = [str(self.binary), "post", verb, str(run.folder), *options]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def converged(case: str, run: Run) -> Verdict:
    drop, holds = run.summary["residual_drop"], run.summary["status"] == "converged"
    row = condition(case, "residual drop", drop, "converges", holds)
    return replace(row, source=f"work {run.summary['work']:.0f}")


def ended(case: str, run: Run) -> Verdict:
    holds = run.summary["status"] in ("converged", "finished")
    return condition(case, "work", run.summary["work"], "reaches its end", holds)


def expectations(case: str, run: Run) -> Iterator[Verdict]:
    """That the run has reached its end, and those of the case file."""
    yield ended(case, run)
    for key, entry in run.summary["expect"].items():
        result = math.nan if entry["result"] is None else entry["result"]
        yield verdict(case, key, result, entry["value"], entry["within"], entry["source"])


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--fulmar", type=Path, help="the binary; by default it is built")
    return parser


def binary_of(arguments: argparse.Namespace) -> Path:
    if arguments.fulmar:
        return Path(arguments.fulmar).resolve()
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "fulmar"


def print_table(title: str, rows: Iterable[Mapping[str, object]]) -> None:
    """In Markdown, each row as soon as it is measured."""
    print(f"\n## {title}\n")
    for number, row in enumerate(rows):
        if number == 0:
            print(f"| {' | '.join(row)} |\n{'|---' * len(row)}|")
        print(f"| {' | '.join(map(_cell, row.values()))} |", flush=True)


def _cell(value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
