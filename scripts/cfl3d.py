"""Times a CFL3D binary on the decks of the shared folder, in user CPU seconds."""

import gzip
import resource
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from runs import SHARED

BUMP_CELLS = 8 * 88 * 40


@dataclass(frozen=True)
class Cfl3d:
    binary: Path
    folder: Path

    def time_to_forces(self, case: str) -> float:
        """Each deck stops where its forces have settled."""
        return self._time(case, lambda deck: deck)

    def iteration_cost(self) -> float:
        """Seconds a cell for a single-grid iteration on the 3D bump, without its start-up."""
        short, long = (self._bump_iterations(count) for count in (20, 120))
        return (long - short) / (100 * BUMP_CELLS)

    def _bump_iterations(self, count: int) -> float:
        return self._time("bump3d", lambda deck: _single_grid(deck, count))

    def _time(self, case: str, edit: Callable[[str], str]) -> float:
        source, folder = SHARED / "peers" / "cfl3d" / case, self.folder / f"cfl3d-{case}"
        folder.mkdir(exist_ok=True)
        deck = edit((source / "cfl3d.inp").read_text())
        (folder / "cfl3d.inp").write_text(deck)
        (folder / "grid.bin").write_bytes(gzip.decompress((source / "grid.bin.gz").read_bytes()))
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        command = ["sh", "-c", 'ulimit -s unlimited; exec "$0"', str(self.binary)]
        subprocess.run(command, cwd=folder, input=deck, text=True, capture_output=True, check=True)
        if "execution terminated normally" not in (folder / "cfl3d.error").read_text():
            sys.exit(f"CFL3D failed on {case}:\n{(folder / 'cfl3d.error').read_text()}")
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def _single_grid(deck: str, iterations: int) -> str:
    """The bump's deck with no coarser grids, at a CFL number that is stable without them."""
    lines = deck.splitlines()
    for heading, count, values in [
        ("DT", 1, "-2.0 0 0 1.0 0 10."),
        ("NCG", 1, "0 0 0 1 5 5 5"),
        ("MSEQ", 1, "1 0 0 0 2"),
        ("NCYC", 2, f"{iterations} 1 0 0"),
        ("MIT1", 2, "1 1 1 1 1 1 1 1"),
    ]:
        first = 1 + next(n for n, line in enumerate(lines) if line.split()[:1] == [heading])
        lines[first : first + count] = [values]
    return "\n".join(lines) + "\n"
