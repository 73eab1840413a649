"""Times a CFL3D binary on the decks of the shared folder, in user CPU seconds."""

import gzip
import math
import struct
import subprocess
import sys
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from runs import SHARED, Row, cpu_seconds, settled_from

BUMP_CELLS = (8, 88, 40)
Splits = tuple[int, int, int]
# A heading's first word, how many lines under it to replace, and their new text.
Edit = tuple[str, int, str]


@dataclass(frozen=True)
class Multigrid:
    """Grid sequencing, with all coarser grids in the multigrid cycle of each."""

    cfl: float
    coarse_grids: int
    # The cycles on each grid that is solved before the finest, the coarsest first.
    start: tuple[int, ...]
    # Enough on the finest grid for its forces to converge.
    cycles: int

    def edits(self, cycles: int, stages_in_deck: int) -> list[Edit]:
        counts = [*self.start, cycles]
        fewest = self.coarse_grids + 1 - len(self.start)
        stages = (f"{count} {fewest + n} 0 0" for n, count in enumerate(counts))
        return [
            ("DT", 1, f"{-self.cfl} 0 0 1.0 0 10."),
            ("NCG", 1, f"{self.coarse_grids} 0 0 1 0 5 5"),
            ("MSEQ", 1, f"{len(counts)} 1 0 0 2"),
            ("NCYC", stages_in_deck, "\n".join(stages)),
            ("MIT1", stages_in_deck, "\n".join(["1 1 1 1 1 1 1 1"] * len(counts))),
        ]


@dataclass(frozen=True)
class Cfl3d:
    binary: Path
    folder: Path

    def time_to_forces(self, case: str) -> float:
        """Each deck stops where its forces have settled."""
        return self._time(*_inputs(case))

    def solve(self, family: str, grid: Path, multigrid: Multigrid, cycles: int) -> float:
        """The seconds that it takes on a 2D `grid`, with so many cycles on the finest level."""
        size, points = _extruded(grid)
        case, edits = _family(family, *size)
        deck = _inputs(case)[0]
        lines = deck.splitlines()
        stages = int(lines[_under(lines, "MSEQ")].split()[0])
        return self._time(_edited(deck, edits + multigrid.edits(cycles, stages)), points)

    def converge(self, family: str, grid: Path, multigrid: Multigrid, keys: Sequence[str]) -> Row:
        """The drag on a 2D `grid`, and the cycles after which the forces `keys` have settled."""
        self.solve(family, grid, multigrid, multigrid.cycles)
        history = self._forces()[-multigrid.cycles :]
        cycles = 1 + settled_from(history, keys)
        if 2 * cycles > multigrid.cycles:
            sys.exit(f"CFL3D's forces on {grid.name} still move in cycle {cycles}: give it more")
        return {"cd": history[-1]["cd"], "cycles": cycles}

    def _forces(self) -> list[Row]:
        """Those of each cycle of the last run."""
        lines = map(str.split, (self.folder / "cfl3d" / "cfl3d.res").read_text().splitlines())
        rows = (words for words in lines if len(words) == 6 and words[0].isdigit())
        return [{"cl": float(words[2]), "cd": float(words[3])} for words in rows]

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
        for earlier in folder.glob("*.error"):
            earlier.unlink()
        before = cpu_seconds()
        command = ["sh", "-c", 'ulimit -s unlimited; exec "$0"', str(self.binary)]
        subprocess.run(command, cwd=folder, input=deck, text=True, capture_output=True, check=True)
        # A deck that is refused before the solver starts leaves only the second of these.
        endings = (folder / name for name in ("cfl3d.error", "precfl3d.error"))
        ending = next(path for path in endings if path.exists()).read_text()
        if "execution terminated normally" not in ending:
            sys.exit(f"CFL3D failed:\n{ending}")
        return cpu_seconds() - before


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
    return _plot3d(sizes, values)


def _extruded(path: Path) -> tuple[tuple[int, int], bytes]:
    """The points along each index of a 2D Plot3D grid, and its file as the decks want it."""
    _, along, up, *words = gzip.decompress(path.read_bytes()).split()
    x_and_z, count = [float(word) for word in words for _ in range(2)], 2 * int(along) * int(up)
    values = array("d", x_and_z[:count] + [0.0, -1.0] * (count // 2) + x_and_z[count:])
    return (int(along), int(up)), _plot3d([2, int(along), int(up)], values)


def _plot3d(sizes: list[int], values: "array[float]") -> bytes:
    marker = struct.pack("i", 8 * len(values))
    return struct.pack("8i", 4, 1, 4, 12, *sizes, 12) + marker + values.tobytes() + marker


def _family(name: str, j: int, k: int) -> tuple[str, list[Edit]]:
    """The case whose deck serves a family of 2D grids, and what fits it to one of them."""
    size = ("IDIM", 1, f"2 {j} {k}")
    if name == "flatplate":
        front = 1 + (j - 1) * 3 // 17
        floor = f"1 1 1001 0 0 1 {front} 0\n1 2 2004 0 0 {front} {j} 2"
        return name, [size, ("ILAMLO", 1, f"1 2 1 {front} 1 {k}"), ("K0:", 2, floor)]
    if name == "bump2d":
        return "bump3d", [size, ("NGRID", 1, "-1 0 0 999999 0 1 1 1"), _bump_floor(j)]
    front = 1 + (j - 1) * 3 // 14
    back = j + 1 - front
    floor = f"""1 1 0 0 0 1 {front} 0
1 2 2004 0 0 {front} {back} 2
TWTYPE CQ
0. 0.
1 3 0 0 0 {back} {j} 0"""
    wake = f"1 1 1 1 1 2 {front} 1 1 2\nNUMBER\n1 1 1 {j} 1 2 {back} 1 1 2"
    return name, [size, ("K0:", 5, floor), ("NUMBER", 3, wake)]


def _bump_floor(j: int) -> Edit:
    front, back = (1 + (j - 1) * cells // BUMP_CELLS[1] for cells in (24, 64))
    floor = f"""1 -1 1001 0 0 1 {front} 0
1 2 2004 0 0 {front} {back} 2
TWTYPE CQ
0. 0.
1 -3 1001 0 0 {back} {j} 0"""
    return "K0:", 5, floor


def _single_grid(deck: str, splits: Splits, iterations: int) -> str:
    """The bump's deck with no coarser grids, at a CFL number that is stable without them."""
    i, j, k = (cells * split + 1 for cells, split in zip(BUMP_CELLS, splits, strict=True))
    edits = [
        ("IDIM", 1, f"{i} {j} {k}"),
        _bump_floor(j),
        ("DT", 1, "-2.0 0 0 1.0 0 10."),
        ("NCG", 1, "0 0 0 1 5 5 5"),
        ("MSEQ", 1, "1 0 0 0 2"),
        ("NCYC", 2, f"{iterations} 1 0 0"),
        ("MIT1", 2, "1 1 1 1 1 1 1 1"),
    ]
    return _edited(deck, edits)


def _edited(deck: str, edits: list[Edit]) -> str:
    lines = deck.splitlines()
    for heading, count, values in edits:
        first = _under(lines, heading)
        lines[first : first + count] = [values]
    return "\n".join(lines) + "\n"


def _under(lines: list[str], heading: str) -> int:
    return 1 + next(n for n, line in enumerate(lines) if line.split()[:1] == [heading])
