"""Times a CFL3D binary on the decks of the shared folder, in user CPU seconds."""

import gzip
import math
import resource
import struct
import subprocess
import sys
from array import array
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from runs import SHARED

BUMP_CELLS = (8, 88, 40)
Splits = tuple[int, int, int]


@dataclass(frozen=True)
class Cfl3d:
    binary: Path
    folder: Path

    def time_to_forces(self, case: str) -> float:
        """Each deck stops where its forces have settled."""
        return self._time(*_inputs(case))

    def iteration_cost(self, splits: Splits, iterations: int) -> float:
        """Seconds a cell for a single-grid iteration on the 3D bump, without its start-up.

        Each cell is first split into so many along each axis.
        """
        deck, grid = _inputs("bump3d")
        grid = _split_grid(grid, splits)
        short, long = (
            self._time(_single_grid(deck, splits, count), grid) for count in (2, 2 + iterations)
        )
        return (long - short) / (iterations * math.prod(BUMP_CELLS + splits))

    def _time(self, deck: str, grid: bytes) -> float:
        folder = self.folder / "cfl3d"
        folder.mkdir(exist_ok=True)
        (folder / "cfl3d.inp").write_text(deck)
        (folder / "grid.bin").write_bytes(grid)
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        command = ["sh", "-c", 'ulimit -s unlimited; exec "$0"', str(self.binary)]
        subprocess.run(command, cwd=folder, input=deck, text=True, capture_output=True, check=True)
        if "execution terminated normally" not in (folder / "cfl3d.error").read_text():
            sys.exit(f"CFL3D failed:\n{(folder / 'cfl3d.error').read_text()}")
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def _inputs(case: str) -> tuple[str, bytes]:
    folder = SHARED / "peers" / "cfl3d" / case
    grid = gzip.decompress((folder / "grid.bin.gz").read_bytes())
    return (folder / "cfl3d.inp").read_text(), grid


def _split_grid(grid: bytes, splits: Splits) -> bytes:
    """The bump's Plot3D file, with points added on straight lines between its own."""
    values, stride, sizes = array("d", grid[36:-4]), 1, []
    for cells, split in zip(BUMP_CELLS, splits, strict=True):
        layers = [values[start : start + stride] for start in range(0, len(values), stride)]
        values = array("d")
        for first in range(0, len(layers), cells + 1):
            for low, high in pairwise(layers[first : first + cells + 1]):
                for step in range(split):
                    values.extend(
                        a + (b - a) * step / split for a, b in zip(low, high, strict=True)
                    )
            values.extend(layers[first + cells])
        sizes.append(cells * split + 1)
        stride *= sizes[-1]
    marker = struct.pack("i", 8 * len(values))
    return struct.pack("8i", 4, 1, 4, 12, *sizes, 12) + marker + values.tobytes() + marker


def _single_grid(deck: str, splits: Splits, iterations: int) -> str:
    """The bump's deck with no coarser grids, at a CFL number that is stable without them."""
    lines = deck.splitlines()
    i, j, k = (cells * split + 1 for cells, split in zip(BUMP_CELLS, splits, strict=True))
    front, back = (cells * splits[1] + 1 for cells in (24, 64))
    floor = f"""1 -1 1001 0 0 1 {front} 0
1 2 2004 0 0 {front} {back} 2
TWTYPE CQ
0. 0.
1 -3 1001 0 0 {back} {j} 0"""
    for heading, count, values in [
        ("IDIM", 1, f"{i} {j} {k}"),
        ("K0:", 5, floor),
        ("DT", 1, "-2.0 0 0 1.0 0 10."),
        ("NCG", 1, "0 0 0 1 5 5 5"),
        ("MSEQ", 1, "1 0 0 0 2"),
        ("NCYC", 2, f"{iterations} 1 0 0"),
        ("MIT1", 2, "1 1 1 1 1 1 1 1"),
    ]:
        first = 1 + next(n for n, line in enumerate(lines) if line.split()[:1] == [heading])
        lines[first : first + count] = [values]
    return "\n".join(lines) + "\n"
